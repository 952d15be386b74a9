"""Components with cost laws of their own, yearly upkeep, and the EN 14825 heat pump."""

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, load_case
from trigen.cases.devices.fits import curve_table
from trigen.postprocess.money.baseline import baseline
from trigen.solvers import Goal, PointSolver, Settings

from plants import assert_audited, boiler, cheapest, small_case, solve_point, unit

PARTS = {"pipe": {"capital_cost": 3}, "pump": {"capital_cost": 8, "capital_exponent": 0.25}}
GROUND = {"cop": 5.1, "rated_at": {"source": 10, "supply": 35}, "source": "ground"}


@pytest.mark.parametrize("size", [{"size": 16}, {"max_size": 100}])
def test_components_add_their_own_laws(size):
    own = boiler(capital_cost=10, capital_exponent=0.5, components=PARTS, **size)
    assert cheapest(small_case({"b": own}, heat=16)).cost == approx(16 * 24 + 10 * 4 + 48 + 8 * 2)


def test_a_components_law_can_tip_the_choice():
    # For 16 kW: 10 × 4 + 64 = 104, against 6 × 16 = 96. Without the components, the first wins.
    units = {
        "a": boiler(capital_cost=10, capital_exponent=0.5, components=PARTS),
        "b": boiler(capital_cost=6),
    }
    assert cheapest(small_case(units, heat=16)).sizes == approx({"a": 0, "b": 16})


@pytest.mark.parametrize("size", [{"size": 10}, {"max_size": 100}])
def test_upkeep_is_paid_each_year_on_the_parts_that_state_it(size):
    parts = {"pipe": {"capital_cost": 7}, "fan": {"capital_cost": 2, "maintenance_share": 0.5}}
    keys = {"capital_cost": 5, "fixed_cost": 30, "maintenance_share": 0.1, "components": parts}
    case = small_case(
        {"b": boiler(maintenance_per_size=4, **keys, **size)},
        heat=10, finance={"interest_rate": 0, "years": 10},
    )  # fmt: skip
    upkeep = 0.1 * 80 + 0.5 * 20 + 4 * 10
    assert cheapest(case).cost == approx(240 + 170 / 10 + upkeep)


def test_upkeep_is_counted_once_when_the_days_are_solved_apart():
    from trigen.solvers.method import solver_for

    own = boiler(capital_cost=5, maintenance_share=0.1, maintenance_per_size=4, components=PARTS)
    case = small_case({"b": own}, days=[{"weight": 1, "heat": [16] * 24}] * 10)
    point = solver_for(case, build_horizon(case), Settings()).solve(Goal())
    assert_audited(case, point)
    assert point.status == "optimal"
    assert point.solution.cost == approx(10 * 384 + 80 + 64 + 8 + 64, rel=1e-3)


def test_several_laws_agree_with_scip():
    dice = np.random.default_rng(8)
    units = {
        name: boiler(
            max_size=40, capital_cost=dice.uniform(5, 30), capital_exponent=0.6,
            components={"x": {"capital_cost": dice.uniform(5, 30), "capital_exponent": 0.3}},
            efficiency=dice.uniform(0.8, 1),
        )
        for name in "abc"
    }  # fmt: skip
    case = small_case(units, heat=[10, 55, 30])
    scip = solve_point(case, settings=Settings(1e-5, 60, "scip"))
    assert cheapest(case).cost == approx(scip.solution.cost, rel=2e-5)


def test_one_key_of_a_component_can_be_set():
    case = load_case("denmark-house", ["units.sofc.components.inverter.capital_cost=1"])
    inverter, stack = (case.units["sofc"].components[name] for name in ("inverter", "stack"))
    assert (inverter.capital_cost, inverter.capital_exponent, stack.capital_cost) == (1, 0.7, 338.7)


@pytest.mark.parametrize(("supply", "cop"), [(35, 4.90), (45, 3.66)])
def test_the_cop_keeps_its_rated_exergy_efficiency(supply, cop):
    pump = unit("heat_pump", size=8, ground_temperature=9, supply_temperature=supply, **GROUND)
    plant = cheapest(small_case({"hp": pump}, heat=8, grid={"import_price": 1}))
    assert 8 * 24 / plant.cost == approx(cop, abs=0.005)


def test_a_chiller_is_rated_across_its_own_lift():
    rated = {"cop": 3, "rated_at": {"source": 35, "supply": 7}, "supply_temperature": 7}
    chiller = {"c": unit("electric_chiller", size=6, **rated)}
    case = small_case(chiller, cooling=6, temperature=21, grid={"import_price": 1})
    assert cheapest(case).cost == approx(24)  # half the lift, twice the COP


def test_part_load_follows_en_14825_in_the_plant_and_the_baseline():
    pump = unit("heat_pump", size=8, cop=4, degradation=0.25)
    case = small_case({"hp": pump}, heat=[2, 8], grid={"import_price": 1}, baseline={"heat": pump})
    by_hand = 12 * (2 / (4 * (1 - 0.25 * 0.75)) + 8 / 4)
    assert cheapest(case).cost == approx(by_hand)
    assert curve_table(case.units["hp"])[0]["cop"][[0, -1]] == approx([3, 4])
    assert baseline(case, build_horizon(case)).accounts.cost == approx(by_hand)


def test_a_tank_turns_part_load_into_spells_at_full_load_without_a_milp():
    units = {
        "hp": unit("heat_pump", size=4, cop=4, degradation=0.25),
        "tank": unit("heat_storage", size=4),
    }
    case = small_case(units, heat=[2] * 24, grid={"import_price": 1})
    point = PointSolver(case, build_horizon(case), Settings(gap=1e-6)).solve(Goal(), False)
    assert_audited(case, point)
    assert (point.solution.cost, point.method) == (approx(12), "lp")  # 13.7 at half load


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"rated_at": {"source": 10, "supply": 35}}, "rated_at and supply_temperature go together"),
        ({"rated_at": {"source": 35, "supply": 10}, "supply_temperature": 40}, "times the ideal"),
        ({"rated_at": {"source": 0, "supply": 35}, "carnot_fraction": 0.4}, "not both"),
        ({"degradation": 0.25, "cop": {"polynomial": [3, 1]}}, "cop must be a number"),
        ({"components": {"loop": {"capital_cots": 1}}}, 'did you mean "capital_cost"'),
    ],
)
def test_bad_keys_are_named(keys, expected):
    with pytest.raises(InputError, match=expected):
        small_case({"hp": unit("heat_pump", **{"cop": 4} | keys)}, heat=1, temperature=5)
