"""Solve goals on local cores or a Dask cluster."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from typing import Any, Protocol

from .worker import Guard, Task

_MOST_DEFAULT_JOBS = 8


class Pool(Protocol):
    @property
    def slots(self) -> int:
        """How many tasks can run at once."""

    def submit(self, task: Task) -> "Future[Any]": ...

    def close(self) -> None: ...


def open_pool(jobs: int | None = None, scheduler: str | None = None) -> closing[Pool]:
    """Local cores, or the Dask cluster at an address. Use it in a `with` statement."""
    if scheduler is None:
        return closing(LocalPool(jobs))
    from .cluster import ClusterPool

    return closing(ClusterPool(scheduler, jobs))


class LocalPool:
    keeps_models = True
    """Each slot is one process, so a goal can go on from the last one in its slot."""

    def __init__(self, jobs: int | None = None) -> None:
        self._jobs = jobs or min(_usable_cores(), _MOST_DEFAULT_JOBS)
        self._threads = [ThreadPoolExecutor(1) for _ in range(self._jobs)]
        self._guard = Guard()

    @property
    def slots(self) -> int:
        return self._jobs

    def submit(self, task: Task) -> "Future[Any]":
        return self._threads[task.slot].submit(copy_context().run, self._guard.solve, task)

    def close(self) -> None:
        self._guard.close()
        for thread in self._threads:
            thread.shutdown(cancel_futures=True)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
