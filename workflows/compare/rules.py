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
from ...postprocess.money.baseline import BaselinePlant
from ...postprocess.results.csv_json import finite_or_none, write_csv, write_json
from ...postprocess.results.result import Result
from ...solvers.heuristics.in_order import run_rule
from ...solvers.heuristics.site import Site
from ...solvers.solution import NEGLIGIBLE, relative_gap
from ..audited_year import (
    YearRun,
    audited_run,
    built,
    dated_table,
    in_order,
    ordinary_days,
    sizes_of,
)
from ..errors import RunFailed
from ..replay import through_year
from ..report import adding_to
from ..run.options import OnProgress
from ..year_plan import Estimate, operated
from .least_cost import least_cost_run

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
        bound = run.bound + cost - run.accounts.cost  # with the same charge for unmet demand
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
            "bound": finite_or_none(bound),
            "gap": finite_or_none(relative_gap(cost, bound)),
            "taken_kwh": sum(run.taken.values(), 0.0),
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
        year: From `build_year`. Days that are typed in the case each start afresh, unless linked.
        sizes: By unit, in kW, kWh or m². A unit not named has its fixed size, or is left out.
        rule: One of those that `compare.rules` takes, such as "follow_heat".
    """
    case = built(case, sizes)
    if year.calendar:
        days = year.select(year.calendar)
        year = in_order(replace(days, weights=np.ones(days.days), calendar=()))
    elif case.days and not year.is_linked:
        year = replace(year, follows=(-1,) * year.days)
    else:
        year = in_order(year)
    run = run_rule(Site(case, year, sizes_of(case)), rule)
    return audited_run(case, year, run.dispatch, run.unmet, run.taken)


def least_tank(
    case: Case, year: Horizon, sizes: Mapping[str, float], rule: Rule, share: float = 0.01
) -> float | None:
    """The least size of the case's first tank, in kWh to within 1%, that dumps little heat.

    None if the largest that the case allows is too small.

    Args:
        case: From `load_case`.
        year: From `build_year`. Days that are typed in the case each start afresh, unless linked.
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
    case, number = result.case, result.point_number(point)
    year, cheapest = result.year or ordinary_days(result.horizon), result.picks["min_cost"]
    sizes = result.solutions[number].sizes | (
        case.spread(case.compare.sizes) if point is None else {}
    )
    plant = operated(Estimate.of_point(result, number), sizes)
    plans: dict[str, Callable[[], YearRun]] = {
        rule: partial(run_under_rule, plant, year, sizes_of(plant), rule)
        for rule in case.compare.rules
    }
    plans[BEST_DISPATCH] = partial(least_cost_run, result, number, sizes)
    runs: dict[str, YearRun] = {}
    plans[BEST_PLANT] = lambda: (
        (result.solutions[cheapest].sizes == sizes and runs.get(BEST_DISPATCH))
        or least_cost_run(result, cheapest, result.solutions[cheapest].sizes, prove=False)
    )
    notes = []
    if usual := result.baseline:
        plans = {"baseline": partial(_baseline_run, result, usual)} | plans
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


def _baseline_run(result: Result, usual: BaselinePlant) -> YearRun:
    if result.year is None:
        return YearRun(usual.case, usual.horizon, usual.dispatch, usual.accounts)
    return through_year(Estimate.of_baseline(usual), usual.makeup.days(result.case, result.year))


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
