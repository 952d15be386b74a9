"""Answer goals with the days apart, and fall back on the horizon in one piece where it is short."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema.base import OBJECTIVES
from ..blocks.horizon import Blocks
from ..certified.point import PointSolver
from ..certified.separation import tolerance_for
from ..deadline import NO_DEADLINE, Deadline
from ..goal_solver import UNTIED, Answer, GoalSolver
from ..linear.lp import LinearProgram
from ..linear.matrix import Problem
from ..progress.moves import makes
from ..progress.search_log import noted
from ..scaling import Scale
from ..solution import NEGLIGIBLE, Goal, Settings, Solution, relative_gap
from .incumbent import LEFT_IN_RELAXATION, Incumbent, KnownPlants
from .lifting import Lifting
from .master import Master, Proposal
from .pricing import Pricing
from .relaxed import RelaxedDays
from .search import DesignSearch
from .starts.nearest_plant import NearestPlant

# The simplex method's time grows with the square of the steps. Up to the first figure, one LP
# breaks an end's tie exactly; up to the second, one MILP gets the time that the search leaves.
MOST_STEPS_IN_ONE_LP, _MOST_STEPS_IN_ONE_PIECE = 200, 1200
_MOST_STEPS_IN_QUICK_MILP = 500  # up to here, it does better on days that their own search leaves
_KEPT_FOR_TIE, _MOST_FOR_TIE = 0.3, 0.5  # of the gap, at an end where cost plays no part
_ROUNDING = 0.01  # of the gap, so that a plant at the tie's cap is still within it
_TIE_GAP = 0.01  # near such an end the front is so steep that more would be noise
_TIE_MARGIN = 0.25  # of the tie's room, for the exact curves
_MOST_ERRORS = 3  # the node stays open after one, and would most likely fail again
_MOST_RESCUES = 12  # each adds a hard day, and their MILP slows with every one


class DecomposedSolver(GoalSolver):
    """For horizons of more than a few days."""

    def __init__(self, case: Case, horizon: Horizon, settings: Settings) -> None:
        super().__init__(case, horizon, settings, Scale.of(case, horizon))
        steps = horizon.total_steps
        self._fits_one_lp = steps <= MOST_STEPS_IN_ONE_LP
        self._fits_one_piece = steps <= _MOST_STEPS_IN_ONE_PIECE
        self._fits_quick_milp = self._fits_one_piece and steps <= _MOST_STEPS_IN_QUICK_MILP
        self._start_afresh()
        self.path = "the year in one block" if self.blocks.has_whole_year else "days apart"

    @property
    def suspect_days(self) -> Collection[int]:
        return sorted(day for number in self.relaxed.hard for day in self.blocks[number].days)

    def _start_afresh(self) -> None:
        self.blocks = Blocks(self.case, self.horizon, tolerance_for(self.settings.gap))
        self.relaxed = RelaxedDays(Master(self.blocks))
        self._known, self._pricing = KnownPlants(), Pricing(self.relaxed.master)
        self._last: Incumbent | None = None
        vars(self).pop("_whole", None)

    @cached_property
    def _whole(self) -> PointSolver:
        return PointSolver(self.case, self.horizon, self.settings)

    def _answer(self, goal: Goal, break_ties: bool, deadline: Deadline) -> Answer:
        self._last, has_tie = None, break_ties and goal.has_ties
        has_counts = bool(len(self.blocks.design.counts))
        # A few boxes do not settle which of several engines are built.
        has_many = has_counts and len(self.relaxed.master.switching) > 1
        if has_tie and self._fits_one_lp and not has_many and makes("ends-by-lps"):
            self._whole.log = self.log
            if answer := self._whole.by_lps_alone(goal, deadline):
                return answer
        has_tie &= goal.objective != "cost"  # the cheap end's ties are broken as its blocks run
        gap = self.settings.gap * (1 - _KEPT_FOR_TIE * has_tie)
        incumbent = Incumbent(self.relaxed, self._known, goal, gap, deadline, log=self.log)
        answer = Answer(None, -math.inf, "benders")
        gives_way = self._fits_quick_milp and not has_counts
        lifting = Lifting(incumbent, self._pricing, gives_way, self._fits_one_lp)
        answer.bound = self._search(incumbent, lifting, answer.messages)
        is_open = relative_gap(incumbent.value, answer.bound) > self.settings.gap
        is_open &= not goal.is_settled(incumbent.value, answer.bound)
        has_time = not deadline.passed or not (incumbent.best or goal.is_narrowed)
        if (
            self._fits_one_piece
            and is_open
            and answer.bound < math.inf
            and has_time
            and makes("hand-over")
        ):
            return self._in_one_piece(incumbent, break_ties, answer, deadline)
        if incumbent.best and has_tie:
            tie = self._break_tie(incumbent, answer, self._tie_deadline(deadline))
            if self._fits_one_piece and UNTIED in answer.messages:
                return self._in_one_piece(
                    incumbent, break_ties, replace(answer, messages=[]), deadline
                )
            incumbent = tie
        if best := incumbent.best:
            self._last, answer.solution = incumbent, best.solution()
            if goal.cap is not None:
                answer.shadow_price = float(best.prices[OBJECTIVES.index(goal.capped)])
        return answer

    def _plant_without(self, goal: Goal, names: Collection[str]) -> Solution | None:
        if self._last is None or (best := self._last.best) is None:
            return self._whole._plant_without(goal, names)
        deadline = Deadline(self.settings.seconds / 2)
        # Many years' blocks are left a large share of the gap, and little of that is left by now.
        gap = self._last.gap / len(self.blocks.years)
        fewer = Incumbent(self.relaxed, self._known, self._last.goal, gap, deadline)
        sizes = np.array([self.blocks.design.size_of[name] for name in names], dtype=int)
        with noted():
            box = fewer.around(best.x).fixing(sizes, 0 * best.x[sizes])
            fewer.resize(best.proposal, best.patterns, box)
        return fewer.best.solution() if fewer.best else None

    def _relaxed_bound(self, goal: Goal, enough: float, deadline: Deadline) -> float:
        aimed = Incumbent(self.relaxed, self._known, goal, self.settings.gap, deadline)
        aimed.master.restrict(aimed.root)
        return self.relaxed.converge(aimed.tolerance(LEFT_IN_RELAXATION), deadline, enough).bound

    def _relaxation_within(self, goal: Goal, cost: float) -> tuple[LinearProgram, Problem]:
        master = self.relaxed.master
        master.restrict(master.begin(goal))
        return master.with_every_cut(cost), master.problem

    def _search(self, incumbent: Incumbent, lifting: Lifting, errors: list[str]) -> float:
        """Returns the bound. Until one design has been tried, it ignores the deadline."""
        search, is_rescued = DesignSearch(incumbent, lifting), not self.case.is_one_year
        while len(errors) < _MOST_ERRORS:
            if incumbent.goal.is_settled(incumbent.value, search.bound):
                break
            with noted(errors):
                if search.last and not incumbent.best and not is_rescued and makes("rescue"):
                    is_rescued = True
                    if not self._rescue(incumbent, search.last):
                        return math.inf
                elif search.can_go_on and not (search.last and lifting.is_over):
                    search.step()
                else:
                    break
        return search.bound

    def _rescue(self, incumbent: Incumbent, start: Proposal) -> bool:
        """Where rounding has found no plant. False if it is proven that there is none."""
        # A front can do without a point under a cap, but not without its ends.
        last_call = incumbent.last_call if incumbent.goal.is_narrowed else NO_DEADLINE
        for _ in range(_MOST_RESCUES):
            if last_call.passed:
                break
            hard = NearestPlant(self.case, self.horizon, list(self.suspect_days))
            if (x := hard.nearest(self.blocks.design, start.x, incumbent.deadline)) is None:
                return not hard.is_impossible
            self.relaxed.master.restrict(incumbent.around(x))
            known = {number: hard.dispatch(self.blocks[number]) for number in self.relaxed.hard}
            year = incumbent.run(start._replace(x=x), known=known)
            if not year.short_blocks:
                incumbent.offer(year, "nearest plant")
                incumbent.resize(year.proposal, year.patterns)
                break
            self.relaxed.hard.add(year.short_blocks[0])
        return True

    def _break_tie(self, first: Incumbent, answer: Answer, deadline: Deadline) -> Incumbent:
        """The cheapest plant that is found within what is left of the gap."""
        self.log.say("breaking the tie")
        clean, gap = first.best, self.settings.gap
        assert clean is not None
        room = answer.bound + (1 - _ROUNDING) * gap * abs(answer.bound) - first.value
        most = _MOST_FOR_TIE * gap * abs(first.value) + NEGLIGIBLE / 10
        room = room if 0 < room < most else most
        margin = min(max(_TIE_MARGIN * room, first.curve_loss * abs(first.value)), room)
        goal, master = first.goal.holding(first.value + room), self.relaxed.master
        errors: list[str] = []
        tie = Incumbent(self.relaxed, self._known, goal, _TIE_GAP, deadline, margin)
        search, design = DesignSearch(tie, None), self.blocks.design
        # A plan that ignored cost may buy anew in every stage, which no resizing undoes.
        has_choices = design.plant.years and (len(design.counts) or design.laws)
        with noted(errors):
            while has_choices and search.can_go_on and not (deadline.passed and search.last):
                search.step()
        # Rounding may miss so tight a cap; the first plant's own patterns cannot.
        for choice in filter(None, [search.last, clean.proposal]):
            with noted(errors):
                if relative_gap(tie.value, search.bound) > _TIE_GAP and not tie.last_call.passed:
                    tie.resize(clean.proposal, clean.patterns, tie.around(choice.x), is_far=True)
        answer.messages += [*errors, UNTIED] if errors or not tie.best else []
        tie.offer_known(clean.prices)
        tie.offer(clean, "tie")
        with noted():
            self._drop_units(tie, search.bound)
        with noted():  # the search's own bound was for the cap less the margin
            master.aim(goal)
            master.restrict(tie.root)
            answer.tie_bound = min(master.solve()[0], tie.value)
        return tie

    def _drop_units(self, tie: Incumbent, bound: float) -> None:
        """An end that ignores cost has built all that it may. Each unit is tried without, the
        dearest first, and of like units the last."""
        design = self.blocks.design
        prices = design.prices
        for count, _ in sorted(design.gates, key=lambda gate: (-prices[gate[1]], -gate[1])):
            if (best := tie.best) is None or relative_gap(tie.value, bound) <= _TIE_GAP:
                return
            if best.x[count] and not tie.last_call.passed and makes("drop-units"):
                fewer = best.x.copy()
                fewer[count] -= 1
                tie.resize(best.proposal, best.patterns, tie.around(fewer))

    def _in_one_piece(
        self, incumbent: Incumbent, break_ties: bool, first: Answer, deadline: Deadline
    ) -> Answer:
        """A MILP can close a gap that no narrower range of sizes closes, and a repair of all the
        days at once can follow curves that are far from their envelopes."""
        whole, best, goal = self._whole, incumbent.best, incumbent.goal
        whole.log = self.log
        self.log.say("handed over to the horizon in one piece")
        start = best.in_one_piece(whole.problem) if best else None
        answer = whole.go_on_from(goal, break_ties, start, first.bound, deadline)
        return replace(answer, method="benders+whole", messages=first.messages + answer.messages)
