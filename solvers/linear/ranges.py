"""A goal's ranges of sizes, as rows of an LP."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..solution import SizeRange
from .lp import LinearProgram
from .rows import Rows

_NOISE = 1e-7  # as a share, and in the solver's unit of power
_WEIGHT = 1e3  # on a size as the objective, so that it outweighs the solver's tolerance
_MARGIN = 1e-5  # on the optimum, for that tolerance


def furthest_sum(lp: LinearProgram, columns: Sequence[int], sign: int) -> float:
    """An upper bound on `sign` × the sum of those columns. The LP's objective is replaced."""
    lp.set_objective(-sign * _WEIGHT * np.isin(np.arange(lp.highs.getNumCol()), columns))
    least = lp.prove()
    # It is asked only where a plant is known, so "infeasible" proves nothing.
    return (_MARGIN * (abs(least) + 1) - least) / _WEIGHT if least < math.inf else math.inf


class RangeRows:
    """A row is added when its sum is first held, and is left free under other goals."""

    def __init__(self, lp: LinearProgram, size_of: Mapping[str, int]) -> None:
        self._lp, self._size_of = lp, size_of
        self._rows: dict[tuple[str, ...], np.ndarray] = {}
        self._held: list[tuple[np.ndarray, float, float]] = []

    def lacks(self, ranges: Sequence[SizeRange]) -> bool:
        return any(names not in self._rows for names, *_ in ranges)

    def hold(self, ranges: Sequence[SizeRange]) -> None:
        ends = dict.fromkeys(self._rows, (-math.inf, math.inf))
        self._held = []
        for names, low, high in ranges:
            columns = np.unique([self._size_of[name] for name in names])
            if names not in self._rows:
                row = Rows.of(np.ones(len(columns)), columns[None])
                self._rows[names] = self._lp.add_matrix(row, -math.inf, math.inf)
            least, most = ends.get(names, (low, high))
            ends[names] = max(low, least), min(high, most)
            self._held.append((columns, low, high))
        for names, (low, high) in ends.items():
            self._lp.set_row_bounds(self._rows[names], low, high)

    def allow(self, x: np.ndarray) -> np.ndarray:
        """For one choice, or for a row of `x` each."""
        is_within = np.ones(x.shape[:-1], dtype=bool)
        for columns, low, high in self._held:
            total = x[..., columns].sum(axis=-1)
            noise = _NOISE * (1 + total)
            is_within &= (low - noise <= total) & (total <= high + noise)
        return is_within

    def narrowed(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on all the columns, with what the ranges imply."""
        lower, upper = lower.copy(), upper.copy()
        for columns, low, high in self._held:
            upper[columns] = np.clip(high, lower[columns], upper[columns])
            if len(columns) == 1:
                lower[columns] = np.clip(low, lower[columns], upper[columns])
        return lower, upper
