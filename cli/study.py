"""Solve several cases, or a grid of overrides, and rank them."""

import argparse
import sys
from pathlib import Path

from .arguments import (
    CASE_HELP,
    add_building,
    add_replay_limit,
    add_solving,
    add_workbook,
    open_pool,
    run_options,
)
from .exits import BAD_INPUT, DONE, FAILED, INFEASIBLE
from .rank import add_criteria, add_weighting, asked, show_ranking
from .report import rebuild


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"{CASE_HELP} (the six Chinese cases)")
    add(
        "--vary", action="append", default=[], metavar="KEY=V1,V2,...",
        help="solve each case with each of these values; repeat for a grid",
    )  # fmt: skip
    add_building(parser)
    add("--objective", choices=("cost", "emissions", "primary_energy"), help="solve only this end")
    add_criteria(parser)
    add_weighting(parser)
    add_solving(parser)
    add(
        "--replay", action=argparse.BooleanOptionalAction, default=False,
        help="check each recommended plant over the real year (not by default)",
    )  # fmt: skip
    add_replay_limit(parser)
    add_workbook(parser)
    add(
        "--out", type=Path, default=Path("results", "study"), metavar="DIR",
        help="study folder (results/study)",
    )  # fmt: skip
    add("--where", action="store_true", help="only print the study folder")


def run(options: argparse.Namespace) -> int:
    from ..workflows.study.judging import plan_judging
    from ..workflows.study.plan import plan_study
    from ..workflows.study.run import run_study
    from .display import progress_bar, show_notes

    runs = plan_study(options.cases, options.vary, options.overrides, options.building)
    judging = plan_judging(
        runs,
        asked(options),
        options.ahp,
        options.scaling,
        options.replay,
        options.replay_time_limit,
    )
    if options.where:
        print(options.out)
        return DONE
    how = run_options(options)
    # Said now as well as at the end, which may be hours away.
    show_notes(f"{run.source} does not load, and is left out" for run in runs if run.error)
    with open_pool(options) as pool, progress_bar("study") as on_progress:
        study, errors = run_study(runs, options.out, how, pool, judging, on_progress)
    show_notes(study.notes)
    if study.ranking:
        print()
        show_ranking(study.ranking, of_fronts=True)
        print(f"\nFiles: {options.out}/ (report.html, ranking.csv, study.json, cases/NAME/)")
        if options.xlsx:
            rebuild(options.out, xlsx=True)
    for failure in study.failures:
        title = " ".join([failure.name, *map("=".join, failure.varied.items())])
        print(f"error: {title}: {failure.message.removeprefix(f'{title}: ')}", file=sys.stderr)
    if not study.failures:
        return DONE
    print(f"{len(study.cases)} of {len(runs)} cases are ranked.", file=sys.stderr)
    return FAILED if study.cases else _shared_code(errors)


def _shared_code(errors: list[Exception]) -> int:
    from ..cases import InputError
    from ..solvers import NoFeasiblePlant

    for kind, code in ((InputError, BAD_INPUT), (NoFeasiblePlant, INFEASIBLE)):
        if all(isinstance(error, kind) for error in errors):
            return code
    return FAILED
