"""Gurobi, Ipopt and Bonmin themselves, where `pip install '.[peers]'` has brought them."""

from pathlib import Path

import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess import Result
from trigen.postprocess.results.saving import write_result
from trigen.solvers import Settings

from plants import fuel_cell, small_case, solve_point

# At an efficiency of 1 − x/2, the fuel x / (1 − x/2) rises at 1 / (1 − x/2)². That equals the
# grid's price of 16/9 at x = 1/2, where the cell burns 200/3 kW and the grid adds 50 kW.
CELL = {"size": 100, "electric_efficiency": {"polynomial": [1, -0.5]}}
GRID = {"import_price": 16 / 9}
SMOOTH = small_case({"cell": fuel_cell(**CELL)}, electricity=100, grid=GRID)
SMOOTH_COST = 24 * (200 / 3 + 50 * 16 / 9)
# With a minimum load, it is off while the demand is 5 kW.
SWITCHED = small_case({"cell": fuel_cell(min_load=0.2, **CELL)}, electricity=[100, 5], grid=GRID)
SWITCHED_COST = 12 * (200 / 3 + (50 + 5) * 16 / 9)


def exported(trigen, case, name):
    write_result(Result(case, build_horizon(case), [solve_point(case)]), Path("out"))
    assert trigen("export", "out", "--out", name)[0] == 0
    return name


def test_gurobi_solves_and_proves_the_exact_model():
    pytest.importorskip("gurobipy")
    point = solve_point(SWITCHED, settings=Settings(gap=1e-4, solver="gurobi"))
    assert (point.method, point.message) == ("gurobi", "")
    assert point.solution.cost == approx(SWITCHED_COST, rel=1e-4)


def test_gurobis_solution_file_is_read_back(trigen):
    gurobipy = pytest.importorskip("gurobipy")
    cell = fuel_cell(min_load=0.5, capital_cost=6)
    case = small_case({"cell": cell}, electricity=[100, 5], grid={"import_price": 3})
    model = gurobipy.read(exported(trigen, case, "m.lp"))
    model.optimize()
    model.write("m.sol")
    assert model.ObjVal == approx(600 + 12 * (200 + 15))
    code, printed = trigen("import", "out", "m.sol")
    assert code == 0, printed


@pytest.mark.parametrize(
    ("solver", "case", "cost"),
    [("ipopt", SMOOTH, SMOOTH_COST), ("bonmin", SWITCHED, SWITCHED_COST)],
)
def test_the_nl_file_is_solved_through_casadi(trigen, solver, case, cost):
    casadi = pytest.importorskip("casadi")
    nl = casadi.NlpBuilder()
    nl.import_nl(exported(trigen, case, "m.nl"))
    options = {"discrete": nl.discrete} if solver == "bonmin" else {}
    solve = casadi.nlpsol("plant", solver, nl, options)
    answer = solve(lbx=nl.x_lb, ubx=nl.x_ub, lbg=nl.g_lb, ubg=nl.g_ub, x0=nl.x_lb)
    assert float(answer["f"]) == approx(cost, rel=1e-5)
