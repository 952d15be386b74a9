"""Solve the goals of one case or many on a pool, and keep it busy."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...cases import Case, Horizon, InputError
from ...cases.days.linking import with_truer_days
from ...postprocess.results.result import Result
from ...solvers.processes.job import Job, finished
from ...solvers.processes.pool import Pool
from ...solvers.processes.worker import PoolLost, Task
from ...solvers.progress.events import listening
from ...solvers.solution import Goal, NoFeasiblePlant, Point
from ..errors import RunFailed
from .options import OnNotes, OnProgress, RunOptions
from .resumable import CaseRun


@dataclass
class Outcome:
    """A case, its folder, and in the end either a result or an error."""

    case: Case
    out: Path
    year: Horizon | None = None
    """The case's year, if it is not to be read from the case's files."""
    result: Result | None = None
    error: Exception | None = None
    notes: list[str] = field(default_factory=list)

    def finished(self) -> Result:
        """The result, or else the error is raised."""
        if self.error:
            raise self.error
        assert self.result is not None
        return self.result


def run_cases(
    cases: Sequence[tuple[Case, Path] | tuple[Case, Path, Horizon | None]],
    options: RunOptions,
    pool: Pool,
    on_progress: OnProgress | None = None,
    on_notes: OnNotes | None = None,
) -> list[Outcome]:
    """One case's error does not stop the others."""
    outcomes = [Outcome(*entry) for entry in cases]
    scheduler = _Scheduler(outcomes, options, pool, on_notes)
    try:
        while scheduler.advance():
            if on_progress:
                on_progress(*scheduler.progress())
            scheduler.collect()
    finally:
        for run in scheduler.active:
            run.folder.log("stopped; the same command goes on from here")
            run.folder.close()
    if on_progress:
        on_progress(*scheduler.progress())
    return outcomes


class _Scheduler:
    """Keeps the pool busy, opening a case only when earlier ones have nothing to hand out.

    No front may depend on which slot got which goal. So either each lane of a case keeps one slot,
    where its goals follow one another and its days are shared out, or every goal starts afresh. On
    a cluster that is the rule, unless there is only one case, and a large one.
    """

    def __init__(
        self, outcomes: list[Outcome], options: RunOptions, pool: Pool, on_notes: OnNotes | None
    ) -> None:
        self.on_notes = on_notes
        self.waiting, self.options, self.pool = deque(outcomes), options, pool
        self.active: dict[CaseRun, Outcome] = {}
        self.running: dict[Job, tuple[CaseRun, str]] = {}
        self._is_local = getattr(pool, "keeps_models", False)
        self._slots: dict[CaseRun, dict[int, int]] = {}
        """For each case, the slot of each of its lanes."""
        self._goals_closed, self._has_several = 0, len(outcomes) > 1

    def advance(self) -> bool:
        """Hand out work and publish what is finished. False when nothing is left."""
        slots = self.pool.slots
        while len(self.running) < slots and (self._submit() or self._open_next()):
            pass
        for run in [run for run in self.active if run.finished]:
            with self._contained(run):
                self.active[run].result = run.publish()
                self._close(run)
        return bool(self.active or self.waiting)

    def collect(self) -> None:
        done = finished(self.running)
        for job, (run, _) in self.running.items():
            with listening(run.hear):
                job.pass_on_news()
        for job in done:
            run, key = self.running.pop(job)
            if run in self.active:
                if not run.has_outage:  # its check often changes the days of the next goal
                    self._submit()  # it need not wait for this one's audit
                with self._contained(run):
                    run.record(key, _answer(job.future, job.task.goal))

    def progress(self) -> tuple[int, int]:
        each = 1 if self.options.objective else self.options.points
        done = self._goals_closed + sum(len(run.sweep.solves) for run in self.active)
        expected = self._goals_closed + sum(run.sweep.total for run in self.active)
        return done, expected + each * len(self.waiting)

    def _submit(self) -> bool:
        busy = {job.task.slot for job in self.running}
        taken = {slot for slots in self._slots.values() for slot in slots.values()}
        free = min(set(range(self.pool.slots)) - busy - taken, default=None)
        for run in self.active:
            if free is not None and (errand := run.next_errand()):
                key, task = errand
                self.running[Job(self.pool, replace(task, slot=free), key)] = run, key
                return True
            for lane in range(run.lanes):
                slot = self._slot_for(run, lane, busy)
                if slot is not None and slot not in busy and (found := run.next_task(lane)):
                    self._start(run, *found, lane, slot)
                    return True
        return False

    def _slot_for(self, run: CaseRun, lane: int, busy: set[int]) -> int | None:
        """A second lane shares its first one's slot, unless no other case needs a free one."""
        own = self._slots.get(run, {})
        taken = {slot for slots in self._slots.values() for slot in slots.values()}
        free = min(set(range(self.pool.slots)) - busy - taken, default=None)
        if lane in own:
            return own[lane]
        return next(iter(own.values())) if own and (free is None or self.waiting) else free

    def _start(self, run: CaseRun, key: str, task: Task, lane: int, slot: int) -> None:
        task = replace(task, slot=slot, goes_on=slot in self._slots.get(run, {}).values())
        is_shared = run.shares_days and (self._is_local or not self._has_several)
        if run.settings.solver == "highs" and (self._is_local or is_shared):
            self._slots.setdefault(run, {})[lane] = slot
            rivals = len(self.active) + len(self.waiting)
            rivals *= run.lanes if task.goal.caps else 1  # an end may have to wait for no other
            cores = max(self.pool.slots // rivals, 1)
            deputies = (cores - 1 if self._is_local else cores) * (is_shared and not task.work)
            task = replace(task, threads=cores, deputies=deputies)
        label = f"{run.case.name} {key}" if self._has_several else key
        self.running[Job(self.pool, task, label)] = run, key

    def _open_next(self) -> bool:
        if not self.waiting or any(run.finished for run in self.active):
            return False
        outcome = self.waiting.popleft()
        try:
            run = CaseRun(outcome.case, outcome.out, self.options, outcome.year)
            run.start()
        except (InputError, OSError) as error:
            outcome.error = error
        else:
            self.active[run], outcome.notes = outcome, run.notes
            if self.on_notes:
                self.on_notes(list(run.notes))
        return True

    @contextmanager
    def _contained(self, run: CaseRun) -> Iterator[None]:
        try:
            with listening(run.hear):
                yield
        except PoolLost:
            raise
        except (InputError, NoFeasiblePlant, RunFailed, OSError) as error:
            outcome = self.active[run]
            run.folder.log(f"failed: {error}")
            self._close(run)
            is_infeasible = isinstance(error, NoFeasiblePlant)
            if is_infeasible and (case := with_truer_days(run.case, run.horizon)):
                self._goals_closed -= run.sweep.total
                outcome.case = case
                self.waiting.appendleft(outcome)
            else:
                outcome.error = error

    def _close(self, run: CaseRun) -> None:
        self._goals_closed += run.sweep.total
        del self.active[run]
        self._slots.pop(run, None)
        run.folder.close()


def _answer(future: Future[Point], goal: Goal) -> Point:
    try:
        return future.result()
    except (InputError, PoolLost):
        raise
    except Exception as error:
        return Point(goal, "failed", message=f"{type(error).__name__}: {error}")
