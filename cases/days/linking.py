"""Whether the days follow the calendar, or each is a cycle of its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeGuard

import numpy as np

from ..errors import InputError
from ..horizon import Horizon
from ..messages import dotted, warning
from ..money.prices import bought_prices
from ..schema import Case, Converter, Store
from .extremes import peaks_over_midnight

_KEPT_OVER_A_DAY = 0.5  # a store that keeps less is no use for the day after
_CYCLES_A_YEAR = 52  # a store that so few would pay for is likely to be used over days
_START_SHARE = 0.005  # of a day's energy at the going price: a start that costs more matters
_LONG_HOURS = 12  # shorter up and down times fit within most days, whichever comes next
_LONGEST_CALENDAR = 3660  # days
_TOO_HARD = (
    "no plant of this case gets through the usual days, which ask more of a store than the year"
)


def with_links(case: Case, horizon: Horizon, year: Horizon) -> Horizon:
    """`horizon` is the reduced `year`."""
    stated, reason = case.time.link_days, next(reasons_to_link(case, year), None)
    notes = []
    if reason and stated is None:
        notes = [
            f"the days are linked in calendar order, as {reason}; "
            "time.link_days = false makes each a cycle"
        ]
    elif reason and not stated:
        notes = [
            warning(f"time.link_days is false, and days that are cycles may mislead: {reason}")
        ]
    if stated or (reason and stated is None):
        horizon = horizon.linked(horizon.stand_ins or range(year.days))
    return replace(horizon, notes=(*horizon.notes, *notes)) if notes else horizon


def typed_with_links(case: Case, typed: Horizon) -> Horizon:
    """Each of `[[days]]` comes as many times in a row as its weight says."""
    if not case.time.link_days:
        return typed
    counts = np.round(typed.weights)
    if (counts != typed.weights).any() or counts.sum() > _LONGEST_CALENDAR:
        raise InputError(
            f"{case.name}: time.link_days: each of [[days]] comes as many times in a row as its "
            f"weight, so the weights must be whole numbers, and total at most {_LONGEST_CALENDAR}"
        )
    return typed.linked(np.repeat(range(typed.days), counts.astype(int)).tolist())


def reasons_to_link(case: Case, year: Horizon) -> Iterator[str]:
    for name in long_stores(case, year):
        yield f"{dotted(('units', name))} can carry energy from day to day"
    daily_kwh = sum(24 * year.demand(carrier).mean() for carrier in year.carriers)
    for name, unit in case.units.items():
        if isinstance(unit, Converter) and unit.min_load > 0 and case.offered_size(name) > 0:
            if unit.start_cost > _START_SHARE * daily_kwh * _going_price(case, year):
                yield f"{dotted(('units', name))} pays for starts between days too"
            if max(unit.min_up_hours, unit.min_down_hours) > _LONG_HOURS:
                yield f"{dotted(('units', name))} must stay on or off for over {_LONG_HOURS} hours"
        if isinstance(unit, Store) and unit.service and unit.loss_per_hour:
            yield f"{dotted(('units', name))} goes on leaking through its service stops"
    for day in list(peaks_over_midnight(case, year))[:1]:
        yield f"a charged peak runs over the midnight after {year.labels[day]}"


def long_stores(case: Case, year: Horizon) -> list[str]:
    """Those that can hold a day's demand, and are there already or cheap; on an island, any."""
    names, for_power = [], {"electricity"}
    for unit in case.units.values():
        if isinstance(unit, Converter) and unit.carrier == "electricity" and unit.input_carrier:
            for_power.add(unit.input_carrier)
    for name, unit in case.units.items():
        if not _outlasts_a_day(unit):
            continue
        share = (unit.max_level - unit.min_level) * unit.discharge_efficiency
        daily_kwh = 24 * year.demand(unit.carrier).mean()
        yearly = unit.typical_capital_cost * (
            1 / case.finance.years + case.finance.interest_rate / 2
        )
        is_cheap = unit.existing or yearly < _CYCLES_A_YEAR * _going_price(case, year)
        likely = case.offered_size(name) if is_cheap else unit.size or 0
        is_for_island = case.offered_size(name) and unit.carrier in for_power and not case.grid
        if likely * share > daily_kwh or is_for_island:
            names.append(name)
    return names


def may_gain_by_linking(case: Case, horizon: Horizon) -> list[str]:
    """Where it is left open, and the days are cycles: the stores that outlast a day."""
    if case.time.link_days is not None or horizon.is_linked:
        return []
    return [
        name
        for name, unit in case.units.items()
        if _outlasts_a_day(unit) and case.offered_size(name)
    ]


def _outlasts_a_day(unit: object) -> TypeGuard[Store]:
    return isinstance(unit, Store) and (1 - unit.loss_per_hour) ** 24 >= _KEPT_OVER_A_DAY


def _going_price(case: Case, year: Horizon) -> float:
    """Of a kWh that is bought: from the grid, or else as the dearest fuel."""
    if case.grid:
        return float(np.abs(year.series["grid.import_price"]).mean())
    return max(bought_prices(case, year.series), default=0.0)


def with_truer_days(case: Case, horizon: Horizon) -> Case | None:
    """For a case that no plant can meet on these days: the next days to try, if any.

    With a store, a design day and a day that is a cycle are both harder than the real year.
    """
    time, units = case.time, case.units.values()
    if case.days or not any(isinstance(unit, Store) for unit in units):
        return None
    may_link = time.link_days is not False
    if (horizon.weights[~horizon.trial_days] == 0).any() or (may_link and not horizon.is_linked):
        keys: dict[str, Any] = {"design_days": False, "link_days": may_link}
        days = "the hardest real days" + " in calendar order" * may_link
    elif may_link and horizon.stand_ins and all(unit.size is not None for unit in units):
        keys, days = {"typical_days": "all", "link_days": True}, "every day of the year in order"
    else:
        return None
    note = f"{_TOO_HARD}, so it is solved on {days}"
    notes = (*(own for own in case.notes if not own.startswith(_TOO_HARD)), note)
    return case.model_copy(update={"time": time.model_copy(update=keys), "notes": notes})
