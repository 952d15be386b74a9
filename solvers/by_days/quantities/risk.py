"""The rows by which a threshold lies above each future's cost, as more of the master's quantities.

Each is the future's cost, less its reference, the threshold and its `beyond`, and is at most 0. Its
price is the weight that the future has in the risk, on top of its share of the expected cost.
"""

import numpy as np

from ...blocks.block import COST
from ...blocks.horizon import Blocks

_LEAST_WEIGHT = 1e-3  # of a future's probability; it would hide that share of a slack in its cost


class RiskRows:
    def __init__(self, blocks: Blocks) -> None:
        design, count = blocks.design, blocks.at_risk
        self.rows = np.arange(len(blocks.rates) - count, len(blocks.rates))
        """Among the quantities. There are none for the expected cost."""
        self.factors, self.offsets = np.zeros((count, len(design.lower))), np.zeros(count)
        self.columns, self.weights = np.zeros(0, dtype=int), np.zeros(count)
        """The threshold and each `beyond`; and the prices that give the expected cost."""
        self._blocks, self._is_traded = blocks, np.zeros(count, dtype=bool)
        if (risk := design.plant.ledger.risk) is None or not count:
            return
        self._measure, self.columns = risk.measure, design.columns([risk.threshold, *risk.beyond])
        self.weights = risk.measure.weight * risk.measure.probabilities
        for row, future in enumerate(design.futures):
            self.factors[row], self.offsets[row] = future.objective("cost")
            self.factors[row, self.columns[[0, 1 + row]]] = -1
        self.offsets -= risk.measure.references

    def aim(self, is_in_goal: np.ndarray) -> None:
        """By quantity, whether the goal minimises or caps it."""
        others = is_in_goal & (np.arange(len(is_in_goal)) != COST)
        is_traded = self._blocks.mix[:, others].any(axis=(1, 2))
        futures = [year.future for year in self._blocks.years]
        self._is_traded = np.bincount(futures, is_traded)[: len(self.rows)] > 0

    def for_blocks(self, prices: np.ndarray) -> np.ndarray:
        """A block that weighs its cost against nothing runs the same at any price above 0, and at
        0 it would tell nothing."""
        prices, usual = prices.copy(), prices[COST] * self.weights
        least = np.maximum(prices[self.rows], _LEAST_WEIGHT * usual)
        prices[self.rows] = np.where(self._is_traded, least, usual)
        return prices

    def settle(self, x: np.ndarray, factors: np.ndarray) -> None:
        """`factors` are the master's."""
        if not len(self.rows):
            return
        x[self.columns] = 0
        above = factors[self.rows] @ x + self.offsets
        threshold = self._measure.threshold(above + self._measure.references)
        x[self.columns] = threshold, *np.maximum(above - threshold, 0) * bool(self._measure.tail)
