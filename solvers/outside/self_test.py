"""Try each installed solver on tiny problems whose answers are known."""

import math
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
import pyomo.environ as pyo

from ..deadline import Deadline
from ..linear.lp import LinearProgram
from ..processes.child import Child, ChildError
from .catalogue import CATALOGUE, Entry, Kind, entry_for, open_solver
from .via_pyomo import run_solver

_SECONDS = 20
_MILP_ANSWER = 28.2
_ANSWERS: dict[Kind, float] = {
    "linear": _MILP_ANSWER, "continuous": 4 * math.sqrt(3), "local": 7.0, "global": 7.0,
}  # fmt: skip


@dataclass(frozen=True)
class Trial:
    entry: Entry
    version: str | None = None
    """None if the solver is not installed."""
    fault: str | None = None


def try_solvers(names: list[str] | None = None) -> list[Trial]:
    trials, child = [], Child()
    try:
        for name in names or CATALOGUE:
            child = child if child.alive else Child()
            try:
                trials.append(child.call(3 * _SECONDS, try_here, name))
            except ChildError as error:
                trials.append(Trial(entry_for(name), "?", str(error)))
    finally:
        child.close()
    return trials


def try_here(name: str) -> Trial:
    entry, found = entry_for(name), "?"
    try:
        if name == "highs":
            found, value = version("highspy"), _highs_optimum()
        elif name == "scip":
            found, value = _scip_version(), _scip_optimum()
        else:
            with open_solver(name) as solver:
                if solver is None:
                    return Trial(entry)
                found = ".".join(map(str, (solver.version() or ("?",))[:3]))
            model = tiny_problem(entry.kind)
            solved = run_solver(name, model, 1e-6, _SECONDS)[1]
            value = pyo.value(model.objective) if solved else math.inf
    except Exception as error:  # whatever is wrong with one solver, the rest are still tried
        return Trial(entry, found, str(error) or type(error).__name__)
    if math.isclose(value, _ANSWERS[entry.kind], rel_tol=1e-5):
        return Trial(entry, found)
    fault = f"it gives {value:.6g}, not {_ANSWERS[entry.kind]:.6g}"
    if name == "highs":
        fault += ", as the faulty presolve of 1.14 does; pip install 'highspy>=1.15'"
    return Trial(entry, found, fault)


def tiny_problem(kind: Kind) -> pyo.ConcreteModel:
    """Minimise x + 2y. On x·y = 6 that is x + 12/x: 4√3 at best, or 7 for a whole x."""
    model = pyo.ConcreteModel()
    whole = pyo.Reals if kind == "continuous" else pyo.Integers
    model.x = pyo.Var(domain=whole, bounds=(1, 30), initialize=5)
    model.y = pyo.Var(bounds=(8 if kind == "linear" else 0.1, 30), initialize=10)
    model.objective = pyo.Objective(expr=model.x + 2 * model.y)
    rule = model.x + model.y >= 20.1 if kind == "linear" else model.x * model.y >= 6
    model.rule = pyo.Constraint(expr=rule)
    return model


def _highs_optimum() -> float:
    """The linear problem as Trigen would pose it. HiGHS 1.14's presolve makes it 29."""
    lp = LinearProgram()
    x, y = columns = lp.add_columns([0, 8], math.inf)
    lp.add_rows([(x, 1), (y, 1)], lower=20.1)
    lp.require_integers(columns[:1])
    lp.set_objective(factors := np.array([1.0, 2.0]))
    _, solution = lp.solve_mip(Deadline(_SECONDS))
    return math.inf if solution is None else float(factors @ solution)


def _scip_version() -> str:
    import pyscipopt

    scip = pyscipopt.Model()
    return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"


def _scip_optimum() -> float:
    model = tiny_problem("global")
    pyo.SolverFactory("scip_direct").solve(model, timelimit=_SECONDS)
    return pyo.value(model.objective)
