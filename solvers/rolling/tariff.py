"""A window cannot see a month's bill. It pays the rates that hold on either side of the plan."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from ...cases import Case, Horizon
from ...cases.tariffs.peaks import metered_peaks
from ...models import Plant
from ..linear.lp import LinearProgram
from ..linear.matrix import Problem
from .plan import Allowance, Plan

# The allowances stand in for these.
_BEYOND_A_WINDOW = {
    "energy_charge": (), "net_metering": False,
    "minimum_bill_per_month": None, "minimum_bill_per_year": None,
}  # fmt: skip

_NEVER_FREE = 1e-3  # of its price: were a kWh free, sun might be spilt that a later day will miss


def by_the_step(case: Case, year: Horizon, plan: Plan) -> tuple[Case, Horizon]:
    """With a tariff that has only prices on steps and on peaks."""
    if case.grid is None:
        return case, year
    series, month = dict(year.series), year.months.argmax(axis=1)
    series["grid.import_price"] = series["grid.import_price"] + series.pop(
        "grid.coincident_price", 0
    )
    least = np.minimum(_NEVER_FREE * series["grid.import_price"], series["grid.import_price"])
    for own in plan.allowances:
        shift = own.within[month, np.newaxis] * (series[own.window] if own.window else 1)
        shift = np.maximum(shift, least - series["grid.import_price"])
        series["grid.import_price"] = series["grid.import_price"] + shift
        series["grid.export_price"] = series["grid.export_price"] + shift * own.is_net
    grid = case.grid.model_copy(
        update=_BEYOND_A_WINDOW | {"demand_charge": metered_peaks(case.grid).windows}
    )
    return case.model_copy(update={"grid": grid}), replace(year, series=series)


class Allowances:
    """What a day leaves of its planned kWh, or takes beyond them, passes on within the month.
    Credits in kWh beyond those that were planned pass on to the next."""

    def __init__(self, plant: Plant, year: Horizon, plan: Plan, past: int) -> None:
        self._year, self._past, self._model = year, past, plant.model
        self._own = [own for own in plan.allowances if own.heirs or (own.beyond > own.within).any()]
        self._planned = np.reshape([own.daily_kwh for own in self._own], (-1, year.days))
        self._used = self._planned.copy()
        if self._own:
            grid, numbers = plant.model.grid, range(1, len(self._own) + 1)
            grid.over = pyo.Var(numbers, bounds=(0, math.inf))
            grid.allowance = pyo.Constraint(
                numbers, rule=lambda b, n: b.imported[past] - b.over[n] <= 0
            )

    def give(
        self, problem: Problem, programs: tuple[LinearProgram, ...],
        series: Mapping[str, np.ndarray], days: np.ndarray,
    ) -> None:  # fmt: skip
        month = self._year.months.argmax(axis=1)
        now = month[days[0]]
        is_counted = (month[days] == now) & (days >= days[0])
        earlier = np.flatnonzero(month[: days[0]] == now)
        spare = self._credit(self._used, now) - self._credit(self._planned, now)
        for number, (own, used) in enumerate(zip(self._own, self._used, strict=True), 1):
            hours = np.repeat(is_counted, self._year.steps_per_day) * self._hours(own, series)
            left = own.daily_kwh[[*earlier, *days[is_counted]]].sum() - used[earlier].sum()
            row = problem.row_numbers([self._model.grid.allowance[number]])
            for program in programs:
                program.set_row_bounds(row, -math.inf, left + spare[number - 1])
                for columns, sign in self._flows(problem, own):
                    program.set_factors(row, columns, sign * hours)
            rise = max(own.beyond[now] - own.within[now], 0)
            problem.factors[0, problem.column(self._model.grid.over[number])] = rise

    def book(self, problem: Problem, x: np.ndarray, day: int) -> None:
        series = {name: values[day] for name, values in self._year.series.items()}
        for own, used in zip(self._own, self._used, strict=True):
            kw = sum(sign * x[columns] for columns, sign in self._flows(problem, own))
            used[day] = np.sum(np.array(kw)[: self._year.steps_per_day] * self._hours(own, series))

    def _credit(self, daily_kwh: np.ndarray, month: int) -> np.ndarray:
        """For each allowance, the kWh that those net imports would carry into the month."""
        credit: np.ndarray = np.zeros(len(self._own))
        for earlier in range(month) if any(own.heirs for own in self._own) else ():
            surplus = np.maximum(credit - daily_kwh @ self._year.months[:, earlier], 0)
            credit = np.bincount([own.heirs[earlier] for own in self._own], surplus, len(credit))
        return credit

    def _hours(self, own: Allowance, series: Mapping[str, np.ndarray]) -> np.ndarray | float:
        return self._year.step_hours * (series[own.window] if own.window else 1)

    def _flows(self, problem: Problem, own: Allowance) -> list[tuple[np.ndarray, int]]:
        grid = self._model.grid
        flows = [(grid.imported, 1)]
        flows += [(grid.exported, -1)] if own.is_net and hasattr(grid, "exported") else []
        return [(problem.over_steps(flow)[self._past :], sign) for flow, sign in flows]
