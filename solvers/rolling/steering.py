"""What a window's last state is worth to the days that it cannot see."""

import math

import numpy as np
import pyomo.core as pyo

from ...cases import Case, Horizon
from ...cases.schema import Converter, Renewable, Store
from ...models import Plant
from ..linear.lp import LinearProgram
from ..linear.matrix import Problem
from .plan import Plan

# Times the dearest kWh: any source makes up for being behind, and only a surplus gets ahead.
_BEHIND, _AHEAD = 4.0, 0.01
_HANDLING = 1e-4  # likewise: where energy is free, it is still not passed from store to store


def add_course(plant: Plant, plan: Plan) -> None:
    """A row for each carrier, on what its steered stores can deliver as the window ends.

    They count together, so that none is emptied into another at a loss.
    """
    model, last, stores = plant.model, plant.time.steps[-1], _by_carrier(plant.case, plan)
    model.behind = pyo.Var(
        list(stores),
        bounds=lambda _, carrier: (0, sum(u.size or 0 for u in stores[carrier].values())),
    )
    model.course = pyo.Constraint(
        list(stores),
        rule=lambda m, carrier: (
            m.behind[carrier]
            + sum(
                u.discharge_efficiency * m.unit[n].stored[last] for n, u in stores[carrier].items()
            )
            >= 0
        ),
    )


def steer(
    problem: Problem,
    programs: tuple[LinearProgram, ...],
    year: Horizon,
    plan: Plan,
    days: np.ndarray,
) -> None:
    """Adds to the cost of a problem that has `add_course`, whose last days are these."""
    case, model, cost = problem.plant.case, problem.plant.model, problem.factors[0]
    flows = np.ones(len(cost), dtype=bool)
    for block in model.unit.values():
        if hasattr(block, "starts"):
            flows[problem.over_steps(block.starts)] = False
    flows[problem.columns(peak.variable for peak in problem.plant.ledger.peaks)] = False
    dearest = np.abs(cost[flows]).max(initial=0) / year.step_hours or 1.0
    for carrier, stores in _by_carrier(case, plan).items():
        due = sum(
            u.discharge_efficiency * (u.size or 0) * plan.levels[n][days[-1]]
            for n, u in stores.items()
        )
        for program in programs:
            program.set_row_bounds(problem.row_numbers([model.course[carrier]]), due, math.inf)
        round_trip = min(u.charge_efficiency * u.discharge_efficiency for u in stores.values())
        cost[problem.column(model.behind[carrier])] = _BEHIND * dearest / round_trip
        panels = (u for u in case.units.values() if isinstance(u, Renewable))
        sun = max([0, *(u.maintenance_cost for u in panels if u.carrier == carrier)])
        # Every day's end earns a part, or filling would always be left to tomorrow.
        ahead = (_AHEAD * dearest + sun / round_trip) / len(days)
        for name, unit in stores.items():
            ends = problem.over_steps(model.unit[name].stored)[:: -year.steps_per_day]
            cost[ends[: len(days)]] -= ahead * unit.discharge_efficiency
            released = problem.over_steps(model.unit[name].output)[
                -len(days) * year.steps_per_day :
            ]
            cost[released] += _HANDLING * dearest * year.step_hours / unit.discharge_efficiency
    for name, is_on in plan.running.items():
        if isinstance(own := case.units[name], Converter) and is_on[(days[-1] + 1) % year.days]:
            cost[problem.over_steps(model.unit[name].on)[-1]] -= own.start_cost


def _by_carrier(case: Case, plan: Plan) -> dict[str, dict[str, Store]]:
    stores: dict[str, dict[str, Store]] = {}
    for name, unit in case.units.items():
        if isinstance(unit, Store) and name in plan.levels:
            stores.setdefault(unit.carrier, {})[name] = unit
    return stores
