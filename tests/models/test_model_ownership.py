"""Existing units, lifetimes, economies of scale, the carbon price and outages."""

import numpy as np
import pytest

from trigen.cases import InputError, build_horizon
from trigen.postprocess.audit import audit
from trigen.postprocess.money.baseline import baseline
from trigen.solvers import Goal
from trigen.solvers.outside.scip import solve_here
from trigen.solvers.processes.child import Child

from plants import TIGHT, boiler, breaches, cheapest, fuel_cell, small_case, solve_point, unit

TEN_YEARS = {"interest_rate": 0, "years": 10}


@pytest.mark.parametrize(
    ("keys", "rate", "capital"),
    [
        ({}, 0, 100),
        ({"existing": True}, 0, 0),
        ({"lifetime_years": 5}, 0, 200),
        ({"lifetime_years": 4}, 0, 250),  # bought at 0, 4 and 8; half of the last is left
        ({"lifetime_years": 20}, 0, 50),
        ({"lifetime_years": 5, "replacement_share": 0.3}, 0, 130),
        ({"existing": True, "lifetime_years": 20, "age_years": 15}, 0, 25),  # 5 of 20 years used
        ({"existing": True, "lifetime_years": 20}, 0, 0),
        # 1000 × (1 + 1.1^-5) × 0.162745, which is also 1000 × the five-year factor 0.263797.
        ({"lifetime_years": 5}, 0.1, 263.797),
        ({"capital_exponent": 0.5}, 0, 10),
    ],
)
def test_annual_capital_of_a_fixed_unit(keys, rate, capital):
    units = {"boiler": boiler(size=100, capital_cost=10, **keys)}
    case = small_case(units, heat=1, finance=TEN_YEARS | {"interest_rate": rate})
    assert cheapest(case).cost == pytest.approx(24 + capital, rel=1e-5)


def test_a_short_life_changes_the_choice():
    units = {
        "cheap": boiler(capital_cost=10, lifetime_years=2),  # 5 a year for each kW
        "lasting": boiler(capital_cost=30),  # 3 a year
    }
    sizes = cheapest(small_case(units, heat=10, finance=TEN_YEARS)).sizes
    assert sizes == pytest.approx({"cheap": 0, "lasting": 10})


@pytest.mark.parametrize(("may_retire", "cost"), [(False, 100 + 25), (True, 100)])
def test_a_unit_that_retires_is_not_renewed(may_retire, cost):
    """A kWh of heat costs 1 from the boiler and 1 / 2.4 from the heat pump, which is free."""
    keys = {"existing": True, "lifetime_years": 20, "age_years": 15, "may_retire": may_retire}
    units = {"old": boiler(size=100, capital_cost=10, **keys), "new": unit("heat_pump", cop=2.4)}
    case = small_case(units, heat=10, grid={"import_price": 1}, finance=TEN_YEARS)
    assert cheapest(case).cost == pytest.approx(cost)
    assert "min_size" in breaches(case, cheapest(case), {"old": 50}) or not may_retire


def test_a_unit_that_costs_nothing_to_keep_stays():
    units = {"old": boiler(size=9, existing=True, may_retire=True), "new": unit("heat_pump", cop=3)}
    assert cheapest(small_case(units, heat=10, grid={"import_price": 1})).sizes["old"] == 9


@pytest.mark.parametrize("power", [{}, {"power_cost": 0, "power": 1}])
@pytest.mark.parametrize(("upkeep", "cost"), [(1, 12 + 24), (3, 12 + 36)])
def test_a_store_stays_while_it_earns_its_upkeep(upkeep, cost, power):
    """It moves 12 kWh from a price of 3 to one of 1."""
    keys = {"existing": True, "may_retire": True, "maintenance_per_size": upkeep}
    units = {"old": unit("battery", size=12, **keys, **power)}
    case = small_case(units, electricity=1, grid={"import_price": [1, 3]})
    assert (plant := cheapest(case)).cost == pytest.approx(cost)
    assert cheapest(case.with_sizes(plant.sizes)).cost == pytest.approx(cost)


