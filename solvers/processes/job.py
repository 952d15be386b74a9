"""A task on a pool, whose news reaches the thread that waits for it."""

from collections.abc import Collection, Mapping
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import replace
from queue import SimpleQueue
from typing import Any, TypeVar

from ..progress.events import Cancelled, Progress, diverted, report, stop_if_cancelled
from ..solution import Point
from .pool import Pool
from .worker import PoolLost, Task

_POLL_SECONDS = 0.2

K = TypeVar("K")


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

    def answer(self) -> Any:
        """Of its `work`. A failure comes as its words."""
        try:
            answer = self.result()
        except (PoolLost, Cancelled):
            raise
        except Exception as error:
            return str(error) or type(error).__name__
        return answer.message if isinstance(answer, Point) else answer


def finished(jobs: Collection[Job]) -> list[Job]:
    """Waits a moment for one. Raises Cancelled if the run is."""
    done = wait([job.future for job in jobs], _POLL_SECONDS, FIRST_COMPLETED).done
    stop_if_cancelled()
    return [job for job in jobs if job.future in done]


def answers_to(pool: Pool, tasks: Mapping[K, Task | str], what: str) -> dict[K, Any]:
    """Of tasks with `work`, each on the next free slot. A failure comes as its words, and so may
    be given in place of a task."""
    answers: dict[K, Any] = {key: task for key, task in tasks.items() if isinstance(task, str)}
    waiting = [(key, task) for key, task in tasks.items() if isinstance(task, Task)]
    running: dict[Job, K] = {}
    while waiting or running:
        free = set(range(pool.slots)) - {job.task.slot for job in running}
        for slot in sorted(free)[: len(waiting)]:
            key, task = waiting.pop(0)
            running[Job(pool, replace(task, slot=slot), what)] = key
        for job in finished(running):
            answers[running.pop(job)] = job.answer()
            report(Progress("check", what, len(answers), len(tasks)))
    return {key: answers[key] for key in tasks}
