"""Each operating year's limit on CO2, as a cap on one more of the master's quantities.

The quantity is the year's CO2 less what is fined. It is counted by the year's share of the time,
so that its price is on the scale of that on the whole life's CO2.
"""

import math

import numpy as np

from ...blocks.block import EMISSIONS
from ...blocks.horizon import Blocks

FIRST_LIMIT = 3
"""Among the quantities."""


class YearlyLimits:
    def __init__(self, blocks: Blocks) -> None:
        design, kgs, fined = blocks.design, [], {}
        self.factors = np.zeros((len(blocks.limited), len(design.lower)))
        for row, number in enumerate(blocks.limited):
            limit, share = design.years[number].plant.ledger.limit, blocks.years[number].weights
            assert limit is not None
            kgs.append(share[EMISSIONS] * limit.kg)
            if limit.excess is not None:
                fined[row] = design.column(limit.excess)
                self.factors[row, fined[row]] = -share[EMISSIONS]
        self._kgs, self._rows = np.array(kgs), np.array(list(fined), dtype=int)
        self.excess = np.array(list(fined.values()), dtype=int)
        """The columns of the kg that are fined."""
        self._shares = -self.factors[self._rows, self.excess]

    def caps(self, pays_fines: bool) -> np.ndarray:
        """A goal that ignores cost ignores the limits that can be bought off."""
        caps = self._kgs.copy()
        caps[self._rows] += 0 if pays_fines else math.inf
        return caps

    def within_fines(self, prices: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """No kg is worth more than its fine. `factors` are the master's."""
        prices, rows = prices.copy(), FIRST_LIMIT + self._rows
        fines = prices @ np.maximum(factors[:, self.excess], 0) / self._shares
        prices[rows] = np.minimum(prices[rows], fines)
        return prices

    def settle(self, x: np.ndarray, factors: np.ndarray) -> None:
        """`factors` are the master's."""
        x[self.excess] = 0
        over = factors[FIRST_LIMIT + self._rows] @ x - self._kgs[self._rows]
        x[self.excess] = np.maximum(over, 0) / self._shares
