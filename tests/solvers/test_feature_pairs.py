"""Features meet in pairs, on straight curves, where the whole model is one plain MILP."""

from itertools import combinations

import numpy as np
import pyomo.environ as pyo
import pytest

from trigen.cases import build_horizon
from trigen.models import build_plant
from trigen.solvers import Goal, Settings
from trigen.solvers.by_days import DecomposedSolver, solver

from plants import assert_audited, boiler, engine, unit
from random_plants import Dice
from year_cases import year_case

pytestmark = pytest.mark.slow

STEPS = 4


def stores(dice, keys):
    keys["units"]["battery"] = unit(
        "battery", max_size=400, capital_cost=dice.between(2, 12), power_cost=dice.between(5, 30),
        min_level=0.2, loss_per_hour=dice.pick(0, 0.002), charge_efficiency=0.9,
    )  # fmt: skip
    keys["units"]["tank"] = unit("heat_storage", capital_cost=dice.between(0.5, 3))


def stops(dice, keys):
    keys["units"]["engine"]["service"] = [{"start": "01-02", "hours": dice.pick(6, 18)}]


def outages(dice, keys):
    keys["units"]["standby"] = engine(electric_efficiency=0.1, capital_cost=dice.between(20, 200))
    keys["outage"] = {"hours": dice.pick(6, 12), "load_share": dice.between(0.2, 0.6)}


def like_units(dice, keys):
    size = dice.pick(25, 40)
    keys["units"]["engine"] |= {"min_size": size, "max_size": size, "max_count": 3}


def tiers(dice, keys):
    prices = dice.pick((0.05, 0), (0, 0.05))
    first = {"up_to": dice.between(5000, 30_000), "price": prices[0]}
    keys["grid"]["energy_charge"] = [{"tiers": [first, {"price": prices[1]}]}]


def linking(dice, keys):
    keys["time"]["link_days"] = True
    keys["units"]["engine"]["min_down_hours"] = 12


FEATURES = stores, stops, outages, like_units, tiers, linking
PAIRS = list(combinations(FEATURES, 2))


def paired_case(folder, seed, features):
    dice, hours = Dice(seed), np.arange(8760)
    seasons = 1 + 0.4 * np.cos(2 * np.pi * hours / 8760)
    loads = {
        carrier: seasons * np.repeat(dice.between(*ends, STEPS), 24 // STEPS)[hours % 24]
        for carrier, ends in {"electricity": (40, 100), "heat": (10, 150)}.items()
    }
    keys = {
        "time": {"typical_days": 2, "step_minutes": 24 * 60 // STEPS, "link_days": False},
        "finance": {"interest_rate": 0, "years": 1},
        "fuels": {"gas": {"price": dice.between(0.03, 0.06), "emission_factor": 0.2}},
        "grid": {"import_price": dice.between(0.05, 0.25, STEPS), "emission_factor": 0.6},
        "units": {
            "boiler": boiler(capital_cost=10),
            "engine": engine(
                max_size=120, electric_efficiency=0.38, heat_efficiency=0.45,
                min_load=dice.between(0.2, 0.5), capital_cost=dice.between(100, 400),
            ),
        },
    }  # fmt: skip
    for feature in features:
        feature(dice, keys)
    return year_case(folder, keys.pop("units"), loads, **keys)


def plain_optimum(case, goal):
    """The least and the most that it can be."""
    model = build_plant(case, build_horizon(case), "envelope").model
    for objective in model.component_objects(pyo.Objective):
        objective.deactivate()
    model.aim = pyo.Objective(expr=model.component(goal.objective))
    if goal.cap is not None:
        model.cap = pyo.Constraint(expr=model.emissions <= goal.cap)
    options = {"mip_rel_gap": 1e-4, "mip_max_nodes": 50}
    found = pyo.SolverFactory("highs").solve(model, options=options, load_solutions=False).problem
    assert found.upper_bound - found.lower_bound < 0.01 * found.upper_bound
    return found.lower_bound, found.upper_bound


@pytest.mark.parametrize(
    "seed", range(len(PAIRS)), ids=[" and ".join(f.__name__ for f in pair) for pair in PAIRS]
)
def test_the_plain_optimum_lies_between_the_bound_and_the_plant(seed, monkeypatch, tmp_path):
    monkeypatch.setattr(solver, "MOST_STEPS_IN_ONE_LP", 0)  # or the days would not be apart
    case = paired_case(tmp_path, seed, PAIRS[seed])
    by_days, kg = DecomposedSolver(case, build_horizon(case), Settings(time_limit=1)), []
    for goal in (Goal("cost"), Goal("emissions"), None):
        goal = goal or Goal("cost", max(sum(kg) / 2, kg[1]) * (1 + 1e-6))
        point, (least, most) = by_days.solve(goal, break_ties=False), plain_optimum(case, goal)
        assert_audited(case, point)
        assert point.bound <= most * (1 + 1e-5)
        assert point.solution.value(goal.objective) >= least * (1 - 1e-5)
        kg.append(point.solution.emissions_kg)
