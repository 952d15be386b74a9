"""Size a plant again with the days on which it fell short."""

from pathlib import Path

from ..solvers.processes.pool import Pool
from .case_run import RunOptions
from .replay import Replay
from .result import Result
from .runner import OnProgress, run_cases

_DAYS_A_ROUND = 4


def days_to_add(result: Result, run: Replay) -> list[str]:
    known = {str(day) for day in result.case.time.extra_days}
    return [day for day in run.short_days() if day not in known][:_DAYS_A_ROUND]


def resized(
    result: Result, days: list[str], folder: Path, pool: Pool, on_progress: OnProgress | None = None
) -> Result:
    """Solves the same sweep from the folder's own year, and replaces the folder's result."""
    time = result.case.time
    keys = time.model_dump(mode="json") | {"extra_days": [*map(str, time.extra_days), *days]}
    case = result.case.model_copy(update={"time": type(time).model_validate(keys)})
    goals = [point.goal for point in result.solves.values()]
    only = goals[0].objective if len(goals) == 1 else None
    options = RunOptions(len(goals), only, result.settings)
    (outcome,) = run_cases([(case, folder, result.year)], options, pool, on_progress)
    return outcome.finished()
