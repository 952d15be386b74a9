"""A fixed plant with the whole year in view: a proven bound on its cost, and a dispatch."""

import math

from ...cases import Case, Horizon
from ...models import build_plant
from ..certified.relaxation import Relaxation
from ..certified.repair import Repair
from ..certified.rounding import Rounding
from ..certified.separation import tolerance_for
from ..deadline import NO_DEADLINE
from ..linear.extraction import extract
from ..linear.matrix import Problem
from ..scaling import Scale
from ..solution import Goal, Solution, relative_gap


def least_cost(
    case: Case, year: Horizon, gap: float, known: float = math.inf
) -> tuple[float, Solution | None]:
    """The bound is infinite if the plant cannot meet the demand. There is no search, which could
    take hours: the relaxation is rounded once, unless it proves the `known` cost within `gap`."""
    scale = Scale.of(case, year)
    problem = Problem(build_plant(*scale.applied(case, year), "core"))
    relaxation = Relaxation(problem, tolerance_for(gap))
    relaxation.aim(Goal())
    bound = relaxation.solve() * scale.total("cost")
    if bound == math.inf or relative_gap(known, bound) <= gap:
        return bound, None
    x = Rounding(relaxation).round(relaxation.lp.x, NO_DEADLINE, carefully=False)
    if x is not None:
        (repair := Repair(problem)).aim(Goal())
        x = repair.run(x, NO_DEADLINE, radius=0 if repair.is_near(x) else None)
    return bound, None if x is None else scale.solution(extract(problem, x))
