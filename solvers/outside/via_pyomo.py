"""Hand a model to any solver that Pyomo can drive."""

import math
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import SolutionStatus, SolverStatus, TerminationCondition

from ...cases import Case, Horizon
from ..exchange.instance import Instance
from ..linear.lp import SolverError
from ..processes.child import solve_in_child
from ..solution import Goal
from .catalogue import Entry, entry_for, open_solver

_SOLVED = (TerminationCondition.optimal, TerminationCondition.globallyOptimal)
_NO_VALUES = (SolutionStatus.infeasible, SolutionStatus.unbounded, SolutionStatus.error)


def solve_externally(
    name: str, case: Case, horizon: Horizon, goal: Goal, gap: float, seconds: float
) -> tuple[float, np.ndarray | None]:
    """A proven lower bound, and a solution of the exact model in the columns of its `Problem`."""
    arguments = (name, case, horizon, goal, gap, seconds)
    return solve_in_child(seconds, _solve_here, *arguments)


def _solve_here(
    name: str, case: Case, horizon: Horizon, goal: Goal, gap: float, seconds: float
) -> tuple[float, np.ndarray | None]:
    instance = Instance(case, horizon, goal)
    bound, found = run_solver(name, instance.model, gap, seconds)
    return bound, instance.problem.column_values() if found else None


def run_solver(
    name: str, model: pyo.ConcreteModel, gap: float, seconds: float, **options: Any
) -> tuple[float, bool]:
    """A proven bound, and whether the model now holds a solution. Call it through a `Child`."""
    entry, limit = entry_for(name), math.ceil(min(seconds, 1e6))
    limits = ((entry.gap_option, gap), (entry.time_option, limit))
    options |= {key: value for key, value in limits if key}
    with open_solver(name) as solver, tempfile.TemporaryDirectory() as folder, chdir(folder):
        if solver is None:
            raise SolverError(f"{name} is not installed on the machine that solves")
        if entry.option_file:
            Path(entry.option_file).write_text("".join(f"{k} {v}\n" for k, v in options.items()))
            options = {}
        # Pyomo ends the program at this limit, so a solver's own limit must come first.
        patience = math.ceil(1.1 * limit) + 5 if entry.time_option else limit
        try:
            results = solver.solve(model, load_solutions=False, timelimit=patience, options=options)
            found = len(results.solution) > 0 and results.solution(0).status not in _NO_VALUES
            if found:
                model.solutions.load_from(results)
        except Exception as error:  # each plugin has errors of its own, not all of which pickle
            raise SolverError(f"{name} failed: {' '.join(str(error).split())[:300]}") from None
    return _proven_bound(entry, results, model if found else None, gap), found


def _proven_bound(entry: Entry, results: Any, solved: pyo.Block | None, gap: float) -> float:
    ending = results.solver.termination_condition
    if entry.kind not in ("global", "linear"):
        return -math.inf  # even its "infeasible" holds only near where it looked
    if ending in _SOLVED and results.solver.status != SolverStatus.ok:
        return -math.inf  # "solved, but an error is likely"
    if ending == TerminationCondition.infeasible:
        return math.inf
    reported = results.problem.lower_bound
    if entry.reports_bound and isinstance(reported, float) and math.isfinite(reported):
        return reported
    if solved is not None and ending in _SOLVED:
        value = pyo.value(solved.objective, exception=False)
        return -math.inf if value is None else value - gap * abs(value)
    return -math.inf
