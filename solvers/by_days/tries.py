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
        for tried in x if len(master.risk.rows) else ():
            master.settle(tried)
        costs, prices = master.values(x)[:, master.objective], master.objective_only.copy()
        if not (held := master.is_held).any():
            return float(costs.min()), Proposal(x[costs.argmin()], prices)
        x = x[costs - costs.min() <= _ABSURD * (abs(costs.min()) + 1)]
        # A mix pays its own fines and bears its own risk, and not a mix of the tries'.
        x[:, own := np.append(master.limits.excess, master.risk.columns)] = 0
        values = master.values(x)
        costs, excess = values[:, master.objective], (values - master.ceilings)[:, held]
        lp = LinearProgram()
        lp.set_options(presolve="off")
        lp.add_columns(0, np.ones(len(x)))
        lp.add_columns(master.whole_box.lower[own], master.whole_box.upper[own])
        factors = master.factors[:, own]
        lp.add_matrix(Rows.of(np.hstack([excess.T, factors[held]])), -math.inf, 0)
        lp.add_matrix(Rows.of(np.ones(len(x))), 1, 1)
        lp.set_objective(np.append(costs - costs.min(), factors[master.objective]), costs.min())
        if not math.isfinite(value := lp.solve()):
            for tried in x:
                master.settle(tried)
            excess = (master.values(x) - master.caps)[:, capped]
            distances = (np.maximum(excess, 0) / master.blocks.rates[capped]).sum(axis=1)
            return value, Proposal(x[distances.argmin()], prices)
        prices[held], shares = np.maximum(-lp.row_duals()[:-1], 0), np.maximum(lp.x[: len(x)], 0)
        master.settle(mix := shares @ x / shares.sum())
        return value, Proposal(mix, prices)
