"""From the relaxation's choices to exact plants, of which the best is kept."""

import math
from copy import copy

import numpy as np

from ..blocks.block import COST
from ..certified.relaxation import Box
from ..deadline import Deadline
from ..progress.moves import makes
from ..progress.search_log import SearchLog
from ..solution import NEGLIGIBLE, Goal
from .master import Proposal
from .quantities.limits import FIRST_LIMIT
from .relaxed import Fixed, Patterns, RelaxedDays
from .tries import Tries
from .year import ExactYear, Known

# Shares of the gap that each step may leave: with few blocks, and with many, whose passes are dear.
_FEW_AND_MANY = 10, 60
LEFT_IN_RELAXATION, _LEFT_IN_SIZES, _LEFT_IN_BLOCKS = (0.05, 0.75), (0.1, 0.4), (0.2, 0.4)
_WORTH_A_RUN = 0.1  # of the gap: the least useful gain
_MOST_TRIES = 6  # two or three are usual
_MARGIN = 1.5  # times the excess over a cap, and twice that for each further try
_FIRST_RESERVE, _RESERVE_RISE = 1.05, 1.5  # times a shortfall, and for each further try
_ROUNDING = 1e-7  # of the capital budget
_LAW_RANGE = 1.15  # as a factor on a size: its chord then underprices by less than 0.3%
_MOST_KEPT = 32  # a year's dispatch takes about 2 MB


class KnownPlants(list[ExactYear]):
    """The exact plants of earlier goals and tries, one of which may serve a later goal.

    None of them is at least as good as another on every total.
    """

    def add(self, plant: ExactYear) -> None:
        totals = plant.totals
        if plant.short_blocks or any((other.totals <= totals).all() for other in self):
            return
        self[:] = [other for other in self if not (totals <= other.totals).all()] + [plant]
        if len(self) > _MOST_KEPT:
            ends = np.argmin([other.totals for other in self], axis=0)
            del self[next(number for number in range(len(self)) if number not in ends)]


