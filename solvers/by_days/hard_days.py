"""The days that decide whether a plant is feasible, and the nearest plant that serves them."""

from dataclasses import replace

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import CARRIERS
from ...models import build_plant
from ...models.timeline import Timeline
from ..certified.search import Search, Workbench
from ..deadline import Deadline
from ..linear.extraction import extract
from ..linear.matrix import Problem
from ..solution import Goal, Solution

_GAP = 0.002
_LEAST_SECONDS = 2  # for a MILP past the time limit, which may be the only way to a plant


class HardDays:
    def __init__(self, case: Case, horizon: Horizon) -> None:
        self.case, self.horizon = case, horizon
        self._spells = Timeline(horizon).spells
        self.days: set[int] = set()
        self.impossible = False
        """Whether no plant at all can serve these days."""
        self._problem: Problem | None = None
        loads = [horizon.demand(carrier) for carrier in CARRIERS]
        peak_days = [int(load.max(axis=1).argmax()) for load in loads if load.any()]
        self.add([0] * (not peak_days) + peak_days + np.flatnonzero(horizon.weights == 0).tolist())

    def add(self, days: list[int]) -> bool:
        """False if they were all here already."""
        before = len(self.days)
        self.days.update(
            d for spell in self._spells if any(day in spell for day in days) for d in spell
        )
        if len(self.days) > before:
            self._problem = None
        return len(self.days) > before

    def selection(self) -> Horizon:
        return self.horizon.select(sorted(self.days))

    def problem(self) -> Problem:
        """The days have no weight and no month, so its cost is the plant's capital alone."""
        if self._problem is None:
            days = self.selection()
            free = replace(days, weights=0 * days.weights, months=np.zeros_like(days.months))
            self._problem = Problem(build_plant(self.case, free, "core"))
        return self._problem

    def nearest_plant(self, sizes: np.ndarray, deadline: Deadline) -> Solution | None:
        """Enlarges units; failing that, shrinks those that a minimum load holds back."""
        problem = self.problem()
        for attempt in ("enlarge", "shrink", "anything"):
            with problem.borrowed():
                _steer(problem, sizes, attempt)
                search = Search(Workbench(problem, _GAP), Goal(), _GAP, deadline)
                search.bound_and_round(max_boxes=1)
                if search.best is None:
                    search.deadline = deadline.or_at_least(_LEAST_SECONDS)
                    search.branch_and_refine(until_found=True)
            if search.best is not None:
                return extract(problem, search.best)
        self.impossible = search.bound == np.inf
        return None


def _steer(problem: Problem, sizes: np.ndarray, attempt: str) -> None:
    columns = problem.sizes
    switching = np.isin(columns, [switch.size for switch in problem.switches])
    lower = problem.lower.copy()
    # Even a free unit is not enlarged for nothing.
    problem.factors[0, columns] += 1e-3 * (problem.factors[0].max() or 1)
    if attempt != "anything":
        problem.lower[columns] = np.maximum(sizes * (1 - 1e-9), lower[columns])
    if attempt == "shrink":
        held = columns[switching]
        problem.lower[held], problem.upper[held] = lower[held], sizes[switching]
        problem.factors[0, held] = -100 * problem.factors[0].max()
