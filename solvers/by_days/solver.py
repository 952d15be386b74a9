"""Bound a goal with Benders cuts, and run every block exactly with the sizes that they give."""

import math
import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...cases import Case, Horizon
from ..certified.point import PointSolver
from ..certified.relaxation import Box
from ..deadline import Deadline
from ..linear.extraction import extract
from ..linear.lp import SolverError
from ..solution import (
    NEGLIGIBLE,
    Goal,
    Point,
    Settings,
    Solution,
    relative_gap,
    status_of,
    target_bound,
)
from .hard_days import HardDays
from .master import Proposal
from .relaxed import RelaxedDays
from .year import ExactYear

_MOST_BOXES, _MOST_MARGINS, _MOST_RESIZES = 60, 3, 12
_NARROWEST_BOX, _TIE_GAP = 0.01, 0.002
_MOST_STEPS_IN_ONE_PIECE = 1200


@dataclass
class _Progress:
    goal: Goal
    gap: float
    deadline: Deadline
    bound: float = -math.inf
    best: Solution | None = None
    shadow_price: float = 0.0

    @property
    def value(self) -> float:
        return math.inf if self.best is None else self.best.value(self.goal.objective)

    @property
    def target(self) -> float:
        return target_bound(self.value, self.gap)


class DecomposedSolver:
    """A `PointSolver` for horizons too long for one LP."""

    def __init__(self, case: Case, horizon: Horizon, settings: Settings) -> None:
        self.case, self.horizon, self.settings = case, horizon, settings.for_horizon(horizon)
        self.hard_days = HardDays(case, horizon)
        self.relaxed = RelaxedDays(case, horizon, self.hard_days.problem(), settings.gap)
        self._master = self.relaxed.master

    @cached_property
    def _whole(self) -> PointSolver:
        return PointSolver(self.case, self.horizon, self.settings)

    @property
    def suspect_days(self) -> set[int]:
        return self.hard_days.days

    def solve(self, goal: Goal, break_ties: bool = True) -> Point:
        if goal.objective == "primary_energy" or goal.primary_cap is not None:
            return self._whole.solve(goal, break_ties)
        started, gap = time.perf_counter(), self.settings.gap
        progress, method, message = (
            _Progress(goal, gap, Deadline(self.settings.seconds)),
            "benders",
            "",
        )
        try:
            self._branch(progress, break_ties)
        except SolverError as error:
            message = str(error)
        if relative_gap(progress.value, progress.bound) > gap and progress.bound < math.inf:
            method += self._try_in_one_piece(progress)
        bound = min(progress.bound, progress.value)
        status = status_of(progress.value, bound, gap, progress.deadline.passed)
        how = (method, time.perf_counter() - started, message)
        price = None if goal.cap is None else progress.shadow_price
        return Point(goal, status, progress.best, bound, None, *how, price)

    def _try_in_one_piece(self, progress: _Progress) -> str:
        """Only a MILP can close a gap that is left once the sizes are pinned down."""
        steps = self.horizon.days * self.horizon.steps_per_day
        # A plant found for CO2 alone would be oversized for nothing.
        is_clean_end = progress.goal.objective == "emissions" and progress.best is not None
        if steps > _MOST_STEPS_IN_ONE_PIECE or progress.deadline.passed or is_clean_end:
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
                if goal.objective == "emissions" and break_ties:
                    proposal = self._cheapest_as_clean(progress, proposal, box, bound)
                self._build_within_cap(progress, proposal, box, 0.3 * progress.gap * abs(bound))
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
        deadline = Deadline(self.settings.seconds)
        return self.relaxed.converge(goal, box, max(progress.gap, _TIE_GAP), deadline)[1] or clean

    def _is_worth_building(self, progress: _Progress, box: Box, visit: int) -> bool:
        """Building costs several rounds of cuts, and a wide box's sizes are rarely the best."""
        narrow = np.all(box.upper - box.lower <= 0.25 * box.upper)
        return progress.best is None or visit <= 1 or bool(narrow and visit % 2)

    def _split(self, progress: _Progress, box: Box, proposal: Proposal) -> list[Box]:
        sizes = proposal.sizes[self._master.switching]
        widths = (box.upper - box.lower) / np.maximum(box.upper, 1e-9) * (sizes > 1e-6)
        if widths.max(initial=0) <= _NARROWEST_BOX:
            return []
        index = int(np.argmax(widths))
        if progress.best and relative_gap(progress.value, progress.bound) < 0.05:
            sizes = self._master.switching_sizes(progress.best.sizes)
        return list(box.split_around(index, sizes[index]))

    def _build_within_cap(
        self, progress: _Progress, proposal: Proposal, box: Box, allowance: float
    ) -> None:
        goal, margin = progress.goal, 0.0
        for _ in range(_MOST_MARGINS):
            if (plant := self._build(goal, proposal, allowance)) is None:
                return
            if goal.cap is None or plant.emissions_kg <= goal.cap + 1e-8 * abs(goal.cap):
                if plant.value(goal.objective) < progress.value:
                    progress.best, progress.shadow_price = plant, proposal.shadow_price
                return
            # Exact curves and whole patterns need a little more CO2 than the relaxation.
            margin += 1.5 * (plant.emissions_kg - goal.cap)
            tighter = replace(goal, cap=goal.cap - margin)
            _, again = self.relaxed.converge(tighter, box, 0.4 * progress.gap, progress.deadline)
            if again is None:
                return
            proposal = again

    def _build(self, goal: Goal, proposal: Proposal, allowance: float) -> Solution | None:
        """An exact plant near the proposal that meets all demand, if not always the cap."""
        short_days = self.relaxed.short_days[:4]
        self.hard_days.add(short_days)
        for attempt in range(_MOST_RESIZES):
            if attempt or short_days or not self._master.is_convex:
                design = self.hard_days.nearest_plant(proposal.sizes)
            else:
                design = extract(self._master.problem, proposal.x)
            if design is None:
                return None
            year = ExactYear(self.relaxed.blocks, self._master, proposal, design)
            if (short_day := year.run(goal, allowance)) is None:
                return year.solution(self.horizon)
            if not self.hard_days.add([short_day]) and attempt:
                break
        return None
