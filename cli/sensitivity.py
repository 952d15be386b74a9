"""Vary prices and costs, with a plant held fixed and sized anew; find break-even values."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .arguments import CASE_OR_FOLDER_HELP, POINT_HELP, add_solving, open_pool, ranged
from .exits import DONE, FAILED
from .run import case_of, front_for

if TYPE_CHECKING:
    from ..cases import Case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("case", metavar="CASE", help=CASE_OR_FOLDER_HELP)
    add(
        "--vary", action="append", default=[], metavar="KEY[=LOW,HIGH]",
        help="a key to vary; may be repeated (energy prices, capital costs and the interest rate)",
    )  # fmt: skip
    add("--by", type=ranged(float, 1e-6, 1), default=0.25, metavar="SHARE", help="each way (0.25)")
    add("--point", metavar="P", help=POINT_HELP)
    add_solving(parser)
    add("--out", type=Path, metavar="DIR", help="result folder (results/NAME)")


def run(options: argparse.Namespace) -> int:
    from ..cases import InputError
    from ..cases.messages import warning
    from ..cases.operating import refuse_futures
    from ..workflows.sensitivity.variation import default_keys, parse_variation

    refuse_futures(case := case_of(options), "trigen sensitivity")
    keys = dict.fromkeys(options.vary or default_keys(case))
    if not (variations := [parse_variation(case, key, options.by) for key in keys]):
        raise InputError(f"{options.case}: has no price or cost to vary; name a key with --vary")

    from ..workflows.sensitivity.analysis import save_sensitivity
    from .display import progress_bar, show_notes

    with open_pool(options) as pool:
        result = front_for(case, options, pool)
        with progress_bar("sensitivity", "keys") as on_progress:
            study = save_sensitivity(result, variations, options.point, pool, on_progress)
    _show(study, case)
    if case.outage:
        show_notes([warning("outage: the varied plants are not checked from every start")])
    print(f"\nFiles: {result.folder}/ (report.html with the tornado charts, sensitivity.csv)")
    answers = (
        end for key in study["keys"] for how in ("fixed", "resized") for end in key[how].values()
    )
    return FAILED if any(answer["status"] == "failed" for answer in answers) else DONE


def _show(study: dict[str, Any], case: "Case") -> None:
    from ..postprocess.report.words import entry_price_sentences, sensitivity_rows
    from .display import amount, show_table

    cost = amount(study["stated"]["fixed"]["cost"])
    print(f"\nPoint {study['point']} costs {cost} {case.currency} a year. Changes to that:\n")
    headers, *rows = sensitivity_rows(study)
    show_table(headers, rows, left=(0,))
    print()
    print("\n".join(entry_price_sentences(study, case)))
