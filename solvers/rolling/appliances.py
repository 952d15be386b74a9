"""Appliances in a window that moves: each day's own limits and sums."""

from collections.abc import Mapping

import numpy as np
import pyomo.core as pyo

from ...cases import Horizon
from ...cases.demand.appliances import appliances, draw_of
from ...models import Plant
from ...models.units import draw_bounds, kwh_by_day
from ..linear.lp import LinearProgram
from ..linear.matrix import Problem

_TIE_PRICE = 1e-5  # of a moved kWh, in scaled money: none then moves for no gain


class Appliances:
    def __init__(self, plant: Plant, year: Horizon, past: int) -> None:
        """Before the plant is compiled. The first `past` steps of the window are over."""
        self._model, self._units = plant.model, appliances(plant.case)
        self._year, self._past = year, past
        self._shifting = {n: u for n, u in self._units.items() if u.reach_hours is not None}
        for carrier in {unit.carrier for unit in self._shifting.values()}:
            self._share_demand(carrier, plant.time.steps)

    def _share_demand(self, carrier: str, steps: range) -> None:
        """A kWh cannot be both unmet and moved, or it would be a supply to heat pumps. `load`
        puts the demand on the right-hand side."""
        blocks = [self._model.unit[n] for n, u in self._shifting.items() if u.carrier == carrier]
        self._model.network[carrier].not_served = pyo.Constraint(
            steps,
            rule=lambda b, t: b.unmet[t] + sum(u.moved[t] - u.drawn[t] for u in blocks) <= 0,
        )

    def carried_over(self, problem: Problem) -> list[int]:
        """The columns of the past that the next day's rules depend on."""
        columns: list[int] = []
        for name, unit in self._shifting.items():
            block, steps = self._model.unit[name], unit.reach_steps(self._year.step_hours)
            columns.append(problem.column(block.owed[self._past - 1]))
            for flow in (block.moved, block.arrived):
                columns += problem.over_steps(flow)[self._past - steps : self._past].tolist()
        return columns

    def load(
        self, problem: Problem, programs: tuple[LinearProgram, ...],
        series: Mapping[str, np.ndarray], days: np.ndarray,
    ) -> None:  # fmt: skip
        """`series` has the steps of these `days` of the year."""
        year, now = self._year, slice(self._past, None)
        for name, unit in self._units.items():
            block, draw = self._model.unit[name], draw_of(name, unit, series)
            bounds = draw_bounds(unit, draw)
            if name in self._shifting:
                bounds["owed"] = block.owed[0].bounds
            for key, (lower, upper) in bounds.items():
                columns = problem.over_steps(block.component(key))[now]
                problem.lower[columns], problem.upper[columns] = lower, upper
                for program in programs:
                    program.set_bounds(columns, lower, upper)
            if hasattr(block, "daily_charge"):
                rows = problem.row_numbers(list(block.daily_charge.values())[-len(days) :])
                kwh = kwh_by_day(draw.usual, year.steps_per_day)
                for program in programs:
                    program.set_row_bounds(rows, kwh, kwh)
        for carrier in {unit.carrier for unit in self._shifting.values()}:
            rows = problem.row_numbers(list(self._model.network[carrier].not_served.values())[now])
            for program in programs:
                program.set_row_bounds(rows, -np.inf, series[f"demand.{carrier}"])

    def settle(
        self, problem: Problem, programs: tuple[LinearProgram, ...], days: np.ndarray
    ) -> None:
        """After `load`. These rules are the replay's own, so no bound may rest on them."""
        year = self._year
        for block in (self._model.unit[name] for name in self._shifting):
            problem.factors[0, problem.over_steps(block.moved)] += _TIE_PRICE * year.step_hours
            # Nothing is owed as the year ends, so even one that does not close serves it all.
            owed = problem.over_steps(block.owed)[self._past :].reshape(len(days), -1)
            last = owed[days == year.days - 1, -1]
            problem.lower[last] = problem.upper[last] = 0
            for program in programs:
                program.set_bounds(last, 0, 0)
