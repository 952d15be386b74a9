"""Every cut that the blocks have given. The master's LP holds only those that bind."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..blocks.horizon import Blocks
from ..certified.relaxation import Box
from ..linear.lp import LinearProgram
from ..linear.rows import Rows
from .cuts import Cuts, Scopes, greatest_by_group

_BROKEN, _BROKEN_KW = 1e-6, 1e-8  # of a cut's own size, and for a feasibility cut
_LEAST_SLOPE = 1e-8  # HiGHS would drop smaller factors without making up for them
_ROWS_PER_BLOCK = 6  # beyond this, slack rows leave the LP


class Pool:
    """Its rows come last in the LP. `totals` and `inputs` are the LP's columns, by block."""

    def __init__(
        self, lp: LinearProgram, blocks: Blocks, totals: np.ndarray, inputs: np.ndarray, whole: Box
    ) -> None:
        self.lp, self.blocks, self.totals, self.inputs = lp, blocks, totals, inputs
        self.shape = totals.shape[1], inputs.shape[1]
        self.scopes = Scopes(whole)
        self._firsts = np.array(
            [(columns[:, None] == columns).argmax(axis=1) for columns in inputs], dtype=int
        )
        """For each input, the first of its block that is the same column, as a month's peak is."""
        self._cuts, self._lives = Cuts.of([], [], 0, self.shape), np.zeros(0, dtype=int)
        self._first_row, self._rows = lp.highs.getNumRow(), np.zeros(0, dtype=int)
        self._box, self._in_play = whole, np.ones(self.shape[0], dtype=bool)

    def focus(self, box: Box, in_play: np.ndarray) -> None:
        """On a box, and the totals that the goal minimises or caps."""
        self._box, self._in_play = box, in_play
        self._valid = self.is_valid(self._cuts)
        self._drop_rows(~self._valid[self._rows])

    @contextmanager
    def making_room(self) -> Iterator[None]:
        """Other rows may be added to the LP within."""
        self._drop_rows(np.ones(len(self._rows), dtype=bool))
        yield
        self._first_row = self.lp.highs.getNumRow()

    def is_valid(self, cuts: Cuts) -> np.ndarray:
        holds = self.scopes.holding(self._box)[cuts.scopes]
        return holds & ~cuts.weights[:, ~self._in_play].any(axis=1)

    def add(self, cuts: Cuts, life: int) -> None:
        """`life` is a label, by which they can be forgotten."""
        unit = self.blocks.magnitude(cuts.weights)
        unit[unit == 0] = 1
        slopes, rows = np.zeros_like(cuts.slopes), np.arange(len(unit))[:, None]
        np.add.at(slopes, (rows, self._firsts[cuts.blocks]), cuts.slopes / unit[:, None])
        dropped = np.where(np.abs(slopes) < _LEAST_SLOPE, slopes, 0)
        most = self.scopes.upper[cuts.scopes[:, None], self.inputs[cuts.blocks]]
        constants = cuts.constants / unit + (np.minimum(dropped, 0) * most).sum(axis=1)
        cuts = Cuts(*cuts[:2], cuts.weights / unit[:, None], slopes - dropped, constants)
        self._cuts = Cuts.joined([self._cuts, cuts])
        self._lives = np.append(self._lives, np.full(len(unit), life))
        self._valid = np.append(self._valid, self.is_valid(cuts))

    def forget(self, life: int) -> None:
        kept = self._lives != life
        self._drop_rows(~kept[self._rows])
        self._rows = (np.cumsum(kept) - 1)[self._rows]
        self._cuts, self._lives = self._cuts.select(kept), self._lives[kept]
        self._valid = self._valid[kept]

    def broken(self, x: np.ndarray) -> np.ndarray:
        """For each block, the cut outside the LP that `x` breaks most, and so for feasibility."""
        cuts, (shortfalls, tolerances) = self._cuts, self._shortfalls(self._cuts, x)
        among = self._valid & (shortfalls > tolerances)
        among[self._rows] = False
        return greatest_by_group(shortfalls, 2 * cuts.blocks + cuts.weights.any(axis=1), among)

    def separate(self, x: np.ndarray) -> bool:
        """Move the broken cuts into the LP. False if there are none."""
        if len(new := self.broken(x)):
            self._put(new, self.lp)
            self._rows = np.append(self._rows, new)
        return len(new) > 0

    def complete(self, copy: LinearProgram) -> None:
        """Give a copy of the LP every cut that holds and that it lacks."""
        self._put(np.setdiff1d(np.flatnonzero(self._valid), self._rows), copy)

    def _put(self, numbers: np.ndarray, lp: LinearProgram) -> None:
        cuts = self._cuts.select(numbers)
        factors = np.hstack([cuts.weights, -cuts.slopes])
        columns = np.hstack([self.totals[cuts.blocks], self.inputs[cuts.blocks]])
        lp.add_matrix(Rows.of(factors, columns), cuts.constants, math.inf)

    def retire_slack(self, x: np.ndarray) -> None:
        if len(self._rows) > _ROWS_PER_BLOCK * len(self.blocks):
            shortfalls, tolerances = self._shortfalls(self._cuts.select(self._rows), x)
            self._drop_rows(shortfalls < -10 * tolerances)

    def slopes(self, row_duals: np.ndarray) -> np.ndarray:
        """By block and input: the binding cuts' slopes, mixed as the LP's duals mix them."""
        slopes, cuts = np.zeros(self.inputs.shape), self._cuts.select(self._rows)
        np.add.at(slopes, cuts.blocks, row_duals[self._first_row :, None] * cuts.slopes)
        return slopes

    def _shortfalls(self, cuts: Cuts, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        given = cuts.given(x[self.totals])
        return cuts.needed(x[self.inputs]) - given, _BROKEN * np.abs(given) + _BROKEN_KW

    def _drop_rows(self, dropped: np.ndarray) -> None:
        if dropped.any():
            self.lp.delete_rows(self._first_row + np.flatnonzero(dropped))
            self._rows = self._rows[~dropped]
