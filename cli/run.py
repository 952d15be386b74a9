"""Solve a case's cost/CO2 front and recommend a plant."""

import argparse
from pathlib import Path

from .arguments import CASE_HELP, add_building, add_solving, add_workbook, open_pool, run_options
from .exits import DONE, FAILED
from .report import rebuild


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    add_building(parser)
    parser.add_argument("--objective", choices=("cost", "emissions"), help="solve only this end")
    add_solving(parser)
    add_workbook(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="result folder (results/NAME)")
    parser.add_argument("--where", action="store_true", help="only print the result folder")


def run(options: argparse.Namespace) -> int:
    from ..cases import load_case

    case = load_case(options.case, options.overrides, options.building)

    from ..postprocess.runner import run_cases
    from ..postprocess.safe_files import file_name
    from .display import progress_bar, show_notes, show_result

    out = options.out or Path("results", file_name(case.name))
    if options.where:
        print(out)
        return DONE
    how = run_options(options)
    with open_pool(options) as pool, progress_bar(case.name) as on_progress:
        (outcome,) = run_cases([(case, out)], how, pool, on_progress)
    show_notes(outcome.notes)
    show_result(result := outcome.finished(), out)
    if options.xlsx:
        rebuild(out, xlsx=True)
    return FAILED if result.failures else DONE
