"""One future by itself, with what was decided for all of them."""

from collections.abc import Mapping
from dataclasses import replace

from ...cases import Case, Horizon
from ...cases.futures.risk import Measure
from ...cases.futures.tree import futures_of, known_stage
from ...cases.stages.staging import staging_of, with_staging
from ..method import solver_for
from ..solution import (
    Goal,
    Point,
    Settings,
    SizeRange,
    over_futures,
    relative_gap,
)

_FAINT = 0.2  # of an even share: the search hardly feels a future that weighs less


def run_as_suits(case: Case, horizon: Horizon, settings: Settings, point: Point) -> Point:
    """A future that the risk does not feel could be run in any way. So each such one is solved
    again by itself, with the same plant and no more CO2. The risk cannot rise by that."""
    if not case.has_futures or (plant := point.solution) is None:
        return point
    measure, futures = Measure.of(case), list(plant.futures)
    felt = (1 - measure.weight) * measure.probabilities * len(futures) >= _FAINT
    is_traded = point.goal.objective != "cost" or bool(point.goal.caps)
    for number in (n for n in range(len(futures)) if not felt[n] and len(futures) > 1):
        own, before = futures_of(case).cases[number], futures[number]
        caps = {name: before.value(name) for name in case.objectives[1:] if is_traded}
        goal, days, quick = (
            Goal.within("cost", caps),
            horizon.futures[number],
            Settings(settings.gap),
        )
        if case.stages:
            after = with_plan(own, days, quick, before.vintages, known_stage(case), goal).solution
        else:
            goal = replace(
                goal, ranges=tuple(SizeRange((n,), s, s) for n, s in before.sizes.items())
            )
            after = solver_for(own, days, quick).solve(goal, break_ties=False).solution
        if after and relative_gap(before.cost, after.cost):
            futures[number] = after
    better = over_futures(measure, futures)
    return replace(
        point, solution=better, bound=min(point.bound, better.value(point.goal.objective))
    )


def with_plan(
    case: Case, horizon: Horizon, settings: Settings, vintages: Mapping[str, float], known: int,
    goal: Goal,
) -> Point:  # fmt: skip
    """In one future, with all that those vintages decide before stage `known`."""
    staging = staging_of(case)
    decided = known, staging.committed(staging.inherited(vintages), known)
    case = with_staging(case, replace(staging, decided=decided))
    return solver_for(case, horizon, settings).solve(goal, break_ties=False)
