"""The relaxation with its integers restored, made finer wherever its answer is not exact."""

import math
from bisect import insort
from itertools import pairwise

import numpy as np

from ...models.envelope import enclose
from ..deadline import Deadline
from ..linear.lp import LinearProgram
from ..linear.matrix import Curve, Law
from ..progress.moves import makes
from ..solution import Goal
from .limits import useful_limits
from .relaxation import Box, Relaxation

ALL_NODES = 2**31 - 1
_NARROWEST_PIECE = 1e-3
# Rounding has found good plants already; on small models these take most of HiGHS's time.
LEAN = dict.fromkeys(
    (
        "mip_allow_restart", "mip_heuristic_run_rins", "mip_heuristic_run_rens",
        "mip_heuristic_run_root_reduced_cost", "mip_heuristic_run_feasibility_jump",
    ),
    False,
)  # fmt: skip


class Milp:
    def __init__(self, relaxation: Relaxation, goal: Goal) -> None:
        self.relaxation, self.problem, self.goal = relaxation, relaxation.problem, goal
        self._either_or = np.zeros(len(self.problem.inward), dtype=bool)
        self._breaks: dict[tuple[Curve, int], list[float]] = {}
        self._size_breaks: dict[Law, list[float]] = {law: [] for law in self.problem.laws}

    def solve(
        self, box: Box, gap: float, start: np.ndarray | None, deadline: Deadline, max_nodes: int
    ) -> tuple[float, np.ndarray | None]:
        """A lower bound within the box for the relaxation's present goal, and a solution.

        The bound holds for the plants that are no worse than `start`.
        """
        self.relaxation.restrict(box)
        upper = useful_limits(self.relaxation, box, self.goal, start, deadline)
        self.relaxation.restrict(Box(box.lower, upper[self.relaxation.design]))
        lp, integers = self.program(upper), np.flatnonzero(self.problem.integer)
        narrowed = np.setdiff1d(np.flatnonzero(upper < self.problem.upper), self.relaxation.design)
        lp.set_bounds(narrowed, self.problem.lower[narrowed], upper[narrowed])
        lp.set_options(mip_rel_gap=gap, mip_abs_gap=1e-7, mip_max_nodes=max_nodes)
        # A search to the end depends on a plant within the gap, which this finds soonest.
        lp.set_options(mip_heuristic_run_rins=max_nodes == ALL_NODES and makes("rins"))
        if start is not None:
            lp.highs.setSolution(len(integers), integers, np.round(start[integers]))
        return lp.solve_mip(deadline)

    def program(self, upper: np.ndarray) -> LinearProgram:
        """The relaxation as it stands, with its integers. `upper` bounds each column."""
        lp = self.relaxation.lp.copy()
        lp.require_integers(np.flatnonzero(self.problem.integer))
        self._add_either_or(lp, upper)
        for (curve, step), breaks in self._breaks.items():
            self._add_pieces(lp, curve, step, breaks, upper)
        for law, sizes in self._size_breaks.items():
            add_price_pieces(
                lp, law, [0.0, *(s for s in sizes if s < upper[law.size]), upper[law.size]]
            )
        lp.set_options(**LEAN)
        return lp

    def separate_flows(self, x: np.ndarray) -> bool:
        """Give a binary to each either/or pair that runs both ways. False if all have one."""
        clashes = self.problem.clashes(x)
        changed = not self._either_or[clashes].all()
        self._either_or[clashes] = True
        return changed

    def refine(self, x: np.ndarray) -> bool:
        """Cut off `x` where it breaks the exact model. False if it breaks nothing."""
        changed = self.relaxation.add_cuts(x) > 0
        changed |= self.separate_flows(x)
        hidden = np.maximum(self.problem.underpricing(x), self.problem.overspending(x))
        for law, unpaid in zip(self.problem.laws, hidden, strict=True):
            if (
                unpaid > 0.1 * self.relaxation.separation.tolerance
                and x[law.size] not in self._size_breaks[law]
            ):
                insort(self._size_breaks[law], float(x[law.size]))
                changed = True
        for curve in self.problem.curves:
            loads, errors = curve.loads(x), curve.errors(x)
            for step in np.flatnonzero(errors > 4 * self.relaxation.separation.tolerance).tolist():
                breaks = self._breaks.get((curve, step), [curve.shape.min_load, 1.0])
                if np.abs(np.array(breaks) - loads[step]).min() > _NARROWEST_PIECE:
                    self._breaks[curve, step] = sorted([*breaks, float(loads[step])])
                    changed = True
        return changed

    def _add_either_or(self, lp: LinearProgram, upper: np.ndarray) -> None:
        problem = self.problem
        inward, outward = problem.inward[self._either_or], problem.outward[self._either_or]
        if len(inward):
            supplying = lp.add_columns(0, np.ones(len(inward)))
            lp.require_integers(supplying)
            most_in, most_out = upper[inward], upper[outward]
            lp.add_rows([(inward, 1), (supplying, -most_in)], upper=0)
            lp.add_rows([(outward, 1), (supplying, most_out)], upper=most_out)

    def _add_pieces(
        self, lp: LinearProgram, curve: Curve, step: int, breaks: list[float], upper: np.ndarray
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
        with np.errstate(divide="ignore", invalid="ignore"):
            largest = np.fmin(upper[curve.size], upper[curve.output[step]] / np.array(breaks[:-1]))
        lp.add_rows([(online, 1), (chosen, -largest)], upper=0)
        if upper[curve.output[step]] < largest[0] * breaks[1]:
            lp.add_rows([(output[0], 1), (chosen[0], -upper[curve.output[step]])], upper=0)
        lp.add_rows([(output, 1), (online, -np.array(breaks[:-1]))], lower=0)
        lp.add_rows([(output, 1), (online, -np.array(breaks[1:]))], upper=0)
        for piece, (start, end) in enumerate(pairwise(breaks)):
            for hull in enclose(curve.shape, start, end):
                lines = hull.select(self.relaxation.separation.tolerance)
                terms = [(f[piece], w) for f, w in zip(flows, hull.weights, strict=True)]
                terms += [(online[piece], -hull.intercepts[lines])]
                lp.add_rows([*terms, (output[piece], -hull.slopes[lines])], lower=0)


def add_price_pieces(lp: LinearProgram, law: Law, sizes: list[float]) -> None:
    """The size lies in one of several ranges, and is priced on that range's chord."""
    chosen = lp.add_columns(0, np.ones(len(sizes) - 1))
    part = lp.add_columns(0, sizes[1:])
    lp.require_integers(chosen)
    lp.add_rows([(column, 1) for column in chosen], 1, 1)
    lp.add_rows([(law.size, -1), *((column, 1) for column in part)], 0, 0)
    lp.add_rows([(part, 1), (chosen, -np.array(sizes[:-1]))], lower=0)
    lp.add_rows([(part, 1), (chosen, -np.array(sizes[1:]))], upper=0)
    intercepts, slopes = np.array([law.chord(low, high) for low, high in pairwise(sizes)]).T
    chords = [*zip(chosen, intercepts, strict=True), *zip(part, slopes, strict=True)]
    lp.add_rows([(law.priced, -1), *chords], upper=0)
