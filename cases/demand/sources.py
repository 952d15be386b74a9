"""Each carrier's year from whatever gives it: a meter, bills or the built-in building."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from ..messages import warning
from ..reading.bills import Bills
from ..schema import CARRIERS, Case, Demand
from ..weather.hourly import WeatherYear
from ..weather.series import in_steps
from .billed import BilledYear, Loads
from .buildings import building_demand, building_shapes
from .metered import DemandFile
from .sparse_meters import whole_years

_OTHER_SIZE = 2  # times larger or smaller than the bills show


def year_loads(
    case: Case,
    dates: Sequence[date],
    measured: DemandFile | None,
    bills: dict[str, Bills],
    weather: WeatherYear | None,
    has_summer_time: bool = False,
) -> tuple[Loads, list[str]]:
    """kW as days × steps, and notes."""
    demand, steps = case.demand, measured.steps if measured else 24
    assert demand is not None
    loads = dict(measured.loads if measured else {"electricity": np.zeros((len(dates), steps))})
    notes: list[str] = []
    if measured:
        loads |= whole_years(demand, measured, weather, has_summer_time, notes)
    metered = {
        n: loads[n]
        for n in ([*demand.meters, *measured.readings] if measured else ())
        if n in loads
    }
    hourly, shapes, warmth, given = {}, {"electricity": loads["electricity"]}, None, []
    if demand.building:
        assert weather is not None
        # Totals are for a whole year, even where the meters cover only a part.
        whole = [dates[0] + timedelta(day) for day in range(max(len(dates), 365))]
        air = weather.temperature[weather.rows(whole)]
        peaks = {name: kw for name, kw in demand.peak_kw.items() if name not in demand.from_bills}
        hourly = building_demand(
            demand.model_copy(update={"peak_kw": peaks}), whole, air, case.name, has_summer_time
        )
        for carrier in CARRIERS:
            if carrier in metered or carrier in demand.from_bills:
                continue
            loads[carrier] = in_steps(hourly[carrier][: len(dates)], steps)
            if (measured or bills) and hourly[carrier].any() and demand.scales.get(carrier, 1):
                given.append(carrier)
                lack = "bills" if bills else "meter"
                notes.append(f"{carrier} has no {lack}, and is the built-in {demand.building}'s")
        if bills:
            own = building_shapes(demand, whole, air, has_summer_time)
            shapes = {name: in_steps(kw[: len(dates)], steps) for name, kw in own.items()}
            warmth = air.mean(axis=1)
    if not bills:
        return _scaled(demand, loads), notes
    year = BilledYear(demand, dates, shapes, warmth)
    loads = _scaled(demand, loads | year.loads(bills, metered))
    return loads, [
        *year.notes,
        *notes,
        *_replaced(demand),
        *_size_doubts(demand, loads, hourly, given),
    ]


def _scaled(demand: Demand, loads: Loads) -> Loads:
    return loads | {carrier: scale * loads[carrier] for carrier, scale in demand.scales.items()}


def _replaced(demand: Demand) -> Iterator[str]:
    for key in ("annual_mwh", "peak_kw"):
        if names := [name for name in getattr(demand, key) if name in demand.from_bills]:
            yield f"the bills take the place of demand.{key} for {', '.join(names)}"


def _size_doubts(
    demand: Demand, loads: Loads, building: Loads, given: Sequence[str]
) -> Iterator[str]:
    """If the building, which has `given` some carriers, is of another size than the bills show."""
    carrier = next((name for name in CARRIERS if name in demand.billed), None)
    if carrier is None or not given or not building[carrier].any() or not loads[carrier].any():
        return
    ratio = loads[carrier].mean() / building[carrier].mean()
    if not 1 / _OTHER_SIZE < ratio < _OTHER_SIZE:
        mwh = {name: float(f"{ratio * building[name].sum() / 1000:.3g}") for name in given}
        totals = ", ".join(f"{name} = {total:g}" for name, total in mwh.items())
        yield warning(
            f"the bills show {ratio:.2g} times the {carrier} of the {demand.building} that gives "
            f"the {' and '.join(given)}; in proportion, demand.annual_mwh = {{ {totals} }}"
        )
