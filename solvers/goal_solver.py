"""What every method shares: scaled units, a second try after a refuted bound, and the status."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Protocol

from ..cases import Case, Horizon
from ..cases.operating import operating_years
from .deadline import Deadline, OutOfTime
from .linear.ranges import furthest_sum
from .progress.search_log import SearchLog, noted
from .proof import REFUTED, is_refuted
from .scaling import Scale
from .solution import Goal, Point, Reach, Settings, SizeRange, Solution, status_of

if TYPE_CHECKING:
    from .linear.lp import LinearProgram
    from .linear.matrix import Problem

UNTIED = "its tie was not broken, so an equally good plant may be better on the other objective"
_TIE_SHARE = 0.5  # of the time limit, which a tie-break gets even if the search used it all
_MOST_NEWTON_STEPS = 12  # three or four are usual
_NEAR, _SECANT = 0.02, 0.1  # of the room: close enough to the limit, and the step for the slope
_STEP_NOISE = 3e-5  # of a size


@dataclass
class Answer:
    """In scaled units."""

    solution: Solution | None
    bound: float
    method: str
    messages: list[str] = field(default_factory=list)
    tie_bound: float | None = None
    shadow_price: float | None = None

    def value(self, goal: Goal) -> float:
        return math.inf if self.solution is None else self.solution.value(goal.objective)


class Solver(Protocol):
    @property
    def suspect_days(self) -> Collection[int]: ...

    def solve(self, goal: Goal, break_ties: bool = True) -> Point: ...

    def plant_without(self, goal: Goal, names: Collection[str]) -> Solution | None: ...


class GoalSolver(ABC):
    """Holds a case's models, so that each goal starts from what earlier ones learnt."""

    path: str
    """How it goes about it, for the log."""

    def __init__(self, case: Case, horizon: Horizon, settings: Settings, scale: Scale) -> None:
        self.scale, self.settings = scale, settings.for_horizon(horizon)
        self.case, self.horizon = scale.applied(case, horizon)
        self._years = operating_years(self.case, self.horizon)
        self._cheapest: Point | None = None
        self.log = SearchLog()

    @property
    def suspect_days(self) -> Collection[int]:
        """Days known to be enough to make the case infeasible."""
        return ()

    def solve(self, goal: Goal, break_ties: bool = True) -> Point:
        if break_ties and not goal.caps and not any(_can_emit(year.case) for year in self._years):
            if goal == Goal("cost"):
                self._cheapest = self._solve(goal, break_ties)
                return self._cheapest
            if goal == Goal("emissions"):
                return _as_clean_end(self._cheapest or self.solve(Goal("cost")))
        return self._solve(goal, break_ties)

    def _solve(self, goal: Goal, break_ties: bool) -> Point:
        started, deadline = time.perf_counter(), Deadline(self.settings.seconds)
        unit = self.scale.total(goal.objective)
        scaled = replace(self.scale.goal(goal), limit=goal.limit and goal.limit / unit)
        self.log = SearchLog(goal, unit, self.path)
        answer = self._answer(scaled, break_ties, deadline)
        if is_refuted(answer.bound, answer.value(scaled)):
            answer = self._proven_again(scaled, break_ties, answer)
        value = answer.value(scaled)
        bound = min(answer.bound, value)  # no more than rounding is left to cut off
        status = status_of(value, bound, self.settings.gap, deadline.passed)
        self.log.close("settled" if scaled.is_settled(value, bound) else status, bound, value)
        point = Point(
            scaled, status, answer.solution, bound,
            answer.tie_bound, answer.method, time.perf_counter() - started,
            "; ".join(dict.fromkeys(answer.messages)), answer.shadow_price,
        )  # fmt: skip
        return self.scale.restored(point, goal)

    def plant_without(self, goal: Goal, names: Collection[str]) -> Solution | None:
        """For the goal that was last solved, a plant that leaves out those units."""
        plant = self._plant_without(self.scale.goal(goal), names)
        return plant and self.scale.solution(plant)

    def reach(self, goal: Goal, names: tuple[str, ...], sign: int, room: float) -> Reach:
        """How far the relaxation lets a sum of sizes go within the goal's limit on cost.

        The cuts in hand give an end. The relaxation is solved there, and its new cuts move the end
        inwards: this is Newton's method on the least cost as a function of the size. `room` is
        what the limit leaves above the best cost.
        """
        assert goal.limit is not None
        unit, deadline = self.scale.total("cost"), Deadline(self.settings.seconds)
        free, limit, room = self.scale.goal(goal), goal.limit / unit, room / unit

        def furthest(cost: float) -> float:
            lp, problem = self._relaxation_within(free, cost)
            return furthest_sum(lp, [problem.size_of[name] for name in names], sign)

        end, drift = math.inf, 0.0
        with noted(), suppress(OutOfTime):
            end = furthest(limit)
            for _ in range(_MOST_NEWTON_STEPS):
                if deadline.passed or end == math.inf:
                    break
                near = end - _STEP_NOISE * abs(end)
                held = replace(free, ranges=(SizeRange.beyond(names, sign, near),))
                bound = self._relaxed_bound(held, limit + room, deadline)
                before, end = end, min(end, furthest(limit))
                if bound <= limit + _NEAR * room or before - end <= _STEP_NOISE * abs(end):
                    break
            if (inside := furthest(limit - _SECANT * room)) < end < math.inf and room:
                drift = (end - inside) / (_SECANT * room)
        return Reach(end * self.scale.power, drift * self.scale.power / unit)

    def _proven_again(self, goal: Goal, break_ties: bool, first: Answer) -> Answer:
        """From models without the cuts and bases that led to the false bound."""
        self._start_afresh()
        second = self._answer(goal, break_ties, Deadline(self.settings.seconds))
        best = min(second, first, key=lambda answer: answer.value(goal))
        best.bound = -math.inf if is_refuted(second.bound, best.value(goal)) else second.bound
        best.messages.append(REFUTED)
        return best

    def _tie_deadline(self, deadline: Deadline) -> Deadline:
        return deadline.or_at_least(_TIE_SHARE * self.settings.seconds)

    @abstractmethod
    def _answer(self, goal: Goal, break_ties: bool, deadline: Deadline) -> Answer: ...

    @abstractmethod
    def _plant_without(self, goal: Goal, names: Collection[str]) -> Solution | None: ...

    @abstractmethod
    def _relaxed_bound(self, goal: Goal, enough: float, deadline: Deadline) -> float:
        """Solves the relaxation, or until its bound is `enough`, and keeps the cuts."""

    @abstractmethod
    def _relaxation_within(self, goal: Goal, cost: float) -> "tuple[LinearProgram, Problem]":
        """A copy of it with the cuts in hand, and with a row that holds the cost."""

    @abstractmethod
    def _start_afresh(self) -> None: ...


def _can_emit(case: Case) -> bool:
    factors = [fuel.emission_factor for fuel in case.fuels.values()]
    factors += [network.emission_factor for network in case.imports.values()]
    return case.grid is not None or any(factors)


def _as_clean_end(cheapest: Point) -> Point:
    """Where nothing emits, all plants tie, and the cheapest breaks the tie."""
    point = replace(cheapest, goal=Goal("emissions"))
    if cheapest.solution is None:
        return replace(point, bound=math.inf if cheapest.bound == math.inf else 0.0)
    return replace(point, status="optimal", bound=0.0, tie_bound=cheapest.bound)
