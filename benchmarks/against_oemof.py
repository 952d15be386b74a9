"""An 11-point front at 12 days, on a plant that Trigen and oemof.solph can both state."""

import math
import sys
import time
from typing import NamedTuple

from measure import in_processes, peak_megabytes, print_table

from trigen.cases import Case, Horizon, build_horizon, load_case
from trigen.solvers import Goal, Settings
from trigen.solvers.solution import relative_gap

GAP = 0.001
PATIENCE = 15  # oemof may spend this many times Trigen's whole front on each point
STRAIGHT_LINES = [
    "time.typical_days=12",
    "units.sofc.electric_efficiency=0.48",
    "units.sofc.heat_efficiency=0.396",
    "units.sofc.max_starts_per_day=false",
    "units.sofc.ramp_per_hour=false",
]


class Answer(NamedTuple):
    value: float
    bound: float
    seconds: float


def _trigen(given: tuple[Case, Horizon]) -> tuple[dict[Goal, Answer], float, float]:
    from trigen.solvers.front import solve_front

    started = time.perf_counter()
    solves = solve_front(*given, Settings(GAP)).solves.values()
    answers = {
        p.goal: Answer(p.solution.value(p.goal.objective), p.bound, p.seconds) for p in solves
    }
    return answers, time.perf_counter() - started, peak_megabytes()


def _oemof(
    given: tuple[Case, Horizon, list[Goal], float],
) -> tuple[dict[Goal, Answer], float, float]:
    from oemof_plant import OemofPlant

    case, horizon, goals, limit = given
    started = time.perf_counter()
    plant, answers = OemofPlant(case, horizon, GAP), {}
    for goal in goals:
        before = time.perf_counter()
        answers[goal] = Answer(
            *plant.solve(goal.objective, goal.cap, limit), time.perf_counter() - before
        )
    return answers, time.perf_counter() - started, peak_megabytes()


def report(name: str) -> None:
    case = load_case(name, STRAIGHT_LINES)
    horizon = build_horizon(case)
    ((ours, our_seconds, our_memory),) = in_processes(_trigen, [(case, horizon)])
    given = (case, horizon, list(ours), PATIENCE * our_seconds)
    ((theirs, seconds, memory),) = in_processes(_oemof, [given])

    def cells(answer: Answer) -> tuple[str, ...]:
        gap = relative_gap(answer.value, answer.bound)
        return f"{answer.value:,.0f}", f"{gap:.3%}", f"{answer.seconds:.1f}"

    rows = [
        (
            goal.objective,
            f"{goal.cap / 1000:,.0f}" if goal.cap else "",
            *cells(ours[goal]),
            *cells(theirs[goal]),
        )
        for goal in ours
    ]
    print_table(("Least", "Cap, t", "Trigen", "Gap", "s", "oemof", "Gap", "s"), rows)
    finished = all(relative_gap(a.value, a.bound) <= GAP * 1.01 for a in theirs.values())
    worst = max(
        abs(theirs[g].value / ours[g].value - 1) for g in ours if math.isfinite(theirs[g].value)
    )
    print(
        f"\n{horizon.days} days. Trigen {our_seconds:.1f} s, {our_memory:.0f} MB; oemof.solph "
        f"{seconds:.1f} s, {memory:.0f} MB: {'' if finished else 'at least '}"
        f"{seconds / our_seconds:.1f}×. The objectives differ by at most {worst:.3%}."
    )
    for goal in ours:
        both = (ours[goal], theirs[goal])
        if max(a.bound for a in both) > min(a.value for a in both) * (1 + 1e-6):
            sys.exit(f"The two models disagree on {goal}: one's bound is above the other's answer.")
