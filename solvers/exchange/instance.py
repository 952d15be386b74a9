"""One goal of a case as a whole Pyomo model, for solvers outside Trigen."""

import math
from functools import cached_property

import pyomo.environ as pyo

from ...cases import Case, Horizon
from ...models import Formulation, build_plant
from ...models.plant import bought_sizes, render
from ..linear.completion import assign_values, core_values
from ..linear.matrix import Problem
from ..solution import Goal, Solution
from .names import Names


class Instance:
    def __init__(
        self,
        case: Case,
        horizon: Horizon,
        goal: Goal,
        formulation: Formulation = "exact",
        shortfall: bool = False,
    ) -> None:
        self.goal, self.formulation = goal, formulation
        self.plant = build_plant(case, horizon, "core", shortfall)
        self.problem = Problem(self.plant)
        render(self.plant, formulation)
        self.model = model = self.plant.model
        # Readers of LP and MPS files disagree on constants, so ours multiplies a variable.
        model.one = pyo.Var(bounds=(1, 1), initialize=1)
        factors, constant = self.problem.objective(goal.objective)
        terms = zip(factors.tolist(), self.problem.variables, strict=True)
        total = pyo.quicksum(factor * variable for factor, variable in terms if factor)
        if not factors.any() and not constant:
            total = model.zero = pyo.Var(bounds=(0, 0), initialize=0)  # nor may it be empty
        model.objective = pyo.Objective(expr=total + constant * model.one)
        # A row keeps the variable in every file, where a solution that lacks it shows up as cut.
        model.one_is_one = pyo.Constraint(expr=model.one == 1)
        add_caps(model, goal)

    @cached_property
    def names(self) -> Names:
        return Names(self.plant)

    @cached_property
    def variables(self) -> dict[str, pyo.Var]:
        return {self.names(v): v for v in self.model.component_data_objects(pyo.Var)}

    @property
    def objective_value(self) -> float:
        return float(pyo.value(self.model.objective))

    def start_from(self, solution: Solution) -> None:
        assign_values(self.problem, core_values(self.problem, solution))


def add_caps(model: pyo.ConcreteModel, goal: Goal) -> None:
    if goal.ranges:
        model.size_range = pyo.ConstraintList()
    for names, low, high in goal.ranges:
        total = pyo.quicksum(bought_sizes(model)[name] for name in names)
        if low > 0:
            model.size_range.add(total >= low)
        if high < math.inf:
            model.size_range.add(total <= high)
    if goal.emission_cap is not None:
        model.emission_cap = pyo.Constraint(expr=model.emissions <= goal.emission_cap)
    if goal.cap is not None:
        model.epsilon = pyo.Constraint(expr=model.component(goal.capped) <= goal.cap)
    if goal.primary_cap is not None:
        model.primary_epsilon = pyo.Constraint(expr=model.primary_energy <= goal.primary_cap)
