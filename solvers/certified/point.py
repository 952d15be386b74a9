"""Answer one goal with an exact plant and a proven bound."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...cases import Case, Horizon
from ...models import build_plant
from ..deadline import NO_DEADLINE, Deadline, OutOfTime
from ..goal_solver import UNTIED, Answer, GoalSolver
from ..linear.extraction import extract
from ..linear.lp import LinearProgram, SolverError
from ..linear.matrix import Problem
from ..linear.rows import Rows
from ..outside.catalogue import BUILT_IN, check_fits
from ..progress.moves import makes
from ..progress.search_log import noted
from ..scaling import Scale
from ..solution import Goal, Settings, Solution, relative_gap
from .relaxation import Relaxation
from .search import Search, Workbench

# A tie-break gets bounded effort: its gap is reported, but does not decide the point's status.
_TIE_BOXES, _TIE_NODES, _TIE_ROUNDS, _TIE_GAP = 3, 200, 4, 0.01
_TIE_BINARIES, _TIE_SECONDS = 48, 3
_FEW_BOXES = 4
_POLISH_SHARE = 0.25  # of the time left
_STEEP = 50  # per cent of cost for each per cent of CO2


class PointSolver(GoalSolver):
    """Solves the whole horizon in one piece."""

    path = "in one piece"

    def __init__(
        self, case: Case, horizon: Horizon, settings: Settings, shortfall: bool = False
    ) -> None:
        check_fits(settings.solver, case)
        scale = Scale.of(case, horizon)
        # The cost of a shortfall is the energy unmet.
        super().__init__(
            case, horizon, settings, Scale(scale.power, scale.power) if shortfall else scale
        )
        self.shortfall = shortfall
        self.problem = Problem(build_plant(self.case, self.horizon, "core", shortfall))
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.bench = Workbench(self.problem, self.settings.gap)

    def _answer(self, goal: Goal, break_ties: bool, deadline: Deadline) -> Answer:
        search = Search(self.bench, goal, self.settings.gap, deadline, log=self.log)
        with noted(search.messages):
            self._close_gap(search)
        if search.messages and not search.done and self.settings.solver in BUILT_IN:
            with noted(search.messages):
                self._go_on_after_error(search)
        return self._concluded(search, break_ties)

    def by_lps_alone(self, goal: Goal, deadline: Deadline) -> Answer | None:
        """With its tie broken. None unless a few boxes close the gap."""
        search = Search(self.bench, goal, self.settings.gap, deadline, log=self.log)
        with noted(search.messages):
            search.bound_and_round(_FEW_BOXES)
        return self._concluded(search, True) if search.done and search.best is not None else None

    def _plant_without(self, goal: Goal, names: Collection[str]) -> Solution | None:
        settings = replace(self.settings, gap=self.settings.gap / 2)
        return PointSolver(self.case, self.horizon, settings).solve(goal.without(names)).solution

    def _relaxed_bound(self, goal: Goal, enough: float, deadline: Deadline) -> float:
        return self._relaxation_for(goal).solve(deadline, enough)

    def _relaxation_within(self, goal: Goal, cost: float) -> tuple[LinearProgram, Problem]:
        lp, (factors, offset) = self._relaxation_for(goal).lp.copy(), self.problem.objective("cost")
        lp.add_matrix(Rows.of(factors), -math.inf, cost - offset)
        return lp, self.problem

    def _relaxation_for(self, goal: Goal) -> Relaxation:
        search = Search(self.bench, goal, self.settings.gap, NO_DEADLINE)
        search.relaxation.restrict(search.tree.next_node)
        return search.relaxation

    def _concluded(self, search: Search, break_ties: bool) -> Answer:
        goal = search.goal
        answer = Answer(
            None, search.bound, search.method, search.messages, None, search.shadow_price
        )
        best = search.best
        if best is not None and goal.has_ties and break_ties:
            errors: list[str] = []
            self.log.say("breaking the tie")
            with noted(errors):
                tie = self._break_tie(search)
                best, errors = best if tie.best is None else tie.best, tie.messages
                answer.tie_bound = min(tie.bound, tie.value)
            answer.messages += [*errors, UNTIED] if errors else []
        answer.solution = None if best is None else extract(self.problem, best)
        return answer

    def improve(
        self, goal: Goal, value: float, bound: float, deadline: Deadline
    ) -> tuple[Solution | None, float]:
        """Go on from another method's value and bound: a better plant, if found, and a bound."""
        scaled, unit = self.scale.goal(goal), self.scale.total(goal.objective)
        search = Search(self.bench, scaled, self.settings.gap, deadline)
        search.value = value / unit
        search.raise_bound(bound / unit)
        with noted():
            search.bound_and_round(max_boxes=1)
            search.branch_and_refine()
        plant = None if search.best is None else extract(self.problem, search.best)
        return plant and self.scale.solution(plant), search.bound * unit

    def go_on_from(
        self,
        goal: Goal,
        break_ties: bool,
        start: np.ndarray | None,
        bound: float,
        deadline: Deadline,
    ) -> Answer:
        """Go on from another method's exact plant and bound, in this solver's own units."""
        search = Search(self.bench, goal, self.settings.gap, deadline, log=self.log)
        search.offer(start)
        search.raise_bound(bound)
        with noted(search.messages):
            if start is not None and not search.done:
                search.offer_repaired(start)
            self._close_gap(search)
        return self._concluded(search, break_ties)

    def _go_on_after_error(self, search: Search) -> None:
        """With our own search, from LPs that start anew."""
        for program in (self.bench.relaxation.lp, self.bench.repair.lp):
            program.highs.clearSolver()
        search.bound_and_round()
        search.branch_and_refine()

    def _close_gap(self, search: Search) -> None:
        if self.settings.solver == "highs":
            search.bound_and_round()
            search.branch_and_refine()
            self._polish(search)
        if not search.done and (self.settings.solver != "highs" or makes("scip")):
            self._ask_global_solver(search)

    def _polish(self, search: Search) -> None:
        """The NLP step, for a solution that repeated LPs could not make exact or good enough."""
        start = search.best if search.candidate is None else search.candidate
        if search.done or start is None or not self.problem.curves or not makes("nlp"):
            return
        from ..outside.nlp import polish

        with suppress(OutOfTime), noted():
            seconds, before = _POLISH_SHARE * search.deadline.seconds_left(), search.value
            x = polish(self.case, self.horizon, search.goal, start, seconds, self.shortfall)
            if x is not None:
                # Its loads are a local optimum, so the first try leaves them where they are.
                search.offer(self.bench.repair.run(x, NO_DEADLINE, radius=0))
            if x is not None and not search.done:
                search.offer_repaired(x)
            if search.value < before:
                search.method += "+nlp"

    def _ask_named_solver(self, search: Search) -> None:
        from ..outside.via_pyomo import solve_externally

        name = search.method = self.settings.solver
        with suppress(OutOfTime):
            seconds, gap = search.deadline.seconds_left(), 0.9 * search.gap
            bound, x = solve_externally(name, self.case, self.horizon, search.goal, gap, seconds)
            if x is not None:
                search.offer_repaired(x)
            if search.best is None:
                self._polish(search)
            if bound < math.inf:  # its "infeasible" is for our own search to confirm
                search.raise_bound(bound)
        if not search.done:
            # The plant stays that solver's; only the bound comes from our relaxation.
            proof = Search(self.bench, search.goal, search.gap, search.deadline)
            proof.offer(search.best)
            proof.bound_and_round()
            proof.branch_and_refine()
            search.raise_bound(proof.bound)
        if search.best is None and not search.done and not search.deadline.passed:
            raise SolverError(f"{name} found no plant, and it is not proven that there is none")

    def _ask_global_solver(self, search: Search) -> None:
        if self.settings.solver not in BUILT_IN:
            self._ask_named_solver(search)
            return
        from ..outside.scip import solve_directly

        with suppress(OutOfTime):
            seconds, gap = search.deadline.seconds_left(), 0.9 * search.gap
            search.method = "scip"
            search.log.say("SCIP, on the exact model")
            bound, x = solve_directly(
                self.case, self.horizon, search.goal, gap, seconds, shortfall=self.shortfall
            )
            # Its answer is only within its own tolerances of the curves.
            if x is not None:
                search.offer_repaired(x)
            search.raise_bound(bound)
        if search.bound == -math.inf:
            search.bound_and_round(max_boxes=1)

    def _break_tie(self, first: Search) -> Search:
        """Improve the other objective as far as that costs the first nothing.

        The front is often vertical at its clean end, where the last kilograms of CO2 cost several
        per cent and that cost cannot be bounded. There the plant may use a tenth of the gap.
        """
        assert first.best is not None
        gap, deadline = self.settings.gap, self._tie_deadline(first.deadline)
        strict = self._hold(first, first.value + 1e-10 * abs(first.value), first.best, deadline)
        room = min(0.1 * gap * abs(first.value), first.bound - first.target)
        if first.goal.objective != "cost" and room > 0 and strict.best is not None:
            eased = self._hold(first, first.value + room, strict.best, deadline)
            if relative_gap(strict.value, eased.value) > _STEEP * 0.1 * gap:
                return self._finish(eased)
        return self._finish(strict)

    def _hold(self, first: Search, cap: float, start: np.ndarray, deadline: Deadline) -> Search:
        tie = Search(self.bench, first.goal.holding(cap), self.settings.gap, deadline)
        tie.offer(start)
        with noted(tie.messages), self.bench.relaxation.at_finest():
            tie.offer(self.bench.repair.run(start, NO_DEADLINE, radius=0))
            if self.settings.solver == "highs":
                tie.bound_and_round(_TIE_BOXES)
            elif not first.deadline.passed:
                self._ask_global_solver(tie)
        return tie

    def _finish(self, tie: Search) -> Search:
        small = len(self.problem.on) <= _TIE_BINARIES
        if (
            self.settings.solver == "highs"
            and small
            and relative_gap(tie.value, tie.bound) > _TIE_GAP
        ):
            tie.deadline = tie.deadline.within(_TIE_SECONDS)
            with noted():
                tie.branch_and_refine(_TIE_NODES, _TIE_ROUNDS)
        return tie
