"""Write the report of a result or study folder again."""

import argparse
from pathlib import Path

from .arguments import add_workbook
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    add_workbook(parser)


def run(options: argparse.Namespace) -> int:
    rebuild(options.folder, options.xlsx)
    return DONE


def rebuild(folder: Path, xlsx: bool) -> None:
    from ..workflows.report import rewrite_report

    print(f"Wrote {' and '.join(map(str, rewrite_report(folder, xlsx)))}")
