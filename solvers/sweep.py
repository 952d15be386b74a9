"""The ε-constraint sweep: which goals to solve, and the front that their answers make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from .proof import REFUTED, is_refuted
from .solution import NEGLIGIBLE, Goal, Objective, Point, Solution, relative_gap

_SAME = 1e-7  # relative difference below which two totals are equal
_NOISE_SCALE = 1e-4  # of the front's largest total: the unit in which a bound near 0 is judged


@dataclass(frozen=True)
class Front:
    points: list[Point]
    """Each has a plant. Point 0 is the cheapest; none repeats or is dominated by another."""
    solves: dict[str, Point]
    """Every goal's own answer, including those that failed or were dropped."""


class Sweep:
    """Hands out goals as they become known, whoever solves them and in whatever order."""

    def __init__(
        self,
        points: int = 11,
        objective: Objective | None = None,
        objectives: Sequence[Objective] = ("cost", "emissions"),
    ) -> None:
        self._objectives = objectives
        self._ends = [objective] if objective else list(objectives[:points])
        self._mixes = _mixes(len(objectives), points) if len(self._ends) == len(objectives) else []
        self.solves: dict[str, Point] = {}

    def goals(self) -> dict[str, Goal]:
        """The ends, and once all have a plant, even caps between them."""
        then = self._objectives[1] if self._objectives[1] != "emissions" else None
        goals: dict[str, Goal] = {
            e: Goal(e, then=then if e == "cost" else None) for e in self._ends
        }
        ends = [
            plant
            for end in self._ends
            if end in self.solves and (plant := self.solves[end].solution)
        ]
        if len(ends) < len(self._objectives):
            return goals
        if any(all(self._covers(end, other) for other in ends) for end in ends):
            return goals
        first, *capped = self._objectives
        values = np.array([[plant.value(name) for name in capped] for plant in ends])
        for number, mix in enumerate(self._mixes, 1):
            caps = dict(zip(capped, (mix @ values).tolist(), strict=True))
            goals[f"cap-{number}"] = Goal.within(first, caps)
        return goals

    def pending(self) -> dict[str, Goal]:
        return {key: goal for key, goal in self.goals().items() if key not in self.solves}

    def lane(self, number: int, lanes: int) -> list[str]:
        """The keys for one of two solvers that work from each end towards the middle, in order;
        or all of them for a single solver."""
        keys = list(self.goals())
        if lanes == 1:
            return keys
        caps, half = keys[len(self._ends) :], (len(self._mixes) + 1) // 2
        return keys[1 : len(self._ends)] + caps[half:][::-1] if number else keys[:1] + caps[:half]

    @property
    def total(self) -> int:
        """How many goals the sweep expects to solve."""
        ends_known = all(end in self.solves for end in self._ends)
        return len(self.goals()) if ends_known else len(self._ends) + len(self._mixes)

    def front(self, gap: float) -> Front:
        solves = {key: self.solves[key] for key in self.goals() if key in self.solves}
        answers = list(solves.values())
        kept: list[tuple[Point, Solution]] = []
        improved = [self._with_best_known(point, answers, gap) for point in answers]
        solves |= {k: p for k, p in zip(solves, improved, strict=True) if REFUTED in p.message}
        # Of equal plants the first is kept: the cheap end, whose gap is the one that a reader
        # must see; another end; or else one that is proven optimal.
        improved.sort(
            key=lambda p: (
                p.goal.objective != "cost" or bool(p.goal.caps),
                bool(p.goal.caps),
                p.status != "optimal",
            )
        )
        for point in improved:
            plant = point.solution
            if plant and not any(self._covers(other, plant) for _, other in kept):
                kept = [(p, other) for p, other in kept if not self._covers(plant, other)]
                kept.append((point, plant))
        kept.sort(key=lambda entry: entry[1].value("cost"))
        return Front([point for point, _ in kept], solves)

    def _with_best_known(self, point: Point, others: list[Point], gap: float) -> Point:
        """A plant found for another goal may beat this goal's own, and looser caps' bound holds."""
        goal, best, bounds = point.goal, point.solution, [point.bound]
        if best is None:
            return point
        for other in others:
            plant = other.solution
            if plant and all(plant.value(name) <= cap for name, cap in goal.caps.items()):
                dominates = self._covers(plant, best) and not self._covers(best, plant)
                if dominates or _less(plant.value(goal.objective), best.value(goal.objective)):
                    best = plant
            looser = all(
                cap >= goal.caps.get(name, math.inf) for name, cap in other.goal.caps.items()
            )
            if plant and other.goal.objective == goal.objective and looser:
                bounds.append(other.bound)
        value = best.value(goal.objective)
        unit = _NOISE_SCALE * max(
            abs(p.solution.value(goal.objective)) for p in others if p.solution
        )
        sound = [bound for bound in bounds if not is_refuted(bound, value, unit + NEGLIGIBLE)]
        bound = min(max(sound, default=-math.inf), value)
        status = "gap_open" if point.status == "optimal" else point.status
        return replace(
            point,
            solution=best,
            bound=bound,
            status="optimal" if relative_gap(value, bound) <= gap else status,
            message="; ".join(filter(None, [point.message, REFUTED * (len(sound) < len(bounds))])),
        )

    def _covers(self, plant: Solution, other: Solution) -> bool:
        """Whether `plant` is at least as good on every count."""
        return not any(_less(other.value(name), plant.value(name)) for name in self._objectives)


def _mixes(ends: int, points: int) -> list[np.ndarray]:
    """Shares of the ends for each inner point: the finest even lattice within `points` in all."""
    parts = max(
        n for n in range(1, points + 1) if n == 1 or math.comb(n + ends - 1, ends - 1) <= points
    )
    choices = combinations_with_replacement(range(ends), parts)
    return [
        np.bincount(choice, minlength=ends) / parts for choice in choices if len(set(choice)) > 1
    ]


def _less(value: float, other: float) -> bool:
    return value < other - _SAME * abs(other) - NEGLIGIBLE
