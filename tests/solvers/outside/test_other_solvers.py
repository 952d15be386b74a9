import math
import os
import time
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults

from trigen.cases import InputError, build_horizon
from trigen.postprocess import read_result
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.certified import point
from trigen.solvers.certified.search import Search
from trigen.solvers.outside import catalogue, nlp, self_test, via_pyomo

from outside_solvers import needs_cbc
from plants import assert_audited, boiler, fuel_cell, small_case, solve_point

# At an efficiency of 1 − x/2, the fuel x / (1 − x/2) rises at 1 / (1 − x/2)². That equals the
# grid's price of 16/9 at x = 1/2, where the cell burns 200/3 kW and the grid adds 50 kW.
CELL = fuel_cell(size=100, min_load=0.2, electric_efficiency={"polynomial": [1, -0.5]})
CURVED = small_case({"cell": CELL}, electricity=[100, 5], grid={"import_price": 16 / 9})
CURVED_COST = 12 * (200 / 3 + (50 + 5) * 16 / 9)
# 25 kW of heat takes three 10 kW modules at 2 a kW, and 600 kWh of gas.
MODULAR = small_case({"boiler": boiler(module_size=10, capital_cost=2)}, heat=25)


@pytest.fixture
def bare_machine(tmp_path, monkeypatch):
    """An empty IDAES folder and an empty PATH; returns both."""
    folders = tmp_path / "idaes" / "bin", tmp_path / "path"
    for folder in folders:
        folder.mkdir(parents=True)
    monkeypatch.setenv("IDAES_DATA", str(tmp_path / "idaes"))
    monkeypatch.setenv("PATH", str(folders[1]))
    return folders


@pytest.fixture
def unguarded(monkeypatch):
    """Saves starting a child for each solve."""
    monkeypatch.setattr(via_pyomo, "solve_externally", via_pyomo._solve_here)
    monkeypatch.setattr(nlp, "polish", nlp.polish_here)


def stand_in(folder, name):
    """POUNCE under another name: a real local solver that speaks AMPL. Returns its call log."""
    with catalogue.open_solver("pounce") as pounce:
        real = pounce.executable()
    program, log = folder / name, folder / "calls"
    program.write_text(
        "#!/bin/sh\n"
        'case "$1" in -v|--version) echo "stand-in 3.14.0 ASL(20190605)"; exit;; esac\n'
        f'echo "$LD_LIBRARY_PATH" >> "{log}"\n'
        f'[ -f {name}.opt ] && while read -r line; do echo "$line"; done < {name}.opt >> "{log}"\n'
        f'exec "{real}" "$1" -AMPL\n'
    )
    program.chmod(0o755)
    return log


def solve(case, **settings):
    return PointSolver(case, build_horizon(case), Settings(**settings)).solve(Goal(), False)


def test_the_nlp_step_mends_what_repeated_lps_cannot(bare_machine, monkeypatch):
    solver = PointSolver(CURVED, build_horizon(CURVED), Settings(gap=1e-4))
    repair, polished = solver.bench.repair.run, []

    def polish(*arguments, real=nlp.polish):
        polished.append(real(*arguments))
        return polished[-1]

    monkeypatch.setattr(nlp, "polish", polish)
    monkeypatch.setattr("trigen.solvers.outside.scip.solve_directly", None)
    monkeypatch.setattr(
        solver.bench.repair, "run", lambda *a, **k: repair(*a, **k) if polished else None
    )
    answer = solver.solve(Goal(), break_ties=False)
    assert_audited(CURVED, answer)
    assert (answer.status, answer.method) == ("optimal", "milp+nlp")
    assert solver.problem.value("cost", polished[0]) == pytest.approx(CURVED_COST, rel=1e-6)
    assert answer.solution.cost == pytest.approx(CURVED_COST, rel=1e-6)


def test_the_fast_path_has_no_nlp_step(monkeypatch):
    monkeypatch.setattr(nlp, "polish", None)
    assert solve(CURVED).status == "optimal"


def test_ipopt_is_taken_from_idaes_then_from_path(bare_machine):
    idaes, path = bare_machine
    solver = PointSolver(CURVED, build_horizon(CURVED), Settings())
    search = Search(solver.bench, Goal(), 0.01, point.NO_DEADLINE)
    search.bound_and_round()
    start, cell = search.best.copy(), solver.problem.curves[0]
    start[cell.output[0]] = 90 / solver.scale.power

    def polished_output():
        polished = nlp.polish_here(solver.case, solver.horizon, Goal(), start, 30)
        return polished[cell.output[0]] * solver.scale.power

    assert catalogue.nlp_solver_name() == "pounce"
    on_path = stand_in(path, "ipopt")
    assert polished_output() == pytest.approx(50, rel=1e-4)
    in_idaes = stand_in(idaes, "ipopt")
    assert polished_output() == pytest.approx(50, rel=1e-4)
    assert len(on_path.read_text().splitlines()) == 1
    assert str(idaes) in in_idaes.read_text()
    assert str(idaes) not in os.environ.get("LD_LIBRARY_PATH", "")


