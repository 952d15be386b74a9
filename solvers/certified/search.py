"""One goal's search: raise a lower bound and improve an exact plant until the two meet."""

import heapq
import math
from contextlib import suppress
from itertools import count

import numpy as np

from ..deadline import NO_DEADLINE, Deadline, OutOfTime
from ..linear.matrix import Problem
from ..proof import REFUTED, is_refuted
from ..solution import Goal, target_bound
from .dither import PHASES, dithered, has_concave_curve
from .milp import Milp
from .relaxation import Box, Relaxation
from .repair import RADII, Repair
from .rounding import Rounding, Spell, is_whole

_MAX_BOXES = 24
_MAX_DIVES = 3
_MAX_MILP_ROUNDS = 30
_ALL_NODES = 2**31 - 1


class Workbench:
    """The LPs of one problem. They stay alive from goal to goal, with their cuts and bases."""

    def __init__(self, problem: Problem, gap: float, spells: list[Spell] | None = None) -> None:
        self.problem = problem
        self.relaxation = Relaxation(problem, tolerance=min(max(gap / 10, 1e-6), 1e-3))
        self.rounding = Rounding(self.relaxation, spells)
        self.repair = Repair(problem)


class Search:
    def __init__(
        self, bench: Workbench, goal: Goal, gap: float, deadline: Deadline, allowance: float = 0.0
    ) -> None:
        """It is done within the relative `gap` or the absolute `allowance`."""
        self.allowance = allowance
        self.bench, self.problem, self.relaxation = bench, bench.problem, bench.relaxation
        self.goal, self.gap, self.deadline = goal, gap, deadline
        self.best: np.ndarray | None = None
        self.value = math.inf
        self.candidate: np.ndarray | None = None
        """The last solution that was dear to find, before its repair."""
        self.method = "lp"
        self.messages: list[str] = []
        self.shadow_price: float | None = None
        self.phases: tuple[float, ...] = PHASES
        """The tries at dithering. Fewer are quicker."""
        self.dives_left = _MAX_DIVES if self.problem.switches else 0
        self._order = count()
        self._open = [(-math.inf, next(self._order), self.relaxation.whole_box)]
        self._closed_bound = math.inf
        self._aim()

    @property
    def bound(self) -> float:
        """The least bound of all boxes of designs, which together cover every design."""
        return min([self._closed_bound, *(bound for bound, _, _ in self._open)])

    @property
    def target(self) -> float:
        """The bound that would prove the best plant good enough."""
        return target_bound(self.value, self.gap, self.allowance)

    @property
    def done(self) -> bool:
        return self.bound >= self.target

    def offer(self, x: np.ndarray | None) -> None:
        """Keep an exact solution if it meets the cap and is the best so far."""
        if x is None:
            return
        value = self.problem.value(self.goal.objective, x)
        within_caps = all(
            self.problem.value(name, x) <= cap + 1e-8 * abs(cap) + 1e-7
            for name, cap in self.goal.caps.items()
        )
        if within_caps and value < self.value:
            self.best, self.value = x, value

    def offer_repaired(self, x: np.ndarray) -> None:
        """Make exact a solution that was dear to find, in several ways while the gap is open."""
        self.candidate = x
        for radius in RADII if self.problem.curves else RADII[:1]:
            self.offer(self.bench.repair.run(x, NO_DEADLINE, radius))
            if self.done or (self.best is not None and self.deadline.passed):
                return

    def raise_bound(self, bound: float) -> None:
        """Take in another solver's bound on the whole problem, unless our own plant refutes it."""
        if is_refuted(bound, self.value):
            self.messages.append(REFUTED)
            return
        self._closed_bound = max(self._closed_bound, bound)
        self._open = [(max(own, bound), order, box) for own, order, box in self._open]

    def bound_and_round(self, max_boxes: int = _MAX_BOXES) -> None:
        """LPs only. The first box runs to its end, so a short limit leaves a plant and a bound."""
        with suppress(OutOfTime):
            for visit in range(max_boxes * (1 + 2 * len(self.problem.laws))):
                is_first = not visit and (self.value == math.inf or self.bound == -math.inf)
                if self.done or not self._visit_box(NO_DEADLINE if is_first else self.deadline):
                    return

    def branch_and_refine(
        self, max_nodes: int = _ALL_NODES, rounds: int = _MAX_MILP_ROUNDS, until_found: bool = False
    ) -> None:
        self._aim()
        milp, gap = Milp(self.relaxation, self.goal), 0.8 * self.gap
        with suppress(OutOfTime):
            for _ in range(rounds):
                if self.done or (until_found and self.best is not None):
                    return
                box = self._merge_open_boxes()
                bound, x = milp.solve(box, gap, self.best, self.deadline, max_nodes)
                self.method = "milp"
                self._open = [(max(bound, self._open[0][0]), next(self._order), box)]
                if x is None:
                    return
                self.offer_repaired(x)
                if not milp.refine(x):
                    if gap < self.gap / 10:
                        return
                    gap /= 3

    def _aim(self) -> None:
        self.relaxation.aim(self.goal)
        self.bench.repair.aim(self.goal)

    def _visit_box(self, deadline: Deadline) -> bool:
        """Bound the most promising box, round in it and split it. False if it cannot be split."""
        inherited, order, box = self._open[0]
        self.relaxation.restrict(box)
        bound = max(self.relaxation.prove(deadline, enough=self.target), inherited)
        self._open[0] = (bound, order, box)
        x = self.relaxation.lp.x
        if self.shadow_price is None and math.isfinite(bound):
            self.shadow_price = self.relaxation.shadow_price(self.goal)
        for carefully in (False, True) if self.dives_left > 0 else (False,):
            # An underpriced box is split whatever rounding finds, so only the first is rounded.
            if bound < self.target and (self.best is None or not self._is_underpriced(x)):
                self.dives_left -= carefully
                self._round(
                    box, x, carefully, deadline if self.value == math.inf else self.deadline
                )
        parts = [] if bound >= self.target else self._split(box, x)
        if parts or bound >= self.target:
            del self._open[0]
            self._open += [(bound, next(self._order), part) for part in parts]
            if not parts:
                self._closed_bound = min(self._closed_bound, bound)
        heapq.heapify(self._open)
        return bool(parts) or bound >= self.target

    def _round(self, box: Box, x: np.ndarray, carefully: bool, deadline: Deadline) -> None:
        self.relaxation.restrict(box)
        rounded = self.bench.rounding.round(x, deadline, carefully)
        if rounded is not None and self.problem.value(self.goal.objective, rounded) < self.value:
            if self.problem.curves and self.bench.repair.is_near(rounded):
                # Holding every load where it is takes one LP, and is usually good enough.
                self.offer(self.bench.repair.run(rounded, deadline, radius=0))
            if self._open[0][0] < self.target:
                self.offer(self.bench.repair.run(rounded, deadline))
            for phase in self.phases if has_concave_curve(self.problem) else ():
                if self._open[0][0] < self.target:
                    start = dithered(self.problem, rounded, phase)
                    self.offer(self.bench.repair.run(start, deadline, radius=1))

    def _is_underpriced(self, x: np.ndarray) -> bool:
        cost_matters = self.goal.objective == "cost" or self.goal.cap is not None
        return cost_matters and self.problem.underpricing(x).sum() > 0.5 * self.gap

    def _split(self, box: Box, x: np.ndarray) -> list[Box]:
        values, switches = x[self.relaxation.design], self.problem.switches
        for index in map(self.relaxation.place, self.problem.counts):
            if not is_whole(values[index]):
                return list(box.split(index, math.floor(values[index]), math.ceil(values[index])))
        if self._is_underpriced(x):
            law = self.problem.laws[int(np.argmax(self.problem.underpricing(x)))]
            return list(box.split(self.relaxation.place(law.size), x[law.size], x[law.size]))
        # How far `online = size × on` is from holding.
        slack = [np.abs(x[s.online] - x[s.size] * x[s.on]).sum() for s in switches]
        if not slack or max(slack) <= 1e-6:
            return []
        index = int(np.argmax(slack))
        if box.upper[index] - box.lower[index] <= 0.02 * box.upper[index]:
            return []
        return list(box.split_around(index, values[index]))

    def _merge_open_boxes(self) -> Box:
        """Close the boxes that cannot beat the target, and wrap the rest in one."""
        settled = [bound for bound, _, _ in self._open if bound >= self.target]
        self._closed_bound = min([self._closed_bound, *settled])
        rest = [entry for entry in self._open if entry[0] < self.target]
        box = Box(
            np.min([box.lower for _, _, box in rest], axis=0),
            np.max([box.upper for _, _, box in rest], axis=0),
        )
        self._open = [(min(bound for bound, _, _ in rest), next(self._order), box)]
        return box
