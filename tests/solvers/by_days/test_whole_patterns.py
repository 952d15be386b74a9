"""Gaps that LP cuts cannot close: the relaxation runs a part of a unit."""

import math
import os

import numpy as np
import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.blocks.planes import planes_over_floor
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.goal_solver import UNTIED
from trigen.solvers.linear.lp import LinearProgram, SolverError

from plants import assert_audited, boiler, fuel_cell, small_case, unit
from random_plants import random_case

SEEDS = range(int(os.environ.get("TRIGEN_SEEDS", 5)))
GRID = {"import_price": 3, "emission_factor": 3}


def proven(case, goal=None):
    point = DecomposedSolver(case, build_horizon(case), Settings()).solve(goal or Goal())
    assert_audited(case, point)
    assert (point.status, point.method) == ("optimal", "benders")
    return point


def nights_and_days(cell, **keys):
    """Three days of 12 h at 10, 11 or 12 kW and 12 h at 100 kW: 3,996 kWh in all."""
    days = [{"weight": 1, "electricity": [night, 100]} for night in (10, 11, 12)]
    return small_case({"cell": fuel_cell(min_load=0.5, **cell)}, days=days, grid=GRID, **keys)


# The cell saves 1 a kWh. Up to 20 kW it runs all the time, and saves 12 × 33 + 36 × 20 = 1,116. At
# 100 kW it runs by day only, and saves 3,600. The relaxation would save 3,996 with 100 kW.
@pytest.mark.parametrize(
    ("cell", "size", "saving"),
    [
        ({"capital_cost": 20}, 100, 3600 - 2000),
        ({"capital_cost": 34}, 20, 1116 - 680),
        ({"capital_cost": 20, "max_starts_per_day": 1}, 100, 3600 - 2000),
        ({"capital_cost": 20, "start_cost": 200}, 100, 3600 - 2000 - 600),
        ({"capital_cost": 20, "start_cost": 400}, 20, 1116 - 400),
    ],
)
def test_a_unit_runs_whole_or_not_at_all(cell, size, saving):
    point = proven(nights_and_days(cell))
    assert point.bound <= 3 * 3996 - saving + 1e-3
    assert point.solution.cost == approx(3 * 3996 - saving, rel=1e-3)
    assert point.solution.sizes["cell"] == approx(size, rel=0.05)


def test_the_cleanest_plant_is_proven_and_buys_no_idle_unit():
    case = nights_and_days({"capital_cost": 1})
    idle = small_case({"spare": boiler(fixed_cost=500, min_size=10)}).units
    point = proven(case.model_copy(update={"units": case.units | idle}), Goal("emissions"))
    assert point.solution.emissions_kg == approx(3 * 3996 - 3600, rel=1e-3)
    assert point.solution.sizes == approx({"cell": 100, "spare": 0}, rel=0.01)


def test_a_cap_on_primary_energy_is_shared_among_the_days():
    # The cell's kWh costs 2 and takes 2 of primary energy, the grid's 1 and 4. To take 1,000 off
    # the 5,760 for 1,440 kWh, the cell gives 500 kWh: 500/72 kW for all three days, at 36 a kW.
    days = [{"weight": 1, "electricity": kw} for kw in (10, 20, 30)]
    grid = {"import_price": 1, "primary_energy_factor": 4}
    case = small_case({"cell": fuel_cell(capital_cost=36)}, days=days, grid=grid)
    point = proven(case, Goal("cost", primary_cap=4760))
    assert point.solution.cost == approx(1440 + 500 + 250, rel=1e-3)
    assert point.solution.primary_energy_kwh <= 4760 * (1 + 1e-7)


def test_an_island_that_only_a_part_of_a_unit_could_serve_is_infeasible():
    case = nights_and_days({}).model_copy(update={"grid": None})
    assert DecomposedSolver(case, build_horizon(case), Settings()).solve(Goal()).bound == math.inf


def test_an_error_at_any_step_keeps_a_plant_and_a_true_bound(monkeypatch):
    case, real = nights_and_days({"capital_cost": 1}), LinearProgram.solve
    for failing in range(0, 120, 7):
        calls = iter(range(10**6))

        def solve(*arguments, calls=calls, failing=failing, **options):
            if next(calls) == failing:
                raise SolverError("HiGHS stopped")
            return real(*arguments, **options)

        monkeypatch.setattr(LinearProgram, "solve", solve)
        point = DecomposedSolver(case, build_horizon(case), Settings()).solve(Goal("emissions"))
        assert_audited(case, point)
        assert point.bound <= 8388 + 1e-3
        assert point.solution.emissions_kg == approx(8388, rel=1e-3)
        assert point.solution.sizes["cell"] == approx(100, rel=0.01) or UNTIED in point.message


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_is_above_a_plant_that_is_found_in_one_piece(seed):
    case = random_case(seed, (3, 3), (4, 3), (2, 4), curves=0)
    horizon, goals = build_horizon(case), [Goal("cost"), Goal("emissions")]
    apart = DecomposedSolver(case, horizon, Settings(time_limit=1))
    whole, ends = PointSolver(case, horizon, Settings(gap=1e-5)), []
    for goal in goals:
        ours, exact = apart.solve(goal), whole.solve(goal, break_ties=False)
        if exact.solution is None:
            assert ours.solution is None
            continue
        least = exact.solution.value(goal.objective)
        assert ours.bound <= least + 1e-5 * abs(least) + 1e-3
        assert not audit(case, horizon, ours.solution, *goal.limits)
        if len(ends := [*ends, ours.solution.emissions_kg]) == 2 and ends[0] > ends[1] + 100:
            goals.append(Goal("cost", sum(ends) / 2))


