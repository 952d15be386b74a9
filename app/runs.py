"""The queue of runs. Each has a record in the folder, so a restarted app goes on with it."""

import itertools
import math
import os
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field

from ..cases import InputError
from ..cases.files import is_within, read_bytes, write_atomically
from ..cases.messages import dotted, quoted
from ..solvers.processes.child import Child
from ..solvers.progress.events import Progress, listening
from .background import within
from .folder import RESULTS, STATE, Folder, NotFound
from .forms import Form

Status = Literal["queued", "running", "finished", "partial", "cancelled", "infeasible", "failed"]
EFFORTS: dict[str, dict[str, Any]] = {
    "first": {"points": 5, "gap": 0.005, "time_limit": 20},
    "full": {},
}


@dataclass(frozen=True)
class News(Progress):
    dot: tuple[str, float, float] | None = None
    """A point's goal, cost and tonnes of CO2, without the dispatch that a `Point` carries."""


class Run(BaseModel):
    name: str = Field("", exclude=True)
    """Of its folder under `results/`."""
    site: str = ""
    effort: Literal["first", "full", ""] = ""
    """Empty for a result that a command made."""
    guesses: list[str] = []
    """The keys that were still assumed."""
    status: Status = "finished"
    asked_at: float = 0
    message: str = ""
    dots: dict[str, tuple[float, float]] = {}
    counted: tuple[str, str, int, int] = ("front", "", 0, 0)

    @property
    def is_active(self) -> bool:
        return self.status in ("queued", "running")

    @property
    def has_report(self) -> bool:
        return self.status in ("finished", "partial")


class Runs:
    """One at a time, as each uses every core."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._runs = folder, dict[str, Run]()
        self._changed, self._is_closed = threading.Condition(), False
        self._child: Child | None = None
        for path in folder.inside(STATE, "runs").glob("*.json"):
            with suppress(ValueError):  # its result is still listed, as a command's would be
                run = Run.model_validate_json(read_bytes(folder.inside(STATE, "runs", path.name)))
                run.name, run.status = path.stem, "queued" if run.is_active else run.status
                self._runs[run.name] = run
        threading.Thread(target=self._work, daemon=True).start()

    def all(self) -> list[Run]:
        """The latest first."""
        saved = {
            path.parent.name: path for path in self._folder.path.glob(f"{RESULTS}/*/summary.json")
        }
        found = {
            name: Run(name=name, site=name, asked_at=path.stat().st_mtime)
            for name, path in saved.items()
            if is_within(path, self._folder.path) and name.isprintable()
        }
        ours = {n: run for n, run in list(self._runs.items()) if n in found or not run.has_report}
        return sorted((found | ours).values(), key=lambda run: -run.asked_at)

    def named(self, name: str) -> Run:
        if run := next((run for run in self.all() if run.name == name), None):
            return run
        raise NotFound(f"There is no run called {quoted(name)}.")

    def folder_of(self, run: Run) -> Path:
        path = self._folder.inside(RESULTS, run.name)
        for root, folders, files in os.walk(path):
            if links := [n for n in (*folders, *files) if Path(root, n).is_symlink()]:
                raise InputError(
                    f"{RESULTS}/{run.name}: holds the link {links[0]}, so it is not used"
                )
        return path

    def add(self, site: str, effort: str) -> Run:
        """The case is solved as it is now, whatever is changed while it waits."""
        form = Form(self._folder.site(site), text := self._folder.read(site)[0])
        guesses = [own.name for own in form.guesses()]
        guesses += [dotted(("units", name)) for name in form.guessed_units()]
        with self._changed:
            names = (f"{site}-{number}" for number in itertools.count(1))
            taken = (self._folder.path / RESULTS).joinpath
            name = next(n for n in names if n not in self._runs and not os.path.lexists(taken(n)))
            run = Run.model_validate(
                {"name": name, "site": site, "effort": effort, "guesses": guesses}
            )
            write_atomically(self._case_of(run), text)
            self._runs[name], run.asked_at = run, time.time()
            self._note(run, "queued")
        return run

    def cancel(self, run: Run) -> None:
        with self._changed:
            child = self._child if run.status == "running" else None
            if run.is_active:
                self._note(run, "cancelled")
        if child:
            child.close()

    def resume(self, run: Run) -> None:
        with self._changed:
            if run.status in ("cancelled", "failed", "partial"):
                self._note(run, "queued")

    def follow(self, site: str, new: str) -> None:
        """When a site is renamed."""
        with self._changed:
            for run in (run for run in self._runs.values() if run.site == site):
                run.site = new
                self._note(run, run.status, run.message)

    def close(self) -> None:
        with self._changed:
            self._is_closed, child = True, self._child
            self._changed.notify()
        if child:
            child.close()

    def _case_of(self, run: Run) -> Path:
        """Beside the site's own file, from where its paths lead."""
        return self._folder.inside(f".{run.name}.queued.toml")

    def _note(self, run: Run, status: Status, message: str = "") -> None:
        run.status, run.message = status, message
        self._changed.notify()
        write_atomically(
            self._folder.inside(STATE, "runs", f"{run.name}.json"), run.model_dump_json()
        )

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._is_closed or self._next())
                if self._is_closed or (run := self._next()) is None:
                    return
                run.status, self._child = "running", (child := Child())
            status, message = self._solve(run, child)
            with self._changed, suppress(OSError, InputError):  # the queue outlasts a full disk
                if run.status == "running" and not self._is_closed:
                    self._note(run, status, message)
                    if status in ("finished", "infeasible"):
                        self._case_of(run).unlink(missing_ok=True)

    def _next(self) -> Run | None:
        waiting = (run for run in self._runs.values() if run.status == "queued")
        return min(waiting, key=lambda run: run.asked_at, default=None)

    def _solve(self, run: Run, child: Child) -> tuple[Status, str]:
        def hear(news: Progress) -> None:
            with self._changed:
                run.counted = news.stage, news.text, news.done, news.total
                if isinstance(news, News) and news.dot:
                    run.dots = run.dots | {news.dot[0]: news.dot[1:]}
                    self._note(run, run.status)

        try:
            given = self._case_of(run), run, self.folder_of(run)
            with child, listening(hear):
                return child.call(math.inf, within, self._folder.path, "app.jobs:solve", *given)
        except Exception as error:
            child.close()
            return "failed", str(error) or type(error).__name__
