"""Whole 11-point fronts on one core: growth with the days, and a range of plants."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

from engine_set import CYCLING, ISLAND, SECOND_CELL
from measure import in_processes, peak_megabytes, print_table

PHASES = ("start-up", "building", "bound", "repair", "audit", "writing")
HARD = {
    "daily cycling": CYCLING,
    "island": ISLAND,
    "two fuel cells": [SECOND_CELL],
    "15-minute steps": ["demand.file={quarter_hours}", "time.step_minutes=15"],
}


class Trial(NamedTuple):
    case: str
    overrides: list[str]
    gap: float = 0.001
    replay: bool = False


class Stopwatch:
    """Gives each second to the outermost phase that is running."""

    def __init__(self) -> None:
        self.seconds: Counter[str] = Counter()
        self._running = False

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        outermost, self._running, started = not self._running, True, time.perf_counter()
        try:
            yield
        finally:
            if outermost:
                self._running = False
                self.seconds[name] += time.perf_counter() - started

    def watch(self, owner: type, method: str, name: str) -> None:
        original: Callable[..., Any] = getattr(owner, method)

        @wraps(original)
        def timed(*arguments: Any, **keywords: Any) -> Any:
            with self.phase(name):
                return original(*arguments, **keywords)

        setattr(owner, method, timed)


def run(trial: Trial) -> dict[str, Any]:
    clock, started = Stopwatch(), time.perf_counter()
    with clock.phase("start-up"):
        from trigen.cases import build_horizon, build_year, load_case
        from trigen.postprocess import Result
        from trigen.postprocess.audit import audit
        from trigen.postprocess.report import write_report
        from trigen.postprocess.results.saving import write_result
        from trigen.solvers import Settings, solve_front
        from trigen.workflows.replay import replay

        _watch_solver(clock)
        case = load_case(trial.case, trial.overrides)
        year = build_year(case)
        horizon = build_horizon(case, year)
    settings = Settings(trial.gap).for_horizon(horizon)
    front = solve_front(case, horizon, settings)
    with clock.phase("audit"):
        faults = [audit(case, horizon, point.solution, point.goal.cap) for point in front.points]
    assert not any(faults), faults
    result = Result(case, horizon, front.points, settings, year, front.solves)
    with clock.phase("writing"), tempfile.TemporaryDirectory() as out:
        write_result(result, Path(out))
        write_report(result, Path(out))
    figures = {"days": horizon.days, "seconds": time.perf_counter() - started, **clock.seconds}
    figures |= {"megabytes": peak_megabytes(), "gaps": [p.gap for p in front.solves.values()]}
    if trial.replay:
        started = time.perf_counter()
        replay(result)
        figures["replay"] = time.perf_counter() - started
    return figures | {"cheapest": result.solutions[0].cost}


def _watch_solver(clock: Stopwatch) -> None:
    from trigen.solvers.by_days import DecomposedSolver
    from trigen.solvers.by_days.incumbent import Incumbent
    from trigen.solvers.by_days.lifting import Lifting
    from trigen.solvers.by_days.relaxed import RelaxedDays
    from trigen.solvers.certified.milp import Milp
    from trigen.solvers.certified.point import PointSolver
    from trigen.solvers.certified.relaxation import Relaxation
    from trigen.solvers.certified.repair import Repair
    from trigen.solvers.certified.rounding import Rounding

    for name, methods in {
        "building": [(PointSolver, "__init__"), (DecomposedSolver, "__init__")],
        "bound": [
            (Relaxation, "solve"), (RelaxedDays, "converge"), (Lifting, "lift"), (Milp, "solve"),
        ],
        "repair": [(Rounding, "round"), (Repair, "run"), (Incumbent, "run"), (Incumbent, "resize")],
    }.items():  # fmt: skip
        for owner, method in methods:
            clock.watch(owner, method, name)


def _cells(figures: dict[str, Any]) -> tuple[Any, ...]:
    gaps = figures["gaps"]
    return (
        figures["days"], f"{figures['seconds']:.0f}", f"{figures['megabytes']:.0f}",
        f"{figures['cheapest']:,.0f}", f"{statistics.median(gaps):.2%}", f"{max(gaps):.2%}",
    )  # fmt: skip


HEADERS = ("Days solved", "s", "MB", "Least cost", "Median gap", "Worst gap")


def report_growth(name: str) -> None:
    counts = ("all", "120", "48", "12", "seasons")  # the longest first, to share the cores evenly
    trials = [Trial(name, [f"time.typical_days={days}"]) for days in counts]
    done = dict(zip(counts, in_processes(run, trials), strict=True))
    rows = [
        (days, *_cells(f), *(f"{f[p]:.1f}" for p in PHASES)) for days, f in reversed(done.items())
    ]
    print_table(("`typical_days`", *HEADERS, *PHASES), rows)
    for few, many in (("12", "120"), ("48", "all")):
        days, seconds, memory = (
            done[many][key] / done[few][key] for key in ("days", "seconds", "megabytes")
        )
        print(
            f"\nFrom {few} to {many}: {days:.1f}× the days, {seconds:.1f}× the time, "
            f"{memory:.1f}× the memory."
        )


def report_cases(name: str) -> None:
    from trigen.workflows.study.plan import DEFAULT_CASES

    twelve = "time.typical_days=12"
    with tempfile.TemporaryDirectory() as folder:
        file = _quarter_hours(name, Path(folder, "loads.csv"))
        trials = {case: Trial(case, [twelve], replay=True) for case in DEFAULT_CASES}
        trials |= {
            label: Trial(
                name, [twelve, *(key.replace("{quarter_hours}", str(file)) for key in keys)]
            )
            for label, keys in HARD.items()
        }
        done = zip(trials, in_processes(run, trials.values()), strict=True)
        rows = (
            (label, *_cells(f), f"{f['replay']:.0f}" if "replay" in f else "") for label, f in done
        )
        print_table(("Case", *HEADERS, "Replay, s"), rows)


def _quarter_hours(name: str, path: Path) -> Path:
    """The case's own year, with 5% of seeded noise in each quarter of an hour."""
    import numpy as np
    import pandas as pd

    from trigen.cases import build_year, load_case
    from trigen.cases.schema import CARRIERS

    year, dice = build_year(load_case(name)), np.random.default_rng(0)
    loads = {c: np.repeat(year.demand(c), 4) * dice.uniform(0.95, 1.05, 35_040) for c in CARRIERS}
    time_stamps = pd.date_range("2017-01-01", periods=35_040, freq="15min")
    pd.DataFrame({"time": time_stamps, **loads}).to_csv(path, index=False)
    return path


def report_start_up(name: str) -> None:
    trigen = str(Path(sys.executable).with_name("trigen"))
    commands = {"`--help`": ["--help"], "An error in a case": ["run", name, "--set", "yaers=1"]}

    def seconds(arguments: list[str]) -> float:
        started = time.perf_counter()
        subprocess.run([trigen, *arguments], capture_output=True, check=False)
        return time.perf_counter() - started

    times = {label: [seconds(words) for _ in range(5)] for label, words in commands.items()}
    rows = [
        (label, f"{statistics.median(own):.2f}", f"{max(own):.2f}") for label, own in times.items()
    ]
    print_table(("Command", "Median s", "Worst s"), rows)
