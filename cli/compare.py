"""Run operating rules through the year, and swarms, beside the baseline and the optimum."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import CASE_OR_FOLDER_HELP, POINT_HELP, add_solving, open_pool
from .exits import DONE
from .run import case_of, front_for

if TYPE_CHECKING:
    from ..postprocess import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_OR_FOLDER_HELP)
    parser.add_argument("--point", metavar="P", help=f"whose plant is run: {POINT_HELP}")
    add_solving(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="result folder (results/NAME)")


def run(options: argparse.Namespace) -> int:

    from ..cases.operating import refuse_several_years

    refuse_several_years(case := case_of(options), "trigen compare")
    with open_pool(options) as pool:
        result = front_for(case, options, pool)
    number, files = result.point_number(options.point), ["report.html"]
    if case.compare.rules:
        _show_rules(result, options.point)
        files += ["compare/rules.json", "compare/year/RUN.csv"]
    if case.compare.methods or not case.compare.rules:
        _show_methods(result, number)
        files += ["compare/comparison.json", "compare/METHOD.csv"]
    print(f"\nFiles: {result.folder}/ ({', '.join(files)})")
    return DONE


def _show_rules(result: "Result", point: str | None) -> None:
    from ..postprocess.report.method_words import plant_words, rule_rows, rule_sentences
    from ..workflows.compare.rules import save_rule_comparison
    from .display import progress_bar, show_table

    with progress_bar("rules", "runs") as on_progress:
        comparison = save_rule_comparison(result, point, on_progress)
    print(f"\nThrough the year, with {plant_words(comparison['sizes'], result.case)}:\n")
    headers, *rows = rule_rows(comparison, result.case)
    show_table(headers, rows, left=(0,))
    print("", *rule_sentences(comparison, result.case), sep="\n")


def _show_methods(result: "Result", number: int) -> None:
    from ..postprocess.report.words import comparison_rows, comparison_sentences
    from ..workflows.compare.swarms import save_comparison
    from .display import progress_bar, show_table

    with progress_bar("methods", "runs") as on_progress:
        comparison = save_comparison(result, number, on_progress)
    print(f"\nThe plant of point {number}:\n")
    headers, *rows = comparison_rows(comparison, result.case)
    show_table(headers, rows, left=(0,))
    print("", *comparison_sentences(comparison), sep="\n")
