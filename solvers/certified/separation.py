"""Cuts that hold for every size, added to an LP only where its answer breaks them."""

import numpy as np

from ...models.envelope import Hull, enclose
from ..linear.lp import LinearProgram
from ..linear.matrix import Curve, Problem

_FIRST_LINES_TOLERANCE = 2e-3  # of the size: about ten lines a curve
_ROUNDING = 1e-6  # kW


def tolerance_for(gap: float) -> float:
    """A tenth of the gap, where the solver can hold that and the lines are not too many."""
    return min(max(gap / 10, 1e-6), 1e-3)


class Separation:
    """Outer approximation of the curves (Duran and Grossmann, 1986), and of either/or pairs."""

    def __init__(self, problem: Problem, lp: LinearProgram, tolerance: float) -> None:
        """`tolerance` is how far below its envelope a flow may lie, as a share of peak output."""
        self.problem, self.lp, self.tolerance = problem, lp, tolerance
        self._shared_pairs = np.zeros(len(problem.inward), dtype=bool)
        self._hulls = [enclose(curve.shape, curve.shape.min_load, 1.0) for curve in problem.curves]
        for curve, hulls in zip(problem.curves, self._hulls, strict=True):
            for hull in hulls:
                first = hull.select(_FIRST_LINES_TOLERANCE)
                lines, steps = np.meshgrid(first, range(len(curve.output)))
                add_lines(lp, curve, hull, steps.ravel(), lines.ravel())
        self._columns = [np.vstack([c.online, c.output, c.flows]) for c in problem.curves]
        self._lines = [np.vstack([hull.as_rows() for hull in hulls]) for hulls in self._hulls]

    def add_cuts(self, x: np.ndarray) -> int:
        added = 0
        for curve, hulls, columns, lines in zip(
            self.problem.curves, self._hulls, self._columns, self._lines, strict=True
        ):
            allowed = self.tolerance * curve.scale(x) + _ROUNDING
            shortfalls, first = lines @ x[columns], 0
            for hull in hulls if shortfalls.max() > allowed else ():
                below, first = (
                    shortfalls[first : first + len(hull.slopes)],
                    first + len(hull.slopes),
                )
                if len(steps := np.flatnonzero(below.max(axis=0) > allowed)):
                    add_lines(self.lp, curve, hull, steps, below[:, steps].argmax(axis=0))
                    added += len(steps)
        return added + self._cut_clashes(x)

    def _cut_clashes(self, x: np.ndarray) -> int:
        """Two flows that exclude each other can at best share the step."""
        pairs = self.problem.clashes(x)
        pairs = pairs[~self._shared_pairs[pairs]]
        if len(pairs):
            self._shared_pairs[pairs] = True
            sides = (self.problem.inward[pairs], self.problem.outward[pairs])
            most_in, most_out = (self.problem.upper[side] for side in sides)
            self.lp.add_rows([(sides[0], 1), (sides[1], most_in / most_out)], upper=most_in)
        return len(pairs)


def add_lines(
    lp: LinearProgram, curve: Curve, hull: Hull, steps: np.ndarray, lines: np.ndarray
) -> np.ndarray:
    flows = zip(curve.flows[:, steps], hull.weights, strict=True)
    running = (curve.online[steps], -hull.intercepts[lines])
    return lp.add_rows([*flows, running, (curve.output[steps], -hull.slopes[lines])], lower=0)
