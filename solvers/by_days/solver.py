"""Bound a goal with Benders cuts, and run every block exactly with the sizes that they give."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...cases import Case, Horizon
from ..certified.point import PointSolver
from ..certified.relaxation import Box
from ..deadline import Deadline
from ..goal_solver import UNTIED, Answer, GoalSolver
from ..linear.extraction import extract
from ..linear.lp import SolverError
from ..scaling import Scale
from ..solution import (
    NEGLIGIBLE,
    Goal,
    Settings,
    Solution,
    relative_gap,
    target_bound,
)
from .hard_days import HardDays
from .master import Proposal
from .relaxed import RelaxedDays
from .year import ExactYear

_MOST_BOXES, _MOST_MARGINS, _MOST_RESIZES = 60, 3, 12
_NARROWEST_BOX, _TIE_GAP = 0.01, 0.002
_NARROW_BOX = 0.25  # of its upper end
_MOST_STEPS_IN_ONE_PIECE = 1200


@dataclass
class _Progress:
    goal: Goal
    gap: float
    deadline: Deadline
    last_call: Deadline
    """Until when a first plant under a cap is tried for."""
    bound: float = -math.inf
    best: Solution | None = None
    shadow_price: float = 0.0
    messages: list[str] = field(default_factory=list)

    @property
    def value(self) -> float:
        return math.inf if self.best is None else self.best.value(self.goal.objective)

    @property
    def target(self) -> float:
        return target_bound(self.value, self.gap)


class DecomposedSolver(GoalSolver):
    """For horizons too long for one LP."""

    def __init__(self, case: Case, horizon: Horizon, settings: Settings) -> None:
        super().__init__(case, horizon, settings, Scale.of(case, horizon))
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.hard_days = HardDays(self.case, self.horizon)
        self.suspect_days = self.hard_days.days
        self.relaxed = RelaxedDays(
            self.case, self.horizon, self.hard_days.problem(), self.settings.gap
        )
        self._master = self.relaxed.master
        vars(self).pop("_whole", None)

    @cached_property
    def _whole(self) -> PointSolver:
        return PointSolver(self.case, self.horizon, self.settings)

    def _answer(self, goal: Goal, break_ties: bool, deadline: Deadline) -> Answer:
        if goal.objective == "primary_energy" or goal.primary_cap is not None:
            return self._whole._answer(goal, break_ties, deadline)
        last_call = Deadline(2 * self.settings.seconds)
        progress, method = _Progress(goal, self.settings.gap, deadline, last_call), "benders"
        try:
            self._branch(progress, break_ties)
        except SolverError as error:
            progress.messages.append(str(error))
        is_open = relative_gap(progress.value, progress.bound) > progress.gap
        steps = self.horizon.days * self.horizon.steps_per_day
        if is_open and progress.bound < math.inf and steps <= _MOST_STEPS_IN_ONE_PIECE:
            if progress.best is None:
                whole = self._whole._answer(goal, break_ties, deadline)
                whole.bound = max(whole.bound, progress.bound)
                return replace(
                    whole, method="benders+whole", messages=progress.messages + whole.messages
                )
            method += self._try_in_one_piece(progress)
        price = None if goal.cap is None else progress.shadow_price
        return Answer(progress.best, progress.bound, method, progress.messages, None, price)

    def _try_in_one_piece(self, progress: _Progress) -> str:
        """Only a MILP can close a gap that is left once the sizes are pinned down."""
        # A plant found for CO2 alone would be oversized for nothing.
        if progress.deadline.passed or progress.goal.objective == "emissions":
            return ""
        plant, progress.bound = self._whole.improve(
            progress.goal, progress.value, progress.bound, progress.deadline
        )
        progress.best = plant or progress.best
        return "+whole"

    def _branch(self, progress: _Progress, break_ties: bool) -> None:
        """Best first, over ranges of the sizes of the units that switch."""
        pending, closed, goal = [(-math.inf, self._master.whole_box)], math.inf, progress.goal
        for visit in range(_MOST_BOXES):
            inherited, box = pending.pop(0)
            tolerance = (0.2 if visit or goal.objective == "emissions" else 0.4) * progress.gap
            bound, proposal = self.relaxed.converge(
                goal, box, tolerance, progress.deadline, progress.target
            )
            bound = max(bound, inherited)
            if not visit:
                progress.bound = bound
            if proposal and self._is_worth_building(progress, box, visit):
                design = proposal
                if goal.objective == "emissions" and break_ties:
                    design = self._cheapest_as_clean(progress, proposal, box, bound)
                self._build_within_cap(progress, design, box, 0.3 * progress.gap * abs(bound))
            parts = (
                self._split(progress, box, proposal) if proposal and bound < progress.target else []
            )
            closed = closed if parts else min(closed, bound)
            pending = sorted(
                [*pending, *((bound, part) for part in parts)], key=lambda item: item[0]
            )
            progress.bound = min([closed, *(own for own, _ in pending)])
            if self.hard_days.impossible:
                progress.bound = math.inf
            if not pending or pending[0][0] >= progress.target or progress.bound == math.inf:
                return
            if progress.deadline.passed and progress.best:
                return

    def _cheapest_as_clean(
        self, progress: _Progress, clean: Proposal, box: Box, bound: float
    ) -> Proposal:
        """The tie-break at the clean end, on the relaxation. It gives up 0.4 of the gap."""
        goal = Goal("cost", bound + 0.4 * progress.gap * abs(bound) + NEGLIGIBLE / 10)
        deadline, cheapest = self._tie_deadline(progress.deadline), None
        try:
            cheapest = self.relaxed.converge(goal, box, max(progress.gap, _TIE_GAP), deadline)[1]
        except SolverError as error:
            progress.messages.append(str(error))
        progress.messages += [UNTIED] * (cheapest is None)
        return cheapest or clean

    def _is_worth_building(self, progress: _Progress, box: Box, visit: int) -> bool:
        """Building costs several rounds of cuts, and a wide box's sizes are rarely the best."""
        narrow = np.all(box.upper - box.lower <= _NARROW_BOX * box.upper)
        return progress.best is None or visit <= 1 or bool(narrow and visit % 2)

    def _split(self, progress: _Progress, box: Box, proposal: Proposal) -> list[Box]:
        sizes = proposal.sizes[self._master.switching]
        widths = (box.upper - box.lower) / np.maximum(box.upper, 1e-9)
        if widths.max(initial=0) <= _NARROWEST_BOX:
            return []
        index = int(np.argmax(widths * np.where(sizes > 1e-6, 1, 0.25)))
        if progress.best and relative_gap(progress.value, progress.bound) < 0.05:
            sizes = self._master.switching_sizes(progress.best.sizes)
        parts = map(self._master.snapped, box.split_around(index, sizes[index]))
        return [part for part in parts if part]

    def _build_within_cap(
        self, progress: _Progress, proposal: Proposal, box: Box, allowance: float
    ) -> None:
        goal, margin = progress.goal, 0.0
        for _ in range(_MOST_MARGINS):
            if (plant := self._build(goal, proposal, allowance, progress.deadline)) is None:
                return
            if goal.cap is None or plant.emissions_kg <= goal.cap + 1e-8 * abs(goal.cap):
                if plant.value(goal.objective) < progress.value:
                    progress.best, progress.shadow_price = plant, proposal.shadow_price
                return
            if progress.deadline.passed and (progress.best or progress.last_call.passed):
                return
            # Exact curves and whole patterns need a little more CO2 than the relaxation.
            margin += 1.5 * (plant.emissions_kg - goal.cap)
            tighter = replace(goal, cap=goal.cap - margin)
            _, again = self.relaxed.converge(tighter, box, 0.4 * progress.gap, progress.deadline)
            if again is None:
                return
            proposal = again

    def _build(
        self, goal: Goal, proposal: Proposal, allowance: float, deadline: Deadline
    ) -> Solution | None:
        """An exact plant near the proposal that meets all demand, if not always the cap."""
        short_days = self.relaxed.short_days[:4]
        self.hard_days.add(short_days)
        for attempt in range(_MOST_RESIZES):
            if attempt or short_days or not self._master.is_convex:
                design = self.hard_days.nearest_plant(proposal.sizes, deadline)
            else:
                design = extract(self._master.problem, proposal.x)
            if design is None:
                return None
            year = ExactYear(self.relaxed.blocks, self._master, proposal, design)
            if (short_day := year.run(goal, allowance, deadline)) is None:
                return year.solution(self.horizon)
            if not self.hard_days.add([short_day]) and attempt:
                break
        return None
