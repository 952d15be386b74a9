"""Solving day by day must agree with solving in one piece, which is itself checked against SCIP."""

import numpy as np
import pytest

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
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.method import solver_for
from trigen.solvers.repeated_days import RepeatedDays
from trigen.solvers.sweep import Sweep

from plants import assert_audited, boiler, fuel_cell, small_case, unit

SETTINGS = Settings(gap=0.002, time_limit=60)
CURVE = {"polynomial": [0.327, 0.649, -0.739, 0.244]}
EXTRAS = {
    "plain": ({}, {}),
    "demand and standing charges": ({}, {"demand_charge": 0.3, "standing_charge_per_day": 2}),
    "modules and fixed cost": ({"module_size": 15, "fixed_cost": 300}, {}),
    "power law": ({"capital_cost": 200, "capital_exponent": 0.7}, {}),
    "credited exports": ({}, {"export_price": 0.9, "credit_exports": True}),
}


def random_case(seed, cell, grid, **keys):
    dice = np.random.default_rng(seed)
    days = [
        {"weight": int(dice.integers(1, 4)), "irradiance": [0, 700, 400, 0]}
        | {carrier: dice.uniform(30, 90, 4).tolist() for carrier in ("electricity", "heat")}
        for _ in range(5)
    ]
    cell = {"electric_efficiency": CURVE, "heat_efficiency": 0.4, "capital_cost": 60} | cell
    units = {
        "cell": fuel_cell(max_size=90, min_load=0.3, max_starts_per_day=1, **cell),
        "boiler": boiler(capital_cost=5, max_size=100),
        "pv": unit("pv", capital_cost=150, max_size=40),
        "tank": unit("heat_storage", capital_cost=1, loss_per_hour=0.01, max_size=300),
    }
    grid = {"import_price": [0.5, 1.5, 1.8, 1.0], "emission_factor": 4} | grid
    return small_case(units, days=days, **{"grid": grid} | keys)


@pytest.mark.parametrize(("seed", "label"), list(enumerate(EXTRAS)))
def test_each_methods_bound_is_below_the_others_answer(seed, label):
    case = random_case(seed, *EXTRAS[label])
    horizon = build_horizon(case)
    divided, whole = (kind(case, horizon, SETTINGS) for kind in (DecomposedSolver, PointSolver))
    ends = [divided.solve(Goal(objective)) for objective in ("cost", "emissions")]
    middle = divided.solve(Goal("cost", sum(end.solution.emissions_kg for end in ends) / 2))
    for point in (*ends, middle):
        assert_audited(case, point)
        other = whole.solve(point.goal, break_ties=False)
        ours, theirs = (p.solution.value(point.goal.objective) for p in (point, other))
        assert max(point.bound, other.bound) <= min(ours, theirs) + 1e-6 * abs(ours)
        assert ours == pytest.approx(theirs, rel=0.01)


def test_an_outage_of_several_days_stays_in_one_block():
    case = random_case(7, {}, {}, outage={"hours": 30, "load_share": 0.8})
    horizon = build_horizon(case)
    point = DecomposedSolver(case, horizon, SETTINGS).solve(Goal())
    assert_audited(case, point)
    assert point.bound <= PointSolver(case, horizon, SETTINGS).solve(Goal()).solution.cost + 1e-3


def test_a_day_that_no_peak_points_to_still_sizes_the_plant():
    # The boiler gives 20 kW. The peak day needs a tank of 6 h × 20 kW, the other of 18 h × 10 kW,
    # which it cannot refill in 6 h: 20 kW × 6 h is 120 kWh, so the second boiler must give 2.5 kW.
    units = {
        "old": boiler(size=20),
        "new": boiler(capital_cost=1000),
        "tank": unit("heat_storage", capital_cost=1),
    }
    days = [{"weight": 1, "heat": heat} for heat in ([40, 0, 0, 0], [30, 30, 30, 0], [5] * 4)]
    case = small_case(units, days=days)
    point = DecomposedSolver(case, build_horizon(case), Settings(gap=1e-5)).solve(Goal())
    assert_audited(case, point)
    assert point.solution.sizes == pytest.approx({"old": 20, "new": 2.5, "tank": 135}, rel=1e-3)


def test_the_clean_end_buys_nothing_idle():
    units = {"boiler": boiler(capital_cost=5), "pv": unit("pv", capital_cost=900)}
    days = [
        {"weight": 1, "heat": heat, "electricity": 10, "irradiance": 500} for heat in (10, 30, 20)
    ]
    case = small_case(units, days=days, grid={"import_price": 1, "emission_factor": 1})
    point = DecomposedSolver(case, build_horizon(case), Settings(gap=1e-4)).solve(Goal("emissions"))
    assert point.solution.sizes == pytest.approx({"boiler": 30, "pv": 20}, rel=5e-3)


@pytest.mark.parametrize(("drift", "method"), [(0.1, DecomposedSolver), (0, RepeatedDays)])
def test_a_long_horizon_is_not_solved_whole_and_its_shortfall_is_explained(drift, method):
    days = [
        {"weight": 1, "heat": [10 + drift * day] * 23 + [10 + 15 * (day == 17)]}
        for day in range(30)
    ]
    case = small_case({"boiler": boiler(max_size=20)}, days=days)
    horizon = build_horizon(case)
    assert isinstance(solver_for(case, horizon, SETTINGS), method)
    assert isinstance(solver_for(case, horizon.select(range(3)), SETTINGS), PointSolver)
    with pytest.raises(NoFeasiblePlant, match="heat is short by 5 kW at 23:00 on day 17"):
        solve_front(case, horizon, points=1)


def test_a_goal_that_is_wrongly_called_infeasible_proves_nothing_for_the_others():
    def answer(goal, cost, kg, bound):
        return Point(goal, "gap_open", Solution({}, None, cost, kg), bound)

    sweep = Sweep(points=4)
    sweep.solves["cost"] = answer(Goal(), 10, 90, 9)
    sweep.solves["emissions"] = answer(Goal("emissions"), 40, 30, 29)
    goals = sweep.pending()
    sweep.solves["cap-1"] = Point(goals["cap-1"], "infeasible", bound=np.inf)
    sweep.solves["cap-2"] = answer(goals["cap-2"], 20, 50, 15)
    assert sweep.front(0.001).points[1].gap == pytest.approx(0.25)


def test_a_choice_that_breaks_a_store_s_own_rows_still_gives_a_cut():
    """100 kWh of battery with no kW cannot make up for what leaks below its least level."""
    battery = unit(
        "battery", max_size=100, capital_cost=0.01, power_cost=1, min_level=0.2, loss_per_hour=0.01
    )
    case = small_case({"battery": battery}, electricity=[10, 10], grid={"import_price": [1, 3]})
    relaxed = DecomposedSolver(case, build_horizon(case), Settings()).relaxed
    master, sizes = relaxed.master, relaxed.master.problem.sizes
    root = master.begin(Goal())
    master.restrict(root.fixing(sizes, np.array([root.upper[sizes[0]], 0])))
    assert (
        relaxed.attempt(master.solve()[1].x, master.objective_only, master.objective_only) is None
    )
    assert master.solve() == (np.inf, None)
    master.restrict(root.fixing(sizes, root.upper[sizes]))
    assert (
        relaxed.attempt(master.solve()[1].x, master.objective_only, master.objective_only)
        is not None
    )
