"""One goal's search: raise a lower bound and improve an exact plant until the two meet."""

import math
from contextlib import suppress

import numpy as np

from ..deadline import NO_DEADLINE, Deadline, OutOfTime
from ..linear.matrix import Problem
from ..progress.moves import makes
from ..progress.search_log import SearchLog
from ..proof import REFUTED, is_refuted
from ..solution import Goal
from ..tree import Tree
from .branching import design_split
from .dither import PHASES, dithered, has_concave_curve
from .milp import ALL_NODES, Milp
from .relaxation import Box, Relaxation
from .repair import RADII, Repair
from .rounding import Rounding, Spell
from .separation import tolerance_for

_MAX_BOXES = 24  # past that, the MILP gains more than narrower ranges do
_MAX_DIVES = 3  # each costs an LP for every day and unit
_MAX_MILP_ROUNDS = 30
# Shares of the gap: left to the chords of power laws, and to the MILP at first and at least.
_UNPAID, _FIRST_MILP_GAP, _LAST_MILP_GAP = 0.5, 0.8, 0.1
_NARROWEST = 0.02  # of its upper end: a size's range below which `online = size × on` is exact


class Workbench:
    """The LPs of one problem. They stay alive from goal to goal, with their cuts and bases."""

    def __init__(self, problem: Problem, gap: float, spells: list[Spell] | None = None) -> None:
        self.problem = problem
        self.relaxation = Relaxation(problem, tolerance_for(gap))
        self.rounding = Rounding(self.relaxation, spells)
        self.repair = Repair(problem)


