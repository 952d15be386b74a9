"""How hard each window is searched: a quick way always, and dearer ways while they pay.

A window's LP bound can lie several percent below its best dispatch, so an open gap does not show
that a search would find anything. What each way has gained on earlier days does.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

import numpy as np

from ..certified.dither import dithered, has_concave_curve
from ..certified.rounding import is_whole
from ..certified.search import Search, Workbench
from ..deadline import NO_DEADLINE, Deadline, OutOfTime
from ..progress.search_log import noted
from ..solution import Goal

GAP = 0.005
_MILP_GAP, _MILP_NODES, _MILP_ROUNDS = 0.01, 100, 5
_TOLERANCES = 0.0005, 0.0005, 0.0005, 0.003, _MILP_GAP  # for each way, in the order tried
_SECONDS_TO_IMPROVE, _SECONDS_TO_MEET_DEMAND = 2, 10
_SHARES_A_DAY = 10  # few days need a search, so one may take the spare time of several
_FIXED_A_ROUND = 0.35
_DIVES_AHEAD = 10  # windows that begin with a dive, after one in which it paid
_REMEMBERED = 0.99  # of a way's record, from one window to the next


@dataclass
class _Record:
    """Of one way to search. Its figures are shares of a usual window's objective."""

    tolerance: float
    """How much may be lost for want of it, in the mean over all windows."""
    gaps: float = 0.0
    gains: float = 0.0
    forgone: float = 0.0

    def is_due(self, gap: float, windows: int) -> bool:
        """It is expected to close the same share of a gap as it has lately; at first, all."""
        self.gaps, self.gains = _REMEMBERED * self.gaps, _REMEMBERED * self.gains
        hope = self.tolerance / 4
        expected = gap * (self.gains + hope) / (self.gaps + hope)
        is_due = self.forgone + expected > self.tolerance * windows
        self.forgone += 0 if is_due else expected
        return is_due


