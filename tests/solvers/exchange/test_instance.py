import re

import pyomo.environ as pyo
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from trigen.cases import build_horizon
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.exchange.instance import Instance
from trigen.solvers.exchange.instance_files import gams_text, linear_text, nl_text

from plants import assert_audited, boiler, fuel_cell, small_case, unit

CELL = fuel_cell(
    max_size=120, min_load=0.3, start_cost=3, max_starts_per_day=1, ramp_per_hour=0.1,
    capital_cost=1, fixed_cost=20, electric_efficiency={"polynomial": [0.3, 0.6, -0.4]},
    heat_efficiency={"load": [0.3, 0.5, 0.8, 1], "value": [0.2, 0.35, 0.3, 0.4]},
)  # fmt: skip
PUMP = unit("heat_pump", max_size=40, cop={"load": [0, 0.5, 1], "value": [2, 4, 3]}, capital_cost=1)
EVERYTHING = small_case(
    {
        "cell": CELL,
        "pump": PUMP,
        "boiler": boiler(module_size=25, capital_cost=1, efficiency=0.8),
        "unbuilt": boiler(min_load=0.5, min_size=10, fixed_cost=1e6, start_cost=1),
        "pv": unit("pv", max_size=1e9, min_size=5, fixed_cost=1, capital_cost=40),
        "battery": unit("battery", size=100, charge_efficiency=0.9, fixed_cost=7),
        "tank": unit("heat_storage", max_size=100, capital_cost=0.1),
    },
    electricity=[10, 90, 120, 60],
    heat=[60, 20, 5, 150],
    irradiance=[0, 800, 300, 0],
    grid={
        "import_price": [0.2, 4, 5, 3], "export_price": 0.5, "emission_factor": 3,
        "demand_charge": 0.1, "max_import_kw": 100, "max_export_kw": 20,
    },
)  # fmt: skip


def worst_breach(model):
    breaches = [
        max(-row.lslack(), -row.uslack()) for row in model.component_data_objects(pyo.Constraint)
    ]
    for variable in model.component_data_objects(pyo.Var):
        value = variable.value
        breaches += [0 if variable.lb is None else variable.lb - value]
        breaches += [0 if variable.ub is None else value - variable.ub]
        breaches += [abs(value - round(value)) * variable.is_integer()]
    return max(breaches)


@pytest.mark.parametrize("objective", ["cost", "emissions"])
def test_our_plant_satisfies_every_formulation(objective):
    horizon, goal = build_horizon(EVERYTHING), Goal(objective)
    point = PointSolver(EVERYTHING, horizon, Settings(gap=0.05)).solve(goal, break_ties=False)
    plant = point.solution
    if objective == "cost":
        assert_audited(EVERYTHING, point)
        assert set(plant.dispatch["cell.on"]) == {0, 1}
    for formulation in ("exact", "literal", "envelope"):
        instance = Instance(EVERYTHING, horizon, goal, formulation)
        instance.start_from(plant)
        assert worst_breach(instance.model) < 1e-6
        assert instance.objective_value == pytest.approx(plant.value(objective), rel=1e-8, abs=1e-6)


def test_a_case_with_nothing_in_it_is_still_a_model():
    case = small_case(electricity=0)
    horizon = build_horizon(case)
    instance = Instance(case, horizon, Goal())
    instance.start_from(PointSolver(case, horizon, Settings()).solve(Goal()).solution)
    for text in (
        nl_text(instance),
        linear_text(instance, "lp", "point 0"),
        linear_text(instance, "mps", "point 0"),
        gams_text(instance, "point 0", 0.001, "a.sol"),
    ):
        assert sorted(text.columns) == ["plant_one", "plant_zero"]


UNIT_NAMES = st.text(st.characters(exclude_categories=("Cc", "Cs", "Zl", "Zp")), min_size=1)


@settings(derandomize=True, max_examples=8, deadline=None)
@given(st.lists(UNIT_NAMES.filter(str.strip), min_size=1, max_size=3, unique=True))
@example(
    ["Cell", "cell", "ce-ll", "ce ll", "燃料", "电池", "x" * 300, "x" * 301, "1e5", "'\"", "set"]
)
def test_names_are_legal_and_unique(units):
    case = small_case(dict.fromkeys(units, CELL), electricity=[1, 2])
    instance = Instance(case, build_horizon(case), Goal())
    parts = list(instance.model.component_data_objects((pyo.Var, pyo.Constraint, pyo.Objective)))
    names = {instance.names(part) for part in parts}
    assert len(names) == len(parts)
    assert all(re.fullmatch(r"(?=.{,54}$)(u\d+|network|plant)_[a-z0-9_]+", name) for name in names)


def test_names_can_be_read():
    case = small_case({"Chaudière B": boiler(), "锅炉": boiler()}, heat=[1, 2])
    names = Instance(case, build_horizon(case), Goal()).variables
    assert {"u1_chaudiere_b_size", "u2_boiler_output_1"} < set(names)