class Incumbent:
    """The best plant so far for the goal that the master is aimed at."""

    def __init__(
        self, relaxed: RelaxedDays, known: KnownPlants, goal: Goal, gap: float, deadline: Deadline,
        margin: float = 0.0, log: SearchLog | None = None,
    ) -> None:  # fmt: skip
        """The master aims `margin` under the caps. Its bounds are then for that tighter goal."""
        self.relaxed, self.master, self._known = relaxed, relaxed.master, known
        self.goal, self.gap, self.deadline = goal, gap, deadline
        self.log = log or SearchLog()
        self.root, self.caps = self.master.begin(goal), self.master.caps
        self._margins = margin * (np.arange(len(self.caps)) < FIRST_LIMIT)
        self.master.aim(goal, self._margins)
        self.best: ExactYear | None = None
        self.best_for_goal: ExactYear | None = None
        """The best plant, unless it was made for another goal."""
        self.value = math.inf
        self.last_call = deadline.share(2)
        """Until when a first plant is tried for."""
        self.curve_loss = 0.0
        """The share by which the exact curves last raised a plant above their envelopes."""
        self.curve_excess = 0 * self._margins
        """The most by which they have taken a plant over each cap."""
        self._reserves: dict[int, np.ndarray] = {}
        self._resized: set[bytes] = set()

    @property
    def target(self) -> float:
        """The bound that would prove it good enough."""
        return self.goal.target(self.value, self.gap)

    @property
    def is_late(self) -> bool:
        return self.best is not None and self.deadline.passed

    def tolerance(self, shares: tuple[float, float]) -> float:
        """As a share of the objective. The cheapest plan gets the care that one year would."""
        blocks, is_cheapest = (
            self.master.blocks,
            self.goal.objective == "cost" and not self.goal.caps,
        )
        effort = blocks.effort / (len(blocks.years) if is_cheapest else 1)
        return self.gap * float(np.interp(effort, _FEW_AND_MANY, shares))

    def offer(self, year: ExactYear, method: str) -> bool:
        """False if it is no valid plant. The `method` that made it is for the log."""
        if self._overspends(year.x):
            return False
        is_valid = not year.short_blocks and not year.excess(self.caps).any()
        is_valid &= bool(self.master.ranges.allow(year.x))
        if is_valid and (value := float(year.totals[self.master.objective])) < self.value:
            self.best, self.best_for_goal, self.value = year, year, value
            self.log.update(method, value=value)
            if not self.master.in_play[COST]:
                year.shrink()
        self._known.add(year)
        return is_valid

    def offer_known(self, prices: np.ndarray) -> None:
        """`prices` are this goal's."""
        for plant in map(copy, list(self._known)):
            if (
                plant.totals[self.master.objective] < self.value
                and not plant.excess(self.caps).any()
                and not makes("known-plants")
            ):
                continue
            plant.prices, plant.x = prices, plant.x.copy()
            if self.offer(plant, "earlier plant") and self.best is plant:
                self.best_for_goal = None

    def run(
        self, proposal: Proposal, patterns: Patterns | None = None, known: Known | None = None
    ) -> ExactYear:
        """Without patterns, each block rounds its own."""
        totals = np.abs(self.master.values(proposal.x))
        allowance = self.tolerance(_LEFT_IN_BLOCKS) * totals[self.master.objective]
        # Under a dear cap, the envelopes' own error is worth more than that.
        unavoidable = self.master.blocks.tolerance * proposal.prices @ totals
        year = ExactYear(self.master, proposal, max(allowance, unavoidable), known)
        year.run(patterns, self.caps, self.deadline)
        if patterns and not year.short_blocks:
            loss = proposal.prices @ (year.totals - self.master.values(proposal.x))
            self.curve_loss = loss / max(totals[self.master.objective], NEGLIGIBLE)
            self.curve_excess = np.maximum(year.excess(self.caps), self.curve_excess)
        return year

    def restored(self, year: ExactYear) -> Proposal:
        """A plant's choice, with the sizes that the root fixes put back."""
        return Proposal(self.root.nearest(year.x), year.prices)

    def around(self, x: np.ndarray) -> Box:
        """The designs with the counts of `x`, and near it where a price is not linear."""
        problem, box = self.master.problem, self.root
        box = box.fixing(problem.counts, np.round(x[problem.counts]))
        for size in {law.size for law in problem.laws}:
            ends = x[size] / _LAW_RANGE, x[size] * _LAW_RANGE
            box.lower[size], box.upper[size] = np.clip(ends, box.lower[size], box.upper[size])
        return box

    def resize(
        self, start: Proposal, patterns: Patterns, box: Box | None = None, is_far: bool = False
    ) -> None:
        """With the patterns fixed the sizing is convex, and Benders' method solves it.

        The exact curves need a little more than their envelopes. What a plant is then short of, or
        over a cap by, is kept in reserve for the next try. `is_far` says that the start was made
        for another objective.
        """
        box = box or self.around(start.x)
        key = b"".join(array.tobytes() for array in (box.lower, box.upper, *patterns))
        if key in self._resized:
            return
        self._resized.add(key)
        master, relaxed, margins = self.master, self.relaxed, self._margins.copy()
        enough = self.value - _WORTH_A_RUN * self.gap * abs(self.value) if self.best else math.inf
        fixed = Fixed(patterns, self._reserves, Tries(master))
        tolerance = self.tolerance(_LEFT_IN_SIZES)
        with master.for_one_plant(box):
            if master.problem.allows(x := box.nearest(start.x)) and not self._overspends(x):
                relaxed.attempt(x, start.prices, start.prices, fixed)
            if is_far:
                relaxed.start_on_goal(fixed, start.x)
            for attempt in range(_MOST_TRIES):
                master.aim(self.goal, margins)
                inner = relaxed.converge(tolerance, self.deadline, enough, fixed=fixed).inner
                if (
                    inner is None
                    or self.offer(year := self.run(inner, patterns), "resizing")
                    or self.is_late
                ):
                    return
                if attempt and self.last_call.passed:
                    return
                if year.short_blocks:
                    self._reserve_for(year, _FIRST_RESERVE * _RESERVE_RISE**attempt)
                    fixed = fixed._replace(tries=Tries(master))
                elif year.totals[master.objective] >= enough:
                    return
                else:
                    margins += _MARGIN * 2**attempt * year.excess(self.caps)

    def _overspends(self, x: np.ndarray) -> bool:
        return bool(self.master.problem.overspending(x).sum() > _ROUNDING)

    def _reserve_for(self, year: ExactYear, times: float) -> None:
        self.relaxed.hard.update(year.short_blocks)
        for number, run in enumerate(year.runs):
            if run.shortfall is not None:
                self._reserves[number] = self._reserves.get(number, 0) + times * run.shortfall
