"""The relaxation with its integers restored, made finer wherever its answer is not exact."""

import math
from itertools import pairwise

import numpy as np

from ..models.envelope import enclose
from .deadline import Deadline
from .lp import LinearProgram
from .matrix import Curve
from .relaxation import Box, Relaxation

_NARROWEST_PIECE = 1e-3


class Milp:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.problem = relaxation, relaxation.problem
        self._either_or = np.zeros(len(self.problem.inward), dtype=bool)
        self._breaks: dict[tuple[Curve, int], list[float]] = {}

    def solve(
        self, box: Box, gap: float, start: np.ndarray | None, deadline: Deadline, max_nodes: int
    ) -> tuple[float, np.ndarray | None]:
        """A lower bound within the box for the relaxation's present goal, and a solution."""
        self.relaxation.restrict(box)
        lp, integers = self.relaxation.lp.copy(), np.flatnonzero(self.problem.integer)
        lp.require_integers(integers)
        self._add_either_or(lp)
        for (curve, step), breaks in self._breaks.items():
            self._add_pieces(lp, curve, step, breaks, self._largest(curve, box))
        lp.set_options(mip_rel_gap=gap, mip_abs_gap=1e-7, mip_max_nodes=max_nodes)
        if start is not None:
            lp.highs.setSolution(len(integers), integers, np.round(start[integers]))
        return lp.solve_mip(deadline)

    def refine(self, x: np.ndarray) -> bool:
        """Cut off `x` where it breaks the exact model. False if it breaks nothing."""
        changed = self.relaxation.add_cuts(x) > 0
        clashes = self.problem.clashes(x)
        changed |= not self._either_or[clashes].all()
        self._either_or[clashes] = True
        for curve in self.problem.curves:
            loads, errors = curve.loads(x), curve.errors(x)
            for step in np.flatnonzero(errors > 4 * self.relaxation.tolerance).tolist():
                breaks = self._breaks.get((curve, step), [curve.shape.min_load, 1.0])
                if np.abs(np.array(breaks) - loads[step]).min() > _NARROWEST_PIECE:
                    self._breaks[curve, step] = sorted([*breaks, float(loads[step])])
                    changed = True
        return changed

    def _largest(self, curve: Curve, box: Box) -> float:
        narrowed = box.upper[self.relaxation.design == curve.size]
        return float(narrowed[0] if len(narrowed) else self.problem.upper[curve.size])

    def _add_either_or(self, lp: LinearProgram) -> None:
        problem = self.problem
        inward, outward = problem.inward[self._either_or], problem.outward[self._either_or]
        if len(inward):
            supplying = lp.add_columns(0, np.ones(len(inward)))
            lp.require_integers(supplying)
            most_in, most_out = problem.upper[inward], problem.upper[outward]
            lp.add_rows([(inward, 1), (supplying, -most_in)], upper=0)
            lp.add_rows([(outward, 1), (supplying, most_out)], upper=most_out)

    def _add_pieces(
        self, lp: LinearProgram, curve: Curve, step: int, breaks: list[float], largest: float
    ) -> None:
        """One step's load lies in one of several ranges, each with an envelope of its own."""
        count = len(breaks) - 1
        wholes = [curve.online[step], curve.output[step], *curve.flows[:, step]]
        parts = [lp.add_columns(0, np.full(count, math.inf)) for _ in wholes]
        for whole, part in zip(wholes, parts, strict=True):
            lp.add_rows([(whole, -1), *((column, 1) for column in part)], 0, 0)
        online, output, *flows = parts
        chosen = lp.add_columns(0, np.ones(count))
        lp.require_integers(chosen)
        lp.add_rows([(column, 1) for column in chosen], 1, 1)
        lp.add_rows([(online, 1), (chosen, -largest)], upper=0)
        lp.add_rows([(output, 1), (online, -np.array(breaks[:-1]))], lower=0)
        lp.add_rows([(output, 1), (online, -np.array(breaks[1:]))], upper=0)
        for piece, (start, end) in enumerate(pairwise(breaks)):
            for hull in enclose(curve.shape, start, end):
                lines = hull.select(self.relaxation.tolerance)
                terms = [(f[piece], w) for f, w in zip(flows, hull.weights, strict=True)]
                terms += [(online[piece], -hull.intercepts[lines])]
                lp.add_rows([*terms, (output[piece], -hull.slopes[lines])], lower=0)
