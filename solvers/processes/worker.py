"""Solve one goal in a child process, which is replaced if it crashes or hangs."""

import math
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...cases import Case, Horizon
from ..progress.events import Progress, report
from ..solution import Goal, Point, Settings
from .child import Child, ChildError
from .deputies import Deputies, using_deputies
from .threads import using_threads

if TYPE_CHECKING:
    from ..goal_solver import Solver

_ATTEMPTS = 2


class PoolLost(ConnectionError):
    """No goal can be solved any more, so the run stops."""


@dataclass(frozen=True, eq=False)
class Task:
    """All that a worker needs: it reads and writes no file."""

    fingerprint: str
    case: Case
    horizon: Horizon
    settings: Settings
    goal: Goal
    slot: int = 0
    """Which of a local pool's processes solves it."""
    goes_on: bool = False
    """From what that process learnt on the last goal, which was of the same run."""
    threads: int = 1
    work: Callable[[Case, Horizon, Settings], Any] | None = None
    """Done in place of the goal, and its answer is returned. If its process is lost, the answer is
    a failed `Point` all the same."""
    lane: int = 0
    """Which of the run's solvers it is for."""
    deputies: int = 0
    """How many further processes may share the days of a large problem."""
    scheduler: str | None = None
    """The address of the Dask cluster whose workers they are."""

    @property
    def patience(self) -> float:
        """Seconds after which the solver counts as hung.

        An end of the front is up to three solves, and the first LP of each ignores the limit.
        """
        if self.work:
            return math.inf  # it is any number of solves, each with its own limit
        steps = self.horizon.total_steps
        return 3 * self.settings.for_horizon(self.horizon).seconds + 20 + 0.1 * steps


class Guard:
    """Keeps one child for each thread, and replaces it when it crashes or hangs."""

    def __init__(self) -> None:
        self._children: dict[threading.Thread, Child] = {}
        self._lock = threading.Lock()
        self._closed = False

    def solve(self, task: Task) -> Any:
        reason = "the run was stopped"
        for _ in range(_ATTEMPTS):
            if child := self._own_child():
                try:
                    return child.call(task.patience, solve_task, task)
                except ChildError as error:
                    reason = str(error)
                    report(Progress("error", reason))
        return Point(task.goal, "failed", message=reason)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children.values():
                child.close()

    def _own_child(self) -> Child | None:
        thread = threading.current_thread()
        with self._lock:
            if self._closed:
                return None
            if thread not in self._children or not self._children[thread].alive:
                self._children[thread] = Child()
            return self._children[thread]


_solvers: dict[tuple[str, int], tuple["Solver", Deputies | None]] = {}
"""Those of the last task's run, by its fingerprint and their lane."""


def solve_task(task: Task) -> Any:
    from ..front import answer_goal
    from ..method import solver_for

    for key in [key for key in _solvers if key[0] != task.fingerprint or not task.goes_on]:
        if deputies := _solvers.pop(key)[1]:
            deputies.close()
    kept = None if task.work else _solvers.pop(key := (task.fingerprint, task.lane), None)
    solver, deputies = kept or (None, _deputies_for(task))
    with ExitStack() as ending, using_threads(task.threads), using_deputies(deputies):
        if deputies:
            ending.callback(deputies.close)
        if task.work:
            return task.work(task.case, task.horizon, task.settings)
        solver = solver or solver_for(task.case, task.horizon, task.settings)
        point = answer_goal(solver, task.case, task.horizon, task.settings, task.goal)
        ending.pop_all()
    _solvers[key] = solver, deputies
    return point


def _deputies_for(task: Task) -> Deputies | None:
    if task.scheduler is None:
        return Deputies(task.deputies) if task.deputies else None
    from .cluster_deputies import ClusterDeputies

    return ClusterDeputies(task.deputies, task.scheduler)
