"""Run a chosen plant through the real year, and compare that with its typical days."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import POINT_HELP, add_replay_limit, ranged
from .exits import DONE, FAILED
from .run import check

if TYPE_CHECKING:
    from ..postprocess import Result
    from ..workflows.replay import Replay

_MOST_ROUNDS = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--point", metavar="P", help=POINT_HELP)
    parser.add_argument(
        "--resize", action="store_true",
        help="add the days with unmet demand and solve the front again, until none is left",
    )  # fmt: skip
    add_replay_limit(parser)
    parser.add_argument("--jobs", type=ranged(int, 1, 1024), metavar="N", help="for --resize")


def run(options: argparse.Namespace) -> int:
    from ..postprocess import read_result
    from ..postprocess.results.extras import ANSWER
    from ..solvers.processes.pool import open_pool
    from ..workflows.replay import days_to_add, resized
    from .display import progress_bar

    folder = options.folder
    result = read_result(folder)
    year = _replay(result, options)
    for _ in range(_MOST_ROUNDS if options.resize else 0):
        if not (days := days_to_add(result, year)):
            break
        print(f"\nSizing again with {', '.join(days)}.")
        with open_pool(options.jobs) as pool, progress_bar(result.case.name) as on_progress:
            result = resized(result, days, folder, pool, on_progress)
        year = _replay(result, options)
    lacks_answer = result.futures and not (folder / ANSWER).exists()
    if lacks_answer or (result.case.options and result.options is None):
        with open_pool(options.jobs) as pool:
            check(result, pool, seconds=options.replay_time_limit)
    if options.resize and result.case.time.extra_days:
        kept = ", ".join(f'"{day}"' for day in result.case.time.extra_days)
        print(f"To keep these days, put in the case's [time] table: extra_days = [{kept}]")
    return FAILED if options.resize and year.short_days() else DONE


def _replay(result: "Result", options: argparse.Namespace) -> "Replay":
    from ..postprocess.results.real_year import replay_folder
    from ..workflows.replay import save_replay
    from .display import busy, show_replay

    with busy("Running the plant through the real year"):
        year = save_replay(result, options.point, options.replay_time_limit)
    show_replay(result, year.summary())
    print(f"Files: {replay_folder(options.folder, year.point)}/ (replay.json, dispatch.csv)")
    return year
