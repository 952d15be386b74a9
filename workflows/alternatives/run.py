"""Find the alternatives to a result's plant, and save them in its folder."""

import threading
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ...cases import Case, InputError, load_case
from ...cases.messages import warning, warnings_in
from ...postprocess.alternatives.files import Alternatives, write_alternatives
from ...postprocess.results.csv_json import finite_or_none
from ...postprocess.results.extras import PLANTS
from ...postprocess.results.publishing import SUMMARY
from ...postprocess.results.result import Result
from ...postprocess.results.saving import read_result
from ...solvers.outside.catalogue import check_installed
from ...solvers.processes.pool import Pool, open_pool
from ...solvers.progress.events import Progress, listening
from ...solvers.solution import Goal, Point
from ..errors import RunFailed
from ..report import adding_to
from ..run.checkpoints import Checkpoints
from ..run.one_case import default_folder, saved_result, still_answers
from ..run.options import RunOptions, amended
from ..run.resumable import log_news
from ..run.scheduler import run_cases
from .answers import Answers
from .search import RangeSearch, goal_at

_MOST_PLANTS = 50


def alternatives(
    case: Case | Result | str | Path,
    within: float = 0.02,
    out: str | Path | None = None,
    *,
    point: int | str | None = None,
    plants: int = 5,
    points: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Alternatives:
    """Find how far each unit's size can go at little more cost, as `trigen alternatives` does.

    Args:
        case: From `load_case`, a built-in name or a case file; or a saved result or its folder.
        within: How much more than the best a plant may cost, as a share: 0.02 is 2%.
        out: The result folder of a case; `results/NAME` by default. Its front is used as it is.
            If it has none, the cheapest plant is solved, or the whole front if `point` needs it.
        point: A row of the front, or a pick such as "recommended", whose caps on CO2 and primary
            energy are kept. By default there is none but the case's own `emission_limit`.
        plants: How many different plants are saved at most, the best among them.
        points: How many points the front has at most, if it has to be solved.
        gap: The gap to prove, as a share of the cost; the folder's, or 0.001, by default.
        time_limit: Seconds for each solve; 30 by default, and more for a long horizon.
        solver: "highs" (bound-and-repair, the default), "scip", or a solver that Pyomo drives.
        jobs: How many cores are used; all by default, up to 8.
        scheduler: The address of a Dask cluster to solve on.
        progress: Called in this thread with each `Progress`: a line of the log, or a count.
        cancel: Set it, from any thread or from `progress`, to stop the search.

    Returns:
        `ranges`, with the columns of `ranges.csv`, and `plants`, a `Result` that `replay` and
        `export` take. Each warning among its `notes` is also raised as a Python warning.

    Raises:
        InputError: The case, a file or an argument is at fault.
        NoFeasiblePlant: No plant that the case allows meets its demand.
        RunFailed: The solver found no best plant, or the audit refused it.
        Cancelled: `cancel` was set. Answers are kept, and the same call goes on from them.
        OSError: The folder could not be written.
    """
    is_number = isinstance(within, Real) and not isinstance(within, bool)
    if not (is_number and 0 < within < 1):
        raise InputError(
            f"within: must be a share above 0 and below 1, such as 0.02 for 2%, not {within!r}"
        )
    if not (isinstance(plants, Integral) and 1 <= plants <= _MOST_PLANTS):
        raise InputError(f"plants: must be a whole number from 1 to {_MOST_PLANTS}, not {plants!r}")
    if isinstance(case, str | Path):
        case = read_result(case) if Path(case, SUMMARY).is_file() else load_case(case)
    if isinstance(case, Result) and out is not None:
        raise InputError("out: a result keeps its alternatives in its own folder")
    saved: Result | None
    if isinstance(case, Result):
        saved, folder = case, case.require_folder()
    else:
        saved = saved_result(folder := default_folder(case) if out is None else Path(out))
    if saved and saved.are_alternatives:
        raise InputError(f"{folder}: holds alternatives itself; give the folder that it is in")
    usual = RunOptions.of(saved) if saved else RunOptions(1, "cost", keep_old=True)
    if usual.objective == "cost" and str(point) not in ("None", "0", "min_cost"):
        points = points or RunOptions().points  # the cheapest plant alone has no such point
    options = amended(usual, points, None, gap, time_limit, solver)
    if not scheduler:  # on a cluster it is the workers that need it
        check_installed(options.settings.solver)
    with listening(progress, cancel), open_pool(jobs, scheduler) as pool:
        result, notes = _front(case, saved, folder, options, pool)
        found = find_alternatives(result, float(within), point, int(plants), pool)
    found.notes[:0] = dict.fromkeys([*notes, *map(warning, result.warnings)])
    for text in warnings_in(found.notes):
        warnings.warn(f"{result.case.name}: {text}", stacklevel=2)
    return found


def find_alternatives(
    result: Result, within: float, point: int | str | None, plants: int, pool: Pool
) -> Alternatives:
    number = 0 if point is None else result.point_number(point)
    start = result.points[number]
    goal = Goal() if point is None else goal_at(start)
    result = replace(result, settings=result.settings.for_horizon(result.horizon))
    with adding_to(result) as folder, listening(partial(log_news, folder)):
        folder.log(f"alternatives within {within:g} of point {number}")
        question = within, goal, result.solutions[number].cost, result.horizon.total_steps
        checkpoints = Checkpoints(
            folder.private, result.case, result.horizon, result.settings, result.year
        ).of_alternatives(*question, result.settings.time_limit)
        answers = Answers(result, pool, checkpoints)
        search = RangeSearch(result, start, goal, within, answers)
        search.find_ends()
        chosen = search.find_plants(plants)
        if not chosen or chosen[0].goal.ranges:
            raise RunFailed(f"{folder.path}: point {number} fails its audit; see trigen check")
        record = {"point": number, "within": within} | _record(search, chosen)
        notes = answers.notes
        if search.best.gap > result.settings.gap:
            notes.append(warning(f"the best cost is proven only within {search.best.gap:.2%}"))
        record["warnings"] = warnings_in(notes)
        found = Alternatives(result, _as_result(result, chosen, answers), record, notes)
        notes += write_alternatives(found, folder)
        for note in [*notes, f"finished with {len(chosen)} alternative plants"]:
            folder.log(note)
    return found


def _front(
    case: Case | Result, saved: Result | None, folder: Path, options: RunOptions, pool: Pool
) -> tuple[Result, list[str]]:
    """The folder's own. It is solved only for another case or other settings."""
    if isinstance(case, Result) and options == RunOptions.of(case):
        return case, []
    if isinstance(case, Case) and saved and still_answers(saved, case, options):
        return saved, []
    entry = (case, folder, None) if isinstance(case, Case) else (case.case, folder, case.year)
    (outcome,) = run_cases([entry], options, pool)
    return outcome.finished(), outcome.notes


def _record(search: RangeSearch, chosen: list[Point]) -> dict[str, Any]:
    """With futures, `best`, `bound`, `limit` and each plant's `value` are of the risk."""
    plants = [point.solution for point in chosen if point.solution]
    base, caps = plants[0].risk_base, search.best.goal.limits
    return {
        "emission_cap_kg": caps[0],
        "primary_energy_cap_kwh": caps[1],
        "best": plants[0].value("cost") - base,
        "bound": finite_or_none(search.best.bound - base),
        "limit": search.limit - base,
        "units": search.rows(),
        "plants": [
            {
                "value": plant.value("cost") - base,
                "cost": plant.cost,
                "emissions_kg": plant.emissions_kg,
                "sizes": {offer.name: offer.size_in(plant) for offer in search.offers},
            }
            for plant in plants
        ],
    }


def _as_result(result: Result, chosen: list[Point], answers: Answers) -> Result:
    plants = replace(
        result,
        case=result.case.model_copy(update={"recommend": "min_cost", "options": {}}),
        horizon=replace(answers.rounds.horizon, notes=result.horizon.notes),
        points=chosen,
        solves={},
        folder=result.require_folder() / PLANTS,
    )
    return replace(plants, survival=answers.rounds.survivals(plants.solutions))
