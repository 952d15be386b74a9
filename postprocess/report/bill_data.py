"""The tariff as a table and a chart, and the monthly bills before and after."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import Grid, Period
from ...cases.schema.grid import Price, PriceFile
from ...cases.schema.grid.charges import Charge, EnergyCharge, Window
from ...cases.schema.times import MONTHS
from ..figures import amount
from ..money.bill import monthly_bills
from ..money.schedule import Schedule
from ..results.result import Result

Row = tuple[str, ...]

_KINDS = {
    "energy": "Energy", "demand": "Demand", "coincident": "Grid's peaks", "standing": "Standing",
    "minimum": "Up to the minimum", "standby": "Standby", "export": "Export",
}  # fmt: skip
_LIMITS = {"month": "kWh", "day": "kWh a day", "kw": "kWh per kW", "kw_day": "kWh per kW a day"}
_NETTED = {
    "year": "each kWh, up to the year's imports",
    "kwh": "each kWh, up to the imports of its own period in that month and later ones",
    "money": "each kWh, up to the imports of its own period in that month",
}
_NOT_NETTED = {
    "year": "each further kWh",
    "kwh": "each kWh that is left at the year's end",
    "money": "each further kWh, as a credit against energy that lapses at the year's end",
}
_LONGEST_LIST = 24  # prices across a day; the chart shows a longer one better


def bill_data(
    result: Result, years: Mapping[int, Schedule], usual_year: Schedule | None
) -> dict[str, Any] | None:
    """For the recommended point and the baseline: over the real year if both have been through it,
    or else on their days."""
    case, number = result.case, result.recommended
    if case.grid is None:
        return None
    plant = result.solutions[number]
    is_real = number in years and bool(usual_year or not result.baseline)
    run = years[number] if is_real else Schedule(result.horizon, plant.dispatch)
    plants = {f"Point {number}": (case, run, plant.sizes)}
    if usual := result.baseline:
        before = usual.case, usual_year or Schedule(usual.horizon, usual.dispatch), usual.sizes
        plants = {"Doing nothing": before} | plants
    bills = {name: _bills(*own) for name, own in plants.items()}
    kinds = [kind for kind in _KINDS if any(own[kind].round(6).any() for own in bills.values())]
    months = np.flatnonzero(run.horizon.months.any(axis=0))
    header = ("Month", *(_KINDS[kind] for kind in kinds), "Total")
    names = [MONTHS[month][:3].title() for month in months]
    tables = {name: np.array([own[kind][months] for kind in kinds]) for name, own in bills.items()}
    tariffs = {"Tariff": case.grid, "The tariff when doing nothing": case.baseline.grid}
    return {
        "tariffs": [(title, g.tariff_name, tariff_rows(g)) for title, g in tariffs.items() if g],
        "is_real": is_real,
        "tables": {name: [header, *_rows(names, own)] for name, own in tables.items() if kinds},
        "charts": {
            "months": names,
            "kinds": header[1:-1],
            "bills": [
                {"name": name, "kinds": own.round(2).tolist()} for name, own in tables.items()
            ],
            "prices": _prices(result.year or result.horizon, is_dated=result.year is not None),
        },
    }


def _bills(case: Case, run: Schedule, sizes: Mapping[str, float]) -> dict[str, np.ndarray]:
    return monthly_bills(case, run.horizon, run["grid.electricity"], sizes)


def _rows(months: list[str], table: np.ndarray) -> Iterator[Row]:
    for name, own in zip([*months, "Year"], [*table.T, table.sum(axis=1)], strict=True):
        yield name, *map(amount, [*own.round(6), own.sum().round(6)])


def _prices(days: Horizon, is_dated: bool) -> dict[str, Any]:
    """With what the grid's own peaks add left out, as it would drown the rest."""
    prices = days.series["grid.import_price"][days.weights > 0]
    if prices.shape[1] > 24 and not prices.shape[1] % 24 and is_dated:
        prices = prices.reshape(len(prices), 24, -1).mean(axis=2)
    labels = [label for label, weight in zip(days.labels, days.weights, strict=True) if weight]
    if (prices == prices[0]).all():
        prices, labels, is_dated = prices[:1], ["Every day"], False
    rounded = [[float(f"{price:.4g}") for price in day] for day in prices]
    return {"labels": labels, "is_dated": is_dated, "days": rounded}


