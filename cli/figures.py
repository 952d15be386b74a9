"""Write a result's or a study's figures as PDF and SVG, and its tables as LaTeX."""

import argparse
from pathlib import Path

from .arguments import POINT_HELP, ranged
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="a result or study folder")
    add("--point", help=f"{POINT_HELP}; for a study, min_cost, min_emissions or recommended")
    add(
        "--day", action="append", default=[], dest="days", metavar="DAY",
        help="the day of the dispatch, by name or number; may be repeated (the commonest)",
    )  # fmt: skip
    add(
        "--against", metavar="KEY[,KEY]",
        help="the varied key for a study's lines, or two for a map too (its first two)",
    )  # fmt: skip
    add(
        "--width", type=ranged(float, 60, 300), default=90, metavar="MM",
        help="of each figure: about 90 for a journal's column (the default), 180 for its page",
    )  # fmt: skip
    add(
        "--label", action="append", default=[], dest="labels", type=_label, metavar="NAME=TEXT",
        help='your own words for a key, value, case, unit or column, such as "sofc=Fuel cell"',
    )  # fmt: skip
    add("--out", type=Path, metavar="DIR", help="a folder for these files alone (DIR/figures)")


def _label(text: str) -> tuple[str, str]:
    name, _, words = (part.strip() for part in text.partition("="))
    if not (name and words):
        raise argparse.ArgumentTypeError(f'{text!r} is not NAME=TEXT, such as "sofc=Fuel cell"')
    return name, words


def run(options: argparse.Namespace) -> int:
    from ..workflows.figures import figures
    from .display import busy, show_notes

    against = [key.strip() for key in options.against.split(",")] if options.against else []
    with busy("Drawing"):
        written = figures(
            options.folder, options.out, point=options.point, days=options.days, against=against,
            width_mm=options.width, labels=dict(options.labels),
        )  # fmt: skip
    show_notes(note.replace("CO₂", "CO2") for note in written.notes)
    print(f"Files: {written.folder}/")
    for kind, ending in (("PDF and SVG", ".pdf"), ("LaTeX", ".tex")):
        print(
            f"  {kind}: {', '.join(file.stem for file in written.files if file.suffix == ending)}"
        )
    return DONE
