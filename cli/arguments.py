"""Arguments that several commands share."""

import argparse
import math
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..solvers.processes.pool import Pool
    from ..workflows.run.options import RunOptions

CASE_HELP = "a built-in case, such as beijing-hotel, or a case file"
CASE_OR_FOLDER_HELP = "a built-in case, a case file, or a result folder"
POINT_HELP = (
    "a number, min_cost, min_emissions, linmap, topsis, entropy or gra (default: recommended)"
)


def ranged(kind: type, low: float, high: float = math.inf) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if low <= (value := kind(text)) <= high and math.isfinite(value):
                return value
        except ValueError:
            pass
        what = "a whole number" if kind is int else "a number"
        limits = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of at least {low:g}"
        raise argparse.ArgumentTypeError(f"{text!r} is not {what} {limits}")

    return parse


def add_overrides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], dest="overrides", metavar="KEY=VALUE",
        help="override a key of the case, such as fuels.gas.price=0.06; may be repeated",
    )  # fmt: skip


def add_building(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--building", metavar="NAME",
        help="hotel, small-hotel, hospital, office, apartment, house, school, supermarket, shop "
        "or warehouse; CASE is then a weather file or a built-in climate",
    )  # fmt: skip


def add_replay_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--replay-time-limit", type=ranged(float, 0), metavar="S",
        help="seconds for the real years of the plant, baseline and options (180 for each)",
    )  # fmt: skip


def add_workbook(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--xlsx", action="store_true", help="also write the tables as report.xlsx")


def add_solving(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--points",
        type=ranged(int, 1, 1000),
        metavar="N",
        help="points on the front (11)",
    )
    add("--gap", type=ranged(float, 0, 0.99), help="relative gap to prove (0.001)")
    add(
        "--time-limit",
        type=ranged(float, 0),
        metavar="S",
        help="seconds a point (30; more for a long horizon or another solver)",
    )
    add(
        "--solver",
        type=str.lower,
        metavar="NAME",
        help="highs (bound-and-repair, the default), scip, or a Pyomo solver; see trigen solvers",
    )
    add(
        "--jobs",
        type=ranged(int, 1, 1024),
        metavar="N",
        help="cores to use (all, up to 8)",
    )
    add("--verbose", action="store_true", help="show each goal's search, as trigen.log does")
    add("--scheduler", metavar="ADDRESS", help="solve on the Dask cluster at this address")
    add_overrides(parser)


def open_pool(options: argparse.Namespace) -> "closing[Pool]":
    from ..solvers.processes import pool

    return pool.open_pool(options.jobs, options.scheduler)


def run_options(options: argparse.Namespace, base: "RunOptions | None" = None) -> "RunOptions":
    """The flags that were given, laid over `base` or the defaults."""
    from ..solvers.outside.catalogue import check_installed
    from ..workflows.run.options import amended

    objective, limit = getattr(options, "objective", None), options.time_limit
    how = amended(
        base, options.points, objective, options.gap, limit and min(limit, 1e9), options.solver
    )
    if not options.scheduler:  # on a cluster it is the workers that need it
        check_installed(how.settings.solver)
    return how