def test_the_plane_under_two_leaves_is_their_chord():
    # The least of 4 + x and 4 - x is 3 at -1 and 1 at 3, and the line between those is 2.5 at 0.
    leaves = np.array([[4.0, 4.0]]), np.array([[[1.0], [-1.0]]])
    height, slopes, losses = planes_over_floor(*leaves, np.array([[-1.0]]), np.array([[3.0]]))
    assert (height[0], slopes[0, 0], losses[0, 0]) == approx((2.5, -0.5, 1.5))


def test_a_plane_is_nowhere_above_its_fan():
    dice = np.random.default_rng(0)
    heights = dice.exponential(5, (300, 4)) * dice.choice([1, 1, 100], (300, 4)) - 0.2
    slopes = dice.normal(size=(300, 4, 3)) * dice.choice([0, 1, 1, 50], (300, 4, 3))
    below, above = (sign * dice.choice([0, 0.3, 2], (300, 3)) for sign in (-1, 1))
    height, plane, _ = planes_over_floor(heights, slopes, below, above)
    assert (height > 0).mean() > 0.4
    for _ in range(200):
        at = below + (above - below) * dice.choice([0, 1, dice.random()], below.shape)
        fan = (heights + np.einsum("fli,fi->fl", slopes, at)).min(axis=1)
        assert np.all(height + (plane * at).sum(axis=1) <= np.maximum(fan, 0) + 1e-9)


def engine(size, **keys):
    """At half load it burns 4 for a kWh, and at full load 2: as much in all."""
    curve = {"load": [0.5, 1], "value": [0.25, 0.5]}
    return fuel_cell(min_size=size, max_size=size, min_load=0.5, electric_efficiency=curve, **keys)


def test_a_cap_that_the_relaxation_does_not_feel_is_priced():
    # Gas emits 1 and the grid 3, at 2.5 and 10 a kWh. Three days of 60, 62 and 64 kW cost the
    # engine 500 and 200 kg an hour, which beats the grid's cost, but not its 180 to 192 kg. The
    # relaxation would emit 124 kg. A day on the grid saves 480, 336 or 192 kg, for 2,400, 2,880
    # or 3,360, so 800 kg less takes the first two.
    days = [{"weight": 1, "electricity": kw} for kw in (60, 62, 64)]
    fuels, grid = {"gas": {"price": 2.5, "emission_factor": 1}}, GRID | {"import_price": 10}
    case = small_case({"engine": engine(100)}, days=days, fuels=fuels, grid=grid)
    goal = Goal("cost", 72 * 200 - 800)
    point = DecomposedSolver(case, build_horizon(case), Settings(time_limit=10)).solve(goal)
    assert_audited(case, point)
    assert point.solution.cost == approx(72 * 500 + 2400 + 2880)
    assert point.bound <= point.solution.cost


@pytest.mark.parametrize("seed", SEEDS)
def test_level_floors_hold_for_every_design(seed):
    dice = np.random.default_rng(seed)
    days = [
        {"weight": 100, "electricity": dice.uniform(20, 150, 3).tolist(), "heat": 80}
        for _ in range(3)
    ]
    units = {
        "small": engine(40, capital_cost=dice.uniform(0, 4000), heat_efficiency=0.3),
        "large": engine(90, capital_cost=dice.uniform(0, 4000), heat_efficiency=0.3),
        "boiler": boiler(capital_cost=dice.uniform(0, 2000)),
    }
    case = small_case(units, days=days, grid={"import_price": 1.9, "demand_charge": 100})
    ours = DecomposedSolver(case, build_horizon(case), Settings(time_limit=5)).solve(Goal())
    exact = PointSolver(case, build_horizon(case), Settings(gap=1e-5)).solve(Goal(), False)
    assert_audited(case, ours)
    assert ours.bound <= exact.solution.cost * (1 + 1e-6)
    assert ours.solution.cost <= exact.solution.cost * (1 + 2e-3)


@pytest.mark.parametrize(
    ("keys", "size", "cost"),
    [
        ({"capital_cost": 18}, 10, 900),
        ({"capital_cost": 9, "min_load": 0.8, "min_size": 15}, 30, 870),
    ],
)
def test_the_worked_example_of_the_manual(keys, size, cost):
    units = {"boiler": boiler(size=40), "pump": unit("heat_pump", cop=2, max_size=40, **keys)}
    days = [{"weight": 1, "heat": [kw]} for kw in (10, 30)]
    case = small_case(units, days=days, grid={"import_price": 1})
    point = DecomposedSolver(case, build_horizon(case), Settings()).solve(Goal())
    assert (point.solution.sizes["pump"], point.solution.cost) == approx((size, cost), rel=1e-3)
    assert point.status == "optimal"
