"""The real days that size a plant or set a demand charge. Each comes with its reason."""

from collections.abc import Collection, Iterator
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..demand.appliances import draw_of, on_some_days
from ..horizon import Horizon
from ..schema import (
    Case,
    Converter,
    ElectricBoiler,
    ElectricChiller,
    Generator,
    HeatPump,
    Renewable,
    Store,
    efficiency_at,
)
from ..schema.carriers import grades_below
from ..schema.times import MONTHS
from ..tariffs.profiles import interval_means
from ..tariffs.rates import grids

Reasons = dict[int, str]

STRETCH_HOURS = (2, 4, 8, 16, 24)
# A day this close to the hardest serves in its place, which saves days.
STRESS_TOLERANCE = 0.002
HEAT_PUMP_TOLERANCE = 0.05
# A stretch that a store might shave counts if it is this much heavier than any within a day.
_MIDNIGHT_HOURS, _MIDNIGHT_EXCESS = (2, 4, 8), 1.05
_DULL = ", little sun"
WITH = " with "
"""Joins the names of carriers whose loads fall on the same units."""


def peak_days(year: Horizon) -> Reasons:
    """Where a peak recurs, the day that serves most carriers, and then the busiest."""
    loads = {carrier: year.demand(carrier) for carrier in year.carriers}
    loads = {carrier: load for carrier, load in loads.items() if load.any()}
    at_peak = {carrier: load.max(axis=1) == load.max() for carrier, load in loads.items()}
    served = np.sum(list(at_peak.values()), axis=0)
    peaks: dict[int, list[str]] = {}
    for carrier, load in loads.items():
        tied = np.flatnonzero(at_peak[carrier]).tolist()
        day = max(tied, key=lambda day: (day in peaks, served[day], load[day].sum()))
        peaks.setdefault(day, []).append(carrier)
    return {day: f"{' and '.join(carriers)} peak" for day, carriers in peaks.items()}


def with_billing_days(case: Case, year: Horizon, kept: Reasons) -> Reasons:
    """Adds the peak day of each month in each demand window, and the days of the grid's peaks."""
    needs = []
    for tolerance, highest in billed_peaks(case, year):
        for month, name in enumerate(MONTHS):
            scores = np.where(year.months[:, month], highest, np.nan)
            if not np.isnan(scores).all():
                needs.append((f"{name.title()} peak", near_top(scores, tolerance)))
    coincident = (rate for name, rate in year.series.items() if name.endswith("coincident_price"))
    days = [day for rate in coincident for day in np.flatnonzero(rate.any(axis=1)).tolist()]
    return covering(dict.fromkeys(days, "grid peak") | kept, needs)


def peaks_over_midnight(case: Case, year: Horizon) -> Reasons:
    """The two days of each charged peak that a store would meet in one piece, over midnight."""
    days: Reasons = {}
    if not any(isinstance(unit, Store) for unit in case.units.values()):
        return days
    rates = [rate for name, rate in year.series.items() if name.startswith("grid.demand_rate.")]
    for rate, (_, load), hours in product(rates, likely_imports(case, year), _MIDNIGHT_HOURS):
        if (steps := round(hours / year.step_hours)) < 2:
            continue
        charged, length = rate * load, year.steps_per_day
        around = np.hstack([charged, np.roll(charged, -1, axis=0)])
        crossing = sliding_window_view(around, steps, axis=1)[:, length - steps + 1 : length]
        over, within = crossing.sum(axis=2).max(axis=1), _heaviest(charged, steps)
        for in_month in year.months.T:
            day = int((over * in_month).argmax())
            ceiling = (within * (in_month | np.roll(in_month, 1))).max()
            if in_month[day] and over[day] > _MIDNIGHT_EXCESS * ceiling:
                days |= dict.fromkeys([day, (day + 1) % year.days], "peak over midnight")
    return days


def with_stress_days(
    case: Case, year: Horizon, kept: Reasons, covered: Collection[str] = ()
) -> Reasons:
    """Adds the days that are hardest for the units on offer: long, dull or coincident loads.

    `covered` names loads that need none, as they have a design day.
    """
    needs = []
    for name, load, stored in _stresses(case, year):
        if name.removesuffix(_DULL) in covered:
            continue
        for hours in (0, *STRETCH_HOURS) if stored else (0,):
            scores = _heaviest(load, max(1, round(hours / year.step_hours)))
            if scores.max() > 0:
                needs.append((f"heavy {name}", near_top(scores, STRESS_TOLERANCE)))
    return covering(kept, needs)


def design_days(case: Case, year: Horizon) -> dict[str, Horizon]:
    """For each thermal load that a store may serve: a day of weight 0, made of the worst hours.

    A plant that just gets through each hard day as a cycle still falls short when two come in a
    row. One that can repeat this day can follow any run of days.
    """
    steps, days, seen = np.arange(year.steps_per_day), {}, set()
    for name, load, stored in _stresses(case, year) if case.time.design_days else ():
        if not stored or not load.any() or name.startswith("electricity") or name.endswith(_DULL):
            continue
        worst = load.argmax(axis=0)
        series = {key: values[worst, steps][np.newaxis] for key, values in year.series.items()}
        # Stops have days of their own.
        series |= {key: 1 + 0 * series[key] for key in series if key.startswith("available.")}
        for unit_name, unit in case.units.items():
            if isinstance(unit, Renewable) and unit.carrier != "electricity":
                key = f"yield.{unit_name}"
                series[key] = year.series[key].min(axis=0, keepdims=True)
        day = Horizon(series, np.zeros(1), (f"design day for {name}",), np.zeros((1, 12), bool))
        days[name] = day.select([] if worst.tobytes() in seen else [0])
        seen.add(worst.tobytes())
    return days


