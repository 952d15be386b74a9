"""The operating rules on plants with several grades of heat."""

import numpy as np
import pytest
from pytest import approx

from trigen.cases import build_horizon, parse_case
from trigen.workflows.compare.rules import run_under_rule

RULES = ("follow_electric", "follow_heat", "pv_first", "follow_equivalent", "constant_monthly")
GRADES = {"steam": {"cascades_to": "hot"}, "hot": {"cascades_to": "heat"}}
# 0.8 kW of heat for each kW.
ENGINE = {
    "kind": "engine", "fuel": "gas", "size": 20, "electric_efficiency": 0.5,
    "heat_efficiency": 0.4, "heat_carrier": "hot",
}  # fmt: skip
BOILER = {"kind": "boiler", "fuel": "gas", "carrier": "steam", "size": 99, "efficiency": 0.8}
PUMP = {"kind": "heat_pump", "size": 50, "cop": 4}
LIFT = PUMP | {"input": "heat", "carrier": "hot", "cop": 1, "auxiliary_electricity": 0.1}


def under(rule, units, unmet_kw=0, carriers=GRADES, **demands):
    prices = {"grid": {"import_price": 3, "export_price": 0}, "fuels": {"gas": {"price": 1}}}
    days = [{"weight": 365} | demands]
    case = parse_case(prices | {"carriers": carriers, "units": units, "days": days})
    run = run_under_rule(case, build_horizon(case), {}, rule)
    assert run.violations == () and run.unmet_kwh == approx(8760 * unmet_kw, abs=1e-3)
    return run.dispatch


@pytest.mark.parametrize("grade", GRADES)
def test_spare_heat_is_let_down_before_a_heat_pump_runs(grade):
    units = {"chp": ENGINE | {"heat_carrier": grade}, "hp": PUMP}
    flows = under("follow_electric", units, electricity=10, hot=3, heat=12)
    assert flows["hot_to_heat.heat"].to_numpy() == approx(8 - 3)
    assert flows["hp.heat"].to_numpy() == approx(12 - 5)


def test_the_equivalent_load_counts_both_grades_and_the_lift():
    units = {"chp": ENGINE, "hp": PUMP, "lift": LIFT}
    flows = under("follow_equivalent", units, electricity=4, hot=[0, 20], heat=[24, 4])
    # E = 4 + (24 − 0.8 E) / 4, and then with a further 0.1 × (20 − 0.8 E).
    assert flows["chp.electricity"].to_numpy()[[0, -1]] == approx([10 / 1.2, 12 / 1.28])


def test_following_heat_covers_the_lower_grade_too():
    flows = under("follow_heat", {"chp": ENGINE, "hp": PUMP}, electricity=1, hot=3, heat=5)
    assert flows["chp.electricity"].to_numpy() == approx(10)


def test_a_lower_grades_tank_takes_what_would_be_vented():
    tank = {"kind": "heat_storage", "size": 1000}
    flows = under("follow_electric", {"chp": ENGINE, "tank": tank}, electricity=10, heat=1)
    assert flows["tank.heat"].to_numpy() == approx(-7)


def test_spare_steam_drives_a_chiller_on_a_lower_grade():
    units = {
        "chp": ENGINE | {"heat_carrier": "steam"},
        "absorber": {"kind": "absorption_chiller", "input": "hot", "size": 9, "cop": 0.5},
        "chiller": {"kind": "electric_chiller", "size": 9, "cop": 4},
    }
    flows = under("follow_electric", units, electricity=10, cooling=3)
    assert flows["absorber.cooling"].to_numpy() == approx(3)


def test_a_shortage_is_unmet_demand_of_the_grade_that_wanted_it():
    flows = under("pv_first", {"b": BOILER | {"size": 4}}, unmet_kw=6, electricity=1, heat=10)
    assert flows["demand.heat"].to_numpy() == approx(-4)


def test_of_two_grades_above_the_one_with_a_boiler_is_asked():
    both = {"hot": {"cascades_to": "heat"}, "steam": {"cascades_to": "heat"}}
    flows = under("pv_first", {"b": BOILER}, carriers=both, electricity=1, heat=10)
    assert flows["b.steam"].to_numpy() == approx(10)


@pytest.mark.parametrize("seed", range(15))
def test_random_plants_meet_every_grade_and_pass_the_audit(seed):
    random = np.random.default_rng(seed)
    steam = float(random.uniform(0.1, 0.9))
    options = {
        "hp": PUMP,
        "tank": {"kind": "heat_storage", "size": 30, "carrier": str(random.choice([*GRADES]))},
        "low_tank": {"kind": "heat_storage", "size": 20, "loss_per_hour": 0.01},
        "waste": {"kind": "source", "carrier": "hot", "size": 5, "yields": [0, 1]},
    }
    units = {name: own for name, own in options.items() if random.random() < 0.6}
    units |= {"chp": ENGINE | {"heat_carrier": {"steam": steam, "hot": 1 - steam}}, "b": BOILER}
    if "hp" in units and seed % 2:
        units["lift"] = LIFT
    demands = {c: random.uniform(0, 12, 4).tolist() for c in ("electricity", "heat", *GRADES)}
    under(RULES[seed % 5], units, **demands)
