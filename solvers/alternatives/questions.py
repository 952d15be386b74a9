"""What a worker is asked. It keeps one solver, so each answer starts from all earlier cuts."""

from dataclasses import dataclass, replace

from ...cases import Case, Horizon
from ..futures.suiting import run_as_suits
from ..goal_solver import GoalSolver, Solver
from ..method import solver_for
from ..solution import Goal, Point, Reach, Settings
from .offers import bought_sizes

_solvers: dict[tuple[str, int], Solver] = {}
"""That of the last question, by its search and the length of its horizon."""


@dataclass(frozen=True)
class Question:
    search: str
    """Names the search that it is part of."""
    goal: Goal

    def _solver(self, case: Case, horizon: Horizon, settings: Settings) -> Solver:
        if (key := (self.search, horizon.total_steps)) not in _solvers:
            _solvers.clear()
            _solvers[key] = solver_for(case, horizon, settings)
        return _solvers[key]


class Cheapest(Question):
    def __call__(self, case: Case, horizon: Horizon, settings: Settings) -> Point:
        point = self._solver(case, horizon, settings).solve(self.goal, break_ties=False)
        point = replace(point, goal=replace(self.goal, limit=None))
        limit = self.goal.limit
        if point.solution is None or (limit is not None and point.solution.value("cost") > limit):
            return point
        suited = run_as_suits(case, horizon, settings, point)
        # A future that is planned again by itself may buy what the goal leaves out.
        sizes = bought_sizes(suited.solution or point.solution)
        left_out = (name for names, _, high in self.goal.ranges if not high for name in names)
        return point if any(sizes.get(name) for name in left_out) else suited


@dataclass(frozen=True)
class HowFar(Question):
    """As `GoalSolver.reach`."""

    names: tuple[str, ...]
    sign: int
    room: float

    def __call__(self, case: Case, horizon: Horizon, settings: Settings) -> Reach:
        solver = self._solver(case, horizon, settings)
        if not isinstance(solver, GoalSolver):
            return Reach()  # merged days have no one relaxation, and probes alone find the end
        return solver.reach(self.goal, self.names, self.sign, self.room)
