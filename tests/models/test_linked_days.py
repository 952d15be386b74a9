"""What carries over midnight, on typed days that come as often in a row as their weights say."""

import os
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon
from trigen.postprocess.audit import audit
from trigen.postprocess.money.schedule import Schedule
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.processes.child import Child

from plants import assert_audited, cheapest, fuel_cell, small_case, unit
from random_plants import assert_agreement, compare_with_scip, random_case

SEEDS = range(int(os.environ.get("TRIGEN_SEEDS", 4)))
LINKED = {"link_days": True}
GRID = {"import_price": 3}


def in_a_row(*runs, **keys):
    """Each run is a number of days, and their keys."""
    return {"days": [{"weight": count} | day for count, day in runs], "time": LINKED} | keys


def one_by_one(keys):
    days = [day | {"weight": 1} for day in keys["days"] for _ in range(day["weight"])]
    return keys | {"days": days}


@pytest.fixture(params=["kinds of day", "every day"])
def solved(request):
    """By both methods, which must agree."""

    def solve(units, keys):
        case = small_case(units, **keys if request.param == "kinds of day" else one_by_one(keys))
        plant = cheapest(case)
        apart = DecomposedSolver(case, build_horizon(case), Settings()).solve(Goal())
        assert_audited(case, apart)
        assert apart.bound <= plant.cost + 1e-4 <= apart.solution.cost + 2e-4
        assert apart.solution.cost == approx(plant.cost, rel=1e-3)
        return plant

    return solve


SEASONS = in_a_row((3, {"irradiance": 1000}), (2, {"electricity": 5}))
SOLAR = {"pv": unit("pv", capital_cost=100), "store": unit("battery", capital_cost=1)}


def test_a_store_carries_the_sun_into_dark_days(solved):
    assert solved(SOLAR, SEASONS).sizes == approx({"pv": 240 / 72, "store": 240})


def test_a_store_that_leaks_must_hold_more(solved):
    # Half is gone each day. To give 120 kWh on two days it holds 720, 240 and 0. Three days of x
    # kWh fill it to x (1 + 1/2 + 1/4).
    leaky = SOLAR | {"store": SOLAR["store"] | {"loss_per_hour": 1 - 0.5 ** (1 / 24)}}
    assert solved(leaky, SEASONS).sizes == approx({"pv": 720 / 1.75 / 24, "store": 720})


def test_the_years_levels_follow_from_the_flows():
    case = small_case(SOLAR, **SEASONS)
    year = Schedule(build_horizon(case), cheapest(case).dispatch).in_order(case)
    assert year["store.stored_kwh"].ravel() == approx([80, 160, 240, 120, 0], abs=1e-6)


WEEK = in_a_row((6, {"electricity": 10}), (1, {"electricity": 0}), grid=GRID)


@pytest.mark.parametrize(("start_cost", "cost"), [(1000, 2880 + 1000), (2000, 4320)])
def test_a_start_after_a_day_off_is_paid_for(solved, start_cost, cost):
    cell = fuel_cell(size=10, min_load=0.5, start_cost=start_cost)
    assert solved({"cell": cell}, WEEK).cost == approx(cost)


def test_each_midnight_counts_as_often_as_it_comes():
    case = small_case({"cell": fuel_cell(size=10, min_load=0.5, start_cost=100)}, **WEEK)
    calendar = (0, 1, 0, 0, 1, 0, 0, 0, 1, 1)
    horizon = replace(build_horizon(case), calendar=calendar, weights=np.bincount(calendar) * 1.0)
    plant = PointSolver(case, horizon, Settings()).solve(Goal()).solution
    assert plant.cost == approx(6 * 480 + 3 * 100)
    assert not audit(case, horizon, plant)


def test_a_down_time_of_days_is_kept(solved):
    # Off for the idle day, it must miss one more: the one of 6 kW.
    runs = (3, {"electricity": 10}), (1, {"electricity": 6}), (1, {"electricity": 0})
    cell = fuel_cell(size=10, min_load=0.5, min_down_hours=48)
    assert solved({"cell": cell}, in_a_row(*runs, grid=GRID)).cost == approx(720 * 2 + 144 * 3)


