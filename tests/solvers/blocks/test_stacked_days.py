"""One model with each day's numbers must be the model that the day would have by itself."""

import numpy as np
import pytest
from pytest import approx

from trigen.cases import build_horizon, load_case
from trigen.models import build_plant
from trigen.models.parts import build_running
from trigen.solvers.blocks.block import COST
from trigen.solvers.linear.matrix import Problem
from trigen.solvers.linear.stack import twin_columns, unstacked

WEEKDAY_PEAKS = 'grid.demand_charge=[{price=9, hours="12-18", weekdays="mon-fri"}]'
AIR_SOURCE = ["units.heat_pump.supply_temperature=45", "units.heat_pump.carnot_fraction=0.45"]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("beijing-hotel", ["time.typical_days=6", WEEKDAY_PEAKS, *AIR_SOURCE]),
        ("uk-household", []),
        ("pem-micro-chp", []),
    ],
)
def test_a_day_alone_and_in_a_stack_has_the_same_optimum_and_totals(name, changes):
    case = load_case(name, changes)
    horizon = build_horizon(case)
    cycles = [range(day, day + 1) for day in range(horizon.days)]
    stacked = unstacked(Problem(build_running(case, horizon, cycles)))
    for cycle, day in zip(cycles, stacked, strict=True):
        alone = Problem(build_plant(case, horizon.select(cycle), "core"))
        theirs, ours = twin_columns(alone, day, [0])
        assert day.factors[:, ours] == approx(alone.factors[:, theirs])
        lp = running_cost(alone, theirs, day.factors[COST, ours])
        least, sizes = lp.solve(), lp.x[alone.sizes]
        lp = running_cost(day, ours, day.factors[COST, ours])
        lp.set_bounds(day.sizes, sizes, sizes)
        lp.set_bounds(np.flatnonzero(np.isinf(day.upper)), 0, 0)
        assert lp.solve() == approx(least, abs=1e-6)


def running_cost(problem, columns, prices):
    lp, factors = problem.program(), np.zeros(len(problem.lower))
    factors[columns], factors[problem.daily] = prices, 1
    lp.set_objective(factors)
    return lp
