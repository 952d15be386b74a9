"""A long block that chooses the sizes itself, from a guess that the year in long steps gives."""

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
from .block import Block, Optimum

_STEPS_A_DAY = 4  # keeps day and night apart, and the simplex method is some 30 times as quick
_TOLERANCE = 1e-3
# The simplex method begins by putting each size at a bound, so the bounds are kept near: within a
# factor, and a share of the peak demand. Both grow for a size that they stop.
_FIRST_FACTOR, _FIRST_REACH, _MOST_MOVES = 1.1, 0.02, 12


class OwnSizing:
    def __init__(self, block: Block, case: Case, horizon: Horizon) -> None:
        steps = min(_STEPS_A_DAY, horizon.steps_per_day)
        series = {name: resampled(name, own, steps) for name, own in horizon.series.items()}
        self._coarse = Problem(build_plant(case, replace(horizon, series=series), "core"))
        self._relaxation = Relaxation(self._coarse, _TOLERANCE)
        self._block, self._peak = block, horizon.peak_kw
        self._near = np.full(len(case.units), horizon.peak_kw)

    def start_on(self, goal: Goal, prices: np.ndarray) -> np.ndarray:
        """Returns those prices, with the cap's as the long steps have it. It proves nothing."""
        self._relaxation.aim(goal)
        prices = prices.copy()
        if math.isfinite(self._relaxation.solve()):
            self._near = self._relaxation.lp.x[self._coarse.sizes]
            prices[OBJECTIVES.index(goal.capped)] = self._relaxation.shadow_price(goal) or 0
        return prices

    def solve(self, lower: np.ndarray, upper: np.ndarray, rents: np.ndarray) -> Optimum:
        """On the block's present terms, with any sizes in those ranges at those rents."""
        block, places = self._block, np.arange(len(lower))
        widths = np.ones(len(lower))
        for _ in range(_MOST_MOVES):
            factor, reach = _FIRST_FACTOR**widths, _FIRST_REACH * self._peak * widths**2
            low = np.clip(self._near / factor - reach, lower, upper)
            high = np.clip(self._near * factor + reach, lower, upper)
            block.release(places, low, high, -rents)
            self._near = near = block.must_solve().x[block.problem.sizes]
            is_stopped = ((near <= low) & (low > lower)) | ((near >= high) & (high < upper))
            if not is_stopped.any():
                break
            widths *= 1 + is_stopped
        block.release(places, lower, upper, -rents)
        return block.must_solve()
