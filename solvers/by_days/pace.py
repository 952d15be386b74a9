"""How far each of Benders' tries goes, and at what prices."""

import math

import numpy as np

from .master import Master, Proposal
from .quantities.limits import FIRST_LIMIT

_FIRST_STEP, _SHORTEST_STEP = 0.8, 0.3  # from the best mix towards the master's own choice
_PRICE_RANGE, _WIDEST_PRICE_RANGE = 1.15, 100  # of a block's price, as a factor on the year's
_PRICE_RISE = 4.0  # for each round in which no mix meets the caps
_DEAREST = 1e5  # times a typical price


class Pace:
    """Both follow how well the last one did."""

    def __init__(self, master: Master) -> None:
        self.master, self.is_spent = master, False
        self._step, self._spread, self._reach = _FIRST_STEP, _PRICE_RANGE, 0 * master.objective_only
        self._before = self._promised = math.inf
        self._is_stuck = False
        self.hinted: np.ndarray | None = None
        """The sketch's prices. They stand in for the mix's in the first round."""

    def next_try(
        self, bound: float, outer: Proposal, value: float, inner: Proposal | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The master's columns, and the prices under and over a budget."""
        master, x = self.master, outer.x.copy()
        self._adapt_step(value)
        self._before, self._promised = value, self._step * (value - bound)
        if inner:
            x = inner.x + self._step * (outer.x - inner.x)
        if inner and value == math.inf:  # aim as far under the caps as the best try is over
            excess = np.maximum(master.values(inner.x) - master.caps, 0)
            x[master.totals] -= master.blocks.shared_out(2 * excess)
        known = [outer.prices, inner.prices] if inner and value < math.inf else [outer.prices]
        if self.hinted is not None and value < math.inf and not self._is_stuck:
            known, self.hinted = [outer.prices, self.hinted], None
        under, over = np.min(known, axis=0) / self._spread, np.max(known, axis=0) * self._spread
        raised = master.capped.copy()
        raised[FIRST_LIMIT:] &= value == math.inf  # a yearly limit is often slack, and rightly free
        if value == math.inf or not over[raised].all():
            typical = master.blocks.rates[master.objective] / master.blocks.rates
            over = np.maximum(over, np.maximum(_PRICE_RISE * self._reach, typical) * raised)
            self._reach = over if inner else self._reach
        # At such a price, the question is only whether the caps can be met at all.
        objective_counts = master.blocks.magnitude(under) < _DEAREST * master.blocks.magnitude(
            master.objective_only
        )
        under[master.objective] = over[master.objective] = objective_counts
        if master.blocks.are_long:  # it gets one price and no budget
            under = over = over if value == math.inf else self._between(known)
            under[master.objective] = objective_counts
        return x, under, over

    def note(self, has_cut: bool) -> None:
        """If the master's choice still stands, the next try is that choice, at freer prices."""
        has_room = self._spread < _WIDEST_PRICE_RANGE and self.master.capped.any()
        self.is_spent = not has_cut and self._step == 1 and not has_room
        self._is_stuck, self._spread = not has_cut, _PRICE_RANGE if has_cut else self._spread**2

    def _between(self, prices: list[np.ndarray]) -> np.ndarray:
        """The master's price may give no new cut, and the mix's no better mix; one between does."""
        low, high = np.min(prices, axis=0), np.max(prices, axis=0)
        return np.asarray(np.sqrt(np.maximum(low, high / _PRICE_RISE**2) * high))

    def _adapt_step(self, value: float) -> None:
        """As a trust region does, by the share of the promised gain that came true."""
        kept = (self._before - value) / self._promised if 0 < self._promised < math.inf else 0.5
        if self._is_stuck or kept > 0.9:
            self._step = 1.0
        elif kept > 0.6:
            self._step = (1 + self._step) / 2
        elif kept < 0.1:
            self._step = max(0.6 * self._step, _SHORTEST_STEP)
