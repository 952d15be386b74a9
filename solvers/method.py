"""Pick the method from the size of the problem."""

from ..cases import Case, Horizon
from .by_days import DecomposedSolver
from .certified.point import PointSolver
from .goal_solver import Solver
from .repeated_days import RepeatedDays, first_copies
from .solution import Settings

# The simplex method's time grows with the square of the steps; decomposition's grows in line.
_MOST_STEPS_UNDIVIDED = 200
_MANY_COPIES = 4  # of each day, on average; fewer are not worth a second model


def solver_for(case: Case, horizon: Horizon, settings: Settings) -> Solver:
    if (
        settings.solver == "highs"
        and len(set(first_copies(horizon))) <= horizon.days / _MANY_COPIES
    ):
        return RepeatedDays(case, horizon, settings, _method_for)
    return _method_for(case, horizon, settings)


def _method_for(case: Case, horizon: Horizon, settings: Settings) -> Solver:
    long = horizon.days > 2 and horizon.days * horizon.steps_per_day > _MOST_STEPS_UNDIVIDED
    # The blocks have a budget for CO2 only.
    if (
        long
        and "primary_energy" not in case.objectives
        and settings.solver == "highs"
        and case.units
    ):
        return DecomposedSolver(case, horizon, settings)
    return PointSolver(case, horizon, settings)
