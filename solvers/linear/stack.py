"""One compiled model, with the numbers of each of the days that it stands for."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...cases.schema.base import OBJECTIVES
from ...models import Plant
from ...models.timeline import Timeline
from ...models.varying import each_value
from .matrix import Problem
from .rows import Rows


def unstacked(stack: Problem) -> list[Problem]:
    """A problem for each run of days in a plant whose timeline has several `alike`."""
    plant, alike = stack.plant, stack.plant.time.alike
    if alike is None:
        return [stack]
    length = plant.time.horizon.days
    count = alike.days // length

    def table(entries: list[Any], missing: float = 0.0) -> np.ndarray:
        values = np.empty((count, len(entries)))
        for place, entry in enumerate(entries):
            values[:, place] = missing if entry is None else each_value(entry)
        return values

    lower = table([variable.lower for variable in stack.variables], -np.inf)
    upper = table([variable.upper for variable in stack.variables], np.inf)
    rows = plant.model.component_data_objects(pyo.Constraint, active=True)
    lows, bodies, highs = zip(*(row.to_bounded_expression() for row in rows), strict=True)
    starts, columns, entries, constants = stack.linear_forms(bodies, evaluate=False)
    matrix, shifts = table(entries), table(constants)
    row_lower, row_upper = table([*lows], -np.inf) - shifts, table([*highs], np.inf) - shifts
    factors = np.zeros((count, *stack.factors.shape))
    for total, name in enumerate(OBJECTIVES):
        _, in_total, entries, _ = stack.linear_forms([plant.model.component(name)], evaluate=False)
        factors[:, total, in_total] = table(entries)

    problems = [copy(stack) for _ in range(count)]
    for number, problem in enumerate(problems):
        days = alike.select(range(number * length, (number + 1) * length))
        problem.plant = Plant(plant.case, Timeline(days), plant.model, plant.ledger)
        problem.lower, problem.upper = lower[number], upper[number]
        problem.rows, problem.factors = Rows(starts, columns, matrix[number]), factors[number]
        problem.row_lower, problem.row_upper = row_lower[number], row_upper[number]
        problem.switches = [
            replace(
                switch,
                demand=switch.demand[number],
                rivals=[
                    (c, factor[number] if factor.ndim > 1 else factor)
                    for c, factor in switch.rivals
                ],
            )
            for switch in stack.switches
        ]
    return problems


def twin_columns(
    whole: Problem, part: Problem, days: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    """The columns of some of a model's days, and those of the same names in a model of these."""
    theirs, ours = [], []
    for variable in part.stepwise_variables():
        twin = whole.plant.model.find_component(variable.name)
        if twin is not None and len(twin) == len(whole.plant.time.steps):
            by_day = whole.over_steps(twin).reshape(whole.plant.time.horizon.days, -1)
            theirs.append(by_day[list(days)].ravel())
            ours.append(part.over_steps(variable))
    return np.concatenate(theirs), np.concatenate(ours)
