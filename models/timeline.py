"""The steps of a model, numbered day after day."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..cases import Horizon


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each day is a cycle: the step before its first is its last."""

    horizon: Horizon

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
        return np.repeat(self.horizon.weights, self.per_day)

    @property
    def hours_a_year(self) -> np.ndarray:
        return self.days_a_year * self.step_hours

    def series(self, name: str) -> np.ndarray:
        return self.horizon.series[name].ravel()

    def of_day(self, day: int) -> range:
        return range(day * self.per_day, (day + 1) * self.per_day)

    def previous(self, step: int, back: int = 1) -> int:
        return step - step % self.per_day + (step - back) % self.per_day

    def window(self, step: int, hours: float) -> list[int]:
        """This step and those before it that cover `hours`; at least one, at most a day."""
        count = min(max(math.ceil(hours / self.step_hours - 1e-9), 1), self.per_day)
        return [self.previous(step, back) for back in range(count)]
