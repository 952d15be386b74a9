"""What Trigen has understood of a case file, one side of it at a time, as plain data."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...cases import Case, Horizon, InputError, build_horizon, build_year, load_case
from ...cases.demand.metered import DemandFile, read_demand
from ...cases.futures.tree import each_future, futures_of
from ...cases.messages import is_warning, warnings_in
from ...cases.money.worth import recovery_factor
from ...cases.schema import Appliance, Converter, SizedUnit, Store
from ...cases.stages.stated import stage_years
from ...postprocess.figures import amount
from ...postprocess.money.bill import GRID_PARTS
from ...postprocess.plans.baseline import doing_nothing
from ...postprocess.report.words import kind
from ...solvers.solution import Settings
from .faults import Understood, faults_of, from_folder

_BILL_SECONDS = 10


@dataclass(frozen=True)
class _Site:
    whole: Case
    case: Case
    """Its first future."""
    measured: DemandFile | None
    year: Horizon | None
    horizon: Horizon

    @property
    def days(self) -> Horizon:
        return (self.year or self.horizon).years[0]


class _Row(NamedTuple):
    """Of the diagram."""

    name: str
    about: str
    role: str
    takes: list[str]
    gives: list[str]


def understood(path: Path, side: str) -> Understood:
    """With stages or futures, the facts are those of the first."""
    try:
        case = each_future(whole := load_case(path))[0]
        demand = case.demand
        measured = read_demand(demand, case.carrier_names) if demand and demand.has_files else None
        year = build_year(case, measured)
        site = _Site(whole, case, measured, year, build_horizon(case, year))
        facts = {"currency": case.currency} | (_SIDES[side](site) if side in _SIDES else {})
    except InputError as error:
        return Understood(faults_of(error, path))
    notes = [from_folder(note, path) for note in dict.fromkeys(site.horizon.notes)]
    return Understood([], warnings_in(notes), [n for n in notes if not is_warning(n)], facts)


def warm_up() -> None:
    """Builds the schema, so that a first answer comes as soon as the later ones."""
    load_case("beijing-hotel")


def _place(site: _Site) -> dict[str, Any]:
    days = site.days
    air, sun = (days.series.get(name) for name in ("temperature", "irradiance"))
    if air is None or sun is None or site.case.weather is None:
        return {}
    return {
        "days": list(days.labels),
        "air": _listed(air.mean(axis=1)),
        "sun": _listed(sun.mean(axis=1) * 24 / 1000),
        "mean": float(air.mean()),
        "coldest": float(air.min()),
        "hottest": float(air.max()),
        "yearly_sun": days.annual(sun) / 1000,
    }


def _demand(site: _Site) -> dict[str, Any]:
    days, demand, carriers = site.days, site.case.demand, []
    readings = site.measured.readings if site.measured else {}
    for name in days.carriers:
        load, read = days.demand(name), readings.get(name)
        is_billed = demand and name in demand.from_bills
        source = "meter" if read else "bills" if is_billed else "building" if demand else "typed"
        carriers.append(
            {
                "name": name,
                "mwh": days.annual(load) / 1000,
                "peak": float(load.max()),
                "means": _listed(load.mean(axis=1)),
                "peaks": _listed(load.max(axis=1)),
                "source": source,
                "read": read
                and f'column "{read.column}", {read.meaning}; {read.first} to {read.last} in '
                f"steps of {read.step:,} minutes",
            }
        )
    return {"days": list(days.labels), "is_dated": site.year is not None, "carriers": carriers}


def _prices(site: _Site) -> dict[str, Any]:
    case, days, weeks = site.case, site.days, dict[str, Any]()
    if case.grid:
        prices, labels = days.series["grid.import_price"], days.labels
        shown = (
            _weeks(labels) if site.year else {"The case's days": list(range(min(days.days, 14)))}
        )
        for title, numbers in shown.items():
            names = [
                f"{date.fromisoformat(labels[n]):%a}" if site.year else labels[n] for n in numbers
            ]
            week = {"days": names, "prices": [_listed(prices[n]) for n in numbers]}
            if week in weeks.values():
                weeks = {"A week in January or July": week}
            else:
                weeks[title] = week
    has_more = bool(case.grid and case.grid.energy_charge)
    return {"weeks": weeks, "has_tiers": has_more, "bill": _bill(site)}


def _weeks(labels: Any) -> dict[str, list[int]]:
    dates = list(map(date.fromisoformat, labels))
    mondays = [n for n, day in enumerate(dates[:-6]) if day.weekday() == 0 and day.day > 7]
    firsts = {dates[n].month: n for n in reversed(mondays)}
    chosen = [firsts[month] for month in (1, 7) if month in firsts] or mondays[:1]
    return {f"A week in {dates[n]:%B}": list(range(n, n + 7)) for n in chosen}


def _bill(site: _Site) -> dict[str, Any] | str:
    """Of the site as it stands, or why there is none."""
    usual = doing_nothing(site.case, site.horizon, Settings(time_limit=_BILL_SECONDS), site.year)
    if isinstance(usual, str):
        return usual
    accounts = usual.runs[0].accounts
    grid = {part: accounts.costs.get(part, 0.0) for part in GRID_PARTS}
    return {"grid": grid, "bought": accounts.bought, "tonnes": accounts.emissions_kg / 1000}


def _plant(site: _Site) -> dict[str, Any]:
    case, days = site.case, site.days
    rows = [_Row(name, "bought", "supply", [], [name]) for name in case.bought]
    if case.grid:
        sold = ["electricity"] * (case.grid.export_price is not None)
        rows.append(
            _Row("grid", "bought" + " and sold" * bool(sold), "supply", sold, ["electricity"])
        )
    for name, unit in case.stated_units.items():
        size = unit.size if unit.size is not None else case.largest_size(case.members(name)[0])
        count = f"{unit.max_count} × " if getattr(unit, "max_count", None) else ""
        about = f"{kind(case, name)}, {'up to ' * (unit.size is None)}{count}{amount(size)}"
        role = "existing" if unit.existing else "offered"
        rows.append(_Row(name, f"{about} {unit.size_unit}", role, *_flows(unit)))
    rows += [
        _Row(own.name, "let down", "supply", [own.source], [own.target]) for own in case.cascades
    ]
    needed = [name for name in days.carriers if days.demand(name).any()]
    rows.append(_Row("building", "demand", "demand", needed, []))
    used = {name for row in rows for name in (*row.takes, *row.gives)}
    carriers = [name for name in (*case.fuels, *case.carrier_names) if name in used]
    return {"rows": [row._asdict() for row in rows], "carriers": carriers}


def _flows(unit: SizedUnit) -> tuple[list[str], list[str]]:
    """What it takes, and what it gives."""
    if isinstance(unit, Converter):
        heat = list(unit.heat_shares) * bool(unit.recovered_efficiency)
        return [unit.input_carrier or getattr(unit, "fuel", "")], [unit.carrier, *heat]
    own = [unit.carrier]
    return own * isinstance(unit, Appliance | Store), own * (not isinstance(unit, Appliance))


def _money(site: _Site) -> dict[str, Any]:
    finance = site.case.finance
    share = recovery_factor(finance.interest_rate, finance.years)
    return {"years": finance.years, "rate": finance.interest_rate, "yearly_share": share}


def _changes(site: _Site) -> dict[str, Any]:
    case, futures = site.whole, futures_of(site.whole) if site.whole.has_futures else None
    return {
        "options": list(case.options),
        "stages": stage_years(case) if case.stages else [],
        "futures": list(zip(futures.names, futures.probabilities, strict=True)) if futures else [],
    }


def _listed(values: np.ndarray) -> list[float]:
    return [float(f"{value:.5g}") for value in values]


_SIDES: dict[str, Callable[[_Site], dict[str, Any]]] = {
    "place": _place, "demand": _demand, "prices": _prices, "plant": _plant, "money": _money,
    "changes": _changes,
}  # fmt: skip
