"""A grid's prices and export hours, step by step."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import groupby

import numpy as np

from .schema import Case, Grid, Period
from .schema.grid import MINUTES_PER_DAY, Price, span_minutes


def grids(case: Case) -> dict[str, Grid]:
    """By the prefix of their series."""
    stated = {"grid": case.grid, "baseline.grid": case.baseline.grid}
    return {prefix: grid for prefix, grid in stated.items() if grid is not None}


def year_tariff_series(case: Case, dates: Sequence[date], steps: int) -> dict[str, np.ndarray]:
    return _series(case, len(dates), steps)


def typed_tariff_series(case: Case, steps: int) -> dict[str, np.ndarray]:
    return _series(case, len(case.days), steps)


def _series(case: Case, days: int, steps: int) -> dict[str, np.ndarray]:
    return {
        f"{prefix}.{name}": values
        for prefix, grid in grids(case).items()
        for name, values in grid_series(grid, days, steps).items()
    }


def grid_series(grid: Grid, days: int, steps: int) -> dict[str, np.ndarray]:
    """Days × steps. A step has its time-weighted price, and export only if allowed throughout."""
    import_price, export_price, allowed = (_by_step(p, steps) for p in _profiles(grid))
    day = {
        "import_price": _mean(import_price),
        "export_price": _mean(export_price),
        "emission_factor": np.full(steps, grid.emission_factor),
        "export_allowed": allowed.min(axis=1),
    }
    if grid.demand_charge:
        day["demand_rate.0"] = np.full(steps, grid.demand_charge)
    return {name: np.tile(values.astype(float), (days, 1)) for name, values in day.items()}


def tariff_steps(grid: Grid) -> int:
    """The fewest equal steps in a day that blur nothing in the tariff."""
    return math.lcm(*(len(profile) for profile in _profiles(grid)))


def uncovered_hours(price: Price) -> list[str]:
    """The spans of the day that no period gives a price for."""
    profile = _price_profile(price)
    spans, start = [], 0
    for missing, run in groupby(np.isnan(profile)):
        end = start + len(list(run))
        if missing:
            first, last = (step * MINUTES_PER_DAY // len(profile) for step in (start, end))
            spans.append(f"{first // 60}:{first % 60:02}-{last // 60}:{last % 60:02}")
        start = end
    return spans


def _profiles(grid: Grid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Import price, export price and leave to export, each in equal steps of its own."""
    if grid.export_price is None:
        return _price_profile(grid.import_price), np.zeros(1), np.zeros(1)
    allowed = _coarsest(~_minutes_in(grid.no_export_hours))
    return _price_profile(grid.import_price), _price_profile(grid.export_price), allowed


def _price_profile(price: Price) -> np.ndarray:
    periods = [p for p in price if isinstance(p, Period)] if isinstance(price, tuple) else []
    if not periods:
        return np.atleast_1d(np.array(price, dtype=float))
    by_minute = np.full(MINUTES_PER_DAY, np.nan)
    for period in reversed(periods):
        by_minute[_minutes_in(period.hours)] = period.price
    return _coarsest(by_minute)


def _minutes_in(spans: tuple[str, ...]) -> np.ndarray:
    inside = np.zeros(MINUTES_PER_DAY, dtype=bool)
    for start, end in map(span_minutes, spans):
        stop = end if end > start else end + MINUTES_PER_DAY
        inside[np.arange(start, stop) % MINUTES_PER_DAY] = True
    return inside


def _coarsest(by_minute: np.ndarray) -> np.ndarray:
    changes = np.flatnonzero(by_minute[1:] != by_minute[:-1]) + 1
    return by_minute[:: math.gcd(MINUTES_PER_DAY, *changes.tolist())]


def _by_step(profile: np.ndarray, steps: int) -> np.ndarray:
    """One row a step, holding the equal parts of the profile that fall in it."""
    return np.repeat(profile, math.lcm(len(profile), steps) // len(profile)).reshape(steps, -1)


def _mean(parts: np.ndarray) -> np.ndarray:
    # Measured from the first part, so that a constant price comes through without rounding.
    return parts[:, 0] + (parts - parts[:, :1]).mean(axis=1)
