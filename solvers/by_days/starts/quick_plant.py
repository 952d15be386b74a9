"""A first plant for an island's year, whose own LP takes a minute or two.

It is the sketch's plant with a margin. Holding the seasonal stores to the sketch's course cuts the
year into short pieces, which the simplex method solves some six times as fast.
"""

from contextlib import suppress

import numpy as np

from ...certified.rounding import is_whole
from ...linear.lp import SolverError
from ..incumbent import Incumbent

# Factors on every size, since the sketch's long steps hide the peaks, and on the stores' course.
# A store that serves the demand directly cannot be emptied faster, so one try keeps the course.
_TRIES = (1.5, 1.35), (1.5, 1.0), (3.0, 2.7)
_DAYS_BETWEEN_HOLDS = 3


def offer_quick_plant(incumbent: Incumbent) -> None:
    relaxed, block = incumbent.relaxed, incumbent.master.blocks[0]
    if not (first := relaxed.first_tries) or relaxed.free_sizes is None:
        return
    problem, per_day = block.problem, block.problem.plant.time.per_day
    days = np.array(block.days[::_DAYS_BETWEEN_HOLDS])
    levels = first.sketch.seasonal_levels()
    ends = [problem.over_steps(problem.plant.model.unit[name].stored) for name in levels]
    columns = np.array([by_step[(days + 1) * per_day - 1] for by_step in ends], dtype=int).ravel()
    course = np.ravel([kwh[days] for kwh in levels.values()])
    for margin, filled in _TRIES:
        if incumbent.best or (at := first.completed(margin * relaxed.free_sizes)) is None:
            return
        if not is_whole(at.x[incumbent.master.problem.counts] % 1).all():
            return
        block.lp.set_bounds(columns, *[filled * course] * 2)
        try:
            with suppress(SolverError):  # a store at its limit cannot follow the course
                incumbent.offer(incumbent.run(at), "quick plant")
        finally:
            block.lp.set_bounds(columns, problem.lower[columns], problem.upper[columns])
