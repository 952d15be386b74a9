"""A false bound or a solver's error is said aloud, and never costs a valid plant."""

import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.solvers import Goal, PointSolver, Settings, solve_front
from trigen.solvers.certified.limits import useful_limits
from trigen.solvers.certified.search import Search
from trigen.solvers.deadline import NO_DEADLINE
from trigen.solvers.goal_solver import UNTIED, Answer
from trigen.solvers.linear.extraction import extract
from trigen.solvers.linear.lp import LinearProgram, SolverError
from trigen.solvers.proof import REFUTED, RefutedBound
from trigen.solvers.sweep import Sweep

from plants import assert_audited, boiler, fuel_cell, small_case

# Either boiler emits 240 kg. The cheaper one costs 10 for its 10 kW, and 240 for gas.
TWINS = small_case({"dear": boiler(capital_cost=50), "cheap": boiler(capital_cost=1)}, heat=10)


def solver_of(case):
    return PointSolver(case, build_horizon(case), Settings())


def overstate_bounds(monkeypatch, times):
    real, calls = PointSolver._answer, iter(range(times))

    def overstated(*arguments):
        answer = real(*arguments)
        return answer if next(calls, None) is None else replace(answer, bound=1.1 * answer.bound)

    monkeypatch.setattr(PointSolver, "_answer", overstated)


def test_a_refuted_bound_fails_the_tests(monkeypatch):
    overstate_bounds(monkeypatch, 1)
    with pytest.raises(RefutedBound):
        solver_of(TWINS).solve(Goal())


@pytest.mark.parametrize(
    ("times", "status", "bound"), [(1, "optimal", approx(250)), (2, "gap_open", -math.inf)]
)
def test_a_refuted_bound_is_dropped_and_proven_again(monkeypatch, times, status, bound):
    monkeypatch.delenv("TRIGEN_STRICT")
    overstate_bounds(monkeypatch, times)
    point = solver_of(TWINS).solve(Goal())
    assert (point.status, point.bound, point.message) == (status, bound, REFUTED)
    assert point.solution.cost == approx(250)


def test_a_plant_from_another_goal_refutes_a_bound(monkeypatch):
    monkeypatch.delenv("TRIGEN_STRICT")
    solver, sweep = solver_of(TWINS), Sweep(2)
    sweep.solves = {key: solver.solve(goal) for key, goal in sweep.pending().items()}
    key, cheap = next((k, p) for k, p in sweep.solves.items() if p.goal.objective == "cost")
    sweep.solves[key] = replace(cheap, solution=replace(cheap.solution, cost=300), bound=300)
    point = sweep.front(1e-3).solves[key]
    assert (point.solution.cost, point.status, point.message) == (approx(250), "gap_open", REFUTED)


def test_a_false_infeasible_is_not_believed(monkeypatch):
    monkeypatch.delenv("TRIGEN_STRICT")
    real = PointSolver._answer
    monkeypatch.setattr(
        PointSolver,
        "_answer",
        lambda self, *rest: real(self, *rest) if self.shortfall else Answer(None, math.inf, "lp"),
    )
    front = solve_front(TWINS, build_horizon(TWINS), Settings(), 1, objective="cost")
    (point,) = front.solves.values()
    assert (point.status, "meets all demand" in point.message) == ("failed", True)


def fail_solves(monkeypatch, numbers):
    """Makes those LP solves fail, counted from 0. Returns the list that counts them."""
    real, calls = LinearProgram.solve, []

    def solve(*arguments, **options):
        calls.append(None)
        if len(calls) - 1 in numbers:
            raise SolverError("HiGHS stopped")
        return real(*arguments, **options)

    monkeypatch.setattr(LinearProgram, "solve", solve)
    return calls


def test_an_error_at_any_step_keeps_the_plant_and_a_lost_tie_break_is_said(monkeypatch):
    with monkeypatch.context() as patch:
        calls = fail_solves(patch, ())
        assert solver_of(TWINS).solve(Goal("emissions")).solution.cost == approx(250)
    for number in range(len(calls)):
        solver = solver_of(TWINS)
        with monkeypatch.context() as patch:
            fail_solves(patch, {number})
            point = solver.solve(Goal("emissions"))
        assert_audited(TWINS, point)
        assert point.solution.emissions_kg == approx(240)
        assert point.solution.cost == approx(250) or UNTIED in point.message
        assert solver.solve(Goal()).solution.cost == approx(250)


def test_charges_are_exact_where_no_tie_break_holds_them_down():
    # The clean cell gives 10 kW in the first 12 h and cannot run in the second, so it starts once.
    cell = fuel_cell(size=10, min_load=1, start_cost=7)
    grid = {"import_price": 1, "emission_factor": 3, "demand_charge": 5, "max_import_kw": 90}
    case = small_case({"cell": cell}, electricity=[10, 4], grid=grid)
    solver = solver_of(case)
    search = Search(solver.bench, Goal("emissions"), 1e-3, NO_DEADLINE)
    search.bound_and_round()
    model, problem, slack = solver.problem.plant.model, solver.problem, search.best.copy()
    charges = problem.columns([*model.grid.peak.values(), *model.unit["cell"].starts.values()])
    slack[charges] = problem.upper[charges]
    cost = extract(problem, slack).cost * solver.scale.money
    assert cost == approx(240 + 48 + 7 + 12 * 5 * 4)


def test_narrowing_a_huge_limit_keeps_a_unit_that_must_be_bought():
    # Neither can run, as half of 150 kW is above the demand. Buying `a` costs 150, the grid 240.
    standby = {"min_size": 150, "max_size": 1e6, "min_load": 0.5}
    units = {"a": fuel_cell(capital_cost=1, **standby), "b": fuel_cell(capital_cost=5, **standby)}
    case = small_case(units, electricity=10, grid={"import_price": 1}, one_of=[["a", "b"]])
    solver = solver_of(case)
    search = Search(solver.bench, Goal(), 1e-3, NO_DEADLINE)
    search.bound_and_round()
    relaxation = solver.bench.relaxation
    relaxation.restrict(relaxation.whole_box)
    upper = useful_limits(relaxation, relaxation.whole_box, Goal(), search.best, NO_DEADLINE)
    assert 150 <= upper[solver.problem.sizes[0]] * solver.scale.power < 1e6
    assert solver.solve(Goal()).solution.cost == approx(150 + 240)


@pytest.mark.parametrize(("known", "cost"), [(300, approx(250)), (250, None)])
def test_improve_gives_a_plant_only_if_it_is_better(known, cost):
    plant, bound = solver_of(TWINS).improve(Goal(), known, 200, NO_DEADLINE)
    assert (plant and plant.cost, bound) == (cost, approx(250))


def test_highs_that_the_caller_has_run_with_other_threads():
    program = """
import highspy
own = highspy.Highs()
own.setOptionValue("threads", 3)
own.addVar(0, 1)
own.run()
from plants import boiler, cheapest, small_case
assert round(cheapest(small_case({"boiler": boiler()}, heat=10)).cost) == 240
"""
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[1], check=True)
