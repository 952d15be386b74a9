"""The one day that stands for a group of days with the same tariff periods."""

from collections.abc import Collection

import numpy as np

from ..horizon import Horizon


def typical_day(
    year: Horizon, days: np.ndarray, periods: np.ndarray | None, from_files: Collection[str]
) -> dict[str, np.ndarray]:
    """Mean profiles; given each step's tariff period, demands and yields keep their spread."""
    rows = {name: values[days] for name, values in year.series.items()}
    day = {name: _mean(values) for name, values in rows.items()}
    if len(days) == 1:
        return day
    for name in rows:
        if periods is not None and name.startswith(("demand.", "yield.")):
            day[name] = _with_spread(rows[name], day[name], periods)
    for name in from_files:
        day[name] = _as_billed(rows[name], rows["demand.electricity"], day["demand.electricity"])
    return day


def _mean(rows: np.ndarray) -> np.ndarray:
    # Measured from the first day, so that what never varies comes through without rounding.
    return np.clip(rows[0] + (rows - rows[0]).mean(axis=0), rows.min(axis=0), rows.max(axis=0))


def _with_spread(rows: np.ndarray, mean: np.ndarray, periods: np.ndarray) -> np.ndarray:
    """The days' duration curve, in the order of their mean profile.

    A mean is flatter than any real day, which flatters a base-load unit. This is tsam's
    distribution representation, but within each tariff period, so that no energy changes price.
    """
    day = np.empty_like(mean)
    for period in np.unique(periods):
        steps = np.flatnonzero(periods == period)
        curve = np.sort(rows[:, steps], axis=None).reshape(len(steps), -1)
        day[steps[np.argsort(mean[steps], kind="stable")]] = _mean(curve.T)
    return day


def _as_billed(rates: np.ndarray, loads: np.ndarray, typical_load: np.ndarray) -> np.ndarray:
    """The mean rate, shifted so that the typical load pays what the real loads do."""
    mean = _mean(rates)
    if not typical_load.any():
        return mean
    missing = (rates * loads).sum() / len(rates) - mean @ typical_load
    if rates.min() >= 0 and mean.min() + missing / typical_load.sum() < 0:
        # A shift would make a rate negative that never is.
        return mean * max(0.0, 1 + missing / (mean @ typical_load))
    return mean + missing / typical_load.sum()
