"""Find the least and the most of each unit among the plants that cost little more than the best."""

import argparse
import warnings
from pathlib import Path

from .arguments import CASE_OR_FOLDER_HELP, add_solving, ranged
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("case", metavar="CASE", help=CASE_OR_FOLDER_HELP)
    add(
        "--within", type=_share, default=0.02, metavar="SHARE",
        help="how much more than the best a plant may cost (0.02, which is 2%%)",
    )  # fmt: skip
    add(
        "--point", metavar="P",
        help="keep this point's cap on CO2: a number, or a pick such as recommended (none)",
    )  # fmt: skip
    add(
        "--plants", type=ranged(int, 1, 50), default=5, metavar="N",
        help="different plants to save, the best among them (5)",
    )  # fmt: skip
    add_solving(parser)
    add("--out", type=Path, metavar="DIR", help="result folder (results/NAME)")


def run(options: argparse.Namespace) -> int:
    from ..postprocess.alternatives import words
    from ..solvers.progress.events import Progress
    from ..workflows.alternatives.run import alternatives
    from .display import progress_bar, show_notes, show_table
    from .run import case_of

    is_folder, case = Path(options.case, "summary.json").is_file(), case_of(options)
    keys = ("point", "plants", "points", "gap", "solver", "jobs", "scheduler")
    with progress_bar(case.name, "questions") as on_progress, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # they are among the notes

        def count(news: Progress) -> None:
            if news.stage == "front" and news.total:
                on_progress(news.done, news.total)

        found = alternatives(
            options.case if is_folder else case,
            options.within,
            None if is_folder else options.out,
            time_limit=options.time_limit and min(options.time_limit, 1e9),
            progress=count,
            **{key: getattr(options, key) for key in keys},
        )
    record = found.record
    print("", words.opening(record, case), *words.verdicts(record), "", sep="\n")
    headers, *rows = words.range_rows(record, case)
    show_table(headers, rows, left=(0, 1))
    print(*words.remarks(record), "\nPlants that differ most:\n", sep="\n")
    headers, *rows = words.plant_rows(record, case)
    show_table(headers, rows, left=(0,))
    show_notes(found.notes)
    print(f"\nFiles: {found.result.folder}/ (report.html, ranges.csv, alternatives/)")
    print(f"To replay or export a plant, give {found.plants.folder} and its number as --point.")
    return DONE


def _share(text: str) -> float:
    try:
        if 0 < (share := float(text)) < 1:
            return share
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a share above 0 and below 1; for 2%, give 0.02"
    )
