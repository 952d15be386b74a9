"""The nearest plant that serves the hardest days, found with those days in one piece."""

import math
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from ....cases import Case, Horizon
from ....models import build_plant
from ...blocks.block import Block
from ...certified.search import Search, Workbench
from ...deadline import Deadline
from ...linear.extraction import tidied_design
from ...linear.matrix import Problem
from ...linear.stack import twin_columns
from ...solution import Goal

_GAP = 0.002  # it is only a start for the search
_LEAST_SECONDS = 2  # for a MILP past the time limit, which may be the only way to a plant
_LEAST_PRICE, _REWARD_FOR_SIZE = 1e-3, 100  # prices of a size, as shares of the dearest


class NearestPlant:
    def __init__(self, case: Case, horizon: Horizon, days: list[int]) -> None:
        """Only the plant's capital counts. The days keep their weights for limits on hours."""
        self._days, chosen = days, horizon.select(days)
        free = replace(
            chosen, months=np.zeros_like(chosen.months), month_shares=0 * chosen.shares_by_month
        )
        case = case.model_copy(update={"emission_limit": None})
        self.problem = problem = Problem(build_plant(case, free, "core", whole=horizon))
        problem.factors[:, problem.step_of_columns() >= 0] = 0
        self.is_impossible = False
        """Whether it is proven that no plant at all can serve them."""

    def nearest(self, design: Problem, x: np.ndarray, deadline: Deadline) -> np.ndarray | None:
        """`x` with units enlarged, or else shrunk where a minimum load holds them back."""
        problem = self.problem
        for attempt in ("enlarge", "shrink", "anything"):
            with problem.borrowed():
                _steer(problem, x[design.sizes], attempt)
                search = Search(Workbench(problem, _GAP), Goal(), _GAP, deadline)
                search.bound_and_round(max_boxes=1)
                if search.best is None:
                    search.deadline = deadline.or_at_least(_LEAST_SECONDS)
                    search.branch_and_refine(until_found=True)
            if search.best is not None:
                self._found = found = tidied_design(problem, search.best)
                x = x.copy()
                for name, block in design.plant.model.unit.items():
                    for variable in block.component_objects(pyo.Var):
                        twin = problem.plant.model.unit[name].component(variable.local_name)
                        x[design.columns(variable.values())] = found[problem.columns(twin.values())]
                return x
        self.is_impossible = search.bound == math.inf
        return None

    def dispatch(self, block: Block) -> np.ndarray:
        """How the plant that was last found runs on one of the days."""
        day, places = block.problem, [self._days.index(day) for day in block.days]
        x, (theirs, ours) = np.zeros(len(day.lower)), twin_columns(self.problem, day, places)
        x[day.chosen], x[ours] = self._found[self.problem.chosen], self._found[theirs]
        return x


def _steer(problem: Problem, sizes: np.ndarray, attempt: str) -> None:
    columns, lower, prices = problem.sizes, problem.lower.copy(), problem.objective("cost")[0]
    switching = np.isin(columns, [switch.size for switch in problem.switches])
    prices[columns] += _LEAST_PRICE * (prices.max() or 1)
    if attempt != "anything":
        problem.lower[columns] = np.maximum(sizes * (1 - 1e-9), lower[columns])
    if attempt == "shrink":
        held = columns[switching]
        problem.lower[held], problem.upper[held] = lower[held], sizes[switching]
        prices[held] = -_REWARD_FOR_SIZE * prices.max()
