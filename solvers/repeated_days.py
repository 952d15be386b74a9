"""Days that are exactly alike are solved once. Among many copies, a search drowns in symmetry."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..cases import Case, Horizon
from ..cases.tariffs.netting import billed_grid
from .goal_solver import Solver
from .progress.events import Progress, report
from .proof import is_refuted
from .solution import Goal, Point, Settings, Solution, status_of

_MERGED_SHARE = 0.5  # of the time limit, for a goal that is solved in both ways


def first_copies(horizon: Horizon) -> list[int]:
    """For each day, the first that is the same. A day that follows or leads another is its own."""
    before = horizon.day_before
    linked = {day for pair in enumerate(before) if pair[0] != pair[1] for day in pair}
    linked.update(horizon.calendar)
    known: dict[object, int] = {}
    months = horizon.months, horizon.shares_by_month
    keys = (
        b"".join(rows[day].tobytes() for rows in (*horizon.series.values(), *months))
        for day in range(horizon.days)
    )
    return [day if day in linked else known.setdefault(key, day) for day, key in enumerate(keys)]


class RepeatedDays:
    """Without a cap, copies do best by running alike, so the merged days' bound is the year's.

    Under a cap, a yearly rule or credits they may do better by running in different ways. The
    merged days then give only a plant, and the bound must come from all the days.
    """

    def __init__(
        self,
        case: Case,
        horizon: Horizon,
        settings: Settings,
        solver_for: Callable[[Case, Horizon, Settings], Solver],
    ) -> None:
        self._case, self._horizon, self._solver_for = case, horizon, solver_for
        self._settings = settings.for_horizon(horizon)
        self._days, self._place = np.unique(first_copies(horizon), return_inverse=True)
        weights = np.bincount(self._place, horizon.weights)
        merged = replace(horizon.select(self._days.tolist()), weights=weights)
        self._merged = solver_for(case, merged, self._settings)

    @cached_property
    def _apart(self) -> Solver:
        seconds = (1 - _MERGED_SHARE) * self._settings.seconds
        return self._solver_for(
            self._case, self._horizon, replace(self._settings, time_limit=seconds)
        )

    @property
    def suspect_days(self) -> Collection[int]:
        return self._days[list(self._merged.suspect_days) or slice(None)].tolist()

    def solve(self, goal: Goal, break_ties: bool = True) -> Point:
        report(Progress("search", f"the days are copies of {len(self._days)}, each solved once"))
        merged = self._merged.solve(goal, break_ties)
        merged = replace(merged, solution=self._spread(merged.solution))
        has_credits = (grid := billed_grid(self._case)) and grid.credits
        if not (
            goal.caps or self._case.has_yearly_rules or has_credits or self._case.emission_limit
        ):
            return replace(merged, tie_bound=None)
        apart = self._apart.solve(goal, break_ties)
        seconds = merged.seconds + apart.seconds
        value, other = (
            p.solution.value(goal.objective) if p.solution else np.inf for p in (merged, apart)
        )
        if other <= value:
            return replace(apart, seconds=seconds)
        bound = (
            -np.inf if is_refuted(apart.bound, value, abs(value) / 1e4) else min(apart.bound, value)
        )
        status = status_of(value, bound, self._settings.gap, apart.status == "time_limit")
        return replace(merged, bound=bound, status=status, seconds=seconds)

    def plant_without(self, goal: Goal, names: Collection[str]) -> Solution | None:
        return self._spread(self._merged.plant_without(goal, names))

    def _spread(self, plant: Solution | None) -> Solution | None:
        if plant is None:
            return None
        steps, horizon = self._horizon.steps_per_day, self._horizon
        rows = (self._place[:, np.newaxis] * steps + np.arange(steps)).ravel()
        table = plant.dispatch.iloc[rows].reset_index(drop=True)
        days = np.repeat(np.arange(horizon.days), steps)
        table = table.assign(day=days, weight=horizon.weights[days])
        return replace(plant, dispatch=table)