def tariff_rows(grid: Grid) -> list[Row]:
    """A header, then what is charged, when, on what, and at what price."""
    rows: list[Row] = [("Charge", "When", "On", "Price")]
    if grid.import_price or not grid.energy_charge:
        rows += _price_rows("Energy", grid.import_price, "each kWh")
    for energy in grid.energy_charge:
        rows += _tier_rows("Energy, added" if grid.import_price else "Energy", energy)
    for demand in grid.demand_charges:
        rows += _tier_rows("Demand", demand, grid.demand_interval_minutes)
    for peak in grid.coincident_peak:
        on = f"each kW of the mean import, over {peak.minutes} minutes from each"
        rows.append(("Grid's peaks", ", ".join(peak.times), on, f"{peak.price:,.6g}"))
    rows += _export_rows(grid)
    for name, on, price in (
        ("Standing", "each month", grid.standing_charge_per_month),
        ("Standing", "each day", grid.standing_charge_per_day),
        ("Minimum", "each month's bill", grid.minimum_bill_per_month),
        ("Minimum", "the year's bill", grid.minimum_bill_per_year),
        ("Standby", "each installed kW, each month", grid.standby_charge),
    ):
        rows += [(name, "always", on, f"{price:,.8g}")] if price else []
    return rows


def _export_rows(grid: Grid) -> Iterator[Row]:
    on = "each kWh"
    if grid.net_metering:
        rule = grid.credits or "year"
        yield "Export", "always", _NETTED[rule], "as for energy"
        on = _NOT_NETTED[rule]
    if grid.credits == "money" and not grid.export_price:
        yield "Export", "always", on, "as for energy"
    elif grid.export_price is not None:
        yield from _price_rows("Export", grid.export_price, on)


def _price_rows(name: str, price: Price, on: str) -> Iterator[Row]:
    if isinstance(price, PriceFile):
        changes = f" × {price.factor:g}" * (price.factor != 1)
        yield name, "always", on, "the file's" + changes + f" + {price.levy:g}" * bool(price.levy)
        return
    items = price if isinstance(price, tuple) else (price,)
    if len(items) > _LONGEST_LIST and not isinstance(items[0], Period):
        yield name, "always", on, f"{len(items)} prices across the day"
        return
    for place, item in enumerate(items):
        if isinstance(item, Period):
            yield (
                name,
                _when(item) or ("otherwise" if place else "always"),
                on,
                f"{item.price:,.6g}",
            )
        else:
            start, end = (24 * edge / len(items) for edge in (place, place + 1))
            yield name, f"{start:.4g}-{end:.4g} h" if items[1:] else "always", on, f"{item:,.6g}"


def _tier_rows(name: str, charge: Charge, minutes: int | None = None) -> Iterator[Row]:
    if isinstance(charge, EnergyCharge):
        on = "each kWh"
        limits = [" or ".join(f"{n:,.8g} {_LIMITS[per]}" for n, per in e) for e in charge.ends]
    else:
        on = f"each kW of the month's {f'{minutes}-minute ' if minutes else ''}peak"
        on += ", for each day" * (getattr(charge, "price_per", None) == "day")
        limits = [f"{tier.up_to:,.8g} kW" for tier in charge.tiers[:-1]]
    ranges = [*(f", up to {limit}" for limit in limits), f", beyond {limits[-1]}" if limits else ""]
    when = _when(charge) or "always"
    for own, price in zip(ranges, charge.prices, strict=True):
        yield name, when, on + own, f"{price:,.6g}"
    if ratchet := charge.ratchet:
        months = _when(Window(months=ratchet.months))
        back = f"{100 * ratchet.share:g}% of the peak of the last {ratchet.lookback_months} months"
        floors = [back + f" ({months})" * bool(months)] * bool(ratchet.share)
        floors += [f"{ratchet.min_kw:,.8g} kW"] * bool(ratchet.min_kw)
        yield "Ratchet", when, f"at least {' and '.join(floors) or '0 kW'}", ""


def _when(window: Window) -> str:
    """Nothing if it holds always."""
    parts = [
        ", ".join(map(str, own)) + " h" * (key == "hours")
        for key, field in Window.model_fields.items()
        if (own := getattr(window, key)) != field.default
    ]
    if (weekend := getattr(window, "weekend_hours", None)) is not None:
        parts.append(f"at weekends {', '.join(weekend) or 'no'} h")
    return "; ".join(parts)
