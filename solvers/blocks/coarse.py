"""A long year in long steps: a quick guess at a goal's sizes and prices, which proves nothing."""

import math
from dataclasses import replace

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema.base import OBJECTIVES
from ...cases.tariffs.profiles import resampled
from ...models import build_plant
from ..certified.relaxation import Relaxation
from ..linear.matrix import Problem
from ..solution import Goal

_STEPS_A_DAY = 4  # keeps day and night apart, and the simplex method is some 30 times as quick
_TOLERANCE = 1e-3


class CoarseYear:
    def __init__(self, case: Case, horizon: Horizon) -> None:
        steps = min(_STEPS_A_DAY, horizon.steps_per_day)
        series = {name: resampled(name, own, steps) for name, own in horizon.series.items()}
        self._problem = Problem(build_plant(case, replace(horizon, series=series), "core"))
        self._relaxation = Relaxation(self._problem, _TOLERANCE)

    def guess(self, goal: Goal) -> tuple[np.ndarray, np.ndarray] | None:
        """The sizes, and what a unit of each total is worth to the goal."""
        self._relaxation.aim(goal)
        if not math.isfinite(self._relaxation.solve()):
            return None
        prices = np.eye(len(OBJECTIVES))[OBJECTIVES.index(goal.objective)]
        prices[OBJECTIVES.index(goal.capped)] = self._relaxation.shadow_price(goal) or 0
        return self._relaxation.lp.x[self._problem.sizes], prices
