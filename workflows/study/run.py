"""Solve several cases, and rank the scenarios of each."""

import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from ...cases import InputError
from ...cases.loading.loader import as_list
from ...cases.messages import warning, warnings_in
from ...postprocess.decision.columns import Asked
from ...postprocess.printing.record import printed_files
from ...postprocess.report import write_study_report
from ...postprocess.results.csv_json import file_digest
from ...postprocess.results.publishing import OutputFolder
from ...postprocess.results.real_year import is_solved_on_year
from ...postprocess.results.result import Result
from ...postprocess.results.study import (
    RANKING,
    STUDY,
    Failure,
    Study,
    StudyCase,
    front_digest,
    write_study,
)
from ...postprocess.results.succession import REPORT, WORKBOOK, succession_notes
from ...postprocess.sweeps.entries import entries
from ...postprocess.sweeps.words import cautions
from ...solvers.processes.pool import Pool, open_pool
from ...solvers.solution import Objective
from ..decision import check_decision
from ..replay import check_time_limit
from ..report import rewrite_report
from ..run.options import OnProgress, RunOptions, amended
from ..run.scheduler import Outcome, run_cases
from .judging import Judging, plan_judging
from .plan import Run, plan_study

DEFAULT_FOLDER = "results/study"


def study(
    cases: Sequence[str | Path] = (),
    out: str | Path = DEFAULT_FOLDER,
    *,
    vary: Sequence[str] = (),
    overrides: Sequence[str] = (),
    ahp: Sequence[str | Path] = (),
    weights: str | None = None,
    scaling: Literal["ratio", "minmax"] = "ratio",
    points: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    building: str | None = None,
    objective: Objective | None = None,
    replay: bool = False,
    xlsx: bool = False,
    criteria: Sequence[str] = (),
    maximise: Sequence[str] = (),
    minimise: Sequence[str] = (),
    replay_time_limit: float | None = None,
) -> Study:
    """Solve several cases and rank them by AHP-GRA, as `trigen study` does.

    A case that fails is listed in the study's `failures`. If all do, the first error is raised.
    A Python warning says so if the first entry loses money, or another has a far greater NPV.

    Args:
        cases: Built-in names or case files; the six Chinese cases by default.
        out: The study's folder. Points solved there are used again.
        vary: Texts such as "fuels.gas.price=0.04,0.06". Each case is solved under every mix.
        overrides: Texts such as "finance.years=15", for every case.
        ahp: Pairwise judgements of the criteria, as a file or "1,3,6;1/3,1,2;1/6,1/2,1" for each
            person.
        weights: In place of `ahp`, such as "opexs=2,ces=1,oep=1". Their names choose the criteria,
            so "npv=1" ranks on NPV.
        scaling: Each criterion by its "ratio" to the best, or by its range ("minmax").
        points: How many points each front has at most; 11 by default.
        gap: The gap to prove, as a share of the objective; 0.001 by default.
        time_limit: Seconds for each point; 30 by default, and more for a long horizon.
        solver: "highs" (bound-and-repair, the default), "scip", or a solver that Pyomo drives.
        jobs: How many cores are used; all by default, up to 8.
        scheduler: The address of a Dask cluster to solve on.
        building: A built-in one, such as "hotel", "office" or "school". Each of `cases` is then
            a weather file or a built-in climate.
        objective: "cost", "emissions" or "primary_energy", to solve and rank only that end.
        replay: Whether each recommended plant is run through the real year, which adds the columns
            `real_cost`, `real_emissions_kg` and `unmet_kwh`.
        xlsx: Whether the tables are also written as `report.xlsx`.
        criteria: Columns of the front to rank on, such as "npv"; opexs, ces and oep by default.
        maximise: Criteria in which higher is better, whatever their usual direction.
        minimise: Criteria in which lower is better.
        replay_time_limit: Seconds for the real years of each case; 180 for each year by default.
    """
    if scaling not in ("ratio", "minmax"):
        raise InputError(f'scaling: must be "ratio" or "minmax", not {scaling!r}')
    for name, flag in (("replay", replay), ("xlsx", xlsx)):
        if not isinstance(flag, bool):
            raise InputError(f"{name}: must be True or False, not {flag!r}")
    check_time_limit(replay_time_limit, "replay_time_limit")
    options = amended(None, points, objective, gap, time_limit, solver)
    runs = plan_study(as_list(cases), as_list(vary), as_list(overrides), building)
    asked = Asked(as_list(maximise), as_list(minimise), as_list(criteria), weights)
    judging = plan_judging(runs, asked, as_list(ahp), scaling, replay, replay_time_limit)
    with open_pool(jobs, scheduler) as pool:
        ranked, errors = run_study(runs, Path(out), options, pool, judging)
    if ranked.ranking is None:
        raise errors[0]
    if xlsx:
        rewrite_report(ranked.folder, xlsx=True)
    if caution := " ".join(cautions(ranked.ranking)):
        warnings.warn(caution, stacklevel=2)
    return ranked


