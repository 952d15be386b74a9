"""Multi-objective particle swarms that settle one step at a time, with no view of the next."""

from dataclasses import dataclass

import numpy as np

from .balance import Balance, Step
from .grey import grey_grades
from .site import Site, Values

_FAULT = 1e-9  # kW


@dataclass
class Swarm:
    """A controller. It moves each fuel cell's output and, with a grid, each battery's flow."""

    dice: np.random.Generator
    led_by_gra: bool
    """Leaders have the highest grey grade; otherwise they are drawn from the undominated."""
    particles: int = 300
    iterations: int = 30
    inertia: tuple[float, float] = (0.9, 0.4)
    learning: float = 2.0

    def __call__(self, site: Site, at: tuple[int, int], stored: Values, ranges: Values) -> Step:
        for name in site.batteries if site.case.grid else ():
            power = site.case.power_of(name, site.sizes)
            ranges = ranges | {name: (-power, power)}
        if not ranges:
            return Balance(site, at, stored, {}).run()
        low, high = np.array([[np.ravel(end)[0] for end in ends] for ends in ranges.values()]).T

        def step(positions: np.ndarray) -> Step:
            orders = (low + positions * (high - low)).T
            return Balance(site, at, stored, dict(zip(ranges, orders, strict=True))).run()

        def scores(positions: np.ndarray) -> np.ndarray:
            """The three objectives, then the fault."""
            trial = step(positions)
            return np.column_stack(
                np.broadcast_arrays(*trial.rates, trial.fault, positions[:, 0])[:4]
            )

        x = self.dice.random((self.particles, len(ranges)))
        velocity, own_best, own_scores = np.zeros_like(x), x, scores(x)
        for inertia in np.linspace(*self.inertia, self.iterations):
            leader = own_best[self._leader(own_scores)]
            pulls = self.learning * self.dice.random((2, *x.shape))
            velocity = inertia * velocity + pulls[0] * (own_best - x) + pulls[1] * (leader - x)
            x = np.clip(x + velocity, 0, 1)
            new_scores = scores(x)
            better = self._improves(new_scores, own_scores)[:, np.newaxis]
            own_best, own_scores = (
                np.where(better, x, own_best),
                np.where(better, new_scores, own_scores),
            )
        return step(own_best[[self._leader(own_scores)]])

    def _leader(self, scores: np.ndarray) -> int:
        legal = np.flatnonzero(scores[:, 3] <= _FAULT)
        if not len(legal):
            return int(scores[:, 3].argmin())
        if self.led_by_gra:
            return int(legal[_grades(scores[legal]).argmax()])
        # The first undominated particle in a random order is a random undominated one.
        order = self.dice.permutation(legal)
        while (better := _dominates(scores[order], scores[order[0]])).any():
            order = order[~_dominates(scores[order[better.argmax()]], scores[order])]
        return int(order[0])

    def _improves(self, new: np.ndarray, old: np.ndarray) -> np.ndarray:
        if self.led_by_gra:
            new_grades, old_grades = _grades(np.vstack([new, old])).reshape(2, -1)
            better = new_grades > old_grades
        else:
            toss = self.dice.random(len(new)) < 0.5
            better = _dominates(new, old) | (toss & ~_dominates(old, new))
        return np.where(np.maximum(new[:, 3], old[:, 3]) > _FAULT, new[:, 3] < old[:, 3], better)


def _grades(scores: np.ndarray) -> np.ndarray:
    objectives = scores[:, :3] - scores[:, :3].min(axis=0)
    return grey_grades(objectives / np.maximum(objectives.max(axis=0), 1e-12))


def _dominates(scores: np.ndarray, other: np.ndarray) -> np.ndarray:
    difference = scores[..., :3] - other[..., :3]
    return (difference <= 0).all(axis=-1) & (difference < 0).any(axis=-1)
