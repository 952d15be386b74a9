"""Solve several cases, and rank three scenarios of each."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ...cases import InputError
from ...cases.loading.loader import as_list
from ...cases.messages import is_warning, warning, warnings_in
from ...postprocess.decision.ahp import DEFAULT_CRITERIA, Weighting, weigh
from ...postprocess.decision.ranking import Ranking, rank
from ...postprocess.report import write_study_report
from ...postprocess.results.csv_json import file_digest
from ...postprocess.results.publishing import OutputFolder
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
from ...solvers.processes.pool import Pool, open_pool
from ..run.options import OnProgress, RunOptions, amended
from ..run.scheduler import Outcome, run_cases
from .plan import Run, plan_study

DEFAULT_FOLDER = "results/study"

# Further digits are the solver's noise, which must neither break a tie nor make a saving negative.
_DECIMALS = 6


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
) -> Study:
    """Solve several cases and rank them by AHP-GRA, as `trigen study` does.

    A case that fails is listed in the study's `failures`. If all do, the first error is raised.

    Args:
        cases: Built-in names or case files; the six Chinese cases by default.
        out: The study's folder. Points solved there are used again.
        vary: Texts such as "fuels.gas.price=0.04,0.06". Each case is solved under every mix.
        overrides: Texts such as "finance.years=15", for every case.
        ahp: Pairwise judgements of the criteria, as a file or "1,3,6;1/3,1,2;1/6,1/2,1" for each
            person.
        weights: In place of `ahp`, such as "opexs=2,ces=1,oep=1".
        scaling: Each criterion by its "ratio" to the best, or by its range ("minmax").
        points: How many points each front has at most; 11 by default.
        gap: The gap to prove, as a share of the objective; 0.001 by default.
        time_limit: Seconds for each point; 30 by default, and more for a long horizon.
        solver: "highs" (bound-and-repair, the default), "scip", or a solver that Pyomo drives.
        jobs: How many cores are used; all by default, up to 8.
        scheduler: The address of a Dask cluster to solve on.
    """
    if scaling not in ("ratio", "minmax"):
        raise InputError(f'scaling: must be "ratio" or "minmax", not {scaling!r}')
    options = amended(None, points, None, gap, time_limit, solver)
    weighting = weigh(DEFAULT_CRITERIA, as_list(ahp), weights)
    runs = plan_study(as_list(cases), as_list(vary), as_list(overrides))
    with open_pool(jobs, scheduler) as pool:
        ranked, errors = run_study(runs, Path(out), options, pool, weighting, scaling)
    if not ranked.cases:
        raise errors[0]
    return ranked


def run_study(
    runs: Sequence[Run],
    out: Path,
    options: RunOptions,
    pool: Pool,
    weighting: Weighting | None = None,
    scaling: str = "ratio",
    on_progress: OnProgress | None = None,
) -> tuple[Study, list[Exception]]:
    """The study of the runs from `plan_study`, and the errors of those that have no result."""
    if options.objective or options.points < 2:
        raise InputError("a study compares both ends of each front: --points must be at least 2")
    weighting = weighting or weigh(DEFAULT_CRITERIA)
    with OutputFolder(out, marker=STUDY) as folder:
        folder.log(f"start a study of {len(runs)} cases")
        cases = [(run.case, out / run.folder) for run in runs if run.case]
        outcomes = run_cases(cases, options, pool, on_progress)
        ended = list(zip([run for run in runs if run.case], outcomes, strict=True))
        solved = [(run, outcome.result) for run, outcome in ended if outcome.result]
        study = Study(
            out,
            [
                StudyCase(r.name, r.varied, r.folder, front_digest(out / r.folder))
                for r, _ in solved
            ],
            _failures(runs, ended),
            weighting,
            _ranking(solved, weighting, scaling) if solved else None,
            [note for run, outcome in ended for note in _notes(run, outcome)],
        )
        for failure in study.failures:
            folder.log(f"failed: {failure.name} {failure.varied or ''}: {failure.message}")
        # A study in which nothing was solved is no replacement for a finished one.
        if solved or not (out / RANKING).exists():
            _publish(study, [result for _, result in solved], folder)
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
            draft.outdated.add(WORKBOOK)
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


def _notes(run: Run, outcome: Outcome) -> list[str]:
    solves = outcome.result.solves if outcome.result else {}
    doubts = outcome.result.warnings if outcome.result else warnings_in(outcome.notes)
    notes = [note for note in outcome.notes if not is_warning(note)] + [
        f"goal {key} ended as {point.status}, with a gap of {point.gap:.3%}"
        for key, point in solves.items()
        if point.solution and point.status != "optimal"
    ]
    return [warning(f"{run.title}: {text}") for text in doubts] + [
        f"{run.title}: {n}" for n in notes
    ]


def _ranking(solved: list[tuple[Run, Result]], weighting: Weighting, scaling: str) -> Ranking:
    entries = pd.DataFrame(entry for run, result in solved for entry in _entries(run, result))
    entries = entries.astype(dict.fromkeys(DEFAULT_CRITERIA, float))
    traits = [name for name in ("climate", "building") if name in entries]
    labels = ["case", "scenario", *solved[0][0].varied, *traits]
    return rank(entries, dict.fromkeys(DEFAULT_CRITERIA, True), weighting, labels, scaling)


def _entries(run: Run, result: Result) -> list[dict[str, Any]]:
    scenarios = {name: result.picks[name] for name in ("min_cost", "min_emissions")}
    weather, demand = result.case.weather, result.case.demand
    traits = {"climate": weather and weather.climate, "building": demand and demand.building}
    return [
        {"case": run.name, "scenario": scenario, "point": point}
        | _criteria(result.criteria[point])
        | run.varied
        | {name: value for name, value in traits.items() if value}
        for scenario, point in (scenarios | {"compromise": result.recommended}).items()
    ]


def _criteria(figures: dict[str, float | None]) -> dict[str, float | None]:
    criteria = {name: _rounded(figures.get(name)) for name in DEFAULT_CRITERIA}
    if criteria["oep"] and not _rounded(figures["oef"]):
        criteria["oep"] = None  # a trace of on-site supply, all used, would score a half
    return criteria


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, _DECIMALS) + 0.0
