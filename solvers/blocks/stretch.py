"""Slack on a block's sizes, for a choice that breaks a unit's own rows.

Slack on the balances cannot help a leaking battery that has no kW to keep its least level. If the
block may also buy a size more or less, at a penalty, it always has a solution, and so gives a cut.
"""

import numpy as np

from ..linear.lp import LinearProgram
from ..linear.matrix import Problem

_ROUNDING = 1e-6  # scaled kW or kWh


class Stretch:
    """Few blocks ever need it, so its columns are added when one has no solution."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.count = problem, 0

    @property
    def is_in_use(self) -> bool:
        return self.count > 0

    def add_to(self, lp: LinearProgram) -> None:
        """For each size, a copy of its column and the negative of one."""
        rows = self._problem.rows
        for column in self._problem.chosen:
            entries = rows.indices == column
            for sign in (1, -1):
                lp.add_slack_column(rows.owners()[entries], sign * rows.data[entries])
                self.count += 1

    def is_needed_by(self, x: np.ndarray) -> bool:
        if not self.is_in_use:
            return False
        problem = self._problem
        values = problem.rows.times(x)
        excess = np.maximum(problem.row_lower - values, values - problem.row_upper)
        return bool((excess[problem.rows.touching(problem.chosen)] > _ROUNDING).any())
