"""Hand the exact MINLP to a global solver."""

import math
import tempfile
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from pyomo.common import tee
from pyomo.common.enums import CaptureOutputMode
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from ...cases import Case, Horizon
from ...models import Formulation, build_plant
from ...models.plant import render
from ..exchange.instance import add_caps
from ..linear.lp import SolverError
from ..linear.matrix import Problem
from ..processes.child import ChildError, solve_in_child
from ..solution import Goal

# On whole days, one call of SCIP's NLP solver can outlast the time limit. Repair does its job.
_OPTIONS = {"nlp/disable": True}
# On a few steps, branching is done before these heuristics and cuts have left the root.
_SMALL_MODEL_STEPS = 12
_SMALL_MODEL_OPTIONS = {
    **{
        f"heuristics/{name}/freq": -1
        for name in ("multistart", "mpec", "nlpdiving", "undercover", "alns", "rens", "rins")
    },
    "presolving/maxrestarts": 0,
    "separating/aggregation/freq": -1,
}


def solve_directly(
    case: Case,
    horizon: Horizon,
    goal: Goal,
    gap: float,
    seconds: float,
    formulation: Formulation = "exact",
    shortfall: bool = False,
) -> tuple[float, np.ndarray | None]:
    """SCIP's lower bound and its best solution, in the columns of the case's `Problem`."""
    arguments = (case, horizon, goal, gap, seconds, formulation, shortfall)
    try:
        return solve_in_child(seconds, solve_here, *arguments)
    except ChildError:
        raise
    except Exception as error:  # PySCIPOpt raises a bare Exception for numerical trouble
        raise SolverError(f"SCIP failed: {' '.join(str(error).split())[:300]}") from None


def solve_here(
    case: Case,
    horizon: Horizon,
    goal: Goal,
    gap: float,
    seconds: float,
    formulation: Formulation = "exact",
    shortfall: bool = False,
    with_nlp: bool = False,
) -> tuple[float, np.ndarray | None]:
    """`solve_directly` without its guard. Call it through a `Child`.

    `with_nlp` leaves all of SCIP's heuristics on, although it may then overrun its limit.
    """
    # SCIP holds the interpreter lock, so a pipe that captured its log would fill and block it.
    tee.OVERRIDE_CAPTURE_OUTPUT = CaptureOutputMode.DISABLE
    plant = build_plant(case, horizon, "core", shortfall)
    problem = Problem(plant)
    render(plant, formulation)
    set_goal(plant.model, goal)
    options = _SMALL_MODEL_OPTIONS if horizon.total_steps <= _SMALL_MODEL_STEPS else _OPTIONS
    options = {} if with_nlp else options
    with tempfile.TemporaryDirectory() as folder:
        # The wheel's default MUMPS ordering corrupts the heap on larger models.
        ipopt_options = Path(folder, "ipopt.opt")
        ipopt_options.write_text("mumps_pivot_order 0\n")
        results = SolverFactory("scip_direct").solve(
            plant.model,
            rel_gap=gap,
            time_limit=min(seconds, 1e9),
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            solver_options={"nlpi/ipopt/optfile": str(ipopt_options), **options},
        )
    if results.termination_condition == TerminationCondition.provenInfeasible:
        return math.inf, None
    bound = -math.inf if results.objective_bound is None else results.objective_bound
    if results.solution_status not in (SolutionStatus.feasible, SolutionStatus.optimal):
        return bound, None
    results.solution_loader.load_vars()
    return bound, problem.column_values()


def set_goal(model: pyo.ConcreteModel, goal: Goal) -> None:
    model.objective = pyo.Objective(expr=model.component(goal.objective))
    add_caps(model, goal)
