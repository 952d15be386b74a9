"""The cheapest way to run a plant that is given rather than chosen: the baseline, or an option."""

from dataclasses import dataclass, replace

import numpy as np

from ..cases import Case, Horizon
from ..cases.days.outage import Starts, first_starts
from ..cases.money.prices import bought_prices
from .method import solver_for
from .outages.check import check_starts
from .outages.plant import MOST_ROUNDS, FixedPlant
from .solution import Goal, Point, Settings, Solution


@dataclass(frozen=True, eq=False)
class GivenRun:
    horizon: Horizon
    """The days that it was solved on, with any outages."""
    plant: Solution
    gap: float


def cheapest_run(
    case: Case,
    horizon: Horizon,
    settings: Settings,
    real_days: Horizon | None = None,
    within_kg: float | None = None,
) -> GivenRun | None:
    """None if no way to meet the demand is found. `horizon` has no outages.

    Given the `real_days`, the plant must also ride out the case's outage from each of their steps.
    It keeps its CO2 `within_kg` if it can.
    """
    if real_days is None:
        point = _solved(case.model_copy(update={"outage": None}), horizon, settings, within_kg)
        return GivenRun(horizon, point.solution, point.gap) if point.solution else None
    starts = Starts.of(case, horizon, real_days)
    holds = {"grid.available": np.ones((horizon.days, horizon.steps_per_day))}
    ordinary, tried = replace(horizon, series=horizon.series | holds), first_starts(case, starts)
    for _ in range(MOST_ROUNDS):
        days = ordinary.joined(starts.scenarios(tried))
        if (plant := (point := _solved(case, days, settings, within_kg)).solution) is None:
            break
        if not (failed := check_starts(FixedPlant.of(case, starts, days, plant), tried).failed):
            return GivenRun(days, plant, point.gap)
        tried += failed[:2]
    return None


def dearest_kwh(case: Case, horizon: Horizon) -> float:
    """A price that no kWh of the plant is far above, to set penalties by."""
    prices = [*bought_prices(case, horizon.series), case.finance.carbon_price_per_tonne / 1000]
    prices += [unit.maintenance_cost for unit in case.units.values()]
    prices.append(float(np.abs(horizon.series.get("grid.import_price", 0)).max()))
    return max(map(abs, prices)) or 1.0


def _solved(case: Case, horizon: Horizon, settings: Settings, within_kg: float | None) -> Point:
    solver = solver_for(case, horizon, settings)
    point = solver.solve(Goal(), break_ties=False)
    if within_kg is None or point.solution is None or point.solution.emissions_kg <= within_kg:
        return point
    cleaner = solver.solve(Goal(cap=within_kg), break_ties=False)
    return cleaner if cleaner.solution else point
