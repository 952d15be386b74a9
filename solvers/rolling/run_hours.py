"""A unit's hours a year, given out to a window as the plan spends them."""

import math

import numpy as np
import pyomo.core as pyo

from ...cases import Case, Horizon
from ...cases.schema import Converter
from ...models import Plant
from ..linear.lp import LinearProgram
from ..linear.matrix import Problem
from .plan import Plan


def without_hours(case: Case) -> Case:
    free = {n: case.units[n].model_copy(update={"max_run_hours": None}) for n in hour_limits(case)}
    return case.model_copy(update={"units": case.units | free})


def hour_limits(case: Case) -> dict[str, float]:
    units = {name: unit for name, unit in case.units.items() if isinstance(unit, Converter)}
    return {n: unit.max_run_hours for n, unit in units.items() if unit.max_run_hours is not None}


class RunHours:
    def __init__(self, plant: Plant, case: Case, year: Horizon, plan: Plan, past: int) -> None:
        self.limits = hour_limits(case)
        self._year, self._past, self._model = year, past, plant.model
        self._used = {name: np.zeros(year.days) for name in self.limits}
        self._due = {}
        for name, most in self.limits.items():
            planned = plan.run_hours.get(name, np.zeros(year.days))
            self._due[name] = np.cumsum(planned + max(most - planned.sum(), 0) / year.days)
            block = plant.model.unit[name]
            running = year.step_hours * pyo.quicksum(list(block.online.values())[past:])
            block.hours_given = pyo.Constraint(expr=running <= most * block.size.ub)

    def ration(
        self, problem: Problem, programs: tuple[LinearProgram, ...], days: np.ndarray,
        is_urgent: bool = False,
    ) -> None:  # fmt: skip
        """What is due by the window's end; or if demand would go unmet, all that is left."""
        for name, most in self.limits.items():
            block, used, step = self._model.unit[name], self._used[name], self._year.step_hours
            left = most - used.sum() + used[days[0]]
            due = (
                left
                if is_urgent
                else min(self._due[name][days.max()] - used[: days[0]].sum(), left)
            )
            hours = step * math.floor(max(due, 0) / step + 1e-9)
            for program in programs:
                row = problem.row_numbers([block.hours_given])
                program.set_row_bounds(row, -math.inf, hours * block.size.ub)

    def book(self, problem: Problem, x: np.ndarray, day: int) -> None:
        """A day that is run again takes the place of its first run."""
        for name, used in self._used.items():
            on = x[problem.over_steps(self._model.unit[name].on)][self._past :]
            used[day] = self._year.step_hours * on[: self._year.steps_per_day].sum()
