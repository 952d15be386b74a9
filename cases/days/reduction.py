"""From a year to the days that stand for it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

import numpy as np

from ..demand.appliances import on_some_days
from ..errors import InputError
from ..horizon import Horizon
from ..money.prices import monthly_prices, with_fuel_bills
from ..schema import Case
from ..schema.times import MINUTES_PER_DAY
from ..tariffs.rates import grids, series_files, tariff_steps
from .clustering import cluster_days
from .coarsening import coarsened
from .extremes import (
    WITH,
    Reasons,
    billed_peaks,
    design_days,
    peak_days,
    peaks_over_midnight,
    with_billing_days,
    with_stress_days,
)
from .linking import long_stores
from .representation import typical_day
from .seasons import SEASONS, season_of_days
from .service import stops_by_unit
from .service_days import with_service_days

Groups = dict[str, np.ndarray]
"""The days of the year that each typical day stands for, by its label."""


def reduce_year(case: Case, year: Horizon, like: Horizon | None = None) -> Horizon:
    """Keeps each carrier's energy and peak, each yield's sum, and the bill.

    With `like`, the reduced year of a similar case, each day stands for the same dates as there.
    """
    count = case.time.typical_days
    patterns = _numbered(_calendar(case, year))
    kept = with_service_days(case, year, with_billing_days(case, year, peak_days(year)))
    is_linked = case.time.link_days is not False
    kept = (peaks_over_midnight(case, year) if is_linked else {}) | kept
    extremes = with_stress_days(case, year, kept)
    extra = _extra_days(case, year)
    fine = year
    year = coarsened(year, case.time.step_minutes, extremes | extra, patterns, _interval(case))
    year = _noted(year, _blurring_notes(case, fine.steps_per_day, year.steps_per_day))
    if count == "all" or (isinstance(count, int) and count >= year.days):
        return year

    designs = {} if count == "seasons" else design_days(case, year)
    if like:
        groups = {
            like.labels[n]: np.flatnonzero(np.equal(like.stand_ins, n))
            for n in sorted(set(like.stand_ins))
        }
        same = [day for day in designs.values() if set(day.labels) <= set(like.labels)]
        return _reduced(case, year, groups, same)
    # A store that carries a load through its worst days need not get through them for ever.
    carried = {case.units[name].carrier for name in long_stores(case, year) if is_linked}
    designs = {load: day for load, day in designs.items() if load.partition(WITH)[0] not in carried}
    if count != "seasons":
        kept = with_stress_days(case, fine, kept, covered=designs)
    kept = kept | {day: why for day, why in extra.items() if day not in kept}
    ordinary = np.setdiff1d(np.arange(year.days), list(kept))
    serviced = _service_days(case, year, ordinary, patterns)
    ordinary = np.setdiff1d(ordinary, [day for days in serviced.values() for day in days])
    if count == "seasons":
        groups = _seasons(year, ordinary, patterns)
    else:
        groups = _clusters(year, ordinary, patterns, count)
        if len(groups) > count:
            what = "the tariff and the appliances have" if on_some_days(case) else "the tariff has"
            note = (
                f"time.typical_days: {what} {len(groups)} kinds of day, so there are "
                f"{len(groups)} typical days, not {count}"
            )
            year = _noted(year, [note])
    groups |= serviced
    groups |= {f"{why} ({year.labels[day]})": np.array([day]) for day, why in kept.items()}
    return _reduced(case, year, groups, designs.values())


def _reduced(case: Case, year: Horizon, groups: Groups, designs: Iterable[Horizon]) -> Horizon:
    typical = _without_false_peaks(case, year, _represented(case, year, groups))
    return reduce(Horizon.joined, designs, with_fuel_bills(case, year, typical))


def _calendar(case: Case, year: Horizon) -> np.ndarray:
    """Days × steps × the series that the tariff's periods and the appliances' days set."""
    files = series_files(case)
    names = [n for n in year.series if n.startswith(("grid.", "baseline.grid.")) and n not in files]
    names += [*monthly_prices(year), *(f"plugged.{name}" for name in on_some_days(case))]
    island = np.zeros((year.days, year.steps_per_day))
    return np.stack([year.series[name] for name in names] or [island], axis=-1)


def _interval(case: Case) -> int | None:
    """The minutes over which the peak of electricity counts, if nothing but the bill feels it."""
    grid = case.grid
    return grid.demand_interval_minutes if grid and grid.max_import_kw is None else None


def _numbered(rows: np.ndarray) -> np.ndarray:
    """A number for each row; equal rows have the same."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows])


