"""Write a point as a solved instance for other solvers."""

import argparse
from pathlib import Path

from .arguments import POINT_HELP
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR")
    add("--point", metavar="P", help=POINT_HELP)
    add(
        "--format", choices=("nl", "gms", "lp", "mps"),
        help="nl or gms for the MINLP, lp or mps for its linear relaxation (from FILE, else nl)",
    )  # fmt: skip
    add("--formulation", choices=("exact", "literal"), help="of the MINLP (exact)")
    add("--out", type=Path, metavar="FILE", help="the model file (NAME-POINT.FORMAT)")
    add("--force", action="store_true", help="replace files that are not an earlier export")


def run(options: argparse.Namespace) -> int:
    from ..solvers.exchange.instance_files import describe
    from ..workflows.export import export_point

    export = export_point(
        options.folder, options.point, options.out, options.format, options.formulation,
        options.force,
    )  # fmt: skip
    print(f"Point {export.number}. " + "\n".join(describe(export.instance)))
    print(f"Our plant has the objective {export.instance.objective_value:.10g}.\n")
    print("Replaced:" if export.replaced else "Wrote:")
    for path, what in export.files.items():
        print(f"  {path}: {what}")
    return DONE
