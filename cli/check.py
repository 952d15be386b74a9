"""Audit a result folder again."""

import argparse
from pathlib import Path

from .exits import DONE, FAILED


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")


def run(options: argparse.Namespace) -> int:
    from ..postprocess import check_result

    faults = check_result(options.folder)
    print("\n".join(faults) or f"{options.folder}: every point passes the audit.")
    return FAILED if faults else DONE