class Search:
    def __init__(
        self,
        bench: Workbench,
        goal: Goal,
        gap: float,
        deadline: Deadline,
        allowance: float = 0.0,
        log: SearchLog | None = None,
    ) -> None:
        """It is done within the relative `gap` or the absolute `allowance`."""
        self.allowance, self.log = allowance, log or SearchLog()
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
        self._cutoff = math.inf
        self._aim()
        lower, upper = self.relaxation.ranges.narrowed(self.problem.lower, self.problem.upper)
        self.tree = Tree(Box(lower[self.relaxation.design], upper[self.relaxation.design]))

    @property
    def bound(self) -> float:
        """The least bound of all boxes of designs, which together cover every design."""
        return min(self.tree.bound, self._cutoff)

    @property
    def target(self) -> float:
        """The bound that would prove the best plant good enough."""
        return self.goal.target(self.value, self.gap, self.allowance)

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
        if within_caps and self.relaxation.ranges.allow(x) and value < self.value:
            self.best, self.value = x, value
            self.log.update("rounding" if self.method == "lp" else self.method, self.bound, value)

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
        self.tree.raise_to(bound)
        self._cutoff = max(self._cutoff, bound)

    def bound_and_round(self, max_boxes: int = _MAX_BOXES) -> None:
        """LPs only. The first box runs to its end, so a short limit leaves a plant and a bound."""
        with suppress(OutOfTime):
            for visit in range(max_boxes * (1 + 2 * len(self.problem.laws))):
                if not self.tree.can_reach(self.target):
                    return
                is_first = not visit and (self.value == math.inf or self.bound == -math.inf)
                self._visit_next(NO_DEADLINE if is_first else self.deadline)
                self.log.nodes += 1
                self.log.update("lp", self.bound)

    def branch_and_refine(
        self, max_nodes: int = ALL_NODES, rounds: int = _MAX_MILP_ROUNDS, until_found: bool = False
    ) -> None:
        self._aim()
        milp, gap = Milp(self.relaxation, self.goal), _FIRST_MILP_GAP * self.gap
        with suppress(OutOfTime):
            for _ in range(rounds):
                if self.done or (until_found and self.best is not None):
                    return
                box = self._merge_open_boxes()
                self.log.say(f"the MILP, to a gap of {gap:.3%}")
                bound, x = milp.solve(box, gap, self.best, self.deadline, max_nodes)
                self.method = "milp"
                self.tree.raise_to(bound)
                self.log.update("milp", self.bound)
                if x is None:
                    return
                self.offer_repaired(x)
                if not milp.refine(x):
                    if gap < _LAST_MILP_GAP * self.gap:
                        return
                    gap /= 3

    def _aim(self) -> None:
        self.relaxation.aim(self.goal)
        self.bench.repair.aim(self.goal)

    def _visit_next(self, deadline: Deadline) -> None:
        """Bound the most promising box, round in it and split it."""
        box, inherited = self.tree.next_node, self.tree.bound
        self.relaxation.restrict(box)
        bound = max(self.relaxation.solve(deadline, enough=self.target), inherited)
        x, parts = self.relaxation.lp.x, [box]
        if self.shadow_price is None and math.isfinite(bound):
            self.shadow_price = self.relaxation.shadow_price(self.goal)
        # An underpriced box is split whatever rounding finds, so only the first is rounded.
        is_priced = math.isfinite(bound) and self.problem.unpaid(x).sum() <= self._unpaid(x)
        try:
            for carefully in (False, True) if self.dives_left > 0 else (False,):
                if (
                    bound < self.target
                    and (self.best is None or is_priced)
                    and (not carefully or makes("dive"))
                ):
                    self.dives_left -= carefully
                    until = deadline if self.value == math.inf else self.deadline
                    self._round(box, bound, x, carefully, until)
            parts = [] if bound >= self.target else self._split(box, x)
        finally:  # the bound is kept, even if rounding runs out of time
            self.tree.settle_next(bound, parts)

    def _round(
        self, box: Box, bound: float, x: np.ndarray, carefully: bool, deadline: Deadline
    ) -> None:
        self.relaxation.restrict(box)
        rounded = self.bench.rounding.round(x, deadline, carefully)
        if rounded is not None and self.problem.value(self.goal.objective, rounded) < self.value:
            if self.problem.curves and self.bench.repair.is_near(rounded):
                # Holding every load where it is takes one LP, and is usually good enough.
                self.offer(self.bench.repair.run(rounded, deadline, radius=0))
            if bound < self.target:
                self.offer(self.bench.repair.run(rounded, deadline))
            for phase in self.phases if has_concave_curve(self.problem) else ():
                if bound < self.target and makes("dither"):
                    start = dithered(self.problem, rounded, phase)
                    self.offer(self.bench.repair.run(start, deadline, radius=1))

    def _unpaid(self, x: np.ndarray) -> float:
        """How much the chords of the power laws may leave unpaid."""
        cost_matters = self.goal.objective == "cost" or self.goal.cap is not None
        return _UNPAID * self.gap * abs(self.problem.value("cost", x)) if cost_matters else math.inf

    def _split(self, box: Box, x: np.ndarray) -> list[Box]:
        values, switches = x[self.relaxation.design], self.problem.switches
        if split := design_split(self.problem, x, self._unpaid(x)):
            return list(box.split(self.relaxation.place(split[0]), *split[1:]))
        # How far `online = size × on` is from holding.
        slack = [np.abs(x[s.online] - x[s.size] * x[s.on]).sum() for s in switches]
        if not slack or max(slack) <= 1e-6:
            return []
        index = self.relaxation.place(switches[int(np.argmax(slack))].size)
        if box.upper[index] - box.lower[index] <= _NARROWEST * box.upper[index]:
            return []
        return list(box.split_around(index, values[index]))

    def _merge_open_boxes(self) -> Box:
        """Close the boxes that cannot beat the target, and wrap the rest in one."""
        nodes, target = self.tree.nodes, self.target
        self._cutoff = min([self._cutoff, *(bound for bound, _ in nodes if bound >= target)])
        bounds, boxes = zip(*(node for node in nodes if node[0] < target), strict=True)
        lower, upper = [box.lower for box in boxes], [box.upper for box in boxes]
        self.tree = Tree(Box(np.min(lower, axis=0), np.max(upper, axis=0)))
        self.tree.raise_to(min(bounds))
        return self.tree.next_node
