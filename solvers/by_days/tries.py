"""Choices that every block can serve. The relaxation is convex, so any mix of them is one too."""

import math

import numpy as np

from ..linear.lp import LinearProgram
from ..linear.rows import Rows
from .master import Master, Proposal

_ABSURD = 1e4  # times the best try: one with sizes at vast limits would only upset the LP


class Tries:
    def __init__(self, master: Master) -> None:
        self.master, self._x = master, np.zeros((0, master.factors.shape[1]))

    def add(self, x: np.ndarray) -> None:
        """With the totals that the blocks really had."""
        self._x = np.vstack([self._x, x])

    def best_mix(self) -> tuple[float, Proposal | None]:
        """Within the master's box. If no mix meets the caps: infinity, and the nearest try."""
        master, box, capped = self.master, self.master.box, self.master.capped
        design, noise = self._x[:, master.design], 1e-9 * np.minimum(box.upper, 1e3)
        x = self._x[((box.lower - noise <= design) & (design <= box.upper + noise)).all(axis=1)]
        if not len(x := x[master.ranges.allow(x)]):
            return math.inf, None
        for law in master.problem.laws:
            intercept, slope = law.chord(box.lower[law.size], box.upper[law.size])
            x[:, law.priced] = intercept + slope * x[:, law.size]
        costs = master.values(x)[:, master.objective]
        x = x[costs - costs.min() <= _ABSURD * (abs(costs.min()) + 1)]
        fined = master.limits.excess
        x[:, fined] *= not capped.any()  # a mix pays its own fines, and not a mix of the tries'
        values, prices = master.values(x), master.objective_only.copy()
        costs, excess = values[:, master.objective], (values - master.caps)[:, capped]
        if not capped.any():
            return float(costs.min()), Proposal(x[costs.argmin()], prices)
        lp = LinearProgram()
        lp.set_options(presolve="off")
        lp.add_columns(0, np.ones(len(x)))
        lp.add_columns(0, np.full(len(fined), math.inf))
        fines = master.factors[:, fined]
        lp.add_matrix(Rows.of(np.hstack([excess.T, fines[capped]])), -math.inf, 0)
        lp.add_matrix(Rows.of(np.ones(len(x))), 1, 1)
        lp.set_objective(np.append(costs - costs.min(), fines[master.objective]), costs.min())
        if not math.isfinite(value := lp.solve()):
            for tried in x:
                master.settle_fines(tried)
            excess = (master.values(x) - master.caps)[:, capped]
            distances = (np.maximum(excess, 0) / master.blocks.rates[capped]).sum(axis=1)
            return value, Proposal(x[distances.argmin()], prices)
        prices[capped], shares = np.maximum(-lp.row_duals()[:-1], 0), np.maximum(lp.x[: len(x)], 0)
        master.settle_fines(mix := shares @ x / shares.sum())
        return value, Proposal(mix, prices)
