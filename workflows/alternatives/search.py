"""The best plant, the best without each unit, and then both ends of each unit's range."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from ...postprocess.alternatives.ranges import range_row
from ...postprocess.results.result import Result
from ...solvers.alternatives.ends import LEAST, MOST, End
from ...solvers.alternatives.offers import Offer, offers_in
from ...solvers.alternatives.spread import Spread
from ...solvers.progress.events import Progress, report
from ...solvers.proof import is_refuted
from ...solvers.solution import Goal, Objective, Point, SizeRange, relative_gap, status_of
from .answers import Answers


def goal_at(point: Point) -> Goal:
    """The least cost within a point's caps. At a clean end, the cap is what that plant reaches."""
    goal, plant = point.goal, point.solution
    assert plant is not None
    reached: dict[Objective, float] = (
        {} if goal.objective == "cost" else {goal.objective: plant.value(goal.objective)}
    )
    return Goal.within("cost", goal.caps | reached)


class RangeSearch:
    def __init__(
        self, result: Result, start: Point, goal: Goal, within: float, answers: Answers
    ) -> None:
        """`start` is a point of the result that keeps the goal's caps."""
        self._goal, self._answers, self._gap = goal, answers, result.settings.gap
        self.offers = offers_in(result.case, result.horizon)
        self._choices = [offer for offer in self.offers if not offer.is_fixed]
        self._done, self._without = 0, dict[Offer, Point]()
        self._count(0)
        self.best = self._best(start)
        assert self.best.solution is not None
        cost = self.best.solution.value("cost")
        self._room = within * abs(cost)
        self.limit = cost + self._room

    def find_ends(self) -> None:
        """Solves all that is not yet answered."""
        self._without = {offer: self._solve_without(offer) for offer in self._choices}
        for offer in self._choices:
            for sign, word in ((LEAST, "least"), (MOST, "most")):
                self._find_end(offer, sign, f"{word} {offer.name}")

    def find_plants(self, count: int) -> list[Point]:
        """The best one, and then others within the limit, cheapest first."""
        at_ends = [own for own in self._answers.points if len(own.goal.ranges) == 1]
        within = sorted((own for own in at_ends if _cost(own) <= self.limit), key=_cost)
        ends = [self._end(offer, sign) for offer in self._choices for sign in (LEAST, MOST)]
        best, *others = Spread([self.best, *within], ends).choose(
            count, partial(self._answers.settle, label="another plant")
        )
        self._count()
        return list(filter(None, map(self._answers.up_to_date, [best, *sorted(others, key=_cost)])))

    def rows(self) -> list[dict[str, Any]]:
        """Of `ranges.csv`."""
        return [
            range_row(self._end(offer, LEAST), self._end(offer, MOST), self._best_lacking(offer))
            for offer in self.offers
        ]

    def _best(self, start: Point) -> Point:
        """The point itself, unless it is not within the gap of this goal and another is cheaper.

        It is solved in any case, for the cuts that all later questions start from.
        """
        own = self._answers.settle(self._goal, "best")
        self._count()
        is_same = replace(start.goal, then=None) == self._goal
        bound = max(own.bound, start.bound if is_same else -math.inf)
        best = (
            start if relative_gap(_cost(start), bound) <= self._gap else min(start, own, key=_cost)
        )
        return self._with_plant_of(replace(own, bound=bound), best)

    def _solve_without(self, offer: Offer) -> Point:
        assert self.best.solution is not None
        point = self.best
        if offer.is_in(self.best.solution):
            point = self._answers.settle(self._goal.without(offer.ever), f"without {offer.name}")
        self._count()
        return point

    def _best_lacking(self, offer: Offer) -> Point | None:
        """A plant that was found for another question may lack the unit too, and be cheaper."""
        others = [own for own in self._answers.points if _cost(own) <= self.limit]
        lacking = [own for own in others if own.solution and not offer.is_in(own.solution)]
        if (point := self._without.get(offer)) is None or point is self.best or not lacking:
            return point
        return self._with_plant_of(point, min(point, *lacking, key=_cost))

    def _find_end(self, offer: Offer, sign: int, label: str) -> None:
        goal = replace(self._goal, limit=self.limit)
        while (at := self._end(offer, sign).next_probe()) is not None:
            if not self._answers.ask_reach(goal, offer, sign, self._room, label):
                probe = replace(goal, ranges=(SizeRange.beyond(offer.now, sign, at),))
                self._answers.ask(probe, f"{label}, at {abs(at):.6g}")
        self._count()

    def _end(self, offer: Offer, sign: int) -> End:
        answers, reaches = [self.best, *self._answers.points], self._answers.reaches(offer, sign)
        return End(offer, sign, self.limit, self._gap, answers, reaches)

    def _with_plant_of(self, point: Point, other: Point) -> Point:
        cost = _cost(other)
        is_false = is_refuted(point.bound, cost, abs(cost) / 1e4)
        bound = -math.inf if is_false else min(point.bound, cost)
        status = status_of(cost, bound, self._gap, point.status == "time_limit")
        return replace(point, status=status, solution=other.solution, bound=bound)

    def _count(self, more: int = 1) -> None:
        self._done += more
        report(Progress("front", "questions", self._done, 2 + 3 * len(self._choices)))


def _cost(point: Point) -> float:
    return point.solution.value("cost") if point.solution else math.inf
