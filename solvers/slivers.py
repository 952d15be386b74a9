"""Leave out units that are too small to buy, where the gap allows it."""

import time
from collections.abc import Iterator
from dataclasses import replace

from ..cases import Case, Horizon
from ..cases.futures.tree import each_future
from ..cases.schema import SizedUnit
from ..cases.stages.offers import count_of
from ..cases.stages.staging import staging_of
from ..models.plant import bought_name
from .goal_solver import Solver
from .solution import Point, Settings, Solution, relative_gap

# Shares of the peak demand for the unit's carrier. A size is a sliver below the first, and also
# below the second if it is under `_SMALLEST_SOLD`.
SLIVER, _SMALL_SHARE = 0.005, 0.05
_SMALLEST_SOLD = 0.1  # kW, kWh or m²
_ROUNDS_FOR_A_PLAN = 3  # of its many vintages, others may shrink to slivers in turn
_SMALL_STEP = 0.03  # of the most of a unit that ever stands: less is not worth an order of its own


def without_slivers(
    solver: Solver, case: Case, horizon: Horizon, settings: Settings, point: Point
) -> Point:
    """The bound stays that of the whole case, so the gap that is reported is still true."""
    for _ in range(_ROUNDS_FOR_A_PLAN if case.stages else 1):
        plant, point = point.solution, _fewer(solver, case, horizon, settings, point)
        if point.solution is plant:
            break
    return point


def _fewer(solver: Solver, case: Case, horizon: Horizon, settings: Settings, point: Point) -> Point:
    if (plant := point.solution) is None:
        return point
    futures = zip(each_future(case), horizon.futures, plant.futures or [plant], strict=True)
    sizes = {
        bought_name(number, name): found
        for number, future in enumerate(list(futures)[: None if case.risk.known_from else 1])
        for name, found in _free_sizes(*future)
    }
    if not (slivers := [name for name, (size, least) in sizes.items() if 0 < size < least]):
        return point
    unbuilt = [name for name, (size, _) in sizes.items() if size == 0]
    smallest = min(slivers, key=sizes.__getitem__)
    goal, allowed = point.goal, max(settings.gap, point.gap)
    for dropped in dict.fromkeys([tuple(slivers), (smallest,)]):
        started = time.perf_counter()
        other = solver.plant_without(goal, [*dropped, *unbuilt])
        point = replace(point, seconds=point.seconds + time.perf_counter() - started)
        if other is None:
            continue
        is_proven = relative_gap(other.value(goal.objective), point.bound) <= allowed
        tie = goal.then or goal.capped
        is_better = bool(case.stages) and other.value("cost") <= plant.value("cost")
        if is_proven and (
            not goal.has_ties
            or is_better
            or relative_gap(other.value(tie), plant.value(tie)) <= allowed
        ):
            return replace(point, solution=other)
    return point


def _free_sizes(
    case: Case, horizon: Horizon, plant: Solution
) -> Iterator[tuple[str, tuple[float, float]]]:
    """Of all that may be as small as it likes: the size, and the least that is no sliver."""

    def least(unit: SizedUnit) -> float:
        peak = max(float(year.demand(unit.carrier).max()) for year in horizon.years)
        return max(SLIVER * peak, min(_SMALLEST_SOLD, _SMALL_SHARE * peak))

    if not case.stages:
        units = {name: unit for name, unit in case.units.items() if _is_free(unit)}
        yield from ((name, (plant.sizes[name], least(unit))) for name, unit in units.items())
        return
    staging = staging_of(case)
    for lot in (lot for lot, given in staging.lots.items() if given is None):
        if _is_free(unit := staging.vintage(lot).unit) and not count_of(unit):
            most = max(year.sizes.get(staging.runs_as(lot), 0) for year in plant.years)
            size = plant.vintages.get(name := staging.name(lot), 0.0)
            yield name, (size, max(least(unit), _SMALL_STEP * most))


def _is_free(unit: SizedUnit) -> bool:
    return unit.size is None and not unit.min_size and not unit.module_size
