"""Operating rules beside the best dispatch of the same plant, and beside the best plant."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import HeatStorage
from ...cases.schema.case import Rule
from ...postprocess.audit import audit
from ...postprocess.money.accounts import annual_accounts
from ...postprocess.money.baseline import baseline
from ...postprocess.results.csv_json import write_csv, write_json
from ...postprocess.results.result import Result
from ...solvers.heuristics.in_order import run_rule
from ...solvers.heuristics.site import Site
from ...solvers.method import solver_for
from ...solvers.rolling import Plan
from ...solvers.solution import NEGLIGIBLE, Goal, Solution
from ..audited_year import YearRun, audited_run, built, dated_table, in_order, sizes_of
from ..errors import RunFailed
from ..replay import expected_peaks, planned_run
from ..report import adding_to
from ..run.options import OnProgress

BEST_DISPATCH, BEST_PLANT = "optimal_dispatch", "optimal_plant"
_TANK_PRECISION = 0.01


@dataclass(frozen=True, eq=False)
class RuleComparison:
    point: int
    sizes: dict[str, float]
    runs: dict[str, YearRun]
    """By name: the baseline, each rule, `optimal_dispatch` and `optimal_plant`."""
    tanks: dict[Rule, float | None]
    """By rule, the least tank for `compare.max_dumped_share`."""
    notes: list[str]

    def record(self) -> dict[str, Any]:
        runs = [self._run_record(name, run) for name, run in self.runs.items()]
        own = {"sizes": self.sizes, "runs": runs, "tanks": self.tanks, "notes": self.notes}
        return {"point": self.point} | own

    def _run_record(self, name: str, run: YearRun) -> dict[str, Any]:
        cost, kg, primary = run.totals
        primary_excess = self._excess(primary, "baseline", 2)
        return {
            "method": name,
            "cost": cost,
            "emissions_kg": kg,
            "primary_energy_kwh": primary,
            "pes": None if primary_excess is None else 0 - primary_excess,
            "unmet_kwh": run.unmet_kwh,
            "dumped_share": run.dumped_share,
            "above_dispatch": self._excess(cost, BEST_DISPATCH, 0),
            "above_plant": self._excess(cost, BEST_PLANT, 0),
            "violations": list(run.violations),
            "sizes": run.sizes,
        }

    def _excess(self, value: float, reference: str, total: int) -> float | None:
        theirs = self.runs[reference].totals[total] if reference in self.runs else 0
        return (value - theirs) / abs(theirs) if abs(theirs) > NEGLIGIBLE else None


def run_under_rule(case: Case, year: Horizon, sizes: Mapping[str, float], rule: Rule) -> YearRun:
    """Run a plant through the year under an operating rule, and audit that.

    Args:
        case: From `load_case`.
        year: From `build_year`. Days that are typed in the case each start afresh.
        sizes: By unit, in kW, kWh or m². A unit not named has its fixed size, or is left out.
        rule: One of those that `compare.rules` takes, such as "follow_heat".
    """
    case = built(case, sizes)
    year = replace(year, follows=(-1,) * year.days) if case.days else in_order(year)
    run = run_rule(Site(case, year, sizes_of(case)), rule)
    return replace(audited_run(case, year, run.dispatch, run.unmet), taken=run.taken)


def least_tank(
    case: Case, year: Horizon, sizes: Mapping[str, float], rule: Rule, share: float = 0.01
) -> float | None:
    """The least size of the case's first tank, in kWh to within 1%, that dumps little heat.

    None if the largest that the case allows is too small.

    Args:
        case: From `load_case`.
        year: From `build_year`. Days that are typed in the case each start afresh.
        sizes: By unit, in kW, kWh or m². A unit not named has its fixed size, or is left out.
        rule: One of those that `compare.rules` takes, such as "follow_heat".
        share: The most that may be dumped, of all the heat produced.
    """
    tank = next((name for name, u in case.units.items() if isinstance(u, HeatStorage)), None)

    def is_enough(kwh: float) -> bool:
        own = {**sizes, tank: kwh} if tank else sizes
        return run_under_rule(case, year, own, rule).dumped_share <= share

    if is_enough(0):
        return 0.0
    if tank is None or not is_enough(high := max(case.largest_size(tank), sizes.get(tank, 0))):
        return None
    low = 0.0
    while high - low > _TANK_PRECISION * high:
        middle = (low + high) / 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high


def compare_rules(
    result: Result, point: int | str | None = None, on_progress: OnProgress | None = None
) -> RuleComparison:
    """Run a plant under each of the case's `compare.rules`, beside its best dispatch.

    Args:
        result: From `run_case` or `read_result`.
        point: A row of the front or a pick; by default the recommended one, with the case's
            `compare.sizes`.
        on_progress: Called with the runs done and the runs in all.
    """
    case, number, year = result.case, result.point_number(point), _year_of(result)
    sizes = result.solutions[number].sizes | (case.compare.sizes if point is None else {})
    cheapest = result.solutions[result.picks["min_cost"]].sizes
    plans: dict[str, Callable[[], YearRun]] = {
        rule: partial(run_under_rule, case, year, sizes, rule) for rule in case.compare.rules
    }
    plans[BEST_DISPATCH] = partial(least_cost_run, result, sizes)
    runs: dict[str, YearRun] = {}
    plans[BEST_PLANT] = lambda: (
        (cheapest == sizes and runs.get(BEST_DISPATCH)) or least_cost_run(result, cheapest)
    )
    notes = []
    if usual := baseline(case, year):
        runs["baseline"] = YearRun(usual.case, usual.horizon, usual.dispatch, usual.accounts)
    for done, (name, plan) in enumerate(plans.items(), 1):
        try:
            runs[name] = plan()
        except RunFailed as error:
            notes.append(f"{name} is missing: {error}")
        if on_progress:
            on_progress(done, len(plans))
    share = case.compare.max_dumped_share
    tanks = {r: least_tank(case, year, sizes, r, share) for r in case.compare.rules if share}
    return RuleComparison(number, sizes, runs, tanks, notes)


def least_cost_run(result: Result, sizes: Mapping[str, float]) -> YearRun:
    """Through the real year as in a replay; typed days are solved. Raises RunFailed."""
    case, peaks = built(result.case, sizes), {}
    if result.year is None:
        if (plant := _solved(result, sizes)) is None:
            raise RunFailed("no dispatch of that plant was found that meets all demand")
        accounts = annual_accounts(case, result.horizon, plant.sizes, plant.dispatch)
        return YearRun(case, result.horizon, plant.dispatch, accounts)
    if case.grid and case.grid.demand_charges:
        plant = _solved(result, sizes) or result.solutions[0]
        peaks = expected_peaks(result.horizon, plant.dispatch)
    return planned_run(case, result.year, Plan(0.0, np.zeros(result.year.days), peaks))


def _solved(result: Result, sizes: Mapping[str, float]) -> Solution | None:
    case, cheapest = built(result.case, sizes), result.solutions[result.picks["min_cost"]]
    if sizes == cheapest.sizes:  # held to the last digit, they may no longer be feasible
        return cheapest
    point = solver_for(case, result.horizon, result.settings).solve(Goal())
    is_valid = point.solution and not audit(case, result.horizon, point.solution)
    return point.solution if is_valid else None


def _year_of(result: Result) -> Horizon:
    """Typed days go without those of an outage, which only size the plant."""
    return result.year or result.horizon.select(np.flatnonzero(result.horizon.weights).tolist())


def save_rule_comparison(
    result: Result, point: int | str | None, on_progress: OnProgress | None = None
) -> dict[str, Any]:
    with adding_to(result) as folder:
        return write_rule_comparison(compare_rules(result, point, on_progress), folder.path)


def write_rule_comparison(comparison: RuleComparison, folder: Path) -> dict[str, Any]:
    for name, run in comparison.runs.items():
        table = dated_table(run.year, run.dispatch, run.unmet)
        write_csv(folder / "compare" / "year" / f"{name}.csv", table)
    record = comparison.record()
    write_json(folder / "compare" / "rules.json", record)
    return record
