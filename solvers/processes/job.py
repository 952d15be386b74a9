"""A task on a pool, whose news reaches the thread that waits for it."""

from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import replace
from queue import SimpleQueue
from typing import Any

from ..progress.events import Progress, diverted, report, stop_if_cancelled
from .pool import Pool
from .worker import Task

_POLL_SECONDS = 0.2


class Job:
    def __init__(self, pool: Pool, task: Task, label: str = "") -> None:
        """The `label` goes before each piece of news."""
        self.task, self._label, self._news = task, label, SimpleQueue[Progress]()
        with diverted(self._news.put):
            self.future = pool.submit(task)

    def pass_on_news(self) -> None:
        while not self._news.empty():
            news = self._news.get()
            report(replace(news, text=f"{self._label}: {news.text}") if self._label else news)

    def result(self) -> Any:
        is_done = False
        while not is_done:
            is_done = bool(finished([self]))
            self.pass_on_news()
        return self.future.result()


def finished(jobs: Collection[Job]) -> list[Job]:
    """Waits a moment for one. Raises Cancelled if the run is."""
    done = wait([job.future for job in jobs], _POLL_SECONDS, FIRST_COMPLETED).done
    stop_if_cancelled()
    return [job for job in jobs if job.future in done]
