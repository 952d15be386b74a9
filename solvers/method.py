"""Pick the method from the size of the problem."""

from ..cases import Case, Horizon
from .by_days import DecomposedSolver
from .certified.point import PointSolver
from .solution import Settings

# The simplex method's time grows with the square of the steps; decomposition's grows in line.
_MOST_STEPS_UNDIVIDED = 200


def solver_for(case: Case, horizon: Horizon, settings: Settings) -> PointSolver | DecomposedSolver:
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
