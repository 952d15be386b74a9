"""With all integers fixed, move a solution onto the exact curves by repeated LPs.

Each LP replaces a curve by its tangent at the current load, and keeps the load within a radius of
that. The error falls with the square of the radius, which shrinks until the error is rounding.
"""

import math

import numpy as np

from ..deadline import Deadline
from ..linear.matrix import Curve, GoalProgram, Problem

_EXACT = 1e-9  # of the greatest output
_MAX_STEPS = 40
_NEAR_RADIUS, _FAR_RADIUS = 2e-3, 0.2
RADII = (_NEAR_RADIUS, 0.0, 0.02, _FAR_RADIUS)
"""First radii worth trying. A wide one reaches further, but can overshoot a kink or a dip."""


class Repair(GoalProgram):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._whole_size = [
            self.lp.add_rows([(switch.online, 1), (switch.size, -1)]) for switch in problem.switches
        ]
        self._tangents = [self._add_tangents(curve) for curve in problem.curves]
        self._prices = [self.lp.add_rows([(law.priced, 1), (law.size, 1)]) for law in problem.laws]
        for law in problem.laws:
            self.lp.set_bounds(np.array([law.priced]), 0, math.inf)

    def run(
        self, x: np.ndarray, deadline: Deadline, radius: float | None = None
    ) -> np.ndarray | None:
        """An exact solution with the integers of `x`, or None if none is found."""
        self._fix_integers(x)
        start = x
        if radius is None:
            radius = _NEAR_RADIUS if self.is_near(x) else _FAR_RADIUS
        for _ in range(_MAX_STEPS):
            self._linearise(x, radius)
            if not self._solve_one_way(start, deadline):
                if radius >= 1:
                    return None
                radius = max(4 * radius, 1e-6)
                continue
            x = self.lp.x
            for law in self.problem.laws:
                x[law.priced] = law.exact(x)
            if self._error(x) <= _EXACT:
                return x
            radius /= 2.5 if radius > _NEAR_RADIUS else 10
        return None

    def is_near(self, x: np.ndarray) -> bool:
        return self._error(x) <= 1e-3

    def _error(self, x: np.ndarray) -> float:
        return max((curve.errors(x).max() for curve in self.problem.curves), default=0.0)

    def _fix_integers(self, x: np.ndarray) -> None:
        problem = self.problem
        integers = np.flatnonzero(problem.integer)
        self.lp.set_bounds(integers, np.round(x[integers]), np.round(x[integers]))
        for switch, rows in zip(problem.switches, self._whole_size, strict=True):
            on = x[switch.on] > 0.5
            self.lp.set_row_bounds(rows, np.where(on, 0, -math.inf), math.inf)
            self.lp.set_bounds(switch.online, 0, on * problem.upper[switch.online])
        for side in (problem.inward, problem.outward):
            self.lp.set_bounds(side, 0, problem.upper[side])

    def _solve_one_way(self, start: np.ndarray, deadline: Deadline) -> bool:
        """Solve; wherever a pair runs both ways, close the way that `start` uses less."""
        problem = self.problem
        while math.isfinite(self.lp.solve(deadline)):
            pairs = problem.clashes(self.lp.x)
            if not len(pairs):
                return True
            inward, outward = problem.inward[pairs], problem.outward[pairs]
            net = start[inward] - start[outward]
            net = np.where(np.abs(net) > 1e-7, net, self.lp.x[inward] - self.lp.x[outward])
            self.lp.set_bounds(np.where(net < 0, inward, outward), 0, 0)
        return False

    def _add_tangents(self, curve: Curve) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
        point = [(curve.output, 1.0), (curve.online, 1.0)]
        return (
            [self.lp.add_rows([(flow, -1.0), *point], 0, 0) for flow in curve.flows],
            self.lp.add_rows(point, lower=0),
            self.lp.add_rows(point, upper=0),
        )

    def _linearise(self, x: np.ndarray, radius: float) -> None:
        for law, row in zip(self.problem.laws, self._prices, strict=True):
            # A tangent never underprices. At size 0 it is vertical, so a steep chord stands in.
            size, tiny = x[law.size], 1e-7 * self.problem.upper[law.size]
            share = law.exponent if size > tiny else 1.0
            self.lp.set_factors(row, law.size, -share * max(size, tiny) ** (law.exponent - 1))
            self.lp.set_row_bounds(row, (1 - share) * law.exact(x), math.inf)
        for curve, (tangents, floor, ceiling) in zip(
            self.problem.curves, self._tangents, strict=True
        ):
            loads = curve.loads(x)
            for rows, height, slope in zip(
                tangents, curve.shape.flows(loads), curve.shape.slopes(loads), strict=True
            ):
                self.lp.set_factors(rows, curve.output, slope)
                self.lp.set_factors(rows, curve.online, height - slope * loads)
            lowest, highest = loads - radius, loads + radius
            if radius <= _NEAR_RADIUS:
                # A tangent is wrong beyond a kink, and the load would hop to and fro across it.
                kinks = np.array([-1, *(piece.start for piece in curve.shape.pieces[1:]), 2])
                piece = np.searchsorted(kinks, loads, side="right")
                lowest = np.maximum(lowest, kinks[piece - 1])
                highest = np.minimum(highest, kinks[piece])
            self.lp.set_factors(floor, curve.online, -lowest)
            self.lp.set_factors(ceiling, curve.online, -highest)
