"""A bonus with a cap, in a window that sees only a few days of the year."""

import numpy as np

from ...cases import Case, Horizon
from ...cases.money.levelised import bonus_caps
from ..linear.matrix import Problem
from .plan import Plan

_BAND = 0.04  # of a cap: as the year's outlook rises through it, the bonus fades out


def without_caps(case: Case) -> Case:
    """Of a levelised case, whose maintenance costs hold the bonus itself."""
    free = {name: case.units[name].model_copy(update={"bonus": None}) for name in case.bonuses}
    return case.model_copy(update={"units": case.units | free})


class Bonuses:
    def __init__(self, problem: Problem, case: Case, year: Horizon, plan: Plan, past: int) -> None:
        self._problem, self._year, self._plan = problem, year, plan
        self._caps = {name: bonus_caps(case, name) for name in case.bonuses}
        self._blocks = {name: problem.plant.model.unit[name] for name in self._caps}
        self._outputs = {n: problem.over_steps(b.output)[past:] for n, b in self._blocks.items()}
        self._used = {name: np.zeros(year.days) for name in self._caps}

    def charge(self, days: np.ndarray) -> None:
        """Takes back the bonus of each cap that the days so far and the plan's would pass."""
        for name, caps in self._caps.items():
            planned = self._plan.full_load_hours.get(name, np.zeros(0))
            outlook = self._used[name][: days[0]].sum() + planned[days[0] :].sum()
            lost = sum(
                price * np.clip(0.5 + (outlook / cap - 1) / _BAND, 0, 1)
                for cap, price in caps.items()
            )
            self._problem.factors[0, self._outputs[name]] += lost * self._kwh(name, days)

    def book(self, x: np.ndarray, day: int) -> None:
        for name, used in self._used.items():
            output = x[self._outputs[name][: self._year.steps_per_day]]
            used[day] = output @ self._kwh(name, np.array([day])) / self._blocks[name].size.ub

    def _kwh(self, name: str, days: np.ndarray) -> np.ndarray:
        """For each kW of rated output, in each step."""
        shares = self._year.series.get(f"capacity.{name}")
        steps = len(days) * self._year.steps_per_day
        return self._year.step_hours * (np.ones(steps) if shares is None else shares[days].ravel())
