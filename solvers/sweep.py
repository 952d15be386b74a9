"""The ε-constraint sweep: which goals to solve, and the front that their answers make."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .solution import NEGLIGIBLE, Goal, Objective, Point, Solution, relative_gap

_SAME = 1e-7  # relative difference below which two totals are equal


@dataclass(frozen=True)
class Front:
    points: list[Point]
    """Each has a plant. Point 0 is the cheapest; none repeats or is dominated by another."""
    solves: dict[str, Point]
    """Every goal's own answer, including those that failed or were dropped."""


class Sweep:
    """Hands out goals as they become known, whoever solves them and in whatever order."""

    def __init__(self, points: int = 11, objective: Objective | None = None) -> None:
        self._ends: list[Objective] = [objective] if objective else ["cost", "emissions"]
        self._ends = self._ends[:points]
        self._inner = 0 if objective else max(points - 2, 0)
        self.solves: dict[str, Point] = {}

    def goals(self) -> dict[str, Goal]:
        """The ends, and once both have a plant, the even emission caps between them."""
        goals: dict[str, Goal] = {end: Goal(end) for end in self._ends}
        ends = [self.solves[end].solution for end in self._ends if end in self.solves]
        if len(ends) == 2 and ends[0] and ends[1]:
            most, least = ends[0].emissions_kg, ends[1].emissions_kg
            if _less(least, most) and _less(ends[0].cost, ends[1].cost):
                caps = np.linspace(most, least, self._inner + 2)[1:-1].tolist()
                goals |= {f"cap-{n}": Goal("cost", cap) for n, cap in enumerate(caps, 1)}
        return goals

    def pending(self) -> dict[str, Goal]:
        return {key: goal for key, goal in self.goals().items() if key not in self.solves}

    @property
    def total(self) -> int:
        """How many goals the sweep expects to solve."""
        ends_known = all(end in self.solves for end in self._ends)
        return len(self.goals()) if ends_known else len(self._ends) + self._inner

    def front(self, gap: float) -> Front:
        solves = {key: self.solves[key] for key in self.goals() if key in self.solves}
        own = list(solves.values())
        kept: list[tuple[Point, Solution]] = []
        improved = [_with_best_known(point, own, gap) for point in own]
        # Of equal plants the first is kept: an end, or else one that is proven optimal.
        improved.sort(key=lambda p: (p.goal.cap is not None, p.status != "optimal"))
        for point in improved:
            plant = point.solution
            if plant and not any(_covers(other, plant) for _, other in kept):
                kept = [(p, other) for p, other in kept if not _covers(plant, other)]
                kept.append((point, plant))
        kept.sort(key=lambda entry: entry[1].cost)
        return Front([point for point, _ in kept], solves)


def _with_best_known(point: Point, others: list[Point], gap: float) -> Point:
    """A plant found for another goal may beat this goal's own, and a looser cap's bound holds."""
    goal, best = point.goal, point.solution
    if best is None:
        return point
    cap, bound = _cap(goal), point.bound
    for other in others:
        plant = other.solution
        if plant and plant.value(goal.capped) <= cap:
            dominates = _covers(plant, best) and not _covers(best, plant)
            if dominates or _less(plant.value(goal.objective), best.value(goal.objective)):
                best = plant
        if other.goal.objective == goal.objective and _cap(other.goal) >= cap:
            bound = max(bound, other.bound)
    value = best.value(goal.objective)
    status = "optimal" if relative_gap(value, bound) <= gap else point.status
    return replace(point, solution=best, bound=min(bound, value), status=status)


def _cap(goal: Goal) -> float:
    return math.inf if goal.cap is None else goal.cap


def _less(value: float, other: float) -> bool:
    return value < other - _SAME * abs(other) - NEGLIGIBLE


def _covers(plant: Solution, other: Solution) -> bool:
    """Whether `plant` is at least as good on both counts."""
    return not _less(other.cost, plant.cost) and not _less(other.emissions_kg, plant.emissions_kg)
