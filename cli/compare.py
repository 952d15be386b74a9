"""Run the rules and swarms that a case names, beside the baseline and the proven optimum."""

import argparse
from pathlib import Path

from .arguments import CASE_HELP, POINT_HELP, add_solving, open_pool
from .exits import DONE
from .run import solve_into


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    parser.add_argument("--point", metavar="P", help=f"whose plant is run: {POINT_HELP}")
    add_solving(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="result folder (results/NAME)")


def run(options: argparse.Namespace) -> int:
    from ..cases import load_case

    case = load_case(options.case, options.overrides)

    from ..postprocess.comparison import compare, write_comparison
    from ..postprocess.folder import OutputFolder
    from ..postprocess.report import write_report
    from ..postprocess.report.words import comparison_rows, comparison_sentences
    from .display import progress_bar, show_table

    with open_pool(options) as pool:
        result, out = solve_into(case, options, pool)
    number = result.point_number(options.point)
    with OutputFolder(out), progress_bar("methods", "runs") as on_progress:
        comparison = write_comparison(case, number, compare(result, number, on_progress), out)
        write_report(result, out)
    print(f"\nThe plant of point {number}:\n")
    headers, *rows = comparison_rows(comparison, case)
    show_table(headers, rows, left=(0,))
    print("", *comparison_sentences(comparison), sep="\n")
    print(f"\nFiles: {out}/ (report.html, compare/comparison.json, compare/METHOD.csv)")
    return DONE
