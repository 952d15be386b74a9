"""Solve a case's cost/CO2 front and recommend a plant."""

import argparse
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import (
    CASE_HELP,
    add_building,
    add_replay_limit,
    add_solving,
    add_workbook,
    open_pool,
    run_options,
)
from .exits import DONE, FAILED
from .report import rebuild

if TYPE_CHECKING:
    from ..cases import Case
    from ..postprocess import Result
    from ..solvers.processes.pool import Pool
    from ..workflows.run.options import RunOptions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    add_building(parser)
    parser.add_argument(
        "--objective", choices=("cost", "emissions", "primary_energy"), help="solve only this end"
    )
    add_solving(parser)
    parser.add_argument(
        "--no-replay", action="store_true",
        help="do not take the recommended plant and any options through the real year",
    )  # fmt: skip
    add_replay_limit(parser)
    add_workbook(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="result folder (results/NAME)")
    parser.add_argument("--where", action="store_true", help="only print the result folder")


def run(options: argparse.Namespace) -> int:
    from ..cases import load_case

    case = load_case(options.case, options.overrides, options.building)

    from .display import show_front, show_warnings_and_files

    if options.where:
        print(result_folder(case, options))
        return DONE
    with open_pool(options) as pool:
        out = result_folder(case, options)
        is_checked = bool(case.options) or case.has_futures or not options.no_replay
        result = solve_into(case, out, run_options(options), pool, is_checked)
        show_front(result)
        if is_checked:
            check(result, pool, not options.no_replay, options.replay_time_limit)
    show_warnings_and_files(result, out)
    if options.xlsx:
        rebuild(out, xlsx=True)
    return FAILED if result.failures else DONE


def check(
    result: "Result", pool: "Pool", replay: bool = True, seconds: float | None = None
) -> None:
    from ..workflows.decision import check_decision
    from .display import busy, show_checked

    with busy("Checking the plant over the real year" if replay else "Running other plants"):
        checked = check_decision(result, pool, replay, seconds)
    show_checked(result, checked)


def result_folder(case: "Case", options: argparse.Namespace) -> Path:
    from ..workflows.run.one_case import default_folder

    return options.out or default_folder(case)


def solve_into(
    case: "Case", out: Path, how: "RunOptions", pool: "Pool", is_checked: bool = False
) -> "Result":
    from ..workflows.run.scheduler import run_cases
    from .display import progress_bar, show_notes

    shown: list[str] = []

    def show_new(notes: list[str]) -> None:
        show_notes(note for note in notes if note not in shown)
        shown.extend(notes)

    def advanced(done: int, total: int) -> None:
        on_progress(done, total)
        if is_checked:  # its libraries load while the solver's process starts, on an idle core
            import_module("..workflows.decision", __package__)

    with progress_bar(case.name) as on_progress:
        (outcome,) = run_cases([(case, out)], how, pool, advanced, show_new)
    show_new(outcome.notes)
    return outcome.finished()


def case_of(options: argparse.Namespace) -> "Case":
    """For a command that also takes a result folder, which is then its --out."""
    from ..cases import InputError, load_case

    if not Path(options.case, "summary.json").is_file():
        return load_case(options.case, options.overrides)
    if options.overrides or options.out:
        raise InputError(f"{options.case}: a result folder goes without --set and --out")
    from ..postprocess import read_result

    options.out = Path(options.case)
    return read_result(options.out).case


def front_for(case: "Case", options: argparse.Namespace, pool: "Pool") -> "Result":
    """The folder's own front. It is solved again only for another case or other flags."""
    from ..cases.messages import warning
    from ..workflows.run.one_case import saved_result, still_answers
    from ..workflows.run.options import RunOptions
    from .display import show_notes

    saved = saved_result(out := result_folder(case, options))
    how = run_options(options, RunOptions.of(saved) if saved else None)
    if saved and still_answers(saved, case, how):
        show_notes(map(warning, saved.warnings))
        return replace(saved, case=case)
    return solve_into(case, out, how, pool)
