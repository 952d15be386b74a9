"""A small model of a long horizon, whose answer tells the year where to try first.

It proves nothing: every bound still comes from all the days. It only spares the passes that
Benders' method would spend on finding its way.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....cases import Case, Horizon
from ....cases.schema.base import OBJECTIVES
from ....cases.tariffs.profiles import resampled
from ....models import build_plant
from ...certified.relaxation import Relaxation
from ...linear.matrix import Problem
from ...solution import Goal

_CLUSTERS, _CLUSTERING_ROUNDS = 12, 10
_LONG_STEPS_A_DAY = 4  # keeps day and night apart, and the simplex method is some 30 times as quick
_SEASONAL_HOURS = 72  # of the peak demand
_TOLERANCE = 1e-3  # of the envelopes


class Hint(NamedTuple):
    sizes: np.ndarray
    prices: np.ndarray
    """What a unit more of each total is worth to the goal: 1 for its objective."""
    totals: np.ndarray


class Sketch:
    """The relaxation, in one LP, of a sample of the days; or of all of them in long steps."""

    def __init__(self, case: Case, horizon: Horizon, in_long_steps: bool) -> None:
        days = _in_long_steps(horizon) if in_long_steps else _sampled(horizon)
        self._problem = Problem(build_plant(case, days, "core"))
        self._relaxation = Relaxation(self._problem, _TOLERANCE)

    def seasonal_levels(self) -> dict[str, np.ndarray]:
        """In the last answer, each day's last kWh in each store that holds many days' worth."""
        problem, x, time = self._problem, self._relaxation.lp.x, self._problem.plant.time
        return {
            name: x[problem.over_steps(block.stored)][time.per_day - 1 :: time.per_day]
            for name, block in problem.plant.model.unit.items()
            if hasattr(block, "stored")
            and x[problem.column(block.size)] > _SEASONAL_HOURS * time.horizon.peak_kw
        }

    def hint(self, goal: Goal, lower: np.ndarray, upper: np.ndarray) -> Hint | None:
        """For sizes in those ranges. None if the sketch has no such plant."""
        problem, relaxation = self._problem, self._relaxation
        relaxation.aim(goal)
        relaxation.lp.set_bounds(problem.sizes, lower, upper)
        if not math.isfinite(relaxation.lp.solve()):
            return None
        x, prices = relaxation.lp.x, relaxation.cap_prices(goal)
        prices[OBJECTIVES.index(goal.objective)] = 1
        return Hint(x[problem.sizes], prices, problem.factors @ x + problem.offsets)


def _sampled(horizon: Horizon) -> Horizon:
    """A day for each cluster of days, with each carrier's peak and the days that only size."""
    count = int(np.flatnonzero(horizon.weights).max()) + 1
    days = horizon.select(range(count))
    features = np.hstack(
        [
            values / (days.peak_kw if name.startswith("demand.") else np.abs(values).max())
            for name, values in days.series.items()
            if np.ptp(values, axis=0).any() and name not in ("temperature", "irradiance")
        ]
        or [np.zeros((count, 1))]
    )
    medoids = _medoids(features)
    peaks = [days.demand(carrier).max(axis=1).argmax() for carrier in days.carriers]
    medoids[peaks] = peaks
    chosen, stand_ins = np.unique(medoids, return_inverse=True)
    members = stand_ins == np.arange(len(chosen))[:, np.newaxis]
    weights = members @ days.weights
    sample = replace(
        days.select(chosen.tolist()),
        weights=weights,
        months=members @ days.months,
        month_shares=members @ days.month_days / np.maximum(weights, 1e-9)[:, np.newaxis],
        follows=(),
        calendar=(),
    )
    if horizon.is_linked:
        sample = sample.linked(stand_ins[list(horizon.calendar) or slice(None)].tolist())
    others = range(count, horizon.days)
    return sample.joined(horizon.select(others)) if others else sample


def _medoids(features: np.ndarray) -> np.ndarray:
    """For each row, the one nearest the centre of its cluster, by k-means (Lloyd, 1982)."""
    by_level = np.argsort(features.sum(axis=1), kind="stable")
    groups = np.array_split(by_level, min(_CLUSTERS, len(features)))
    for _ in range(_CLUSTERING_ROUNDS):
        centres = np.array([features[group].mean(axis=0) for group in groups])
        distances = (centres**2).sum(axis=1) - 2 * features @ centres.T
        nearest = distances.argmin(axis=1)
        groups = [np.flatnonzero(nearest == number) for number in np.unique(nearest)]
    medoids = np.empty(len(features), dtype=int)
    for group in groups:
        spread = ((features[group] - features[group].mean(axis=0)) ** 2).sum(axis=1)
        medoids[group] = group[spread.argmin()]
    return medoids


def _in_long_steps(horizon: Horizon) -> Horizon:
    steps = min(_LONG_STEPS_A_DAY, horizon.steps_per_day)
    series = {name: resampled(name, values, steps) for name, values in horizon.series.items()}
    return replace(horizon, series=series)
