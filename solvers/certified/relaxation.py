"""The LP whose optimum is a lower bound on the exact model. Its cuts serve every goal."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ..deadline import NO_DEADLINE, Deadline
from ..linear.matrix import GoalProgram, Problem, Switch
from ..progress.moves import makes
from .separation import Separation

_MAX_CUT_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Box:
    """Bounds on the design columns `Relaxation.design`."""

    lower: np.ndarray
    upper: np.ndarray

    def split(self, index: int, below: float, above: float) -> tuple["Box", "Box"]:
        upper, lower = self.upper.copy(), self.lower.copy()
        upper[index], lower[index] = below, above
        return Box(self.lower, upper), Box(lower, self.upper)

    def split_nearest_first(
        self, index: int, below: float, above: float, x: np.ndarray
    ) -> tuple["Box", "Box"]:
        lower, upper = self.split(index, below, above)
        return (lower, upper) if x[index] - below < above - x[index] else (upper, lower)

    def fixing(self, indices: np.ndarray, values: np.ndarray) -> "Box":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[indices] = upper[indices] = values
        return Box(lower, upper)

    def split_around(self, index: int, size: float) -> tuple["Box", "Box"]:
        """Cuts off what lies well above a promising size, then well below it, then halves."""
        low, high, margin = self.lower[index], self.upper[index], 0.1 * size
        if low <= size and high - size > 2 * margin > 0:
            middle = size + margin
        elif size <= high and size - low > 2 * margin:
            middle = size - margin
        else:
            middle = math.sqrt(low * high) if low else high / 2
        return self.split(index, middle, middle)

    def nearest(self, x: np.ndarray) -> np.ndarray:
        """A copy of `x`, whose first columns are the box's."""
        count = len(self.lower)
        return np.concatenate([np.clip(x[:count], self.lower, self.upper), x[count:]])

    def contains(self, x: np.ndarray) -> bool:
        design = x[: len(self.lower)]
        return self.holds(Box(design, design))

    def holds(self, other: "Box") -> bool:
        return bool(np.all(self.lower <= other.lower) and np.all(other.upper <= self.upper))


class Relaxation(GoalProgram):
    def __init__(self, problem: Problem, tolerance: float) -> None:
        """`tolerance` is how far below its envelope a flow may lie, as a share of peak output."""
        super().__init__(problem)
        sizes = dict.fromkeys(
            [s.size for s in problem.switches] + [law.size for law in problem.laws]
        )
        self.design = np.array([*sizes, *problem.counts], dtype=int)
        """The sizes of units that switch, those priced by a power law, then integer columns."""
        self.whole_box = Box(problem.lower[self.design], problem.upper[self.design])
        self.box = self.whole_box
        self._products = [self._add_product(switch) for switch in problem.switches]
        self._floors: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self.separation = Separation(problem, self.lp, tolerance)
        self._chords = [self.lp.add_rows([(law.priced, 1), (law.size, 1)]) for law in problem.laws]
        self.restrict(self.whole_box)

    @contextmanager
    def at_finest(self) -> Iterator[None]:
        usual = self.separation.tolerance
        self.separation.tolerance = min(usual, 1e-6)
        try:
            yield
        finally:
            self.separation.tolerance = usual

    def restrict(self, box: Box) -> None:
        """Narrow the design. The narrower a size's range, the tighter `online = size × on` is."""
        self.lp.set_bounds(self.design, box.lower, box.upper)
        for number, switch in enumerate(self.problem.switches):
            index = self.place(switch.size)  # several futures' switches share one size
            if box.upper[index] != self.box.upper[index]:
                if_off, if_on = self._products[number]
                rows, high = np.concatenate([if_off, if_on]), box.upper[index]
                self.lp.set_factors(rows, np.tile(switch.on, 2), -high)
                self.lp.set_row_bounds(if_on, -high, math.inf)
            if box.lower[index] != self.box.lower[index]:
                self._set_floor(number, switch, box.lower[index])
        for law, row in zip(self.problem.laws, self._chords, strict=True):
            index = self.place(law.size)
            law.hold_to_chord(self.lp, row, box.lower[index], box.upper[index])
        self.box = box

    def place(self, column: int) -> int:
        """Where a design column is in a box."""
        return int(np.flatnonzero(self.design == column)[0])

    def solve(self, deadline: Deadline = NO_DEADLINE, enough: float = math.inf) -> float:
        """Solve and cut until no cut is violated or the bound reaches `enough`."""
        bound = self.lp.prove(deadline)
        for _ in range(_MAX_CUT_ROUNDS):
            if bound >= enough or not self.add_cuts(self.lp.x):
                break
            bound = self.lp.prove(deadline)
        return bound

    def add_cuts(self, x: np.ndarray) -> int:
        added = self.separation.add_cuts(x)
        return added + sum(self._cut_cover(switch, x) for switch in self.problem.switches)

    def _add_product(self, switch: Switch) -> tuple[np.ndarray, np.ndarray]:
        """Two of McCormick's rows for `online = size × on`. They are exact for a whole `on`."""
        running, limit = (switch.online, 1), self.problem.upper[switch.size]
        return (
            self.lp.add_rows([running, (switch.on, -limit)], upper=0),
            self.lp.add_rows([running, (switch.size, -1), (switch.on, -limit)], lower=-limit),
        )

    def _set_floor(self, index: int, switch: Switch, low: float) -> None:
        """The other two, which say nothing until the size has a lower limit."""
        if index not in self._floors:
            running, on = (switch.online, 1), (switch.on, 1)
            floor = self.lp.add_rows([running, on], lower=0)
            self._floors[index] = floor, self.lp.add_rows([running, (switch.size, -1), on])
        floor, ceiling = self._floors[index]
        self.lp.set_factors(np.concatenate([floor, ceiling]), np.tile(switch.on, 2), -low)
        self.lp.set_row_bounds(ceiling, -math.inf, -low)

    def _cut_cover(self, switch: Switch, x: np.ndarray) -> int:
        """While a unit is off, its rivals meet the demand: any that are left out, flat out."""
        off = 1 - x[switch.on]
        uncovered, supplied, terms = switch.demand.copy(), np.zeros(len(off)), []
        for columns, factors in switch.rivals:
            flow = factors * x[columns]
            most = np.minimum(factors * self.problem.upper[columns], switch.demand)
            counted = flow <= most * off
            uncovered -= most * ~counted
            supplied += flow * counted
            terms.append((columns, factors * counted))
        steps = np.flatnonzero(uncovered * off - supplied > 1e-3 * switch.demand + 1e-6)
        if not (len(steps) and makes("cover-cuts")):
            return 0
        terms.append((switch.on, uncovered))
        self.lp.add_rows([(c[steps], f[steps]) for c, f in terms], lower=uncovered[steps])
        return len(steps)
