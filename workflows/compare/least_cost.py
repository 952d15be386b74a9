"""The cheapest way that is found to run a fixed plant, and a proven bound on its cost."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...postprocess.audit import audit
from ...postprocess.money.accounts import annual_accounts
from ...postprocess.results.result import Result
from ...solvers.method import solver_for
from ...solvers.progress.search_log import noted
from ...solvers.proof import is_refuted
from ...solvers.rolling.whole_year import least_cost
from ...solvers.solution import Goal, Point
from ..audited_year import YearRun, audited_run, built, served
from ..best_year import planned_run
from ..errors import RunFailed
from ..year_plan import Estimate, expected_peaks, operated, plan_of


def least_cost_run(
    result: Result, number: int, sizes: Mapping[str, float], prove: bool = True
) -> YearRun:
    """Through the real year, from the point's plan; typed days are solved. Raises RunFailed."""
    if result.year is None:
        if (point := _solved(result, sizes)) is None or (plant := point.solution) is None:
            raise RunFailed("no dispatch of that plant was found that meets all demand")
        case = built(result.case, sizes)
        accounts = annual_accounts(case, result.horizon, plant.sizes, plant.dispatch)
        return YearRun(case, result.horizon, plant.dispatch, accounts, bound=point.bound)
    case = operated(estimate := Estimate.of_point(result, number), sizes)
    plan = replace(plan_of(estimate, case, result.year), carbon_price=0.0)
    if plan.monthly_peaks:
        plant = point.solution if (point := _solved(result, sizes)) else None
        peaks = expected_peaks(case, result.horizon, (plant or result.solutions[0]).dispatch)
        plan = replace(plan, monthly_peaks=peaks)
    run = planned_run(case, result.year, plan)
    return proven(run, result.settings.gap) if prove else run


def proven(run: YearRun, gap: float) -> YearRun:
    """The run, or a better one with the whole year in view, and a bound that holds for it.

    The bound is for a year that closes on itself and meets the same demand. All of it is tried
    first, in case the run left some unmet for lack of foresight.
    """
    year = run.year.linked(range(run.year.days))
    none_unmet = {carrier: np.zeros_like(kw) for carrier, kw in run.unmet.items()}
    for unmet in [none_unmet, run.unmet] if run.unmet_kwh else [run.unmet]:
        # Only a run that closes and meets this demand is among those that the bound is for.
        runs = [run] if run.year.is_linked and unmet is run.unmet else []
        known = min((own.accounts.cost for own in runs), default=math.inf)
        with noted():
            bound, plant = least_cost(run.case, served(year, unmet), gap, known)
            runs += [audited_run(run.case, year, plant.dispatch, unmet, {})] if plant else []
            if valid := [own for own in runs if not own.violations]:
                best = min(valid, key=lambda own: own.accounts.cost)
                if not is_refuted(bound, best.accounts.cost):
                    return replace(best, bound=bound)
    return run


def _solved(result: Result, sizes: Mapping[str, float]) -> Point | None:
    """On the days that were optimised."""
    case, cheapest = built(result.case, sizes), result.picks["min_cost"]
    point = result.points[cheapest]
    # Held to the last digit, the sizes may no longer be feasible. No plant beats this one's bound.
    if sizes == result.solutions[cheapest].sizes and point.goal.objective == "cost":
        return replace(point, bound=-math.inf) if point.goal.caps else point
    own = solver_for(case, result.horizon, result.settings).solve(Goal())
    if own.solution and not audit(case, result.horizon, own.solution):
        return own
    return replace(point, bound=-math.inf) if sizes == result.solutions[cheapest].sizes else None
