"""A few plants that differ as much as possible."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..solution import Goal, Point, SizeRange, Solution
from .ends import End

_ALIKE = 0.05  # plants that are no further apart are the same to a client
_MOST_PUSHES = 3  # for each plant, since each is a solve
_FREE = 0.1  # of the room within the limit: a push that costs less counts as costing this


class Spread:
    """Distance is Euclidean, with each size as a share of the range that the plants span."""

    def __init__(self, points: Sequence[Point], ends: Sequence[End]) -> None:
        """`points` are within the limit, and the first is the best."""
        self._points, self._ends = points, ends
        self._offers = list(dict.fromkeys(end.offer for end in ends))
        spans = np.ptp([self._sizes(_plant(point)) for point in points], axis=0)
        slivers = np.array([offer.sliver for offer in self._offers])[:, np.newaxis]
        self._spans = np.where(spans > slivers, spans, np.inf) * np.sqrt(2)

    def choose(self, count: int, solve: Callable[[Goal], Point]) -> list[Point]:
        """Each is the furthest from the nearest of those before (Gonzalez, 1985), and is then
        pushed further, to the ends of other units' ranges, while the limit leaves room."""
        chosen = [self._points[0]]
        while len(chosen) < count:
            point = max(self._points, key=lambda own: self._distance(_plant(own), chosen))
            if self._distance(_plant(point), chosen) <= _ALIKE:
                break
            chosen.append(self._pushed(point, chosen, solve))
        return chosen

    def _pushed(self, point: Point, chosen: list[Point], solve: Callable[[Goal], Point]) -> Point:
        best, limit = _plant(self._points[0]).value("cost"), self._ends[0].limit
        untried = list(self._ends)
        for _ in range(_MOST_PUSHES):
            plant, held = _plant(point), {own.names for own in point.goal.ranges}
            distance, worths = self._distance(plant, chosen), {}
            for end in (end for end in untried if held.isdisjoint([end.offer.now, end.offer.ever])):
                price = end.plant.value("cost") - best
                gain = self._distance(plant, chosen, end) - distance
                if gain > _ALIKE and plant.value("cost") + price <= limit:
                    worths[end] = gain / max(price, _FREE * (limit - best), 1e-9)
            if not worths:
                break
            untried.remove(end := max(worths, key=worths.__getitem__))
            push = SizeRange.beyond(end.offer.now, end.sign, end.sign * end.size)
            other = solve(replace(point.goal, ranges=(*point.goal.ranges, push), limit=limit))
            if (found := other.solution) and found.value("cost") <= limit:
                point = other if self._distance(found, chosen) > distance else point
        return point

    def _distance(self, plant: Solution, chosen: list[Point], end: End | None = None) -> float:
        """To the nearest of those chosen; with an `end`, as if that unit were at it."""
        sizes = self._sizes(plant)
        if end:
            row = self._offers.index(end.offer)
            sizes[row] = self._sizes(end.plant)[row]
        steps = ((sizes - self._sizes(_plant(other))) / self._spans for other in chosen)
        return float(min(map(np.linalg.norm, steps)))

    def _sizes(self, plant: Solution) -> np.ndarray:
        """For each unit, its size now and all that is ever bought of it."""
        sizes = [[offer.size_in(plant), offer.size_in(plant, True)] for offer in self._offers]
        return np.reshape(sizes, (-1, 2))


def _plant(point: Point) -> Solution:
    assert point.solution is not None
    return point.solution
