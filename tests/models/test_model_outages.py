"""A reserve for an outage that comes unannounced, and `min_level` during one."""

from dataclasses import replace

import pytest

from trigen.cases import build_horizon
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days.solver import DecomposedSolver

from plants import cheapest, small_case, unit

LOADS = (7, 8, 9, 10)  # kW through each of four days
CHEAP_MORNINGS = [{"price": 1, "hours": "0-12"}, {"price": 2}]
both_solvers = pytest.mark.parametrize("solver", [PointSolver, DecomposedSolver])


def four_days(battery, outage, price=1):
    """Its worst outage takes 4 h × 10 kW = 40 kWh."""
    return small_case(
        {"battery": unit("battery", **battery)},
        days=[{"weight": 1, "electricity": [load] * 24} for load in LOADS],
        grid={"import_price": price},
        outage={"hours": 4} | outage,
    )


def solved(solver, case):
    horizon = build_horizon(case)
    point = solver(case, horizon, Settings(gap=1e-4)).solve(Goal())
    assert point.status == "optimal" and not audit(case, horizon, point.solution)
    return point.solution


def breaches(case, solution):
    return {violation.rule for violation in audit(case, build_horizon(case), solution)}


@both_solvers
@pytest.mark.parametrize(("unannounced", "shifted"), [(False, 60), (True, 20)])
def test_a_reserve_is_kept_out_of_trading(solver, unannounced, shifted):
    case = four_days({"size": 60}, {"unannounced": unannounced}, CHEAP_MORNINGS)
    assert solved(solver, case).cost == pytest.approx(36 * sum(LOADS) - 4 * shifted, rel=1e-4)


@both_solvers
def test_a_reserve_is_bought_on_top_of_what_is_traded(solver):
    """A kWh that is shifted on all four days saves 4, and on three only 3."""
    case = four_days({"capital_cost": 3.5}, {"unannounced": True}, CHEAP_MORNINGS)
    assert solved(solver, case).sizes["battery"] == pytest.approx(12 * 7 + 40, rel=1e-2)


@both_solvers
@pytest.mark.parametrize("unannounced", [False, True])
@pytest.mark.parametrize(("use_min_level", "size"), [(False, 50), (True, 40)])
def test_min_level_may_be_used_in_an_outage(solver, unannounced, use_min_level, size):
    outage = {"use_min_level": use_min_level, "unannounced": unannounced}
    case = four_days({"capital_cost": 10, "min_level": 0.2}, outage)
    assert solved(solver, case).sizes["battery"] == pytest.approx(size, rel=1e-3)


@both_solvers
def test_a_min_level_that_may_be_used_is_part_of_the_reserve(solver):
    outage = {"use_min_level": True, "unannounced": True}
    case = four_days({"size": 100, "min_level": 0.3}, outage, CHEAP_MORNINGS)
    assert solved(solver, case).cost == pytest.approx(36 * sum(LOADS) - 4 * 60, rel=1e-4)


def test_the_audit_catches_a_reserve_that_is_traded():
    traded = cheapest(four_days({"size": 60}, {}, CHEAP_MORNINGS))
    case = four_days({"size": 60}, {"unannounced": True}, CHEAP_MORNINGS)
    assert breaches(case, traded) == {"outage_reserve"}


def test_the_audit_catches_a_store_that_begins_more_than_full():
    solution = cheapest(case := four_days({"capital_cost": 10}, {}))
    smaller = replace(solution, sizes={"battery": 35})  # it holds 30 after the outage's first hour
    assert "outage_reserve" in breaches(case, smaller)


def test_the_audit_allows_min_level_only_in_an_outage_and_if_asked():
    battery = {"capital_cost": 10, "min_level": 0.2}
    solution = cheapest(case := four_days(battery, {"use_min_level": True}))
    assert breaches(four_days(battery, {}), solution) == {"store_level"}
    table = solution.dispatch
    first_day = table["day"] == 0
    table.loc[first_day, "battery.stored_kwh"] -= table["battery.stored_kwh"][first_day].min()
    assert breaches(case, solution) == {"store_level"}
