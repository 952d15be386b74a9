"""What protects an answer from the solvers underneath."""

import math
import os
import time

import numpy as np
import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.certified.search import Search
from trigen.solvers.deadline import NO_DEADLINE
from trigen.solvers.linear.lp import LinearProgram
from trigen.solvers.processes.child import Child, ChildError

from plants import assert_audited, fuel_cell, small_case


def test_highs_presolve_keeps_the_optimum():
    # min x + 2y, x + y ≥ 20.1, x whole, y ≥ 8: x = 12 gives 28.2. HiGHS 1.14 answers 29.
    program = LinearProgram()
    x, y = program.add_columns([0, 8], math.inf)
    program.add_rows([(x, 1), (y, 1)], lower=20.1)
    program.require_integers(np.array([x]))
    program.set_objective(np.array([1.0, 2.0]))
    bound, solution = program.solve_mip(NO_DEADLINE)
    assert (bound, *solution) == approx((28.2, 12, 8.1))


def test_a_child_outlives_errors_and_noise_but_reports_a_crash():
    with Child() as child:
        assert child.call(60, os.write, 1, b"a solver's log") == 14
        with pytest.raises(ValueError, match="ten"):
            child.call(60, int, "ten")
        assert child.call(60, abs, -2) == 2
        with pytest.raises(ChildError, match=r"crashed \(exit code 7\)"):
            child.call(60, os._exit, 7)
        assert not child.alive


def test_a_hung_child_is_ended():
    with Child() as child:
        with pytest.raises(ChildError, match="hung"):
            child.call(0.2, time.sleep, 600)
        assert not child.alive


def crash(*_, **__):
    raise ChildError("the solver crashed")


@pytest.mark.parametrize("scip", [crash, lambda *_, **__: (math.inf, None)])
def test_a_last_resort_that_crashes_or_denies_our_plant_leaves_the_gap_open(monkeypatch, scip):
    monkeypatch.setattr("trigen.solvers.outside.scip.solve_directly", scip)
    monkeypatch.delenv("TRIGEN_STRICT")
    monkeypatch.setattr(Search, "branch_and_refine", lambda *_, **__: None)
    monkeypatch.setattr(PointSolver, "_polish", lambda *_: None)
    # At half load the cell burns 13.33 kW; the envelope's chord from no load says 10.
    cell = fuel_cell(size=10, electric_efficiency={"polynomial": [0.25, 0.25]})
    case = small_case({"cell": cell}, electricity=5)
    point = PointSolver(case, build_horizon(case), Settings()).solve(Goal())
    assert_audited(case, point)
    assert (point.status, point.gap) == ("gap_open", approx(0.25, rel=1e-3))
    assert ("crashed" in point.message) == (scip is crash)
