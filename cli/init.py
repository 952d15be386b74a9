"""Write a commented case file to edit."""

import argparse
import shlex
from pathlib import Path

from .arguments import CASE_HELP, add_building
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--from", dest="source", default="beijing-hotel", metavar="CASE",
        help=f"{CASE_HELP} (beijing-hotel)",
    )  # fmt: skip
    add_building(parser)


def run(options: argparse.Namespace) -> int:
    from ..cases import InputError, case_template

    path = options.file
    text = case_template(options.source, path.stem, options.building, size_on_cash_flows=True)
    if path.exists():
        raise InputError(f"{path}: already exists and is left as it is; give another name")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    print(f"Wrote {path}. Edit it, then: trigen run {shlex.quote(str(path))}")
    return DONE
