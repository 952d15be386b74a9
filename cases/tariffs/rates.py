"""A grid's prices, emission factors, export hours and demand rates, step by step."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import groupby

import numpy as np

from ..errors import InputError
from ..messages import warning
from ..schema import Case, Day, Grid
from ..schema.grid import EmissionFactor, Price, PriceFile
from ..schema.meter import SeriesFile
from ..schema.times import MINUTES_PER_DAY, MONTHS, WEEKDAYS, month_indices, weekday_indices
from .coincident import coincident_prices
from .profiles import (
    RATE_KEYS,
    DayKind,
    alike_kinds,
    day_kinds,
    grid_profiles,
    rate_profile,
    resampled,
)

SUNDAY = 6


def grids(case: Case) -> dict[str, Grid]:
    """By the prefix of their series."""
    stated = {"grid": case.grid, "baseline.grid": case.baseline.grid}
    return {prefix: grid for prefix, grid in stated.items() if grid is not None}


def series_files(case: Case) -> dict[str, SeriesFile]:
    """By the name of their series."""
    return {
        f"{prefix}.{key}": source
        for prefix, grid in grids(case).items()
        for key in RATE_KEYS
        if isinstance(source := getattr(grid, key), SeriesFile)
    }


def unmodelled_notes(case: Case) -> list[str]:
    return [
        warning(f"{prefix}: not modelled: {charge}")
        for prefix, grid in grids(case).items()
        for charge in grid.not_modelled
    ] + [
        f"{prefix}: a higher peak may lower a charge. The bills are exact, but no plant is run to "
        "raise its peak, so the gap may stay open, and an exported model may cost too little"
        for prefix, grid in grids(case).items()
        if grid.rewards_peaks and case.units
    ]


def year_tariff_series(
    case: Case, dates: Sequence[date], steps: int
) -> tuple[dict[str, np.ndarray], tuple[str, ...]]:
    """The series, and notes for the user."""
    series: dict[str, np.ndarray] = {}
    notes: list[str] = []
    for prefix, grid in grids(case).items():
        series |= _prefixed(prefix, grid_series(grid, _kinds_of_dates(grid, dates), steps))
        if grid.coincident_peak:
            prices = coincident_prices(grid, dates, f"{case.name}: {prefix}")
            series[f"{prefix}.coincident_price"] = resampled("", prices, steps)
        if 0 < (minutes := grid.demand_interval_minutes or 0) < MINUTES_PER_DAY / steps:
            notes.append(
                f"{prefix}.demand_interval_minutes: the demand's steps are longer than {minutes} "
                "minutes, so the real peaks may be higher"
            )
        outside = {day for day in grid.holidays if day.count("-") == 2} - set(map(str, dates))
        if outside:
            notes.append(
                f"{prefix}.holidays: {len(outside)} of the dates, such as {min(outside)}, are not "
                f"in the year from {dates[0]} to {dates[-1]} and have no effect"
            )
    problems: list[str] = []
    zone = case.demand.building_zone if case.demand else None
    for name, source in series_files(case).items():
        try:
            from ..reading import read_series

            values, repairs = read_series(source, dates, steps, zone)
        except InputError as error:
            problems += error.problems
            continue
        if isinstance(source, PriceFile):
            values = values * source.factor + source.levy
        series[name] = values + series.get(name, 0)
        notes += repairs
        if name.endswith("emission_factor") and series[name].min() < 0:
            day = dates[int(series[name].min(axis=1).argmin())]
            problems.append(f"{source.file}: {day}: an emission factor must not be negative")
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return series, tuple(dict.fromkeys(notes))


def typed_tariff_series(case: Case, steps: int) -> dict[str, np.ndarray]:
    # The checks have made sure that all the kinds of one day have the same tariff.
    kinds = [kinds_of_day(day)[0] for day in case.days]
    series: dict[str, np.ndarray] = {}
    for prefix, grid in grids(case).items():
        series |= _prefixed(prefix, grid_series(grid, kinds, steps))
    return series


def kinds_of_day(day: Day) -> list[DayKind]:
    return day_kinds(month_indices(day.months), weekday_indices(day.weekday))


def grid_series(grid: Grid, kinds: Sequence[DayKind], steps: int) -> dict[str, np.ndarray]:
    """Days × steps, for all that does not come from a file."""
    profiles = grid_profiles(grid)
    rows = {
        kind: {name: resampled(name, day, steps) for name, day in profiles[kind].items()}
        for kind in set(kinds)
    }
    return {name: np.array([rows[kind][name] for kind in kinds]) for name in rows[kinds[0]]}


def tariff_steps(grid: Grid) -> int:
    """The fewest equal steps in a day that blur nothing in the tariff."""
    return math.lcm(*(len(p) for day in grid_profiles(grid).values() for p in day.values()))


def uncovered_hours(rate: Price | EmissionFactor) -> list[str]:
    """The times that no period covers, such as `0:00-7:00 on sat-sun in jun-sep`."""
    if not isinstance(rate, tuple):
        return []
    alike = alike_kinds(rate)
    gaps_of = {kind: _gaps(rate_profile(rate, kind)) for kind in set(alike.values())}
    months_with: dict[tuple[str, str], list[int]] = {}
    for month in range(12):
        gaps = [gaps_of[alike[kind]] for kind in day_kinds([month])]
        for gap in filter(None, dict.fromkeys(gaps)):
            weekdays = [weekday for weekday, own in enumerate(gaps) if own == gap]
            months_with.setdefault((gap, _ranges(" on ", weekdays, WEEKDAYS)), []).append(month)
    return [gap + on + _ranges(" in ", months, MONTHS) for (gap, on), months in months_with.items()]


def _kinds_of_dates(grid: Grid, dates: Sequence[date]) -> list[DayKind]:
    holidays = set(grid.holidays)
    return [
        DayKind(day.month - 1, SUNDAY if {str(day), f"{day:%m-%d}"} & holidays else day.weekday())
        for day in dates
    ]


def _prefixed(prefix: str, series: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {f"{prefix}.{name}": values for name, values in series.items()}


def _gaps(profile: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(np.isnan(profile), prepend=False, append=False))
    minutes = (edges * MINUTES_PER_DAY // len(profile)).reshape(-1, 2)
    return ", ".join("-".join(f"{m // 60}:{m % 60:02}" for m in span) for span in minutes)


def _ranges(lead: str, members: list[int], names: tuple[str, ...]) -> str:
    """Nothing if every name is a member."""
    if len(members) == len(names):
        return ""
    runs = (list(run) for inside, run in groupby(range(len(names)), members.__contains__) if inside)
    ends = (dict.fromkeys((names[run[0]][:3], names[run[-1]][:3])) for run in runs)
    return lead + " and ".join("-".join(pair) for pair in ends)
