"""Solve a case's cost/CO2 front and recommend a plant."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import CASE_HELP, add_building, add_solving, add_workbook, open_pool, run_options
from .exits import DONE, FAILED
from .report import rebuild

if TYPE_CHECKING:
    from ..cases import Case
    from ..postprocess import Result
    from ..solvers.processes.pool import Pool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    add_building(parser)
    parser.add_argument(
        "--objective", choices=("cost", "emissions", "primary_energy"), help="solve only this end"
    )
    add_solving(parser)
    add_workbook(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="result folder (results/NAME)")
    parser.add_argument("--where", action="store_true", help="only print the result folder")


def run(options: argparse.Namespace) -> int:
    from ..cases import load_case

    case = load_case(options.case, options.overrides, options.building)

    from .display import show_result

    if options.where:
        print(result_folder(case, options))
        return DONE
    with open_pool(options) as pool:
        result, out = solve_into(case, options, pool)
    show_result(result, out)
    if options.xlsx:
        rebuild(out, xlsx=True)
    return FAILED if result.failures else DONE


def result_folder(case: "Case", options: argparse.Namespace) -> Path:
    from ..workflows.run.one_case import default_folder

    return options.out or default_folder(case)


def solve_into(case: "Case", options: argparse.Namespace, pool: "Pool") -> tuple["Result", Path]:
    """The case's front, solved or taken from its folder."""
    from ..workflows.run.scheduler import run_cases
    from .display import progress_bar, show_notes

    out, how = result_folder(case, options), run_options(options)
    with progress_bar(case.name) as on_progress:
        (outcome,) = run_cases([(case, out)], how, pool, on_progress)
    show_notes(outcome.notes)
    return outcome.finished(), out
