"""How a plant that was sized on typical days fares in the real year."""

from functools import partial
from numbers import Real
from pathlib import Path

from ..cases import Case, Horizon, InputError
from ..cases.futures.tree import each_future
from ..cases.variants.baseline import Makeup
from ..postprocess.money.baseline import BaselinePlant
from ..postprocess.plans.baseline import usual_cases
from ..postprocess.results.csv_json import file_digest, write_json
from ..postprocess.results.extras import read_replay
from ..postprocess.results.real_year import BASELINE, is_solved_on_year, replay_folder
from ..postprocess.results.result import Result
from ..postprocess.results.saving import read_result, write_by_year, year_files
from ..solvers.processes.pool import Pool
from ..solvers.processes.worker import Task, solve_task
from ..solvers.progress.events import listening
from ..solvers.solution import Goal, Settings
from .best_year import SECONDS_A_YEAR, Budget, survived, through_year
from .best_year import planned_run as planned_run
from .joined_replay import JoinedReplay
from .replayed import Replay as Replay
from .report import adding_to
from .run.options import OnProgress, RunOptions
from .run.resumable import log_news
from .run.scheduler import run_cases
from .year_plan import Estimate

_DAYS_A_ROUND = 4


def replay(
    result: Result | str | Path, point: int | str | None = None, *, time_limit: float | None = None
) -> Replay:
    """Run a point's plant through every step of the real year, in order, and audit that.

    Args:
        result: A result, or its folder. Given the folder, the replay is also saved there and
            added to the report, as `trigen replay` does.
        point: A row of the front, or a pick such as "min_cost"; the recommended one by default.
        time_limit: Seconds, for the baseline's year too if that is run; 180 for each by default.
            As they run out, the days that are left are run in the quickest way.

    Returns:
        The year's dispatch and unmet demand in kW. `summary()` gives its cost (currency a year)
        and CO2 (kg a year) beside the estimates.
    """
    check_time_limit(time_limit, "time_limit")
    if not isinstance(result, Result):
        return save_replay(read_result(result), point, time_limit)
    return replay_point(result, point, Budget(time_limit, stages=len(result.horizon.years)).share)


def check_time_limit(seconds: float | None, name: str) -> None:
    is_number = isinstance(seconds, Real) and not isinstance(seconds, bool)
    if seconds is not None and not (is_number and seconds >= 0):
        raise InputError(f"{name}: must be a number of seconds of 0 or more, not {seconds!r}")


def _replayable(result: Result, point: int | str | None) -> tuple[int, Horizon]:
    number = result.point_number(point)
    if result.year is None:
        raise InputError(f"{result.case.name}: a case of [[days]] has no real year to replay")
    return number, result.year


def replay_point(result: Result, point: int | str | None, seconds: float) -> Replay:
    number, year = _replayable(result, point)
    parts = [
        replay_point(own, number, seconds / len(result.parts)) for own in result.parts.values()
    ]
    if result.futures:
        return JoinedReplay.of_futures(result.case, parts, result.accounts[number])
    if result.stages:
        return JoinedReplay.of_stages(result.case, parts, result.lives[number])
    estimate = Estimate.of_point(result, number)
    return Replay.of(number, estimate, through_year(estimate, year, seconds, True))


def save_replay(result: Result, point: int | str | None, time_limit: float | None = None) -> Replay:
    """With that of the baseline, if the folder lacks it."""
    _replayable(result, point)  # before any work
    with adding_to(result) as folder, listening(partial(log_news, folder)):
        years = 1 + (needs_baseline(result) and is_wanting(folder.path, BASELINE))
        budget = Budget(time_limit, years, len(result.horizon.years))
        if years > 1:
            with survived():  # the report then gives the bills of the typical days
                usual = solve_task(baseline_task(result, budget.share))
                write_replay(usual, result.case, folder.path, automatic=True)
        write_replay(run := replay_point(result, point, budget.left()), result.case, folder.path)
        folder.log(f"replayed point {run.point}")
    return run


def is_wanting(folder: Path, point: int | str) -> bool:
    """Whether the folder has no replay of it, or only one that ran out of time."""
    saved = read_replay(folder, point)
    return not saved or saved.get("is_hurried", False)


def needs_baseline(result: Result) -> bool:
    """Whether the baseline has a year of its own to go through."""
    usual = result.baseline
    is_own = usual is not None and usual.point != result.recommended
    return is_own and not isinstance(result.doing_nothing, Makeup) and not is_solved_on_year(result)


def baseline_task(result: Result, seconds: float = SECONDS_A_YEAR) -> Task:
    """Its answer is the baseline's `Replay`."""
    assert result.baseline and result.year
    work = partial(_replay_baseline, result.baseline, seconds)
    return Task("", result.case, result.year, result.settings, Goal(), work=work)


def _replay_baseline(
    usual: BaselinePlant, seconds: float, case: Case, year: Horizon, _: Settings
) -> Replay:
    if usual.futures:
        futures = zip(usual.futures, each_future(case), year.futures, strict=True)
        share = seconds / len(usual.futures)
        runs = [_replay_baseline(plant, share, own, days, _) for plant, own, days in futures]
        return JoinedReplay.of_futures(case, runs, usual.accounts)
    runs = []
    for plant, stage, days in zip(
        usual.stages or [usual], usual_cases(case), year.years, strict=True
    ):
        estimate = Estimate.of_baseline(plant, bool(stage.emission_limit))
        run = through_year(estimate, plant.makeup.days(stage, days), seconds / len(year.years))
        runs.append(Replay.of(BASELINE, estimate, run))
    return JoinedReplay.of_stages(case, runs, usual.life) if usual.life else runs[0]


def write_replay(run: Replay, case: Case, folder: Path, automatic: bool = False) -> None:
    """An automatic one is Trigen's own to remove, as long as its tables have the digests noted."""
    write_by_year(case, path := replay_folder(folder, run.point) / "dispatch.csv", run.tables())
    digests = {f.relative_to(folder).as_posix(): file_digest(f) for f in year_files(case, path)}
    mark = {"automatic": file_digest(path) if case.is_one_year else digests} if automatic else {}
    write_json(path.with_name("replay.json"), run.record() | mark)


def days_to_add(result: Result, run: Replay) -> list[str]:
    known = {str(day) for day in result.case.time.extra_days}
    days = dict.fromkeys([*run.without_spare.values(), *run.short_days()])
    return [day for day in days if day not in known][:_DAYS_A_ROUND]


def resized(
    result: Result, days: list[str], folder: Path, pool: Pool, on_progress: OnProgress | None = None
) -> Result:
    """Solves the same sweep from the folder's own year, and replaces the folder's result."""
    time = result.case.time
    keys = time.model_dump(mode="json") | {"extra_days": [*map(str, time.extra_days), *days]}
    case = result.case.model_copy(update={"time": type(time).model_validate(keys)})
    (outcome,) = run_cases([(case, folder, result.year)], RunOptions.of(result), pool, on_progress)
    return outcome.finished()
