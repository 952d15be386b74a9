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
METHOD, MOST_SECONDS = "ipx", 400  # the quicker of HiGHS's two interior point methods here
SOLVED_CAPS = ("cap-3", "cap-7")  # their mean stands for PyPSA's other seven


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
    value = plant.solve(goal.objective, goal.cap, METHOD, MOST_SECONDS)
    return value, built - started, time.perf_counter() - built, peak_megabytes()


def report(name: str) -> None:
    case = load_case(name, LINEAR_YEAR)
    horizon = build_horizon(case)
    (ours, front_seconds, memory), (_, point_seconds, _) = in_processes(
        _trigen, [(case, horizon, 11), (case, horizon, 1)]
    )
    keys = (*SOLVED_CAPS, "emissions", "cost")
    trials = in_processes(_pypsa, [(case, horizon, ours[key][0]) for key in keys])
    theirs = dict(zip(keys, trials, strict=True))
    rows = [
        (key, f"{ours[key][1]:,.0f}", f"{ours[key][2]:,.0f}", f"{ours[key][3]:.1f}",
         f"{value:,.0f}", f"{seconds:.1f}", f"{megabytes:.0f}")
        for key, (value, _, seconds, megabytes) in theirs.items()
    ]  # fmt: skip
    print_table(("Point", "Trigen", "Its bound", "s", "PyPSA", "s", "MB"), rows)

    for key, (value, *_) in theirs.items():
        _check(key, *ours[key][1:3], value)
    _, building, cheapest, _ = theirs["cost"]
    capped = sum(theirs[key][2] for key in SOLVED_CAPS) / len(SOLVED_CAPS)
    front = building + cheapest + theirs["emissions"][2] + (len(ours) - 2) * capped
    point = building + cheapest
    print(
        f"\nOne point: Trigen {point_seconds:.1f} s, PyPSA {point:.1f} s, "
        f"{point / point_seconds:.1f}×. The front: Trigen {front_seconds:.1f} s and "
        f"{memory:.0f} MB, PyPSA an estimated {front:.0f} s, {front / front_seconds:.0f}×."
    )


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
    case = load_case(Path(__file__).with_name("five_carriers.toml"))
    horizon = build_horizon(case)
    ((ours, *_),) = in_processes(_trigen, [(case, horizon, 3)])
    trials = in_processes(_pypsa, [(case, horizon, goal) for goal, *_ in ours.values()])
    rows = []
    for (key, (_, answer, bound, _)), (value, *_) in zip(ours.items(), trials, strict=True):
        _check(key, answer, bound, value)
        rows.append((key, *(f"{figure:,.0f}" for figure in (answer, bound, value))))
    print_table(("Point", "Trigen", "Its bound", "PyPSA"), rows)


def _check(key: str, answer: float, bound: float, value: float) -> None:
    if not math.isfinite(value):
        sys.exit(f"PyPSA did not finish {key} in {MOST_SECONDS} s, so there is nothing to compare.")
    if not bound * (1 - 1e-5) <= value <= answer * (1 + 1e-5):
        sys.exit(f"The two models disagree on {key}: PyPSA's optimum is outside our gap.")
