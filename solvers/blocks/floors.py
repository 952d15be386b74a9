"""Higher floors for the fans of a block's steps, where units come in fixed sizes.

A leaf's plane goes on falling as a capacity or a peak's allowance grows, long after the step has
enough. So only the relaxation's cut holds the fan up at the far end of those ranges. But a step
does no better than with plenty of each, and a search with plenty gives a floor that is level.
"""

import numpy as np

from ...cases.schema import Converter
from ..deadline import Deadline
from .block import Block, Cut
from .patterns import Fan, PatternSearch
from .planes import planes_below
from .steps import Steps

_PLENTY = 1e4  # kW, in units in which the peak demand is about 500
_LEVEL = 1e-7  # a slope that is only noise


def has_fixed_steps(block: Block) -> bool:
    """Whether each unit that switches has few sizes. The floor is exact at a range's ends only."""
    units = [switch.unit for switch in block.problem.switches]
    return all(u.size is not None or u.module_size or u.min_size == u.max_size for u in units)


def with_level_floors(
    steps: Steps, search: PatternSearch, most_solves: int, deadline: Deadline
) -> Fan:
    """The search's fan, with a level floor for each step where that is the higher."""
    block, fan = steps.block, search.fan()
    problem, given = block.problem, block.given
    lower, upper = problem.lower[block.inputs], problem.upper[block.inputs]
    is_capacity = np.arange(len(given)) >= len(problem.chosen)
    is_capacity[: len(problem.sizes)] = [
        isinstance(unit, Converter) and not unit.min_load and unit.ramp_per_hour is None
        for unit in problem.plant.case.units.values()
    ]
    is_capacity &= (lower < upper) & ~np.isin(block.inputs, [c.size for c in problem.curves])
    falls = np.array([any(c.slopes[is_capacity].min(initial=0) < -_LEVEL for c in part[1:])
                      for part in fan])  # fmt: skip
    if not falls.any() or deadline.passed:
        return fan
    plenty = np.where(is_capacity, upper, given)
    plenty[: len(problem.sizes)] = np.minimum(plenty, given + _PLENTY)[: len(problem.sizes)]
    steps.give(np.maximum(plenty, given))
    again = search.restarted(falls)
    again.run(most_solves, deadline)
    for number, with_plenty in enumerate(again.fan()):
        if falls[number]:
            (root, *leaves), floor = (
                fan[number],
                _under(with_plenty[1:] or with_plenty, given, lower, upper),
            )
            if floor.at(given) > root.at(given):
                is_enough = floor.at(given) >= min(c.at(given) for c in leaves) - search.allowance
                fan[number] = [floor] if is_enough else [floor, *leaves]
    return fan


def _under(leaves: list[Cut], given: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Cut:
    heights = np.array([[cut.at(given) for cut in leaves]])
    slopes = np.array([[cut.slopes for cut in leaves]])
    ranges = np.minimum(lower - given, 0)[None], np.maximum(upper - given, 0)[None]
    (height,), (plane,), _ = planes_below(heights, slopes, *ranges)
    return Cut(leaves[0].weights, plane, float(height - plane @ given))
