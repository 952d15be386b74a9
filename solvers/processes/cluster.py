"""Solve goals on a Dask cluster. Workers need the same Trigen, but no shared disk."""

import logging
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from ...cases import InputError
from ..progress.events import Progress, diverted, report
from ..solution import Goal, Point
from .local_pool import LocalPool
from .worker import Guard, PoolLost, Task

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2

_guard = Guard()  # used only inside a worker


class ClusterPool:
    """If a worker dies, the scheduler gives its goal to another. A task that wants deputies is
    solved on this machine, and the workers share its days."""

    keeps_models = False

    def __init__(self, address: str, jobs: int | None = None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: run `pip install '.[cluster]'` in Trigen's source folder"
            ) from None
        # Dask logs a traceback for each connection that it loses; the run says so in one line.
        self._address, self._log = address, logging.getLogger("distributed.client")
        self._was_quiet, self._log.disabled = self._log.disabled, True
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            self._log.disabled = self._was_quiet
            raise InputError(f"--scheduler {address}: no Dask scheduler answers: {error}") from None
        self._jobs, self._here = jobs, LocalPool(1)
        self._threads, self._counted_at = 0, -float(_RECOUNT_SECONDS)
        self._remote: dict[Future[Point], Any] = {}
        self._lock = threading.Lock()
        if not self._count_threads():
            print(f"note: {address} has no workers yet; waiting for one", file=sys.stderr)

    @property
    def slots(self) -> int:
        """Follows the cluster as workers come and go. With none, one goal waits in its queue."""
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._counted_at = time.monotonic()
            self._count_threads()
        return max(min(self._threads, self._jobs or self._threads), 1)

    def submit(self, task: Task) -> "Future[Point]":
        if task.deputies:
            most = self._jobs or sys.maxsize  # workers may join later
            shared = replace(task, slot=0, threads=1, deputies=most, scheduler=self._address)
            return self._here.submit(shared)
        answer: Future[Point] = Future()
        try:
            remote = self._client.submit(_solve_on_worker, task, version("trigen"), pure=False)
        except Exception:
            answer.set_exception(self._lost())
            return answer
        self._remote[answer] = remote
        context = copy_context()
        remote.add_done_callback(lambda _: context.run(self._settle, answer, task.goal))
        return answer

    def close(self) -> None:
        self._here.close()
        with suppress(Exception):  # there may be nothing left to take leave of
            self._client.close(timeout=_RECOUNT_SECONDS)
        self._log.disabled = self._was_quiet

    def _count_threads(self) -> int:
        if self._client.status == "running":
            with suppress(Exception):  # a loss shows in the status at the next count
                self._threads = sum(self._client.nthreads().values())
        else:
            self._fail_all()
        return self._threads

    def _settle(self, answer: "Future[Point]", goal: Goal) -> None:
        if (remote := self._remote.get(answer)) is None:
            return
        try:
            point, news = remote.result()
            for item in news:
                report(item)
        except BaseException as error:  # a cancelled future raises one that is no Exception
            if remote.cancelled() or self._client.status != "running":
                self._fail_all()
            point = Point(goal, "failed", message=f"{type(error).__name__}: {error}")
        with self._lock:
            if self._remote.pop(answer, None) is not None:
                answer.set_result(point)

    def _fail_all(self) -> None:
        with self._lock:
            while self._remote:
                self._remote.popitem()[0].set_exception(self._lost())

    def _lost(self) -> PoolLost:
        return PoolLost(f"the Dask scheduler at {self._address} was lost; solved points are kept")


def _solve_on_worker(task: Task, client_version: str) -> tuple[Point, list[Progress]]:
    """Its log comes back with the answer."""
    news: list[Progress] = []
    if (own := version("trigen")) != client_version:
        message = f"a worker has Trigen {own}, but this run has {client_version}"
        return Point(task.goal, "failed", message=message), news
    with diverted(news.append):
        return _guard.solve(task), news
