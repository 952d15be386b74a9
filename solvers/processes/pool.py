"""Solve goals on local cores or a Dask cluster."""

from concurrent.futures import Future
from contextlib import closing
from typing import Any, Protocol

from .local_pool import LocalPool
from .worker import Task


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