def test_an_existing_unit_needs_a_size_and_is_free_in_the_baseline():
    with pytest.raises(InputError, match="existing unit needs its size"):
        small_case({"old": boiler(existing=True)}, heat=1)
    case = small_case({"old": boiler(existing=True, size=50, capital_cost=9)}, heat=10, grid={})
    assert baseline(case, build_horizon(case)).accounts.cost == pytest.approx(240)


@pytest.mark.parametrize(("heat", "cost"), [(25, 4 * 25), (400, 30 * 20)])
def test_economy_of_scale_pays_only_above_its_break_even(heat, cost):
    # 30·√size beats 4·size above 56.25 kW. On its chord to 1000 kW it would always seem to.
    units = {"big": boiler(capital_cost=30, capital_exponent=0.5), "small": boiler(capital_cost=4)}
    point = solve_point(small_case(units, heat=heat))
    assert point.solution.cost == pytest.approx(24 * heat + cost)
    assert point.method != "scip"


def test_power_laws_agree_with_scip():
    with Child() as child:
        for seed in range(6):
            dice = np.random.default_rng(seed)

            def law(scale, dice=dice):
                exponent = round(dice.uniform(0.4, 0.95), 2)
                return {"capital_cost": scale * dice.uniform(1, 4), "capital_exponent": exponent}

            units = {
                "cell": fuel_cell(heat_efficiency=0.4, min_load=0.4, **law(20)),
                "boiler": boiler(**law(5)),
                "pump": unit("heat_pump", cop=3, **law(15)),
                "tank": unit("heat_storage", **law(2)),
            }
            loads = {c: dice.uniform(5, 90, 3).tolist() for c in ("electricity", "heat")}
            case = small_case(units, grid={"import_price": [1, 4, 2]}, **loads)
            point = solve_point(case)
            optimum, _ = child.call(99, solve_here, case, build_horizon(case), Goal(), 1e-7, 60)
            assert point.method != "scip" and point.bound <= optimum * (1 + 1e-6)
            assert point.solution.cost == pytest.approx(optimum, rel=3 * TIGHT.gap)


def test_a_carbon_price_switches_supply():
    # Grid: 1.5 + 3 kg; fuel cell: 2 + 2 kg. At 1 a kg they cost 4.5 and 4.
    finance = {"interest_rate": 0, "years": 1, "carbon_price_per_tonne": 1000}
    grid = {"import_price": 1.5, "emission_factor": 3}
    case = small_case({"cell": fuel_cell()}, electricity=10, grid=grid, finance=finance)
    assert cheapest(case).cost == pytest.approx(240 * 4)


LOAD = [10] * 22 + [40, 40]


@pytest.mark.parametrize(
    ("hours", "stored"),
    [(1, 20), (4, 50), (30, 210)],  # half of: 40; 80 + 20; a day's 300 + 80 + 40
)
def test_an_outage_sizes_the_battery_for_its_worst_hours(hours, stored):
    outage = {"hours": hours, "load_share": 0.5}
    units = {"battery": unit("battery", capital_cost=1)}
    case = small_case(units, electricity=LOAD, grid={"import_price": 1}, outage=outage)
    solution = cheapest(case)
    assert solution.sizes["battery"] == pytest.approx(stored)
    assert solution.cost == pytest.approx(300 + stored)  # the outage days cost nothing to run


def test_an_outage_counts_no_sun_unless_asked_and_is_audited():
    units = {"pv": unit("pv", capital_cost=100), "cell": fuel_cell(capital_cost=200, min_load=0.5)}
    keys = {"electricity": 10, "irradiance": 1000, "grid": {"import_price": 1}}
    sunny = small_case(units, outage={"hours": 20, "count_solar": True}, **keys)
    assert cheapest(sunny).sizes == pytest.approx({"pv": 10, "cell": 0})
    solution = cheapest(case := small_case(units, outage={"hours": 20}, **keys))
    assert solution.sizes == pytest.approx({"pv": 0, "cell": 10})

    horizon = build_horizon(case)
    step = int(np.argmin(horizon.series["grid.available"].ravel()))
    solution.dispatch.loc[step, "grid.electricity"] = 1.0
    assert "outage" in {violation.rule for violation in audit(case, horizon, solution)}