def charged_rates(case: Case, year: Horizon) -> list[tuple[np.ndarray, int | None]]:
    """For each demand window: its rate in each step, and the minutes over which a peak counts."""
    return [
        (rate, grid.demand_interval_minutes)
        for prefix, grid in grids(case).items()
        for name, rate in year.series.items()
        if name.startswith(f"{prefix}.demand_rate.")
    ]


def billed_peaks(
    case: Case, year: Horizon, in_stops: bool = False
) -> Iterator[tuple[float, np.ndarray]]:
    """For each demand window and likely import: a tolerance, and each day's highest rate × kW.

    It is NaN on days without the window. A unit's stops within a window may be one more window.
    """
    rates = charged_rates(case, year)
    stops = [year.series[name] == 0 for name in year.series if name.startswith("available.")]
    if len(stops) > 1:
        stops.append(np.sum(stops, axis=0) > 1)
    rates += [(rate * is_out, minutes) for rate, minutes in rates for is_out in stops * in_stops]
    for tolerance, load in likely_imports(case, year) if rates else ():
        for rate, minutes in rates:
            highest = interval_means(rate * load, minutes).max(axis=1)
            yield tolerance, np.where(rate.any(axis=1), highest, np.nan)


def likely_imports(case: Case, year: Horizon) -> list[tuple[float, np.ndarray]]:
    """The import with no plant, with electric cooling, and with electric heating too."""
    load = year.demand("electricity")
    for name, appliance in on_some_days(case).items():  # they move the peak to their own days
        if appliance.carrier == "electricity":
            load = load + draw_of(name, appliance, year.series).usual
    usual, imports = case.baseline.units.values(), [(0.0, load)]
    for kinds in ((ElectricChiller,), (HeatPump, ElectricBoiler)):
        units = [unit for unit in (*usual, *case.units.values()) if isinstance(unit, kinds)]
        if firsts := {unit.carrier: unit for unit in reversed(units)}.values():
            is_sure = ElectricChiller in kinds or any(own is u for own in firsts for u in usual)
            drawn = sum(_intake(case, year, unit) for unit in firsts)
            imports.append((0.0 if is_sure else HEAT_PUMP_TOLERANCE, imports[-1][1] + drawn))
    return imports


def _intake(case: Case, year: Horizon, unit: Converter) -> np.ndarray:
    """What the unit would draw to meet its carrier's whole demand, at its full-load COP."""
    name = next((name for name, own in case.units.items() if own is unit), None)
    factor = year.series.get(f"input_factor.{name}", 1.0)
    return year.demand(unit.carrier) * factor / efficiency_at(unit.main_efficiency, np.ones(1))


def _stresses(case: Case, year: Horizon) -> Iterator[tuple[str, np.ndarray, bool]]:
    """Loads that the plant must carry, and whether a store can help with each."""
    stored = {unit.carrier for unit in case.units.values() if isinstance(unit, Store)}
    loads = [(name, name, year.demand(name)) for name in year.carriers if name != "electricity"]
    loads += _shared_loads(case, year)
    if case.grid is None or case.grid.max_import_kw is not None:
        loads += [("electricity", "electricity", load) for _, load in likely_imports(case, year)]
    for name, carrier, load in loads:
        yield name, load, carrier in stored
        for unit_name, unit in case.units.items():
            if unit.carrier == carrier and f"capacity.{unit_name}" in year.series:
                yield f"{name} for {unit_name}", load / year.series[f"capacity.{unit_name}"], False
            if isinstance(unit, Renewable) and unit.carrier == carrier:
                sun = year.series[f"yield.{unit_name}"]
                # Beyond the size that matches the load's energy, more panels pick the same days.
                size = min(case.offered_size(unit_name), load.sum() / (sun.sum() or 1))
                yield name + _DULL, load - size * sun, carrier in stored


def _shared_loads(case: Case, year: Horizon) -> Iterator[tuple[str, str, np.ndarray]]:
    """A carrier's own demand, with those that it may be let down to or drive a unit for."""
    converters = [u for u in case.units.values() if isinstance(u, Converter)]
    for carrier in (name for name in year.carriers if name != "electricity"):
        names = [carrier, *grades_below(case.carriers, carrier)]
        load = sum((year.demand(name) for name in names[1:]), year.demand(carrier))
        if len(names) > 1:
            yield WITH.join(names), carrier, load
        driven = [
            u for u in converters if u.input_carrier in names and not isinstance(u, Generator)
        ]
        if firsts := {unit.carrier: unit for unit in reversed(driven)}:
            drawn = sum(_intake(case, year, unit) for unit in firsts.values())
            yield WITH.join([*names, *firsts]), carrier, load + drawn


def _heaviest(load: np.ndarray, steps: int) -> np.ndarray:
    """Each day's greatest sum over this many steps in a row. A day is a cycle."""
    totals = np.cumsum(np.hstack([np.zeros((len(load), 1)), load, load[:, : steps - 1]]), axis=1)
    return (totals[:, steps:] - totals[:, :-steps]).max(axis=1)


def near_top(scores: np.ndarray, tolerance: float) -> np.ndarray:
    """Each day's share of the top score; 0 if it is not within the tolerance."""
    top = np.nanmax(scores)
    return np.where(scores >= top * (1 - tolerance), scores / top if top else 1.0, 0.0)


def covering(kept: Reasons, needs: list[tuple[str, np.ndarray]]) -> Reasons:
    """Adds the day that meets most needs until all are met."""
    kept = dict(kept)
    while needs := [(why, fit) for why, fit in needs if not fit[list(kept)].any()]:
        day = int(np.sum([fit for _, fit in needs], axis=0).argmax())
        kept[day] = next(why for why, fit in needs if fit[day])
    return kept