@pytest.mark.parametrize(("hours", "cost"), [(144, 2880), (145, 4320)])
def test_an_up_time_of_days_is_kept(solved, hours, cost):
    cell = fuel_cell(size=10, min_load=0.5, min_up_hours=hours)
    assert solved({"cell": cell}, WEEK).cost == approx(cost)


def test_a_ramp_holds_over_midnight(solved):
    # It may move by 3 kW a day, so it gives 5 kW on the days of 10 kW that lie beside 2 kW.
    keys = in_a_row((2, {"electricity": 10}), (2, {"electricity": 2}), grid=GRID)
    cell = fuel_cell(size=10, ramp_per_hour=0.3 / 24)
    assert solved({"cell": cell}, keys).cost == approx(48 * (2 * 2 + 5 * 2 + 5 * 3))


@pytest.mark.parametrize(
    ("keys", "rule"),
    [
        ({"start_cost": 10}, "cost"),
        ({"min_down_hours": 48}, "min_down"),
        ({"min_up_hours": 168}, "min_up"),
        ({"ramp_per_hour": 0.01}, "ramp"),
        ({"max_starts_per_day": 0}, "starts"),
    ],
)
def test_the_audit_sees_what_cycles_hide(keys, rule):
    units = {"cell": fuel_cell(size=10, min_load=0.5, **keys)}
    plant, case = cheapest(small_case(units, **WEEK | {"time": {}})), small_case(units, **WEEK)
    assert {fault.rule for fault in audit(case, build_horizon(case), plant)} == {rule}


def test_the_audit_follows_a_store_through_the_calendar():
    case = small_case(SOLAR, **SEASONS)
    plant, horizon = cheapest(case), build_horizon(case)
    small = replace(plant, sizes=plant.sizes | {"store": 200})
    assert "store_level" in {fault.rule for fault in audit(case, horizon, small)}
    longer = replace(horizon, calendar=(0, 0, 0, 1, 1, 1))
    assert "store_dynamics" in {fault.rule for fault in audit(case, longer, plant)}


def test_linked_typed_days_need_whole_weights():
    with pytest.raises(InputError, match=r"time\.link_days: .* whole numbers"):
        build_horizon(small_case(**in_a_row((1.5, {"electricity": 1}), grid=GRID)))


def random_linked(seed, shape, curves):
    case = random_case(seed, shape, curves=curves)
    counts = np.random.default_rng(seed).choice([1, 1, 40] if seed % 2 else [1], len(case.days))
    days = [
        day.model_copy(update={"weight": int(n)}) for day, n in zip(case.days, counts, strict=True)
    ]
    # Capital for as many days as there are, so that the units are worth building.
    finance = case.finance.model_copy(update={"interest_rate": 0, "years": 3650 / counts.sum()})
    time = case.time.model_copy(update=LINKED)
    return case.model_copy(update={"days": tuple(days), "time": time, "finance": finance})


@pytest.fixture(scope="module")
def scip():
    with Child() as child:
        yield child


@pytest.mark.parametrize("seed", SEEDS)
def test_scip_s_optimum_of_linked_days_lies_between_our_bound_and_our_plant(scip, seed):
    case = random_linked(seed, (2, 3), curves=seed % 3 == 0)
    for comparison in compare_with_scip(case, scip, seconds=5):
        assert_agreement(case, comparison)


@pytest.mark.parametrize("seed", SEEDS)
def test_days_searched_apart_never_bound_above_a_linked_plant(seed):
    case = random_linked(seed, (4, 4), curves=0)
    horizon = build_horizon(case)
    for goal in (Goal("cost"), Goal("emissions")):
        ours = DecomposedSolver(case, horizon, Settings(time_limit=1)).solve(goal, False)
        exact = PointSolver(case, horizon, Settings(gap=1e-5)).solve(goal, False).solution
        assert (ours.solution is None) == (exact is None)
        if exact:
            least = exact.value(goal.objective)
            assert ours.bound <= least + 1e-5 * abs(least) + 1e-3
            assert not audit(case, horizon, ours.solution)
