"""Several futures: how the time grows with them, and a linear plant beside PyPSA's scenarios."""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from against_pypsa import GAP, LINEAR_YEAR
from measure import measure_run, peak_megabytes, print_table
from stages import CHANGES, YEARS

from trigen.cases import Case, build_horizon, load_case
from trigen.solvers import Settings, solve_front

RANGES = [
    "time.typical_days=12",
    "risk.ranges.fuels.gas.price={times=[0.6, 1.6]}",
    "risk.ranges.grid.import_price={times=[0.8, 1.3]}",
    "risk.ranges.demand.cooling.scale=[0.9, 1.2]",
]
FIVE = [
    "futures.as_stated={}",
    "futures.hot={fuels.gas.price=0.06, demand.cooling.scale=1.1}",
    "futures.cold={fuels.gas.price=0.035, demand.heat.scale=1.15}",
    "futures.quiet={fuels.gas.price=0.075, demand.electricity.scale=0.9}",
    "futures.busy={demand.electricity.scale=1.15}",
]
MEASURES = {"expected cost": [], "CVaR": ['risk.minimise="cvar"', "risk.tail=0.3"]}
# HiGHS's older interior point method is a tenth quicker for the expected cost, and fails the CVaR.
METHOD, MOST_SECONDS, CORES = "hipo", 1500, 2


def report_growth(name: str) -> None:
    """Whole runs on every core, with each future's own best plant and the table of regrets."""
    stages = [*YEARS, *(key for key in CHANGES if "gas" not in key)]
    pairs = {
        ("The cheapest plant, 10 futures", "100 futures"): (
            [[*RANGES, f"risk.draws={count}", "risk.fresh_draws=10"] for count in (10, 100)],
            ["--objective", "cost"],
        ),
        ("11 points, four stages", "And five futures"): ([stages, [*stages, *FIVE]], []),
    }
    rows = []
    for labels, (keys, flags) in pairs.items():
        runs = [measure_run(name, own, *flags) for own in keys]
        rows += [
            (label, f"{s:.0f}", f"{s / runs[0][0]:.1f}×", f"{mb:.0f}", f"{gap:.3%}")
            for label, (s, mb, gap) in zip(labels, runs, strict=True)
        ]
    print_table(("Work", "s", "Time", "MB", "Worst gap"), rows)


def report_pypsa(name: str) -> None:
    """From the days to the answer, each in a fresh process that may use both cores."""
    rows = []
    for label, keys in MEASURES.items():
        case, answers = load_case(name, [*LINEAR_YEAR, *FIVE, *keys]), []
        for trial in (_trigen, _pypsa):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                answers.append(process.submit(trial, case).result())
        (ours, bound, seconds), (theirs, their_seconds, memory) = answers
        figures = (ours, bound, seconds, theirs, their_seconds, memory, their_seconds / seconds)
        rows.append((label, *(f"{figure:,.{figure < 100:d}f}" for figure in figures)))
        if not abs(ours - theirs) <= GAP * ours:
            sys.exit(f"The two models disagree on the {label}: {ours} and {theirs}")
    print_table(("Least", "Trigen", "Its bound", "s", "PyPSA", "s", "MB", "Sooner"), rows)


def _trigen(case: Case) -> tuple[float, float, float]:
    horizon, started = build_horizon(case), time.perf_counter()
    (point,) = solve_front(case, horizon, Settings(GAP), objective="cost", jobs=CORES).points
    return point.solution.value("cost"), point.bound, time.perf_counter() - started


def _pypsa(case: Case) -> tuple[float, float, float]:
    from pypsa_plant import PypsaPlant

    horizon, started = build_horizon(case), time.perf_counter()
    value = PypsaPlant(case, horizon).solve("cost", None, METHOD, MOST_SECONDS, GAP, CORES)
    return value, time.perf_counter() - started, peak_megabytes()
