"""Leave out units that are too small to buy, where the gap allows it."""

import time
from dataclasses import replace

from ..cases import Case, Horizon
from .goal_solver import Solver
from .solution import Point, Settings, relative_gap

# Shares of the peak demand for the unit's carrier. A size is a sliver below the first, and also
# below the second if it is under `_SMALLEST_SOLD`.
SLIVER, _SMALL_SHARE = 0.005, 0.05
_SMALLEST_SOLD = 0.1  # kW, kWh or m²


def without_slivers(
    solver: Solver, case: Case, horizon: Horizon, settings: Settings, point: Point
) -> Point:
    """The bound stays that of the whole case, so the gap that is reported is still true."""
    if (plant := point.solution) is None or not (slivers := _slivers(case, horizon, plant.sizes)):
        return point
    unbuilt = [name for name, size in plant.sizes.items() if size == 0 and _is_free(case, name)]
    smallest = min(slivers, key=plant.sizes.__getitem__)
    goal, allowed = point.goal, max(settings.gap, point.gap)
    for dropped in dict.fromkeys([tuple(slivers), (smallest,)]):
        started = time.perf_counter()
        other = solver.plant_without(goal, [*dropped, *unbuilt])
        point = replace(point, seconds=point.seconds + time.perf_counter() - started)
        if other is None:
            continue
        is_proven = relative_gap(other.value(goal.objective), point.bound) <= allowed
        tie = goal.then or goal.capped
        if is_proven and (
            not goal.has_ties or relative_gap(other.value(tie), plant.value(tie)) <= allowed
        ):
            return replace(point, solution=other)
    return point


def _is_free(case: Case, name: str) -> bool:
    unit = case.units[name]
    return unit.size is None and not unit.min_size and not unit.module_size


def _slivers(case: Case, horizon: Horizon, sizes: dict[str, float]) -> list[str]:
    def least(name: str) -> float:
        peak = float(horizon.series[f"demand.{case.units[name].carrier}"].max())
        return max(SLIVER * peak, min(_SMALLEST_SOLD, _SMALL_SHARE * peak))

    return [name for name, size in sizes.items() if 0 < size < least(name) and _is_free(case, name)]
