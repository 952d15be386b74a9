"""Solve a case in this process."""

from collections.abc import Callable

from ..cases import Case, Horizon
from .method import solver_for
from .shortfall import explain_shortfall
from .solution import Objective, Point, Settings
from .sweep import Front, Sweep


def solve_front(
    case: Case,
    horizon: Horizon,
    settings: Settings | None = None,
    points: int = 11,
    objective: Objective | None = None,
    on_point: Callable[[Point], None] | None = None,
) -> Front:
    """The cost/CO2 front, or only one end of it. Raises NoFeasiblePlant with the reason."""
    settings = settings or Settings()
    solver, sweep = solver_for(case, horizon, settings), Sweep(points, objective, case.objectives)
    while pending := sweep.pending():
        key, goal = next(iter(pending.items()))
        sweep.solves[key] = point = solver.solve(goal)
        if point.status == "infeasible" and not goal.caps:
            raise explain_shortfall(case, horizon, settings, solver.suspect_days)
        if on_point:
            on_point(point)
    return sweep.front(settings.gap)
