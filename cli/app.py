"""Describe sites, solve them and read their reports in a browser."""

import argparse
from pathlib import Path

from .arguments import ranged
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "folder", nargs="?", type=Path, default=Path(), metavar="FOLDER",
        help="holds the case files and results, and is all that the app can reach (this one)",
    )  # fmt: skip
    add("--port", type=ranged(int, 0, 65535), metavar="N", help="8760, or any that is free")
    add("--no-browser", action="store_true", help="only print the address")


def run(options: argparse.Namespace) -> int:
    from ..app.server import serve

    serve(options.folder, options.port, opens_browser=not options.no_browser)
    return DONE
