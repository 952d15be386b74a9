"""A tariff on one kind of day. A profile holds equal steps of its own length across the day."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..schema.grid import EmissionFactor, EmissionPeriod, Grid, Period, Price, Window
from ..schema.meter import SeriesFile
from ..schema.times import MINUTES_PER_DAY, minutes_in, month_indices, weekday_indices
from .peaks import metered_peaks

RATE_KEYS = ("import_price", "export_price", "emission_factor")
_SATURDAY = 5


class DayKind(NamedTuple):
    """All that periods can tell of a date. Both count from 0."""

    month: int
    weekday: int


class NettedPeriod(NamedTuple):
    """The times whose imports and exports are set against each other, under credits."""

    name: str | None
    import_price: float
    charges: tuple[int, ...]
    """The numbers of the energy charges that hold in it."""


def day_kinds(
    months: Iterable[int] = range(12), weekdays: Iterable[int] = range(7)
) -> list[DayKind]:
    days = list(weekdays)
    return [DayKind(month, weekday) for month in months for weekday in days]


def alike_kinds(*rates: object) -> dict[DayKind, DayKind]:
    """For each kind of day, the first that the periods of these rates treat the same."""
    items = [item for rate in rates if isinstance(rate, tuple) for item in rate]
    windows = [kinds_in(item) for item in items if isinstance(item, Window)]
    if any(getattr(item, "weekend_hours", None) is not None for item in items):
        windows.append(frozenset(day_kinds(weekdays=range(_SATURDAY))))
    first: dict[tuple[bool, ...], DayKind] = {}
    return {kind: first.setdefault(tuple(kind in w for w in windows), kind) for kind in day_kinds()}


def grid_profiles(grid: Grid) -> dict[DayKind, dict[str, np.ndarray]]:
    """By the kind of day and the name of the series. What comes from a file is left out."""
    rates = (getattr(grid, key) for key in RATE_KEYS)
    alike = alike_kinds(*rates, metered_peaks(grid).windows, grid.energy_charge)
    profiles = {kind: _day_profiles(grid, kind) for kind in set(alike.values())}
    if grid.credits:
        periods, numbers = netted_periods(grid)
        for kind, own in profiles.items():
            shares = (_coarsest(1.0 * (numbers[kind] == n)) for n in range(len(periods)))
            own |= {f"netted_period.{number}": share for number, share in enumerate(shares)}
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
    interval = grid.demand_interval_minutes or 1
    for number, peak in enumerate(metered_peaks(grid).windows):
        inside = minutes_of(peak, kind).reshape(-1, interval).any(axis=1).repeat(interval)
        profiles[f"demand_rate.{number}"] = _coarsest(peak.prices[0] * inside)
    for number, charge in enumerate(grid.energy_charge):
        profiles[f"energy_window.{number}"] = _coarsest(1.0 * minutes_of(charge, kind))
    if grid.energy_charge:
        # A file's prices are added later.
        price = _by_minute(profiles.get("import_price", np.zeros(1)))
        price = price + sum(c.prices[0] * minutes_of(c, kind) for c in grid.energy_charge)
        profiles["import_price"] = _coarsest(price)
    if grid.credits:  # the bill settles what is not netted in its own month
        profiles["export_price"] = profiles["import_price"]
    elif grid.nets_the_year:
        profiles["surplus_price"] = profiles["export_price"]
        prices = (_by_minute(profiles[key]) for key in ("import_price", "export_price"))
        profiles["export_price"] = _coarsest(np.maximum(*prices))
    return profiles


@lru_cache(maxsize=16)
def netted_periods(grid: Grid) -> tuple[list[NettedPeriod], dict[DayKind, np.ndarray]]:
    """The periods, and the number of the one in each minute of each kind of day."""
    price, alike = grid.import_price, alike_kinds(grid.import_price, grid.energy_charge)
    stated = [own for own in price if isinstance(own, Period)] if isinstance(price, tuple) else []
    numbers: dict[NettedPeriod, int] = {}
    by_kind = {}
    for kind in dict.fromkeys(alike.values()):
        names = np.full(MINUTES_PER_DAY, None)
        for period in reversed(stated):
            names[minutes_of(period, kind)] = period.name
        charged = [minutes_of(charge, kind).tolist() for charge in grid.energy_charge]
        minutes = zip(names, minute_prices(price, kind).tolist(), *charged, strict=True)
        found = (
            NettedPeriod(name, own, tuple(n for n, holds in enumerate(inside) if holds))
            for name, own, *inside in minutes
        )
        by_kind[kind] = np.array([numbers.setdefault(own, len(numbers)) for own in found])
    return list(numbers), {kind: by_kind[first] for kind, first in alike.items()}


def minute_prices(rate: Price, kind: DayKind) -> np.ndarray:
    """0 where no period holds, which the checks report."""
    return np.nan_to_num(_by_minute(rate_profile(rate, kind)))


def minutes_of(window: Window, kind: DayKind) -> np.ndarray:
    hours = getattr(window, "weekend_hours", None) if kind.weekday >= _SATURDAY else None
    return minutes_in(
        (window.hours if hours is None else hours) if kind in kinds_in(window) else ()
    )


def _by_minute(profile: np.ndarray) -> np.ndarray:
    return resampled("", profile, MINUTES_PER_DAY)


def rate_profile(rate: Price | EmissionFactor, kind: DayKind) -> np.ndarray:
    """NaN where no period holds."""
    items = rate if isinstance(rate, tuple) else ()
    periods = [item for item in items if isinstance(item, Period | EmissionPeriod)]
    if not periods:
        return np.atleast_1d(np.array(rate, dtype=float))
    by_minute = np.full(MINUTES_PER_DAY, np.nan)
    for period in reversed(periods):
        if kind in kinds_in(period):
            by_minute[minutes_in(period.hours)] = period.value
    return _coarsest(by_minute)


def by_step(values: np.ndarray, steps: int) -> np.ndarray:
    """The last axis, which spans a day, as steps × the equal parts that fall in each."""
    length = values.shape[-1]
    parts = np.repeat(values, math.lcm(length, steps) // length, axis=-1)
    return parts.reshape(*values.shape[:-1], steps, -1)


def interval_means(values: np.ndarray, minutes: int | None) -> np.ndarray:
    """The last axis, which spans a day, as means over so many minutes if its steps are shorter."""
    if not minutes or minutes * values.shape[-1] <= MINUTES_PER_DAY:
        return values
    return by_step(values, MINUTES_PER_DAY // minutes).mean(axis=-1)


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
def kinds_in(window: Window) -> frozenset[DayKind]:
    return frozenset(day_kinds(month_indices(window.months), weekday_indices(window.weekdays)))


def _coarsest(by_minute: np.ndarray) -> np.ndarray:
    changes = np.flatnonzero(by_minute[1:] != by_minute[:-1]) + 1
    return by_minute[:: math.gcd(MINUTES_PER_DAY, *changes.tolist())]
