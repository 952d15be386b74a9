"""Solvers run on exported files as a user would run them, with no code of ours in between."""

import re
import shutil
import subprocess

import highspy
import pyscipopt
import pytest

needs_cbc = pytest.mark.skipif(
    shutil.which("cbc") is None, reason="CBC is not installed (apt-get install coinor-cbc)"
)


def scip_reading(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
    scip.setParam("limits/gap", 1e-7)
    scip.readProblem(str(path))
    return scip


def highs_reading(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def solve_with_scip(path, solution):
    scip = scip_reading(path)
    scip.optimize()
    scip.writeBestSol(str(solution))
    return scip.getObjVal()


def solve_with_highs(path, solution, style=0):
    highs = highs_reading(path)
    highs.run()
    highs.writeSolution(str(solution), style)
    return highs.getObjectiveValue()


def run_cbc(path, *commands):
    arguments = ["cbc", str(path), *map(str, commands)]
    return subprocess.run(arguments, capture_output=True, text=True, check=True, timeout=60).stdout


def solve_with_cbc(path, solution, *options):
    log = run_cbc(path, *options, "solve", "solution", solution)
    assert not re.search(r"###|[1-9]\d* errors", log), log
    return float(solution.read_text().splitlines()[0].split()[-1])