class Effort:
    def __init__(
        self, bench: Workbench, leaves_unmet: Callable[[np.ndarray], bool], deadline: Deadline
    ) -> None:
        """The `deadline` is for all the days."""
        self._bench, self._leaves_unmet, self._deadline = bench, leaves_unmet, deadline
        self.days_left = 1
        self.is_hurried = False
        """Whether the deadline has cut short the search of any window."""
        self.relaxed = self.reduced_costs = np.zeros(0)
        """Of the last window's LP that had a solution."""
        self._bounds: list[float] = []
        self._quick_seconds, self._dives_ahead = 0.0, 0
        self._records = [_Record(tolerance) for tolerance in _TOLERANCES]
        self._rounded: np.ndarray | None = None

    def search(self) -> np.ndarray | None:
        """An exact dispatch of the window as it is loaded. The quick way ignores the deadline."""
        started, relaxation = time.monotonic(), self._bench.relaxation
        search = Search(self._bench, Goal(), GAP, NO_DEADLINE)
        search.phases = search.phases[:1]
        relaxation.restrict(relaxation.whole_box)
        if (bound := relaxation.solve()) == math.inf:
            return None
        search.raise_bound(bound)
        self.relaxed = relaxation.lp.x
        self.reduced_costs = np.array(relaxation.lp.highs.getSolution().col_dual)
        self._bounds.append(abs(bound))
        self._rounded, self._dives_ahead = None, self._dives_ahead - 1
        has_time = self._spare_seconds() > 0
        has_dived = has_time and self._dives_ahead >= 0
        with noted():
            if has_dived or (has_time and not self.is_hurried):
                self._round(search, self._dive() if has_dived else self.relaxed)
            else:  # a dive in one go loses far less than plain rounding can
                self._round(search, self._dive(share=1))
        self._quick_seconds += time.monotonic() - started
        if not search.done:
            self._improve(search, has_dived)
        return search.best

    def _round(self, search: Search, x: np.ndarray) -> None:
        bench, before = self._bench, search.value
        if (rounded := bench.rounding.round(x, NO_DEADLINE, carefully=False)) is not None:
            search.offer(bench.repair.run(rounded, NO_DEADLINE, radius=0))
            if self._rounded is None or search.value < before:
                self._rounded = rounded

    def _dive(self, share: float = _FIXED_A_ROUND) -> np.ndarray:
        """Fixes the clearest `share` of the steps in which a unit is partly on, and solves again,
        so that stores and other units can adapt, until none is left. A unit is wanted from half
        its minimum load."""
        lp, spells, x = self._bench.relaxation.lp, self._bench.rounding.spells, self.relaxed
        is_fixed = {spell: np.zeros(len(spell.columns), bool) for spell in spells}
        try:
            while partly_on := [s for s in spells if not is_whole(x[s.columns]).all()]:
                for spell in partly_on:
                    on, least = x[spell.columns], spell.switch.unit.min_load / 2
                    doubt = np.where(on > least, (1 - on) / (1 - least), on / least)
                    steps = np.flatnonzero(~is_whole(on) & ~is_fixed[spell])
                    count = max(2, math.ceil(share * len(steps)))
                    is_fixed[spell] |= share == 1
                    is_fixed[spell][steps[np.argsort(doubt[steps], kind="stable")[:count]]] = True
                    pattern = spell.best((on - least) * np.where(is_whole(on), len(on), 1))
                    kept = pattern[is_fixed[spell]]
                    lp.set_bounds(spell.columns[is_fixed[spell]], kept, kept)
                if lp.solve() == math.inf:
                    break
                x = lp.x
        finally:
            lp.set_bounds(self._bench.problem.on, 0, 1)
        return x

    def _improve(self, search: Search, has_dived: bool) -> None:
        problem, repair, usual = self._bench.problem, self._bench.repair, median(self._bounds) or 1

        def dive() -> None:
            if not is_whole(self.relaxed[problem.on]).all():
                self._round(search, self._dive())
            if before - search.value > GAP * usual:
                self._dives_ahead = _DIVES_AHEAD

        def move_loads() -> None:
            if self._rounded is not None and problem.curves:
                search.offer(repair.run(self._rounded, NO_DEADLINE))

        def dither() -> None:
            if self._rounded is not None and has_concave_curve(problem):
                start = dithered(problem, self._rounded, search.phases[0])
                search.offer(repair.run(start, NO_DEADLINE, radius=1))

        def branch() -> None:
            # Under a concave curve it is the bound that is poor, and a MILP only spends its time.
            if is_short or not has_concave_curve(problem):
                search.gap = GAP if is_short else _MILP_GAP
                search.branch_and_refine(_MILP_NODES, _MILP_ROUNDS)

        ways = dive, dither, move_loads, lambda: search.bound_and_round(max_boxes=1), branch
        for way, record in zip(ways, self._records, strict=True):
            before, gap = search.value, (search.value - search.bound) / usual
            is_short = search.best is None or self._leaves_unmet(search.best)
            if search.done or (way is dive and has_dived):
                continue
            if not (is_short or record.is_due(gap, len(self._bounds))):
                continue
            wanted = _SECONDS_TO_MEET_DEMAND if is_short else _SECONDS_TO_IMPROVE
            share = self._spare_seconds() * min(_SHARES_A_DAY / self.days_left, 1)
            # Haste may cost money, but a dispatch there must be, and LPs may yet meet the demand.
            is_needed = search.best is None or (is_short and way is not branch)
            seconds = wanted if is_needed else min(wanted, share)
            search.deadline = Deadline(seconds)
            if seconds > 0:
                with noted():
                    way()
            if seconds < wanted and search.deadline.passed:
                self.is_hurried = True
            elif not is_short:
                record.gaps += gap
                record.gains += (before - search.value) / usual

    def _spare_seconds(self) -> float:
        """Beyond what the quick way needs for the days that are left."""
        needed = self.days_left * self._quick_seconds / len(self._bounds)
        return seconds_left(self._deadline) - needed


def seconds_left(deadline: Deadline) -> float:
    """0 once it has passed."""
    try:
        return deadline.seconds_left()
    except OutOfTime:
        return 0.0
