"""Cases and helpers for the tests of alternatives."""

from trigen.postprocess import check_result
from trigen.solvers import Settings
from trigen.workflows.alternatives.run import find_alternatives
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.scheduler import run_cases

from plants import InProcess, engine, small_case

SITE = {"electricity": 10, "grid": {"import_price": 3}}
"""10 kW cost 720 a day from the grid. A kW of engine that runs saves 24."""


def two_engines(**keys):
    """The best plant has 8 kW that gain 20 each and 2 kW that gain 10, and costs 540."""
    units = {"cheap": engine(capital_cost=4, max_size=8), "dear": engine(capital_cost=14)}
    return small_case(units | keys.pop("units", {}), **SITE | keys)


def solved(case, folder, points=None, gap=1e-5):
    options = RunOptions(points or 1, None if points else "cost", Settings(gap))
    (outcome,) = run_cases([(case, folder)], options, InProcess())
    return outcome.finished()


def alternatives_of(case, folder, within, point=None, points=None, gap=1e-5):
    """In this process, and checked again from the files."""
    found = find_alternatives(solved(case, folder, points, gap), within, point, 5, InProcess())
    assert check_result(folder) == []
    return found
