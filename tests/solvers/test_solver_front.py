"""The sweep: caps, lexicographic ends, what is dropped, time limits and infeasible cases."""

import math

import pandas as pd
import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.solvers import (
    Goal,
    NoFeasiblePlant,
    Point,
    PointSolver,
    Settings,
    Solution,
    solve_front,
)
from trigen.solvers.sweep import Sweep

from plants import TIGHT, audited_front, boiler, fuel_cell, small_case, solve_point, unit

FUELS = {
    "coal": {"price": 1, "emission_factor": 4},
    "gas": {"price": 1, "emission_factor": 3},
    "wood": {"price": 2, "emission_factor": 1},
    "pellets": {"price": 3, "emission_factor": 1},
}


def boilers(*fuels, **keys):
    """1 kW of heat, so a day costs 24 × the price and emits 24 × the factor."""
    return small_case({fuel: boiler(fuel=fuel, **keys) for fuel in fuels}, heat=1, fuels=FUELS)


def totals(front):
    return [total for p in front.points for total in (p.solution.cost, p.solution.emissions_kg)]


def test_emission_cap():
    # 60 kg allow three quarters gas. Uncapped: 24.
    assert solve_point(boilers("gas", "wood"), Goal("cost", 60)).solution.cost == approx(30)


def test_a_cap_that_cannot_be_met_is_infeasible_and_leaves_no_trace():
    case = boilers("gas", "wood")
    solver = PointSolver(case, build_horizon(case), TIGHT)
    assert solver.solve(Goal("cost", 23)).status == "infeasible"
    assert solver.solve(Goal()).solution.cost == approx(24)


@pytest.mark.parametrize("order", [1, -1])
def test_ends_break_continuous_ties_and_caps_are_even(order):
    # Coal is as cheap as gas, and pellets as clean as wood; neither may appear.
    front = audited_front(boilers(*list(FUELS)[::order]), points=3)
    assert totals(front) == approx([24, 72, 36, 48, 48, 24], rel=1e-6)


@pytest.mark.parametrize("order", [1, -1])
def test_ends_break_discrete_ties_and_repeats_are_dropped(order):
    # Only one whole boiler can run, so every cap between the ends gives wood again.
    case = boilers(*list(FUELS)[::order], min_size=1, min_load=1, fixed_cost=5)
    front = audited_front(case, points=5)
    assert totals(front) == approx([29, 72, 53, 24])
    assert len(front.solves) == 5


def test_a_front_can_be_one_point():
    front = audited_front(boilers("coal", "gas"), points=11)
    assert totals(front) == approx([24, 72])
    assert list(front.solves) == ["cost", "emissions"]


def test_one_objective_gives_one_end():
    case = boilers("gas", "wood")
    assert totals(solve_front(case, build_horizon(case), objective="emissions")) == approx([48, 24])


def answer(goal, cost, kg, bound, status="optimal"):
    return Point(goal, status, Solution({}, pd.DataFrame(), cost, kg), bound)


def test_a_dominated_answer_is_dropped_and_a_failed_one_is_kept_on_record():
    sweep = Sweep(points=5)
    sweep.solves["cost"] = answer(Goal("cost"), 10, 100, bound=10)
    sweep.solves["emissions"] = answer(Goal("emissions"), 50, 20, bound=20)
    goals = sweep.pending()
    assert [goal.cap for goal in goals.values()] == [80, 60, 40]
    sweep.solves["cap-1"] = answer(goals["cap-1"], 35, 80, bound=15, status="time_limit")
    sweep.solves["cap-2"] = answer(goals["cap-2"], 30, 60, bound=30)
    sweep.solves["cap-3"] = Point(goals["cap-3"], "failed")
    front = sweep.front(gap=0.001)
    assert totals(front) == [10, 100, 30, 60, 50, 20]
    assert [point.status for point in front.points] == ["optimal"] * 3
    assert front.solves["cap-3"].gap == math.inf


def test_out_of_time_each_point_keeps_a_plant_and_a_true_gap():
    # At half load the cell burns 13.33 kW; the envelope's chord from no load says 10.
    cell = fuel_cell(size=10, electric_efficiency={"polynomial": [0.25, 0.25]})
    units = {"cell": cell, "gas": boiler(), "wood": boiler(fuel="wood")}
    case = small_case(units, electricity=5, heat=10, fuels=FUELS)
    front = audited_front(case, points=3, settings=Settings(time_limit=1e-9))
    assert [point.status for point in front.points] == ["time_limit"] * 3
    cheap = front.points[0]
    assert cheap.solution.cost == approx(24 * (40 / 3 + 10))
    assert cheap.bound == approx(24 * (10 + 10), rel=1e-4)
    assert cheap.gap == approx(1 / 7, rel=1e-3)


@pytest.mark.parametrize(
    "units, keys, message",
    [
        ({"b": boiler(max_size=6)}, {"heat": [1, 2, 10, 3]}, "heat is short by 4 kW at 12:00"),
        ({"b": boiler()}, {"heat": 1, "cooling": [0, 7]}, "cooling is short by 7 kW at 12:00"),
        ({}, {"electricity": 3}, "electricity is short by 3 kW at 00:00"),
        (
            {},
            {"electricity": [1] * 47 + [9], "grid": {"max_import_kw": 5}},
            "electricity is short by 4 kW at 23:30",
        ),
        (
            {"cell": fuel_cell(size=10, min_load=0.5)},
            {"electricity": [8, 8, 2]},
            "electricity is short by 2 kW at 16:00",
        ),
        (
            {"b": boiler(size=5)},
            {"days": [{"weight": 9, "heat": 5}, {"weight": 1, "heat": 6, "name": "frost"}]},
            r"heat is short by 1 kW at 00:00 on day 1 \(frost\).* 24 kWh in 24 hours",
        ),
        ({"unmet": boiler(size=6)}, {"heat": 10}, "heat is short by 4 kW"),
        (
            {"b": boiler(size=5), "tank": unit("heat_storage", max_size=1, at_least_size_of="b")},
            {"heat": 1},
            "the sizes contradict each other",
        ),
    ],
)
def test_an_infeasible_case_says_what_is_short_and_when(units, keys, message):
    case = small_case(units, **keys)
    with pytest.raises(NoFeasiblePlant, match=message):
        solve_front(case, build_horizon(case))
