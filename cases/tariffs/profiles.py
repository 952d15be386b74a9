"""A tariff on one kind of day. A profile holds equal steps of its own length across the day."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..schema.grid import EmissionFactor, EmissionPeriod, Grid, Period, Price, Window
from ..schema.meter import SeriesFile
from ..schema.times import MINUTES_PER_DAY, minutes_in, month_indices, weekday_indices

RATE_KEYS = ("import_price", "export_price", "emission_factor")


class DayKind(NamedTuple):
    """All that periods can tell of a date. Both count from 0."""

    month: int
    weekday: int


def day_kinds(
    months: Iterable[int] = range(12), weekdays: Iterable[int] = range(7)
) -> list[DayKind]:
    days = list(weekdays)
    return [DayKind(month, weekday) for month in months for weekday in days]


def alike_kinds(*rates: object) -> dict[DayKind, DayKind]:
    """For each kind of day, the first that the periods of these rates treat the same."""
    items = [item for rate in rates if isinstance(rate, tuple) for item in rate]
    windows = [_kinds_in(item) for item in items if isinstance(item, Window)]
    first: dict[tuple[bool, ...], DayKind] = {}
    return {kind: first.setdefault(tuple(kind in w for w in windows), kind) for kind in day_kinds()}


def grid_profiles(grid: Grid) -> dict[DayKind, dict[str, np.ndarray]]:
    """By the kind of day and the name of the series. What comes from a file is left out."""
    alike = alike_kinds(*(getattr(grid, key) for key in RATE_KEYS), grid.demand_charges)
    profiles = {kind: _day_profiles(grid, kind) for kind in set(alike.values())}
    return {kind: profiles[first] for kind, first in alike.items()}


def _day_profiles(grid: Grid, kind: DayKind) -> dict[str, np.ndarray]:
    rates = {key: getattr(grid, key) or 0.0 for key in RATE_KEYS}
    profiles = {
        key: rate_profile(rate, kind)
        for key, rate in rates.items()
        if not isinstance(rate, SeriesFile)
    }
    banned = ("0-24",) if grid.export_price is None else grid.no_export_hours
    profiles["export_allowed"] = _coarsest(1.0 - minutes_in(banned))
    for number, charge in enumerate(grid.demand_charges):
        inside = minutes_in(charge.hours if kind in _kinds_in(charge) else ())
        profiles[f"demand_rate.{number}"] = _coarsest(charge.price * inside)
    return profiles


def rate_profile(rate: Price | EmissionFactor, kind: DayKind) -> np.ndarray:
    """NaN where no period holds."""
    items = rate if isinstance(rate, tuple) else ()
    periods = [item for item in items if isinstance(item, Period | EmissionPeriod)]
    if not periods:
        return np.atleast_1d(np.array(rate, dtype=float))
    by_minute = np.full(MINUTES_PER_DAY, np.nan)
    for period in reversed(periods):
        if kind in _kinds_in(period):
            by_minute[minutes_in(period.hours)] = period.value
    return _coarsest(by_minute)


def by_step(values: np.ndarray, steps: int) -> np.ndarray:
    """The last axis, which spans a day, as steps × the equal parts that fall in each."""
    length = values.shape[-1]
    parts = np.repeat(values, math.lcm(length, steps) // length, axis=-1)
    return parts.reshape(*values.shape[:-1], steps, -1)


def resampled(name: str, values: np.ndarray, steps: int) -> np.ndarray:
    """A step has its mean over time, a leave only if it holds throughout, and any demand rate."""
    parts = by_step(values, steps)
    if name.endswith("export_allowed") or name == "grid.available" or name.startswith("available."):
        return parts.min(axis=-1)
    if "demand_rate." in name:
        return parts.max(axis=-1)
    # Measured from the first part, so that a constant comes through without rounding.
    return parts[..., 0] + (parts - parts[..., :1]).mean(axis=-1)


@lru_cache(maxsize=1024)
def _kinds_in(window: Window) -> frozenset[DayKind]:
    return frozenset(day_kinds(month_indices(window.months), weekday_indices(window.weekdays)))


def _coarsest(by_minute: np.ndarray) -> np.ndarray:
    changes = np.flatnonzero(by_minute[1:] != by_minute[:-1]) + 1
    return by_minute[:: math.gcd(MINUTES_PER_DAY, *changes.tolist())]
