"""The days that a meter lacks, from the weather and the day of the week.

A day's energy is taken to be  level × (1 + h × heating degrees + c × cooling degrees).  A few weeks
of one season fit almost any h and c. So a grid of them is tried, and each counts by how well it
fits the measured weeks and by how usual it is for the carrier. The missing day is then a measured
one of the same weekday and like weather, scaled by the ratio of the two days' expected energies.
"""

from collections.abc import Sequence
from datetime import date
from itertools import product
from typing import NamedTuple

import numpy as np

FEWEST_DAYS = 28
# The case's weather is seldom that of the metered year, so only its course over a month is used.
_SMOOTHED_DAYS = 31
_HEATING_BASES, _COOLING_BASES = (12, 15, 18), (10, 14, 18, 22)  # °C
_SLOPES = np.geomspace(1 / 20, 20, 13)  # times the usual one
_SLOPE_SPREAD = 0.7  # of a slope's logarithm among buildings

# Beyond this ratio the rest follows the weekday's mean hours, lest an odd hour become the peak.
_MOST_SCALED = 1.5


class _Habit(NamedTuple):
    heating_slope: float
    """Per kelvin, as a share of the load that is always there."""
    cooling_slope: float
    scatter: float
    """Of a month's energy around the fitted line, as a share of the mean."""


# Round figures, chosen with benchmarks/part_years.py.
_HABITS = {
    "heat": _Habit(0.35, 0, 0.3),
    "cooling": _Habit(0, 0.35, 0.3),
    "electricity": _Habit(0.003, 0.003, 0.1),
}


def completed(
    load: np.ndarray, known: np.ndarray, dates: Sequence[date], warmth: np.ndarray, kind: str
) -> np.ndarray:
    """kW as days × steps, in which the days that are not `known` are estimated.

    `warmth` is each day's mean temperature, and `kind` the carrier that the load is most like.
    """
    daily = load.mean(axis=1)
    if not daily[known].any():
        return np.zeros(load.shape)
    expected = expected_use(daily, known, warmth, kind)
    weekdays = np.array([day.weekday() for day in dates])
    load, uses = load.copy(), np.zeros(len(dates))
    for day in np.flatnonzero(~known):
        # Each use counts against a day, so that no odd one is repeated through a season.
        unlike = np.abs(np.log(expected / expected[day])) + 0.1 * uses
        unlike += 1e3 * (weekdays != weekdays[day]) + 1e6 * ~known
        like = int(unlike.argmin())
        ratio = expected[day] / expected[like]
        alike = load[known & (weekdays == weekdays[like])].mean(axis=0)
        rest = max(ratio - _MOST_SCALED, 0) * expected[like]
        load[day] = min(ratio, _MOST_SCALED) * load[like] + rest * alike
        uses[like] += 1
    return load


def _smoothed(daily: np.ndarray) -> np.ndarray:
    around = np.pad(daily, _SMOOTHED_DAYS // 2, mode="wrap")
    return np.convolve(around, np.ones(_SMOOTHED_DAYS) / _SMOOTHED_DAYS, "valid")


def _responses(
    excess: list[np.ndarray], usual_slope: float
) -> list[tuple[np.ndarray | float, float]]:
    """Each slope times each base's degrees, and minus the logarithm of how likely that is."""
    if not usual_slope:
        return [(0.0, 0.0)]
    return [
        (slope * usual_slope * degrees, (np.log(slope) / _SLOPE_SPREAD) ** 2 / 2)
        for degrees in (_smoothed(np.maximum(kelvins, 0)) for kelvins in excess)
        for slope in _SLOPES
    ]


def expected_use(daily: np.ndarray, known: np.ndarray, warmth: np.ndarray, kind: str) -> np.ndarray:
    """For every day, as a share of the known days' mean, which must be above 0."""
    habit = _HABITS.get(kind, _HABITS["electricity"])
    heating = _responses([base - warmth for base in _HEATING_BASES], habit.heating_slope)
    cooling = _responses([warmth - base for base in _COOLING_BASES], habit.cooling_slope)
    pairs = list(product(heating, cooling))
    shapes = np.array([1 + heat + cool for (heat, _), (cool, _) in pairs])
    shapes /= shapes[:, known].mean(axis=1, keepdims=True)
    misfit = ((shapes[:, known] - daily[known] / daily[known].mean()) ** 2).sum(axis=1)
    # The days of one month err together, so they count as one observation.
    doubt = misfit / (2 * habit.scatter**2 * _SMOOTHED_DAYS) + [h + c for (_, h), (_, c) in pairs]
    return np.exp(np.average(np.log(shapes), axis=0, weights=np.exp(doubt.min() - doubt)))
