"""Restating a case must not change its answer."""

import pytest
from pytest import approx

from trigen.cases import build_horizon, parse_case
from trigen.solvers import Goal, Settings
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.method import solver_for
from trigen.solvers.repeated_days import first_copies

from plants import assert_audited, boiler, fuel_cell, small_case
from random_plants import GAP, random_case

MONEY_KEYS = {
    "price", "import_price", "export_price", "demand_charge", "capital_cost", "fixed_cost",
    "start_cost",
}  # fmt: skip
POWER_KEYS = {
    "electricity", "heat", "cooling", "size", "max_size", "min_size", "module_size",
    "max_import_kw", "max_export_kw", "fixed_cost", "start_cost",
}  # fmt: skip
SEEDS = range(6)


def multiplied(value, keys, factor, is_inside=False):
    if isinstance(value, dict):
        return {key: multiplied(item, keys, factor, key in keys) for key, item in value.items()}
    if isinstance(value, list):
        return [multiplied(item, keys, factor, is_inside) for item in value]
    return value * factor if is_inside and value is not None else value


def table_of(case):
    return case.model_dump(mode="json", exclude_unset=True)


def answer(case, goal, method=solver_for):
    point = method(case, build_horizon(case), Settings(gap=GAP)).solve(goal, break_ties=False)
    if point.status != "infeasible":
        assert_audited(case, point)
    return point


def assert_same(point, other, factor):
    assert point.status == other.status
    if point.status != "infeasible":
        value, restated = (p.solution.value(p.goal.objective) for p in (point, other))
        assert point.status == "optimal"
        assert restated / factor == approx(value, rel=GAP, abs=1e-3)
        assert other.bound / factor <= value + 1e-5 * abs(value) + 1e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_money_and_power_in_other_units(seed):
    case = random_case(seed)
    for goal in (Goal("cost"), Goal("emissions")):
        usual = answer(case, goal)
        for keys, factor in ((MONEY_KEYS, 1e4), (POWER_KEYS, 1e3), (POWER_KEYS, 1e-3)):
            restated = parse_case(multiplied(table_of(case), keys, factor))
            is_scaled = keys is POWER_KEYS or goal.objective == "cost"
            assert_same(usual, answer(restated, goal), factor if is_scaled else 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_day_repeated_a_hundred_times(seed):
    case = random_case(seed)
    table = table_of(case)
    table["days"] = [day | {"weight": day["weight"] / 100} for day in table["days"]] * 100
    for goal in (Goal("cost"), Goal("emissions")):
        assert_same(answer(case, goal), answer(parse_case(table), goal), 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_limit_that_does_not_bind_may_be_huge(seed):
    table = table_of(random_case(seed))
    table["grid"] = {"import_price": 0.3}  # no export, which could pay for a plant of any size
    roomy, huge = (parse_case(multiplied(table, {"max_size"}, factor)) for factor in (100, 1e6))
    assert_same(answer(roomy, Goal()), answer(huge, Goal()), 1)


@pytest.mark.parametrize("gap", [0.05, GAP])
def test_a_price_law_with_a_huge_limit_on_days_solved_apart(gap):
    # The boiler must meet 144 kW: 100 × 144^0.5 for capital, and 24 h of 142, 143 and 144 kW.
    heater = boiler(max_size=1e9, min_size=40, capital_cost=100, capital_exponent=0.5)
    days = [{"weight": 1, "heat": kw} for kw in (142, 143, 144)]
    case = small_case({"boiler": heater}, days=days)
    point = DecomposedSolver(case, build_horizon(case), Settings(gap=gap)).solve(Goal())
    assert_audited(case, point)
    assert point.bound <= (least := 1200 + 24 * 429) + 1e-3
    assert point.solution.cost == approx(least, rel=gap)


def test_copies_of_a_day_may_run_differently_under_a_cap():
    # The cell runs at 10 kW or not at all: a day on it costs and emits 480, one on the grid costs
    # 240 and emits 720. Half the days on it meet the cap, which all days alike would overshoot.
    days = [{"weight": 1, "electricity": 10}] * 4
    grid = {"import_price": 1, "emission_factor": 3}
    case = small_case({"cell": fuel_cell(size=10, min_load=1)}, days=days, grid=grid)
    point = answer(case, Goal("cost", 2 * 480 + 2 * 720))
    assert (point.status, point.solution.cost) == ("optimal", approx(2 * 480 + 2 * 240))


def test_only_days_that_are_alike_in_every_series_are_copies():
    days = [{"weight": 1, "heat": 5, "irradiance": sun} for sun in (0, 100, 0, 100)]
    case = small_case({"boiler": boiler(), "pv": {"kind": "pv", "size": 1}}, days=days)
    assert first_copies(build_horizon(case)) == [0, 1, 0, 1]
