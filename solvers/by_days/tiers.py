"""Which months lie beyond a limit at which a price falls: chosen all at once, by a MILP.

The months hardly bear on one another, so branching on one at a time would multiply their cases.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..certified.milp import LEAN
from ..certified.relaxation import Box
from ..deadline import Deadline
from ..linear.rows import Rows
from .master import Master

_GAP = 0.0005  # any choice that may beat the best plant will do; the last MILP finds none
_LEAST_SECONDS = 2  # past the time limit: a plant needs whole choices


class TierChoices:
    def __init__(self, master: Master) -> None:
        self.master, self.columns = master, master.problem.beyond
        self._taken_out: dict[Box, list[np.ndarray]] = {}
        """For a box, the choices that have become nodes of their own."""

    def is_open(self, box: Box) -> bool:
        return bool((box.lower < box.upper)[self.columns].any())

    def split(self, box: Box, target: float, deadline: Deadline) -> tuple[float, Sequence[Box]]:
        """A bound for the box; and its likeliest choice, and all the rest."""
        master, taken = self.master, self._taken_out.get(box, [])
        lp = master.with_every_cut(target)
        lp.require_integers(self.columns)
        for choice in taken:  # at least one month differs (Balas and Jeroslow, 1972)
            lp.add_matrix(Rows.of(1 - 2 * choice, self.columns[None]), 1 - choice.sum(), math.inf)
        lp.set_options(**LEAN, mip_rel_gap=_GAP)
        bound, x = lp.solve_mip(deadline.or_at_least(_LEAST_SECONDS))
        if x is None:
            return (target, []) if bound == math.inf else (bound, [box])
        choice, rest = np.round(x[self.columns]), Box(box.lower, box.upper)
        self._taken_out[rest] = [*taken, choice]
        return min(bound, target), [box.fixing(self.columns, choice), rest]
