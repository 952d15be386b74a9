"""Where a block's relaxed dispatch is not a true one, and how to branch on that."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..certified.rounding import is_whole
from .block import Block, Cut
from .steps import Steps

_LOAD_GRID = 64  # ranges end on multiples of 1/64, so that their envelopes are used again
_OFF_CURVE = 10  # times the envelope's own tolerance: less is not worth a branch
_NEIGHBOURS = (1, 2, 3, 6, 3, 2, 1)  # a branch in the middle of a stretch in doubt settles most
_BOTH_WAYS = 1e-6  # kW

LoadRange = tuple[int, int, float, float]
"""A curve, a step, and the least and greatest load."""


@dataclass
class Node:
    pattern: np.ndarray
    ranges: frozenset[LoadRange] = frozenset()
    cut: Cut | None = None
    """Its parent's, until it is solved."""
    basis: Any = None
    """Its parent's, which halves the simplex steps of a jump across the tree."""


class Faults:
    """Each table has a column for each step, and weighs a fault by its kW."""

    def __init__(self, block: Block, program: Block | Steps, x: np.ndarray) -> None:
        self.problem, self.x, self._in_order = program.problem, x, block.in_order
        self.shares = shares = block.running_shares(x)
        self._count = count = shares.shape[1]
        sizes = block.given[block.size_of_online].reshape(-1, count)
        self._partly_on = np.minimum(shares, 1 - shares) * ~is_whole(shares) * sizes
        if program.parts == 1:
            around = np.add.outer(range(count), range(len(_NEIGHBOURS))) - len(_NEIGHBOURS) // 2
            self._partly_on *= self._partly_on[:, around % count] @ _NEIGHBOURS
        both = np.minimum(x[self.problem.inward], x[self.problem.outward]).reshape(-1, count)
        self._both_ways = both * (both > _BOTH_WAYS)
        self._least_error = _OFF_CURVE * program.separation.tolerance

    @cached_property
    def _off_curve(self) -> np.ndarray:
        errors = [(curve.errors(self.x), curve.scale(self.x)) for curve in self.problem.curves]
        weighed = [error * (error > self._least_error) * kw for error, kw in errors]
        return np.reshape(weighed, (-1, self._count))

    def split(self, node: Node, steps: np.ndarray) -> list[Node]:
        """On the worst fault in those steps; no children if they have none."""
        if worst := _worst(self._partly_on, steps):
            return self._decide(node, *worst, self.shares[worst] > 0.5)
        if worst := _worst(self._both_ways, steps):
            return self._decide(node, len(self.shares) + worst[0], worst[1], True)
        return self._split_load(node, *worst) if (worst := _worst(self._off_curve, steps)) else []

    def _decide(self, node: Node, row: int, step: int, is_one_likelier: bool) -> list[Node]:
        """Like units run in their order: with one on, so are those before it, and with one off,
        those after it (symmetry breaking: Ostrowski, Anjos and Vannelli, 2012)."""
        like = next((group for group in self._in_order if row in group), [])
        like = [
            twin for twin in like if self.problem.upper[self.problem.switches[twin].online[step]]
        ]
        children = []
        for state in [1, 0] if is_one_likelier else [0, 1]:
            rows, pattern = (
                [row, *(twin for twin in like if (twin < row) == state)],
                node.pattern.copy(),
            )
            pattern[np.multiply(rows, self._count) + step] = state
            children.append(replace(node, pattern=pattern))
        return children

    def _split_load(self, node: Node, number: int, step: int) -> list[Node]:
        curve = self.problem.curves[number]
        earlier = {entry for entry in node.ranges if entry[:2] == (number, step)}
        low, high = min(earlier)[2:] if earlier else (curve.shape.min_load, 1.0)
        inner = [n / _LOAD_GRID for n in range(1, _LOAD_GRID) if low < n / _LOAD_GRID < high]
        if not inner:
            return []
        load = curve.loads(self.x)[step]
        middle = min(inner, key=lambda value: abs(value - load))
        return [
            replace(node, ranges=node.ranges - earlier | {(number, step, *ends)})
            for ends in ((low, middle), (middle, high))
        ]


def _worst(faults: np.ndarray, steps: np.ndarray) -> tuple[int, int] | None:
    in_steps = faults[:, steps[0] : steps[-1] + 1]
    if in_steps.max(initial=0) <= 0:
        return None
    row, place = divmod(int(in_steps.argmax()), len(steps))
    return row, int(steps[place])