def _extra_days(case: Case, year: Horizon) -> Reasons:
    if unknown := [day for day in case.time.extra_days if day not in year.labels]:
        raise InputError(
            f"{case.name}: time.extra_days: {unknown[0]} is not in the year, which runs from "
            f"{year.labels[0]} to {year.labels[-1]}"
        )
    return {year.labels.index(day): "extra day" for day in case.time.extra_days}


def _noted(year: Horizon, notes: list[str]) -> Horizon:
    return replace(year, notes=(*year.notes, *notes)) if notes else year


def _blurring_notes(case: Case, fine_steps: int, steps: int) -> list[str]:
    """Where the data's own step would have followed the tariff more closely."""
    return [
        f"{prefix}: the tariff changes inside a step of {MINUTES_PER_DAY // steps} minutes, which "
        f"blurs it; try time.step_minutes = {MINUTES_PER_DAY // math.lcm(steps, needed)}"
        for prefix, grid in (grids(case) if steps < fine_steps else {}).items()
        if steps % (needed := math.gcd(tariff_steps(grid), fine_steps))
    ]


def _seasons(year: Horizon, ordinary: np.ndarray, patterns: np.ndarray) -> Groups:
    season = season_of_days(year)
    groups: Groups = {}
    for name in SEASONS:
        days = ordinary[season[ordinary] == name]
        parts = _split(days, patterns[days])
        groups |= {f"{name} {n}" if len(parts) > 1 else name: p for n, p in enumerate(parts, 1)}
    return groups


def _service_days(case: Case, year: Horizon, ordinary: np.ndarray, patterns: np.ndarray) -> Groups:
    """The days on which a unit is out. Those of one tariff and the same hours out are merged."""
    if not (stops := stops_by_unit(case, year)):
        return {}
    is_out = np.hstack(list(stops.values()))
    days = ordinary[is_out[ordinary].any(axis=1)]
    kinds = _numbered(np.column_stack([is_out, patterns])[days])
    return {f"service day {n}": own for n, own in enumerate(_split(days, kinds), 1)}


def _clusters(year: Horizon, ordinary: np.ndarray, patterns: np.ndarray, count: int) -> Groups:
    parts = _split(ordinary, cluster_days(year, ordinary, patterns, count))
    return {f"typical day {number}": part for number, part in enumerate(parts, 1)}


def _split(days: np.ndarray, keys: np.ndarray) -> list[np.ndarray]:
    """In the order of their first days."""
    return [days[keys == key] for key in dict.fromkeys(keys.tolist())]


def _represented(case: Case, year: Horizon, groups: Groups) -> Horizon:
    calendar, files = _calendar(case, year), series_files(case)
    stand_ins = np.empty(year.days, dtype=int)
    typical = []
    for number, days in enumerate(groups.values()):
        stand_ins[days] = number
        periods = _numbered(calendar[days[0]])
        spread = case.time.typical_days != "seasons"
        typical.append(typical_day(year, days, periods if spread else None, files))
    return Horizon(
        series={name: np.array([day[name] for day in typical]) for name in year.series},
        weights=np.array([year.weights[days].sum() for days in groups.values()]),
        labels=tuple(groups),
        months=np.array([year.months[days].any(axis=0) for days in groups.values()]),
        notes=year.notes,
        stand_ins=tuple(stand_ins.tolist()),
        month_shares=np.array([year.months[days].mean(axis=0) for days in groups.values()]),
    )


def _without_false_peaks(case: Case, year: Horizon, typical: Horizon) -> Horizon:
    """Takes each typical day out of the months whose real peak it would exceed."""
    months = typical.months.copy()
    peaks = (billed_peaks(case, days, in_stops=True) for days in (year, typical))
    for (_, real), (_, own) in zip(*peaks, strict=True):
        ceilings = np.where(year.months, np.nan_to_num(real)[:, None], 0).max(axis=0)
        months &= ~(own[:, None] > ceilings * (1 + 1e-12))
    return replace(typical, months=months)
