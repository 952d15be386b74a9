"""After the front: the recommended plant, the baseline and each option through the real year."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..cases import InputError
from ..postprocess.futures import words as future_words
from ..postprocess.report import year_words
from ..postprocess.results.csv_json import file_digest, write_csv, write_json
from ..postprocess.results.extras import Extras
from ..postprocess.results.options import RECORD, TABLE, options_table, plant_of, standings
from ..postprocess.results.real_year import BASELINE, is_solved_on_year
from ..postprocess.results.result import Result
from ..postprocess.results.saving import year_files
from ..solvers.processes.job import Job
from ..solvers.processes.pool import Pool
from ..solvers.processes.worker import Task
from ..solvers.progress.events import Cancelled, listening
from . import replay as replays
from .best_year import Budget
from .futures.answer import add_answer
from .futures.given import futures_option_task
from .options import OptionRun, option_task
from .report import adding_to
from .run.resumable import log_news
from .stages.options import plan_task

MOST_YEARS_REPLAYED = 12
"""Of futures × stages. More are left to `trigen replay`, as each takes several seconds."""


@dataclass
class Checked:
    extras: Extras
    """What the folder now holds."""
    is_replayed: bool
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def warnings(self, result: Result) -> list[str]:
        replay = self.extras.replay_of(result.recommended) if self.is_replayed else None
        return [*self.failures, *map(str, year_words.doubts(result, replay))]


def check_decision(
    result: Result, pool: Pool, replay: bool = True, time_limit: float | None = None
) -> Checked:
    """Adds the replays and the options to a saved result, and to its report. Whatever fails, the
    front stands. Replays that the folder already holds are used again.

    Without `replay`, the options are run only on the days that were optimised. `time_limit` is
    for all the years together.
    """
    folder, failures = result.require_folder(), list[str]()
    replay = replay and result.year is not None and not is_solved_on_year(result)
    years, notes = len(result.horizon.years), []
    is_long = replay and result.futures and years > MOST_YEARS_REPLAYED
    if is_long and replays.is_wanting(folder, result.recommended):
        replay, notes = False, [f"its {years} real years are left for trigen replay to run"]
    wanted: list[int | str] = [result.recommended, *[BASELINE] * replays.needs_baseline(result)]
    missing = [point for point in wanted if replay and replays.is_wanting(folder, point)]
    if not (missing or result.case.options or result.futures):
        return _checked(folder, replay, [])
    with adding_to(result) as output, listening(partial(log_news, output)):
        budget = Budget(time_limit, len(missing) + len(result.case.options), years)
        tasks = _tasks(result, BASELINE in missing, replay, budget.share)
        # This process replays the recommended plant, so it leaves a core free where it can.
        jobs = {
            name: Job(pool, replace(task, slot=n % pool.slots), name)
            if isinstance(task, Task)
            else task
            for n, (name, task) in enumerate(tasks.items())
        }
        for job in jobs.values() if pool.slots == 1 else ():
            _answer(job)
        if result.recommended in missing:
            try:
                run = replays.replay_point(result, None, budget.left())
                replays.write_replay(run, result.case, folder, automatic=True)
            except Cancelled:
                raise
            except Exception as error:
                failures.append(_unchecked("the recommended plant", error))
        answers = {name: _answer(job) for name, job in jobs.items()}
        if isinstance(usual := answers.pop(BASELINE, None), replays.Replay):
            replays.write_replay(usual, result.case, folder, automatic=True)
        elif usual:
            failures.append(_unchecked("the baseline", usual))
        if answers:
            _write_options(result, answers, folder, replay)
            failures += [
                f"options.{n}: {own}" for n, own in answers.items() if isinstance(own, str)
            ]
        if result.futures:
            add_answer(result, pool, answers)
    return replace(_checked(folder, replay, failures), notes=notes)


def _checked(folder: Path, replay: bool, failures: list[str]) -> Checked:
    extras = Extras.read(folder)
    doubts = year_words.baseline_doubts(extras.baseline_replay) if replay else ()
    failures += future_words.doubts(extras.answer) if extras.answer else []
    return Checked(extras, replay, [*failures, *map(str, doubts)])


def _tasks(
    result: Result, with_baseline: bool, replay: bool, seconds: float
) -> dict[str, Task | str]:
    tasks: dict[str, Task | str] = (
        {BASELINE: replays.baseline_task(result, seconds)} if with_baseline else {}
    )
    task_of = plan_task if result.case.stages else option_task
    task_of = futures_option_task if result.futures else task_of
    for name in result.case.options:
        try:
            tasks[name] = task_of(result, name, replay, seconds)
        except InputError as error:
            tasks[name] = f"it could not be run: {error}"
    return tasks


def _answer(job: Job | str) -> Any:
    """A failure comes as its words."""
    return job if isinstance(job, str) else job.answer()


def _unchecked(what: str, cause: Exception | str) -> str:
    return f"{what} could not be checked over the real year: {str(cause) or type(cause).__name__}"


def _write_options(
    result: Result, answers: dict[str, OptionRun | str], folder: Path, replay: bool
) -> None:
    extras = Extras.read(folder)
    records = (extras.replay_of(result.recommended), extras.usual_replay(result)) if replay else ()
    plant, usual, is_real = standings(result, *records)
    is_real |= is_solved_on_year(result)
    rows = []
    if usual and result.baseline:
        notes = [own.fact for own in result.baseline_findings]
        added = plant_of(usual, result.case if result.case.stages else result.baseline.case)
        rows.append({"option": BASELINE, **usual.figures(usual), "plant": added, "notes": notes})
    words = plant_of(plant, result.case)
    notes = [own.fact for own in result.plant_findings if own.is_warning]
    rows.append({"option": "recommended", **plant.figures(usual), "plant": words, "notes": notes})
    tables: dict[str, Any] = {}
    for number, (name, run) in enumerate(answers.items(), 1):
        if isinstance(run, str):
            rows.append({"option": name, "plant": "", "notes": [run]})
            continue
        standing, dispatch = (is_real and run.on_year) or run.on_days
        names = year_files(result.case, Path("options", str(number), "dispatch.csv"))
        tables |= {path.as_posix(): table for path, table in zip(names, dispatch, strict=True)}
        rows.append(
            {"option": name, **standing.figures(usual), "plant": run.plant, "notes": run.notes}
        )
    basis = "real year" if is_real else "days of the case" if result.case.days else "typical days"
    record = {"point": result.recommended, "basis": basis, "rows": rows}
    tables[TABLE] = options_table(record)
    for name, table in tables.items():
        write_csv(folder / name, table)
    digests = {name: file_digest(folder / name) for name in tables}
    write_json(folder / RECORD, record | {"automatic": digests})
