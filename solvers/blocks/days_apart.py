"""Whole patterns for a year in one block, whose days are searched apart.

The rows that join days are priced at the duals of the year's LP. A linked day then begins in any
state that it likes, pays for what it begins with, and is paid for what it leaves.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...models.parts import build_running
from ..deadline import Deadline
from ..linear.matrix import Problem
from ..linear.stack import unstacked
from ..processes.threads import shared_out
from .block import Block
from .patterns import Fan
from .priced_rows import loose_columns, priced
from .whole_patterns import Searched, WholePatterns

_TIED = ("grid.demand_rate.", "grid.available")  # peaks are priced, and these days have no outage
_MOST_AT_HAND = 60  # days; later ones trade a little time for their memory
_SHARED_EVENLY = 0.15  # of the allowance


class DaysApart(WholePatterns):
    def search(self, allowance: float, deadline: Deadline) -> Searched:
        block, (days, columns, day_of) = self.block, self._days
        root = block.must_solve()
        duals = block.lp.row_duals()[: len(block.problem.row_lower)]
        block.separation.add_cuts(root.x)
        loose = loose_columns(block, day_of)
        joining = (block.problem.part_of_rows(day_of) < 0) | block.problem.rows.touching(loose)
        joining[block.budget_rows] = False
        factors, added = priced(block, duals * joining, loose)
        weights = block.problem.plant.time.horizon.weights
        shares = (1 - _SHARED_EVENLY) * weights / weights.sum() + _SHARED_EVENLY / len(days)

        def search(number: int) -> Searched:
            objective = np.where(columns[number] < 0, 0, factors[columns[number]])
            days[number].block.load(block.terms._replace(factors=objective))
            found = days[number].search(allowance * shares[number], deadline)
            if number >= _MOST_AT_HAND:
                days[number].shed()
            return found

        found = shared_out(search, range(len(days)))
        fan: Fan = [[added]]
        for day in found:
            fan += day.fans[day.highest] if day.fans else [[day.root]]
        bound = added.at(block.given) + sum(day.bound for day in found)
        steps = block.problem.plant.time.per_day
        table = np.hstack([day.pattern.reshape(-1, steps) for day in found])
        pattern = self._nearest_legal(*np.split(table, [len(block.spells)]))
        return Searched(root.cut, [fan], bound, *self._best_of([pattern], root, bound, allowance))

    @cached_property
    def _days(self) -> tuple[list[WholePatterns], np.ndarray, np.ndarray]:
        """Each day; the year's column for each of its own, or -1; and the day of each of those."""
        year, time = self.block.problem, self.block.problem.plant.time
        count, series = time.horizon.days, time.horizon.series
        untied = {name: values for name, values in series.items() if not name.startswith(_TIED)}
        follows = (-1,) * count * time.horizon.is_linked
        horizon = replace(time.horizon, series=untied, follows=follows, calendar=())
        runs = [range(day, day + 1) for day in range(count)]
        stack = Problem(build_running(year.plant.case, horizon, runs))
        columns = np.full((count, len(stack.lower)), -1)
        for variable in stack.stepwise_variables():
            twin = year.over_steps(year.plant.model.find_component(variable.name))
            columns[:, stack.over_steps(variable)] = twin[: len(time.steps)].reshape(count, -1)
            if follows and variable.local_name in ("started", "starts"):  # none at its midnight
                columns[:, stack.over_steps(variable)[0]] = -1
        day_of = np.full(len(year.lower), -1)
        day_of[columns[columns >= 0]] = np.nonzero(columns >= 0)[0]
        tolerance = self.block.separation.tolerance
        blocks = [
            Block(problem, run, np.zeros(0), tolerance)
            for problem, run in zip(unstacked(stack), runs, strict=True)
        ]
        return list(map(WholePatterns, blocks)), columns, day_of
