"""With all integers fixed, move a solution to a local optimum of the exact model."""

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

from ...cases import Case, Horizon
from ...models.ledger import Ledger
from ..exchange.instance import Instance
from ..linear.completion import assign_values
from ..processes.child import solve_in_child
from ..solution import Goal
from .catalogue import nlp_solver_name
from .via_pyomo import run_solver

_OPTIONS = {"max_iter": 500, "mu_strategy": "adaptive", "tol": 1e-7}


def polish(
    case: Case, horizon: Horizon, goal: Goal, x: np.ndarray, seconds: float, shortfall: bool = False
) -> np.ndarray | None:
    """The answer is only within the NLP solver's tolerances of the curves: `Repair` it."""
    arguments = (case, horizon, goal, x, seconds, shortfall)
    return solve_in_child(seconds, polish_here, *arguments)


def polish_here(
    case: Case, horizon: Horizon, goal: Goal, x: np.ndarray, seconds: float, shortfall: bool = False
) -> np.ndarray | None:
    """`polish` without its guard."""
    instance = Instance(case, horizon, goal, "exact", shortfall)
    problem, model = instance.problem, instance.model
    x = x[: len(problem.variables)].copy()
    # Only a start that keeps the rules tells which piece of a curve, or which way, a step takes.
    for curve in problem.curves:
        x[curve.flows] = x[curve.online] * curve.shape.flows(curve.loads(x))
    both_ways = np.minimum(x[problem.inward], x[problem.outward])
    x[problem.inward] -= both_ways
    x[problem.outward] -= both_ways
    assign_values(problem, x)

    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer():
            variable.fix()
    for year in problem.years:
        _fix_stopped_steps(year.plant.ledger)
    for row in model.component_data_objects(pyo.Constraint, active=True):
        if next(identify_variables(row.body, include_fixed=False), None) is None:
            row.deactivate()
    _, found = run_solver(nlp_solver_name(), model, 0.0, seconds, **_OPTIONS)
    return problem.column_values() if found else None


def _fix_stopped_steps(ledger: Ledger) -> None:
    """A stopped unit's rows have no interior and no gradient, which stalls a barrier method."""
    for commitment in ledger.commitments:
        block = commitment.block
        flows = [flow for link in ledger.curves if link.block is block for flow in link.flows]
        for step in (step for step, on in block.on.items() if not on.value):
            for variable in (block.online, block.output, *flows):
                variable[step].fix(0)
