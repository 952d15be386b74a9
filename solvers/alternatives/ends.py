"""One end of a unit's range: the furthest plant, the proven bound, and the next size to try.

A probe at s asks for the cheapest plant whose size is s or beyond. That cost only rises with s,
whatever holes there are among the sizes. A plant within the limit moves the end out to its size,
and a bound above the limit proves that the end is short of s.

Sizes here are multiplied by the end's sign, so that further out is always more.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import NamedTuple

from ..proof import report_fault
from ..solution import Point, Reach, Solution, clearly_above
from .offers import Offer

LEAST, MOST = -1, 1

# Shares of the size: rounding, and how far a first probe stays inside the relaxation's end.
_NOISE, _INSIDE = 1e-6, 1e-4
_APART = 0.01  # of the size: a plant and a bound that differ by more are pointed out
_GAPS, _FINEST, _COARSEST = 5, 2 * _INSIDE, 0.05  # an end is found to this many gaps of its size
_MARGIN = 1.5  # times what a plant usually costs above its bound
_NEWTON_STEPS, _MOST_PROBES = 3, 16
_MOST_DOUBTS, _MOST_LATE = 5, 2  # probes that settle nothing, and those that ran out of time


class Probe(NamedTuple):
    at: float
    cost: float
    """Of the plant that it found; infinite if there was none."""
    bound: float
    is_late: bool


@dataclass(frozen=True, eq=False)
class End:
    offer: Offer
    sign: int
    limit: float
    gap: float
    answers: Sequence[Point]
    """The best plant's first. All their plants are audited."""
    reaches: Sequence[Reach] = ()

    @property
    def size(self) -> float:
        """Of a plant within the limit."""
        return abs(self._inner)

    @property
    def bound(self) -> float:
        """No plant within the limit lies beyond it."""
        return abs(self._outer)

    @property
    def is_open(self) -> bool:
        return self._outer - self._inner > _INSIDE * self._scale

    @property
    def is_apart(self) -> bool:
        """Whether the plant and the bound differ by enough to matter."""
        return self._outer - self._inner > _APART * self._scale

    def next_probe(self) -> float | None:
        """None when the end is found, or no further probe is likely to settle anything."""
        unproven = [own for own in self._misses if not self._proves(own)]
        doubts = [own.at for own in unproven if own.at <= self._outer]
        is_spent = len(self._probes) >= _MOST_PROBES or len(doubts) >= _MOST_DOUBTS
        if is_spent or sum(own.is_late for own in unproven) >= _MOST_LATE or not self.is_open:
            return None
        inner, tolerance = self._inner, self._tolerance
        top = min([self._outer, *map(self._short_of, doubts)])
        if top - inner > tolerance or (top > inner + self._noise and not self._tries):
            at = self._guess(top)
            at = self._up(at) if self._up(at) <= top else self._down(at)
        elif doubts and self._outer - max(*doubts, inner + tolerance) > tolerance:
            step = max(tolerance, max(doubts) - inner)
            at = self._up(max(doubts) + min(step, (self._outer - max(doubts)) / 2))
        else:
            return None
        return at if at > inner and all(at != own.at for own in self._probes) else None

    def _guess(self, top: float) -> float:
        """Where a plant would just be within the limit. None is sought beyond `top`."""
        inner, near, tries = self._inner, self._tolerance / 2, self._tries
        drift = min(self.reaches, default=Reach()).drift
        if top == self._extreme and all(own.at != top for own in self._probes):
            return top
        at = top - max(drift * _MARGIN * self._usual_excess, _INSIDE * self._scale)
        if not tries or (at > inner + near and all(own.at > top + near for own in self._misses)):
            return max(at, (inner + top) / 2)  # just inside the relaxation's end
        priced = [own for own in tries if math.isfinite(own.cost)]
        nearest = min(priced, key=lambda own: abs(own.cost - self.limit), default=None)
        over = min((own for own in self._misses if math.isfinite(own.cost)), default=None)
        if nearest and drift and len(tries) < _NEWTON_STEPS:
            at = nearest.at + drift * (self.limit - nearest.cost) - near / 2
        elif over and len(tries) % 2:  # in turn with halving, as a secant may creep
            under = self.plant.value("cost")
            at = inner + (over.at - inner) * (self.limit - under) / (over.cost - under)
        elif not over and len(tries) == 2:
            at = inner  # the cost may jump just beyond the plant in hand
        else:
            at = (inner + top) / 2
        return min(max(at, inner + near), top - near)

    @cached_property
    def plant(self) -> Solution:
        """The furthest within the limit."""
        plants = (own.solution for own in self.answers if own.solution)
        within = (plant for plant in plants if plant.value("cost") <= self.limit)
        return max(within, key=lambda own: (self._place(own), -own.value("cost")))

    @cached_property
    def _inner(self) -> float:
        return self._place(self.plant)

    @cached_property
    def _outer(self) -> float:
        bounds = [self._down(reach.end) for reach in self.reaches if reach.end < self._extreme]
        bounds += [self._short_of(own.at) for own in self._probes if self._proves(own)]
        sound = [bound for bound in bounds if bound >= self._inner - _INSIDE * self._scale]
        if len(sound) < len(bounds):
            report_fault(f"{self.offer.name}: a plant lies beyond the proven end of its range")
        return max(min([self._extreme, *sound]), self._inner)

    @property
    def _extreme(self) -> float:
        return (
            self.offer.at_most(self.offer.count * self.offer.largest) if self.sign == MOST else 0.0
        )

    @cached_property
    def _probes(self) -> list[Probe]:
        return [
            Probe(
                low if self.sign == MOST else -high,
                point.solution.value("cost") if point.solution else math.inf,
                point.bound,
                point.status == "time_limit",
            )
            for point in self.answers
            if len(point.goal.ranges) == 1  # with more, its bound is not for all such plants
            for names, low, high in point.goal.ranges
            if names == self.offer.now and (high == math.inf) == (self.sign == MOST)
        ]

    @property
    def _tries(self) -> list[Probe]:
        """The probes, but for the plant that does without the unit."""
        return [own for own in self._probes if own.at]

    @property
    def _misses(self) -> list[Probe]:
        return [own for own in self._probes if own.cost > self.limit and own.at > self._inner]

    @property
    def _usual_excess(self) -> float:
        excesses = (p.solution.value("cost") - p.bound for p in self.answers if p.solution)
        return min(median(excesses), self.gap * abs(self.limit))

    @cached_property
    def _scale(self) -> float:
        best = self.answers[0].solution
        assert best is not None
        return max(self.size, self.offer.size_in(best), self.offer.sliver)

    @property
    def _noise(self) -> float:
        return _NOISE * self._scale

    @property
    def _tolerance(self) -> float:
        return self._scale * min(max(_GAPS * self.gap, _FINEST), _COARSEST)

    def _proves(self, probe: Probe) -> bool:
        return probe.bound > clearly_above(self.limit)

    def _place(self, plant: Solution) -> float:
        return self.sign * self.offer.size_in(plant)

    def _down(self, at: float) -> float:
        return self.offer.at_most(at) if self.sign == MOST else -self.offer.at_least(-at)

    def _up(self, at: float) -> float:
        return self.offer.at_least(at) if self.sign == MOST else -self.offer.at_most(-at)

    def _short_of(self, at: float) -> float:
        """The last size before this one; itself, where the sizes before it have no hole."""
        before = at - _NOISE * max(abs(at), self.offer.module, self.offer.sliver)
        return at if self._down(before) == before else self._down(before)