def test_a_local_optimum_is_not_taken_for_a_proof(bare_machine, unguarded):
    # An efficiency of 0.2 + 0.3x makes fuel concave: 2.6 at half load, 2 at full load. Against the
    # grid at 2.2, a stopped cell (5280) is a local optimum and full load (4800) the global one.
    log = stand_in(bare_machine[0], "bonmin")
    cell = fuel_cell(size=100, electric_efficiency={"polynomial": [0.2, 0.3]})
    answer = solve(small_case({"cell": cell}, electricity=100, grid={"import_price": 2.2}),
                   solver="bonmin", time_limit=40)  # fmt: skip
    assert "bonmin.time_limit 40" in log.read_text()
    assert answer.solution.cost == pytest.approx(5280)
    assert (answer.status, answer.method) == ("gap_open", "bonmin")
    assert answer.bound == pytest.approx(4800, rel=1e-3)


def test_a_solver_that_crashes_fails_the_point(bare_machine, unguarded):
    stand_in(bare_machine[0], "bonmin")
    program = bare_machine[0] / "bonmin"
    program.write_text(program.read_text().replace("exec ", "exit 9; "))
    answer = solve(CURVED, solver="bonmin")
    assert (answer.status, answer.message[:13]) == ("failed", "bonmin failed")


@needs_cbc
def test_cbc_solves_a_case_without_curves(unguarded):
    answer = solve_point(MODULAR, settings=Settings(gap=1e-6, solver="cbc"))
    assert (answer.method, answer.solution.cost) == ("cbc", pytest.approx(660))
    too_small = small_case({"boiler": boiler(module_size=10, max_size=29)}, heat=25)
    assert solve(too_small, solver="cbc").bound == math.inf


def test_a_solver_that_stops_without_a_bound_gets_ours(bare_machine, monkeypatch):
    stand_in(bare_machine[1], "cbc")
    solver = PointSolver(MODULAR, build_horizon(MODULAR), Settings())
    search = Search(solver.bench, Goal(), 0.01, point.NO_DEADLINE)
    search.bound_and_round()

    def use_all_the_time(*arguments):
        time.sleep(arguments[-1])
        return -math.inf, search.best

    monkeypatch.setattr(via_pyomo, "solve_externally", use_all_the_time)
    answer = solve(MODULAR, solver="cbc", time_limit=0.2)
    # With any part of a module for sale, 25 kW cost 50.
    assert answer.solution.cost == pytest.approx(660)
    assert 650 - 1e-6 <= answer.bound <= 660


@pytest.mark.parametrize(("status", "bound"), [("ok", 99), ("warning", -math.inf)])
def test_solved_but_with_an_error_likely_proves_nothing(status, bound):
    model = pyo.ConcreteModel()
    model.objective = pyo.Objective(expr=100)
    results = SolverResults()
    results.solver.termination_condition, results.solver.status = "optimal", status
    assert via_pyomo._proven_bound(catalogue.entry_for("cbc"), results, model, 0.01) == bound


@needs_cbc
@pytest.mark.slow
def test_run_takes_cbc(trigen, solar_case):
    options = ("--solver", "CBC", "--objective", "cost", "--jobs", 1, "--out", "out")
    code, printed = trigen("run", solar_case, *options)
    assert code == 0, printed
    (answer,) = read_result("out").points
    assert (answer.method, answer.solution.cost) == ("cbc", pytest.approx(87_600))


@pytest.mark.parametrize(
    ("name", "words"),
    [("cbc", "curves in 'cell'"), ("appsi_cbc", "only linear"), ("ipopt", "only the NLP step")],
)
def test_a_solver_that_does_not_fit_is_refused(name, words):
    with pytest.raises(InputError, match=words):
        PointSolver(CURVED, build_horizon(CURVED), Settings(solver=name))


@pytest.mark.parametrize(
    ("name", "words"),
    [("bonmin", "idaes get-extensions"), ("abacus", "no such solver"), ("a:b c", "no such solver")],
)
def test_a_missing_solver_is_refused_before_anything_is_written(
    trigen, solar_case, bare_machine, name, words
):
    code, printed = trigen("run", solar_case, "--solver", name, "--out", "out")
    assert (code, words in printed, len(printed.splitlines())) == (2, True, 1), printed
    assert not Path("out").exists()


def test_solvers_lists_tests_and_advises(trigen, bare_machine):
    broken = bare_machine[0] / "ipopt"
    stand_in(bare_machine[0], "ipopt")
    broken.write_text(broken.read_text().replace("exec ", "exit 9; "))
    code, printed = trigen("solvers")
    outcome = {words[0]: words[2] for words in map(str.split, printed.splitlines()[2:6])}
    assert outcome == {"highs": "passed", "scip": "passed", "pounce": "passed", "ipopt": "FAILED"}
    assert code == 1
    assert "3.14.0" in printed
    assert "apt-get install coinor-cbc" in printed


def test_the_presolve_fault_is_named(monkeypatch):
    monkeypatch.setattr(self_test, "_highs_optimum", lambda: 29.0)
    assert "29, not 28.2, as the faulty presolve" in self_test.try_here("highs").fault
