"""A year in longer steps, with the same energy and the same peaks."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..horizon import Horizon
from ..schema.times import MINUTES_PER_DAY
from ..tariffs.profiles import by_step, interval_means, resampled

# The most that a load is lowered to make up for the peaks of the extreme days.
MAX_CUT = 0.5


def coarsened(
    year: Horizon,
    minutes: int,
    extremes: Iterable[int],
    patterns: np.ndarray,
    interval: int | None = None,
) -> Horizon:
    """On the extreme days a step has its highest demand, and on the others about its mean.

    With an `interval`, the highest electricity is the highest mean over so many minutes.
    """
    steps = MINUTES_PER_DAY // minutes
    if steps >= year.steps_per_day:
        return year
    extreme = np.isin(range(year.days), list(extremes))
    series = {name: resampled(name, values, steps) for name, values in year.series.items()}
    for carrier in year.carriers:
        name = f"demand.{carrier}"
        fine = year.series[name]
        if interval and carrier == "electricity":
            fine = interval_means(fine, min(interval, minutes))
        highest = by_step(fine, steps).max(axis=-1)
        load = _with_peaks(series[name], highest, extreme, patterns)
        if load is None:
            note = (
                f"time.step_minutes: steps of {minutes} minutes cannot keep both the energy and "
                f"the peak of {carrier}, so the data's {60 * year.step_hours:g} minutes are used"
            )
            return replace(year, notes=(*year.notes, note))
        series[name] = load
    return replace(year, series=series)


def _with_peaks(
    mean: np.ndarray, highest: np.ndarray, extreme: np.ndarray, patterns: np.ndarray
) -> np.ndarray | None:
    """None if the other days have too little energy to give."""
    load = np.where(extreme[:, None], highest, mean)
    owed = 0.0
    # First from the same step of days with the same tariff, which leaves the bill as it is.
    for pattern in np.unique(patterns):
        alike = patterns == pattern
        surplus = (highest - mean)[alike & extreme].sum(axis=0)
        energy = mean[alike & ~extreme].sum(axis=0)
        taken = np.minimum(surplus, MAX_CUT * energy)
        load[alike & ~extreme] *= 1 - taken / np.where(energy > 0, energy, 1)
        owed += (surplus - taken).sum()
    if owed > 0:
        energy = load[~extreme].sum()
        if owed > MAX_CUT * energy:
            return None
        load[~extreme] *= 1 - owed / energy
    return load
