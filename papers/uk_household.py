"""The ten cases of the UK household study's Table 6."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tables import table

from trigen.cases import Case, build_horizon, load_case
from trigen.postprocess.money.baseline import baseline
from trigen.solvers import Goal, NoFeasiblePlant, PointSolver, Settings, solve_front
from trigen.workflows.compare.swarms import MethodRun, run_method

HOURS = 8760
# Efficiency in %, pence an hour and grams an hour, as printed.
PRINTED = {
    "1-1": (68.53, 11.82, 415.41), "1-2": (63.33, 16.88, 516.93),
    "2-1": (80.28, 7.19, 196.46), "2-2": (69.54, 11.87, 293.87),
    "3-1": (65.20, 10.41, 220.35), "3-2": (59.98, 15.27, 315.92),
    "4-1": (90.05, 5.65, 189.76), "4-2": (86.88, 7.56, 285.22),
    "5-1": (87.64, 5.94, 196.83), "5-2": (85.68, 7.92, 292.23),
}  # fmt: skip
CARS = {1: ["units.car=false"], 2: []}


class Row(NamedTuple):
    label: str
    mode: str
    runs: list[MethodRun]
    """Those that passed the audit, cheapest first."""
    tried: int
    efficiency: float
    least_cost: float | None = None

    @property
    def middle(self) -> MethodRun:
        return self.runs[len(self.runs) // 2]


def report(_: Path) -> None:
    rows = sorted((row for car in CARS for row in rows_for(car)), key=lambda row: row.label)
    headers = (
        "Case",
        "Mode",
        "Passed audit",
        "Efficiency, %",
        "p/h",
        "Seeds, p/h",
        "g/h",
        "Optimum, p/h",
    )
    table(
        "Table 6: Trigen (paper). A swarm's row is its median seed by cost.",
        headers,
        map(totals, rows),
    )
    headers = ("Case", "Capital", "Upkeep", "Gas", "Grid", "From battery", "Gas, g/h", "Grid, g/h")
    table("Breakdowns, in p/h unless marked.", headers, map(breakdown, rows))


def rows_for(car: int) -> Iterator[Row]:
    grid = load_case("uk-household", CARS[car])
    usual = baseline(grid, build_horizon(grid))
    run = MethodRun("baseline", None, usual.sizes, usual.dispatch, usual.accounts)
    demand = -usual.dispatch.filter(like="demand.").to_numpy().sum() * 365
    yield Row(f"1-{car}", "Conventional", [run], 1, demand / run.totals[2])
    for case, mode, first in ((grid, "Grid", 2), (working_island(car), "Island", 4)):
        horizon, sizes = build_horizon(case), {name: unit.size for name, unit in case.units.items()}
        least = PointSolver(case, horizon, Settings()).solve(Goal()).solution.cost
        for number, method in enumerate(("mopso_gra", "mopso"), first):
            runs = [
                run_method(case, horizon, sizes, method, seed) for seed in range(case.compare.seeds)
            ]
            passed = sorted(
                (run for run in runs if not run.violations), key=lambda run: run.totals[0]
            )
            efficiency = integrated_efficiency(passed[len(passed) // 2])
            yield Row(f"{number}-{car}", f"{mode}, {method}", passed, len(runs), efficiency, least)


def working_island(car: int) -> Case:
    """Shows what the paper's island leaves unmet, and enlarges only its fuel cell."""
    keys = [*CARS[car], "grid=false"]
    stated = load_case("uk-household", keys)
    try:
        solve_front(stated, build_horizon(stated), points=1)
    except NoFeasiblePlant as shortfall:
        print(f"\nThe island {'with' if car == 2 else 'without'} the car:\n\n```\n{shortfall}\n```")
    else:
        return stated
    dear = load_case(
        "uk-household", [*keys, "units.sofc.max_size=5", "units.sofc.capital_cost=1e6"]
    )
    least = solve_front(dear, build_horizon(dear), points=1).points[0].solution.sizes["sofc"]
    # A swarm cannot plan to have the battery charged, so its fuel cell must do without it.
    battery = stated.units["battery"]
    size = math.ceil(20 * (least + battery.size * battery.power_ratio)) / 20
    print(f"\nThe least fuel cell that works is {least:.2f} kW. The swarms get {size:g} kW.")
    return load_case(
        "uk-household", [*keys, f"units.sofc.size={size}", f"units.sofc.min_load={0.2 / size}"]
    )


def integrated_efficiency(run: MethodRun) -> float:
    """Eq. 22 with a = 1: electricity used, plus the fuel cell's heat, over primary energy."""
    flows = run.dispatch
    used = -flows.filter(regex=r"^(demand|heat_pump|car)\.electricity").to_numpy().sum()
    return 365 * (used + flows["sofc.heat"].sum()) / run.totals[2]


def pence(pounds_a_year: float) -> float:
    return 100 * pounds_a_year / HOURS


def totals(row: Row) -> tuple[str, ...]:
    cost, kg, _ = row.middle.totals
    ours = (100 * row.efficiency, pence(cost), 1000 * kg / HOURS)
    cells = [
        f"{a:.{n}f} ({b})" for a, b, n in zip(ours, PRINTED[row.label], (1, 2, 0), strict=True)
    ]
    spread = " to ".join(f"{pence(run.totals[0]):.2f}" for run in (row.runs[0], row.runs[-1]))
    is_swarm = row.least_cost is not None
    least = f"{pence(row.least_cost):.2f}" if is_swarm else ""
    passed = f"{len(row.runs)} of {row.tried}" * is_swarm
    return (row.label, row.mode, passed, *cells[:2], spread * is_swarm, cells[2], least)


def breakdown(row: Row) -> tuple[str, ...]:
    accounts = row.middle.accounts
    money = [accounts.costs[part] for part in ("capital", "maintenance", "fuel", "import")]
    kg = (accounts.emissions.get(source, 0) for source in ("fuel.gas", "grid.import"))
    cells = (f"{pence(pounds):.2f}" for pounds in (*money, row.middle.store_charge[0]))
    return (row.label, *cells, *(f"{1000 * own / HOURS:.0f}" for own in kg))
