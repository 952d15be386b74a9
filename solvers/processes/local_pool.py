"""Solve goals on this machine's cores."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

from .worker import Guard, Task

_MOST_DEFAULT_JOBS = 8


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