def run_study(
    runs: Sequence[Run],
    out: Path,
    options: RunOptions,
    pool: Pool,
    judging: Judging,
    on_progress: OnProgress = lambda done, total: None,
) -> tuple[Study, list[Exception]]:
    """The study of the runs from `plan_study`, and the errors of those that have no result."""
    with OutputFolder(out, marker=STUDY) as folder:
        folder.log(f"start a study of {len(runs)} cases")
        cases = [(run.case, out / run.folder) for run in runs if run.case]
        outcomes = run_cases(cases, options, pool, on_progress)
        ended = list(zip([run for run in runs if run.case], outcomes, strict=True))
        solved = [(run, outcome) for run, outcome in ended if outcome.result]
        real: list[dict[str, float]] = []
        for _, outcome in solved:
            real.append(_checked(outcome, pool, judging))
            if judging.replay:
                on_progress(len(real), len(solved))
        results = [outcome.finished() for _, outcome in solved]
        ranked = [
            StudyCase(run.name, run.varied, run.folder, front_digest(out / run.folder))
            for run, _ in solved
        ]
        ranking = judging.rank(entries(ranked, results, real)) if solved else None
        failures = _failures(runs, ended)
        study = Study(out, ranked, failures, judging.weighting, ranking, _notes(ended))
        for failure in study.failures:
            folder.log(f"failed: {failure.name} {failure.varied or ''}: {failure.message}")
        # A study in which nothing was solved is no replacement for a finished one.
        if solved or not (out / RANKING).exists():
            _publish(study, results, folder)
        folder.log(f"finished with {len(solved)} of {len(runs)} cases solved")
    errors = [*(run.error for run in runs), *(outcome.error for outcome in outcomes)]
    return study, [error for error in errors if error]


def _publish(study: Study, results: list[Result], folder: OutputFolder) -> None:
    with folder.replacing() as draft:
        write_study(study, draft.path)
        write_study_report(study, results, draft.path)
        draft.replaced |= {STUDY, RANKING, REPORT}
        old, new = folder.path / RANKING, draft.path / RANKING
        if not (old.is_file() and new.is_file() and file_digest(old) == file_digest(new)):
            draft.outdated |= {WORKBOOK, *printed_files(folder.path)}
    study.notes.extend(succession_notes(folder.path, draft))


def _failures(runs: Sequence[Run], ended: list[tuple[Run, Outcome]]) -> list[Failure]:
    failures = [Failure(run.name, run.varied, "load", str(run.error)) for run in runs if run.error]
    for run, outcome in ended:
        if outcome.result is None:
            failures.append(Failure(run.name, run.varied, "solve", str(outcome.error)))
            continue
        for key, point in outcome.result.failures.items():
            message = f"goal {key}: {point.message}; the case is ranked on its other points"
            failures.append(Failure(run.name, run.varied, "point", message))
    return failures


def _checked(outcome: Outcome, pool: Pool, judging: Judging) -> dict[str, float]:
    """Runs any options. With `replay`, gives the real year's figures of the recommended point.
    The warnings join the outcome's notes."""
    result, replay = outcome.finished(), judging.replay
    checked = check_decision(result, pool, replay, judging.replay_time_limit)
    outcome.notes.extend(map(warning, checked.warnings(result)))
    figures = checked.extras.replay_of(result.recommended) if replay else None
    if replay and is_solved_on_year(result):
        plant = result.solutions[result.recommended]
        figures = {"cost": plant.cost, "emissions_kg": plant.emissions_kg, "unmet": {}}
    if figures is None:
        return {}
    return {
        "real_cost": figures["cost"],
        "real_emissions_kg": figures["emissions_kg"],
        "unmet_kwh": sum(carrier["kwh"] for carrier in figures["unmet"].values()),
    }


def _notes(ended: list[tuple[Run, Outcome]]) -> list[str]:
    """A note that all of a case's many runs share is given once."""
    runs = Counter(run.name for run, _ in ended)
    said = [(run, note) for run, outcome in ended for note in _own_notes(outcome)]
    times = Counter((run.name, note) for run, note in said)
    notes = []
    for run, note in said:
        is_shared = times[run.name, note] == runs[run.name] > 2
        title = f"{run.name}, all {runs[run.name]} runs" if is_shared else run.title
        doubt = warnings_in([note])
        notes.append(warning(f"{title}: {doubt[0]}") if doubt else f"{title}: {note}")
    return list(dict.fromkeys(notes))


def _own_notes(outcome: Outcome) -> list[str]:
    solves = outcome.result.solves if outcome.result else {}
    gaps = [
        f"goal {key} ended as {point.status}, with a gap of {point.gap:.3%}"
        for key, point in solves.items()
        if point.solution and point.status != "optimal"
    ]
    doubted = outcome.result.warnings if outcome.result else ()
    return list(dict.fromkeys([*map(warning, doubted), *outcome.notes, *gaps]))
