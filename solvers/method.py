"""Pick the method from the size of the problem."""

from ..cases import Case, Horizon
from ..cases.operating import operating_years
from ..cases.schema import Converter
from ..models import PartLoadCurve
from .by_days.solver import MOST_STEPS_IN_ONE_LP, DecomposedSolver
from .certified.point import PointSolver
from .goal_solver import Solver
from .progress.moves import makes
from .repeated_days import RepeatedDays, first_copies
from .solution import Settings

_FEWEST_STEPS_APART = 96  # with fewer, one LP is as quick, and exact sooner
_FINEST_GAP_APART = 1e-4  # cuts reach a finer one slowly
_MANY_COPIES = 4  # of each day, on average; fewer are not worth a second model


def solver_for(case: Case, horizon: Horizon, settings: Settings) -> Solver:
    if (
        settings.solver == "highs"
        and case.is_one_year
        and len(set(first_copies(horizon))) <= horizon.days / _MANY_COPIES
        and makes("merged-days")
    ):
        return RepeatedDays(case, horizon, settings, _method_for)
    return _method_for(case, horizon, settings)


def _method_for(case: Case, horizon: Horizon, settings: Settings) -> Solver:
    steps = horizon.total_steps
    units = [unit for year in operating_years(case, horizon) for unit in year.case.units.values()]
    if settings.solver != "highs" or not units or sum(year.days for year in horizon.years) <= 2:
        return PointSolver(case, horizon, settings)
    converters = [unit for unit in units if isinstance(unit, Converter)]
    # Under a concave curve, the blocks' own searches do not finish.
    is_concave = any(PartLoadCurve.of(unit).is_concave for unit in converters)
    is_suited = (
        steps >= _FEWEST_STEPS_APART and settings.gap >= _FINEST_GAP_APART and not is_concave
    )
    kind = DecomposedSolver if is_suited or steps > MOST_STEPS_IN_ONE_LP else PointSolver
    return kind(case, horizon, settings)
