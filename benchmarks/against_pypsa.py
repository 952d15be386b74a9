"""A linear plant over all 8760 hours, which Trigen and PyPSA can both state. One core each."""

import math
import sys
import time
from pathlib import Path

from against_oemof import GAP, STRAIGHT_LINES
from measure import in_processes, peak_megabytes, print_table

from trigen.cases import Case, Horizon, build_horizon, load_case
from trigen.solvers import Goal, Settings

LINEAR_YEAR = [*STRAIGHT_LINES, "time.typical_days=all", "units.sofc.min_load=0"]
SEASONAL_TANK = [
    f"units.heat_tank.{key}" for key in ("loss_per_hour=0", "max_size=2e6", "capital_cost=0.1")
]
METHOD, MOST_SECONDS = "ipx", 400  # its simplex method, and this one on the dual, are slower
EXACT = 1e-8  # HiGHS's own tolerance, where the two models are compared and not timed


def _trigen(given: tuple[Case, Horizon, int]) -> tuple[dict[str, tuple], float, float]:
    from trigen.solvers.front import solve_front

    case, horizon, points = given
    started = time.perf_counter()
    front = solve_front(case, horizon, Settings(GAP), points, "cost" if points == 1 else None)
    answers = {
        key: (p.goal, p.solution.value(p.goal.objective), p.bound, p.seconds)
        for key, p in front.solves.items()
    }
    return answers, time.perf_counter() - started, peak_megabytes()


def _pypsa(given: tuple[Case, Horizon, Goal]) -> tuple[float, float, float, float]:
    from pypsa_plant import PypsaPlant

    case, horizon, goal = given
    started = time.perf_counter()
    plant = PypsaPlant(case, horizon)
    built = time.perf_counter()
    value = plant.solve(goal.objective, goal.cap, METHOD, MOST_SECONDS, EXACT)
    return value, built - started, time.perf_counter() - built, peak_megabytes()


def _pypsa_front(given: tuple[Case, Horizon, list[Goal]]) -> tuple[list[tuple], float, float]:
    """One model for all the goals, each solved to our own gap. Seconds are the CPU's."""
    from pypsa_plant import PypsaPlant

    case, horizon, goals = given
    first, answers = time.process_time(), []
    plant = PypsaPlant(case, horizon)
    for goal in goals:
        started = time.process_time()
        value = plant.solve(goal.objective, goal.cap, METHOD, MOST_SECONDS, GAP)
        answers.append((value, time.process_time() - started))
        print(f"PyPSA: {goal.objective}, cap {goal.cap}: {answers[-1]}", file=sys.stderr)
    return answers, time.process_time() - first, peak_megabytes()


def report(name: str) -> None:
    case = load_case(name, LINEAR_YEAR)
    horizon = build_horizon(case)
    ((ours, seconds, memory),) = in_processes(_trigen, [(case, horizon, 11)])
    goals = [goal for goal, *_ in ours.values()]
    ((theirs, their_seconds, their_memory),) = in_processes(_pypsa_front, [(case, horizon, goals)])
    pairs = list(zip(ours.items(), theirs, strict=True))
    rows = [
        (key, f"{answer:,.0f}", f"{bound:,.0f}", f"{own:.1f}", f"{value:,.0f}", f"{other:.0f}")
        for (key, (_, answer, bound, own)), (value, other) in pairs
    ]
    print_table(("Point", "Trigen", "Its bound", "s", "PyPSA", "s"), rows)
    print(
        f"\nThe front: Trigen {seconds:.1f} s and {memory:.0f} MB, PyPSA {their_seconds:.0f} s and "
        f"{their_memory:.0f} MB, {their_seconds / seconds:.0f}×."
    )
    for (key, (_, answer, bound, _)), (value, _) in pairs:
        _check(key, answer, bound, value, GAP)


def report_linked(name: str) -> None:
    """The cheapest plant over the year in order: as it is, and with a store that leaks nothing."""
    rows = []
    for label, more in (("as it is", []), ("with a seasonal tank", SEASONAL_TANK)):
        case = load_case(name, [*LINEAR_YEAR, "time.link_days=true", *more])
        horizon = build_horizon(case)
        ((ours, seconds, _),) = in_processes(_trigen, [(case, horizon, 1)])
        goal, answer, bound, _ = ours["cost"]
        ((value, building, solving, _),) = in_processes(_pypsa, [(case, horizon, goal)])
        _check(label, answer, bound, value)
        figures = (
            f"{figure:,.0f}" for figure in (answer, bound, seconds, value, building + solving)
        )
        rows.append((label, *figures))
    print_table(("Plant", "Trigen", "Its bound", "s", "PyPSA", "s"), rows)


def report_carriers(_: str) -> None:
    """Both ends and the middle of the front of five_carriers.toml."""
    case = load_case(Path(__file__).with_name("cases") / "five_carriers.toml")
    horizon = build_horizon(case)
    ((ours, *_),) = in_processes(_trigen, [(case, horizon, 3)])
    trials = in_processes(_pypsa, [(case, horizon, goal) for goal, *_ in ours.values()])
    rows = []
    for (key, (_, answer, bound, _)), (value, *_) in zip(ours.items(), trials, strict=True):
        _check(key, answer, bound, value)
        rows.append((key, *(f"{figure:,.0f}" for figure in (answer, bound, value))))
    print_table(("Point", "Trigen", "Its bound", "PyPSA"), rows)


def _check(key: str, answer: float, bound: float, value: float, slack: float = 1e-5) -> None:
    if not math.isfinite(value):
        sys.exit(f"PyPSA did not finish {key} in {MOST_SECONDS} s, so there is nothing to compare.")
    if not bound * (1 - slack) <= value <= answer * (1 + slack):
        sys.exit(f"The two models disagree on {key}: PyPSA's optimum is outside our gap.")
