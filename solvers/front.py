"""Solve a case in this process."""

from collections.abc import Callable
from contextlib import closing

from ..cases import Case, Horizon
from ..cases.futures.risk import Measure
from .futures.references import with_references
from .futures.suiting import run_as_suits
from .goal_solver import Solver
from .method import solver_for
from .processes.deputies import Deputies, using_deputies
from .processes.threads import using_threads
from .shortfall import confirmed
from .slivers import without_slivers
from .solution import Goal, NoFeasiblePlant, Objective, Point, Settings
from .sweep import Front, Sweep


def answer_goal(
    solver: Solver, case: Case, horizon: Horizon, settings: Settings, goal: Goal
) -> Point:
    """Without slivers, and with any "infeasible" confirmed and explained."""
    # Where only the worst futures count, a tie is broken by the others' costs, and not by CO2.
    is_flat = case.has_futures and goal.objective == "cost" and Measure.of(case).weight == 1
    point = without_slivers(solver, case, horizon, settings, solver.solve(goal, not is_flat))
    point = run_as_suits(case, horizon, settings, point)
    return confirmed(case, horizon, settings, point, solver.suspect_days)


def solve_front(
    case: Case,
    horizon: Horizon,
    settings: Settings | None = None,
    points: int = 11,
    objective: Objective | None = None,
    on_point: Callable[[Point], None] | None = None,
    jobs: int = 1,
) -> Front:
    """Solve a front in this process, unaudited and unsaved. Raises NoFeasiblePlant.

    Its plants and bounds are for the days of `horizon`. With `[outage]`, those hold only the starts
    that look worst beforehand: `run_case` also checks every other start, and adds any that fail.

    Args:
        case: From `load_case`.
        horizon: Its days, from `build_horizon`.
        settings: The gap (a share), the time limit (seconds a point) and the solver.
        points: How many points the front has at most.
        objective: "cost", "emissions" or "primary_energy", to solve only that end.
        on_point: Called with each point as it is solved.
        jobs: How many cores share out the days. The front is the same with any number.
    """
    settings = settings or Settings()
    case = with_references(case, horizon, settings)
    with closing(Deputies(jobs - 1)) as deputies, using_deputies(deputies), using_threads(jobs):
        solver = solver_for(case, horizon, settings)
        sweep = Sweep(points, objective, case.objectives)
        while pending := sweep.pending():
            key, goal = next(iter(pending.items()))
            sweep.solves[key] = point = answer_goal(solver, case, horizon, settings, goal)
            if point.status == "infeasible" and not goal.caps:
                raise NoFeasiblePlant(point.message)
            if on_point:
                on_point(point)
    return sweep.front(settings.gap)
