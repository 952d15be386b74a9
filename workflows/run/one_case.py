"""Solve one case into its folder."""

import threading
import warnings
from collections.abc import Callable
from pathlib import Path

from ...cases import Case, InputError, build_horizon, build_year, load_case
from ...postprocess.results.csv_json import file_name
from ...postprocess.results.result import Result
from ...postprocess.results.saving import read_result
from ...solvers.certified.linking_gain import linked_where_it_pays
from ...solvers.processes.pool import open_pool
from ...solvers.progress.events import Progress, listening
from ...solvers.solution import Objective
from ..decision import check_decision
from ..replay import check_time_limit
from .checkpoints import fingerprint
from .options import RunOptions, amended
from .scheduler import run_cases


def default_folder(case: Case) -> Path:
    return Path("results", file_name(case.name))


def run_case(
    case: Case | str | Path,
    out: str | Path | None = None,
    options: RunOptions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    *,
    points: int | None = None,
    objective: Objective | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    replay: bool = True,
    replay_time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Solve a case's front, audit it, and save it with its report, as `trigen run` does.

    Args:
        case: From `load_case`, or a built-in name or case file to load.
        out: The result folder; `results/NAME` by default. Points solved there are used again.
        options: `points` to `solver` in one object. Those that are also given below prevail.
        jobs: How many cores are used; all by default, up to 8.
        scheduler: The address of a Dask cluster to solve on.
        points: How many points the front has at most; 11 by default.
        objective: "cost", "emissions" or "primary_energy", to solve only that end.
        gap: The gap to prove, as a share of the objective; 0.001 by default.
        time_limit: Seconds for each point; 30 by default, and more for a long horizon.
        solver: "highs" (bound-and-repair, the default), "scip", or a solver that Pyomo drives.
        replay: Whether the recommended plant is run through the real year, where the case has one
            and was not solved on it; and the baseline and any `[options]` with it. The figures go
            to `replay/<point>/`, `options.csv` and the report.
        replay_time_limit: Seconds for all those years together; 180 for each by default.
        progress: Called in this thread with each `Progress`: a line of the log, a solved point,
            or how far a check or a replay has got.
        cancel: Set it, from any thread or from `progress`, to stop the run.

    Each of the result's `warnings` is also raised as a Python warning. So is a replay that fails,
    leaves demand unmet or differs from the estimate by over 2%.

    Raises:
        InputError: The case, a file or an argument is at fault.
        NoFeasiblePlant: No plant that the case allows meets its demand.
        RunFailed: The solver found no plant, or the audit refused it.
        Cancelled: `cancel` was set. Solved points are kept, and the same call goes on from them.
        OSError: The folder could not be written.
    """
    case = case if isinstance(case, Case) else load_case(case)
    if not isinstance(replay, bool):
        raise InputError(f"replay: must be True or False, not {replay!r}")
    check_time_limit(replay_time_limit, "replay_time_limit")
    options = amended(options, points, objective, gap, time_limit, solver)
    folder = default_folder(case) if out is None else Path(out)
    with listening(progress, cancel), open_pool(jobs, scheduler) as pool:
        (outcome,) = run_cases([(case, folder)], options, pool)
        checked = check_decision(result := outcome.finished(), pool, replay, replay_time_limit)
    for text in (*result.warnings, *checked.warnings(result)):
        warnings.warn(f"{case.name}: {text}", stacklevel=2)
    return result


def saved_result(folder: Path) -> Result | None:
    """None if the folder holds none that can be read."""
    try:
        return read_result(folder)
    except InputError:
        return None


def still_answers(result: Result, case: Case, options: RunOptions) -> bool:
    """Whether solving the case with these options would only give the result again."""
    if result.failures or options != RunOptions.of(result):
        return False
    if case.recommend != result.case.recommend:
        return False  # its points are used again, but the folder must name the new choice
    if case.outage and not result.survival:
        return False  # it was not checked from every start
    year = build_year(case)
    horizon = linked_where_it_pays(case, build_horizon(case, year), year)
    now = fingerprint(case, horizon, result.settings, year)
    return now == fingerprint(result.case, result.horizon, result.settings, result.year)
