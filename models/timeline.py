"""The steps of a model, numbered day after day."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..cases import Horizon


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each day is a cycle, unless the horizon says that it follows another."""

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
        return self._by_step(np.repeat((self.alike or self.horizon).weights, self.per_day))

    @property
    def hours_a_year(self) -> np.ndarray:
        return self.days_a_year * self.step_hours

    def series(self, name: str) -> np.ndarray:
        return self._by_step((self.alike or self.horizon).series[name])

    def _by_step(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(-1, len(self.steps)) if self.alike else values.ravel()

    def of_day(self, day: int) -> range:
        return range(day * self.per_day, (day + 1) * self.per_day)

    @cached_property
    def _day_before(self) -> tuple[int, ...]:
        return self.horizon.day_before

    @cached_property
    def cycles(self) -> list[range]:
        """The days, grouped into runs that follow one another."""
        firsts = [
            day for day, before in enumerate(self._day_before) if before != day - 1 or not day
        ]
        return [range(a, b) for a, b in pairwise([*firsts, self.horizon.days])]

    @property
    def spells(self) -> list[range]:
        """The released name of `cycles`."""
        return self.cycles

    def previous(self, step: int) -> int:
        day, within = divmod(step, self.per_day)
        return step - 1 if within else (self._day_before[day] + 1) * self.per_day - 1

    def window(self, step: int, hours: float) -> list[int]:
        """This step and those before it that cover `hours`; at least one, and none twice."""
        steps = {step: None}
        for _ in range(1, math.ceil(hours / self.step_hours - 1e-9)):
            if (step := self.previous(step)) in steps:
                break
            steps[step] = None
        return list(steps)
