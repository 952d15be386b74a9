"""Solve goals side by side, on local cores or a Dask cluster, each in a guarded child process."""

import os
import threading
from collections import OrderedDict
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from ..cases import Case, Horizon
from .child import Child, ChildError
from .solution import Goal, Point, Settings

if TYPE_CHECKING:
    from .by_days import DecomposedSolver
    from .point import PointSolver

_ATTEMPTS = 2
_KEPT_MODELS = 2
_MOST_DEFAULT_JOBS = 8


@dataclass(frozen=True, eq=False)
class Task:
    """All that a worker needs: it reads and writes no file."""

    fingerprint: str
    case: Case
    horizon: Horizon
    settings: Settings
    goal: Goal

    @property
    def patience(self) -> float:
        """Seconds after which the solver counts as hung.

        An end of the front is up to three solves, and the first LP of each ignores the limit.
        """
        steps = self.horizon.days * self.horizon.steps_per_day
        return 3 * self.settings.for_horizon(self.horizon).seconds + 20 + 0.1 * steps


class Pool(Protocol):
    @property
    def slots(self) -> int:
        """How many tasks can run at once."""

    def submit(self, task: Task) -> "Future[Point]": ...

    def close(self) -> None: ...


def open_pool(jobs: int | None = None, scheduler: str | None = None) -> closing[Pool]:
    """Local cores, or the Dask cluster at an address. Use it in a `with` statement."""
    if scheduler is None:
        return closing(LocalPool(jobs))
    from .cluster import ClusterPool

    return closing(ClusterPool(scheduler, jobs))


class LocalPool:
    def __init__(self, jobs: int | None = None) -> None:
        self._jobs = jobs or min(_usable_cores(), _MOST_DEFAULT_JOBS)
        self._threads = ThreadPoolExecutor(self._jobs)
        self._guard = Guard()

    @property
    def slots(self) -> int:
        return self._jobs

    def submit(self, task: Task) -> "Future[Point]":
        return self._threads.submit(self._guard.solve, task)

    def close(self) -> None:
        self._guard.close()
        self._threads.shutdown(cancel_futures=True)


class Guard:
    """Keeps one child for each thread, and replaces it when it crashes or hangs."""

    def __init__(self) -> None:
        self._children: dict[threading.Thread, Child] = {}
        self._lock = threading.Lock()
        self._closed = False

    def solve(self, task: Task) -> Point:
        reason = "the run was stopped"
        for _ in range(_ATTEMPTS):
            if child := self._own_child():
                try:
                    return child.call(task.patience, solve_task, task)
                except ChildError as error:
                    reason = str(error)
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


_solvers: "OrderedDict[tuple[str, Settings], PointSolver | DecomposedSolver]" = OrderedDict()


def solve_task(task: Task) -> Point:
    from .method import solver_for
    from .shortfall import explain_shortfall

    key = (task.fingerprint, task.settings)
    solver = _solvers.pop(key, None) or solver_for(task.case, task.horizon, task.settings)
    point = solver.solve(task.goal)
    _solvers[key] = solver
    if len(_solvers) > _KEPT_MODELS:
        _solvers.popitem(last=False)
    if point.status == "infeasible" and not task.goal.caps:
        return replace(
            point,
            message=str(
                explain_shortfall(task.case, task.horizon, task.settings, solver.suspect_days)
            ),
        )
    return point


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
