"""One point to a 0.1% gap, from a cold start. Each time runs from building the model to the end."""

import math
import time
from typing import NamedTuple

from measure import in_processes, peak_megabytes, print_table

from trigen.cases import Case, Horizon, build_horizon, load_case
from trigen.solvers import Goal, Settings
from trigen.solvers.solution import relative_gap

GAP = 0.001
# SCIP has all its heuristics, and is stopped at this many times Trigen's time.
PATIENCE = 50
DAYS = ("seasons", "12")


class Trial(NamedTuple):
    solver: str
    case: Case
    horizon: Horizon
    goal: Goal
    seconds: float = 120


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    value: float
    bound: float
    emissions_kg: float = math.nan


def run(trial: Trial) -> Timing:
    return _trigen(trial) if trial.solver == "trigen" else _scip(trial)


def _trigen(trial: Trial) -> Timing:
    from trigen.solvers.method import solver_for

    started = time.perf_counter()
    solver = solver_for(trial.case, trial.horizon, Settings(GAP, trial.seconds))
    point = solver.solve(trial.goal, break_ties=False)
    seconds, plant = time.perf_counter() - started, point.solution
    value = plant.value(trial.goal.objective)
    return Timing(seconds, peak_megabytes(), value, point.bound, plant.emissions_kg)


def _scip(trial: Trial) -> Timing:
    from trigen.models import build_plant
    from trigen.solvers.linear.matrix import Problem
    from trigen.solvers.outside.scip import solve_here
    from trigen.solvers.processes.child import Child, ChildError

    arguments = (trial.case, trial.horizon, trial.goal, GAP)
    with Child() as child:
        child.call(120, solve_here, trial.case, trial.horizon.select([0]), Goal(), GAP, 0.01)
        started = time.perf_counter()  # with its imports done, as Trigen's are
        try:
            bound, x = child.call(
                trial.seconds + 60, solve_here, *arguments, trial.seconds, trial.solver, False, True
            )
        except ChildError:
            bound, x = -math.inf, None
        seconds = time.perf_counter() - started
    problem = Problem(build_plant(trial.case, trial.horizon, "core"))
    value = math.inf if x is None else problem.value(trial.goal.objective, x)
    return Timing(seconds, peak_megabytes(), value, bound)


def report(name: str) -> None:
    cases = {days: load_case(name, [f"time.typical_days={days}"]) for days in DAYS}
    horizons = {days: build_horizon(case) for days, case in cases.items()}

    def trial(solver: str, days: str, goal: Goal, seconds: float = 120) -> Trial:
        return Trial(solver, cases[days], horizons[days], goal, seconds)

    goals = {
        (d, place): Goal(o)
        for d in cases
        for place, o in (("cheap", "cost"), ("clean", "emissions"))
    }
    ours = dict(
        zip(
            goals,
            in_processes(run, [trial("trigen", d, g) for (d, _), g in goals.items()]),
            strict=True,
        )
    )
    for days in cases:
        middle = (ours[days, "cheap"].emissions_kg + ours[days, "clean"].emissions_kg) / 2
        goals[days, "middle"] = Goal("cost", middle)
    middles = in_processes(run, [trial("trigen", days, goals[days, "middle"]) for days in cases])
    ours |= {(days, "middle"): timing for days, timing in zip(cases, middles, strict=True)}

    keys = [
        (days, place, form)
        for days in cases
        for place in ("cheap", "middle", "clean")
        for form in ("literal", "exact")
    ]
    trials = [trial(f, d, goals[d, p], PATIENCE * ours[d, p].seconds) for d, p, f in keys]

    def rows():
        for (days, place, form), theirs in zip(keys, in_processes(run, trials), strict=True):
            own, where = ours[days, place], (f"{days} ({horizons[days].days})", place)
            if form == "literal":
                yield (*where, "Trigen", *_cells(own), "")
            finished = relative_gap(theirs.value, theirs.bound) <= GAP * 1.01
            ratio = f"{'' if finished else 'at least '}{theirs.seconds / own.seconds:.0f}×"
            yield (*where, f"SCIP, {form}", *_cells(theirs), ratio)

    print_table(("Days", "Point", "Solver", "s", "MB", "Objective", "Gap", "Ratio"), rows())


def _cells(timing: Timing) -> tuple[str, ...]:
    found = math.isfinite(timing.value)
    value = f"{timing.value:,.0f}" if found else "no plant"
    gap = f"{relative_gap(timing.value, timing.bound):.2%}" if found else "-"
    return f"{timing.seconds:.1f}", f"{timing.megabytes:.0f}", value, gap
