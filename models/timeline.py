"""The steps of a model, numbered day after day."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..cases import Horizon

NOT_BY_STEP = ("entry", "spread", "above", "in_range", "size_in_range", "beyond_cap")
"""Variables over days, caps or ranges of size, which by chance may be as many as the steps."""


class Move(NamedTuple):
    """From one step to the next. The first step of a run that follows nothing is its own."""

    before: int
    step: int


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each day is a cycle, unless the horizon says that it follows another.

    In a calendar, a day may follow several kinds of day, so its first step has several moves.
    """

    horizon: Horizon
    alike: Horizon | None = None
    """Several runs of days shaped like `horizon`. Each series then has a row for each run."""

    @cached_property
    def per_day(self) -> int:
        return self.horizon.steps_per_day

    @property
    def step_hours(self) -> float:
        return self.horizon.step_hours

    @property
    def steps(self) -> range:
        return range(self.horizon.days * self.per_day)

    @cached_property
    def days_a_year(self) -> np.ndarray:
        """How often each step occurs in a year."""
        return self.by_step(np.repeat((self.alike or self.horizon).weights, self.per_day))

    @property
    def hours_a_year(self) -> np.ndarray:
        return self.days_a_year * self.step_hours

    def hours_in_month(self, month: int) -> np.ndarray:
        """The part of `hours_a_year` that falls in it. January is 0."""
        days = (self.alike or self.horizon).month_days[:, month]
        return self.by_step(np.repeat(days, self.per_day)) * self.step_hours

    def series(self, name: str) -> np.ndarray:
        return self.by_step((self.alike or self.horizon).series[name])

    def available(self, unit: str) -> np.ndarray:
        """1 in each step, or 0 during the unit's service stops."""
        name = f"available.{unit}"
        return self.series(name) if name in self.horizon.series else np.ones(len(self.steps))

    def by_step(self, values: np.ndarray) -> np.ndarray:
        """Days × steps, in the shape of a `series`."""
        return values.reshape(-1, len(self.steps)) if self.alike else values.ravel()

    def of_day(self, day: int) -> range:
        return range(day * self.per_day, (day + 1) * self.per_day)

    @cached_property
    def cycles(self) -> list[range]:
        """The days, grouped into runs that follow one another."""
        firsts = [
            day
            for day, before in enumerate(self.horizon.day_before)
            if not day or (before != day - 1 and day not in self.horizon.calendar_days)
        ]
        return [range(a, b) for a, b in pairwise([*firsts, self.horizon.days])]

    @property
    def spells(self) -> list[range]:
        """The released name of `cycles`."""
        return self.cycles

    @cached_property
    def in_outage(self) -> np.ndarray:
        """By step: whether it is in an outage's run of days."""
        return np.repeat(self.horizon.outage_days, self.per_day)

    @cached_property
    def moves(self) -> list[Move]:
        """Number t leads to step t. A calendar's further moves come after those."""
        before = [day if own < 0 else own for day, own in enumerate(self.horizon.day_before)]
        for earlier, day in self._midnights:
            before[day] = earlier
        moves = [Move(step - 1, step) for step in self.steps]
        for day, own in enumerate(self.horizon.day_before):
            moves[day * self.per_day] = self._midnight(before[day], day, own < 0)
        others = [pair for pair in self._midnights if before[pair[1]] != pair[0]]
        return moves + [self._midnight(*pair) for pair in others]

    @cached_property
    def moves_a_year(self) -> np.ndarray:
        """How often each move is made."""
        if not self._midnights:
            return self.days_a_year
        counts = np.pad(self.days_a_year.ravel(), (0, len(self.moves) - len(self.steps)))
        for pair, count in self._midnights.items():
            counts[self._numbers[self._midnight(*pair)]] = count
        return counts

    def previous(self, step: int) -> int:
        return self.moves[step].before

    def window(self, step: int, hours: float) -> list[int]:
        """This step and those before it that cover `hours`; at least one, and none twice."""
        steps = {step: None}
        for _ in range(1, self._steps_in(hours)):
            if (step := self.previous(step)) in steps:
                break
            steps[step] = None
        return list(steps)

    def histories(self, hours: float) -> list[list[int]]:
        """Each way in which `hours` lead up to a step: the numbers of its moves, latest first.

        Number t is for step t. A calendar's further ways come after those.
        """
        first = len(self.horizon.calendar_days) * self.per_day
        ways = [self.window(step, hours) for step in self.steps[first:]]
        if not first:
            return ways
        calendar = self.horizon.calendar
        year = np.add.outer(np.multiply(calendar, self.per_day), range(self.per_day))
        year[:, 0] = [self._numbers[self._midnight(*pair)] for pair in self._pairs]
        back = np.arange(min(self._steps_in(hours), year.size))
        found = np.unique(year.ravel()[np.arange(year.size)[:, None] - back], axis=0)
        _, own = np.unique([self.moves[move].step for move in found[:, 0]], return_index=True)
        return [*found[own].tolist(), *ways, *np.delete(found, own, axis=0).tolist()]

    def _steps_in(self, hours: float) -> int:
        return max(math.ceil(hours / self.step_hours - 1e-9), 1)

    @property
    def _pairs(self) -> list[tuple[int, int]]:
        calendar = self.horizon.calendar
        return [(calendar[place - 1], day) for place, day in enumerate(calendar)]

    @cached_property
    def _midnights(self) -> Counter[tuple[int, int]]:
        return Counter(self._pairs)

    @cached_property
    def _numbers(self) -> dict[Move, int]:
        return {move: number for number, move in enumerate(self.moves)}

    def _midnight(self, earlier: int, day: int, is_beginning: bool = False) -> Move:
        first = day * self.per_day
        return Move(first if is_beginning else (earlier + 1) * self.per_day - 1, first)
