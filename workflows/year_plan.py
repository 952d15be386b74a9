"""What a plant's typical days ask of whoever runs its plant through the real year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ..cases import Case, Horizon
from ..cases.money.worth import Weights
from ..cases.schema import Converter, Store
from ..postprocess.money.accounts import purchases
from ..postprocess.money.baseline import BaselinePlant
from ..postprocess.money.bill import monthly_peaks
from ..postprocess.money.schedule import Schedule
from ..postprocess.results.result import Result
from ..solvers.rolling import Plan
from ..solvers.rolling.carbon_price import holding_price
from ..solvers.solution import Solution
from .audited_year import built
from .bill_plan import allowances

_KEPT_OVER_A_DAY = 0.5  # a store that keeps less has nothing for the days beyond a window
_ON_THE_LIMIT = 0.002  # of it: a plant that aims at the limit may end so far above


@dataclass(frozen=True, eq=False)
class Estimate:
    """A plant on the days that were optimised: a point of the front, the baseline or an option."""

    case: Case
    horizon: Horizon
    plant: Solution
    carbon_price: float = 0.0
    """Per kg: the price at which its dispatch is the cheapest."""

    @classmethod
    def of_point(cls, result: Result, number: int) -> Self:
        plant, goal = result.solutions[number], result.points[number].goal
        is_clean = goal.cap is None and goal.objective != "cost"
        is_part = result.is_part  # a cap is on the whole, and says little of this year
        if not is_clean and (result.case.emission_limit or (is_part and goal.caps)):
            return cls.under_limit(result.case, result.horizon, plant)
        return cls(result.case, result.horizon, plant, _carbon_price(result, number))

    @classmethod
    def under_limit(cls, case: Case, horizon: Horizon, plant: Solution) -> Self:
        """At the price that holds it to the CO2 that it has on these days."""
        fixed = built(case, plant.sizes).model_copy(update={"emission_limit": None, "outage": None})
        price = holding_price(fixed, horizon.without_trials(), plant.emissions_kg)
        if (limit := case.emission_limit) and limit.fine_per_tonne is not None:
            is_fined = plant.emissions_kg > 1000 * limit.tonnes * (1 + _ON_THE_LIMIT)
            price = max(price, is_fined * Weights.of(case).running() * limit.fine_per_tonne / 1000)
        return cls(case, horizon, plant, price)

    @classmethod
    def of_baseline(cls, usual: BaselinePlant, is_limited: bool = False) -> Self:
        outage = usual.case.outage if usual.rides_out_outage else None
        case = usual.case.model_copy(update={"outage": outage})
        return (cls.under_limit if is_limited else cls)(case, usual.horizon, usual.solution)


def operated(estimate: Estimate, sizes: Mapping[str, float] | None = None) -> Case:
    """The plant on days when the grid holds. What a store keeps back for an unannounced outage
    becomes its `min_level`, so that every controller, the bound and the audit keep it."""
    plant, outage = estimate.plant, estimate.case.outage
    case = built(estimate.case, plant.sizes if sizes is None else sizes)
    schedule, units = Schedule(estimate.horizon, plant.dispatch), dict(case.units)
    for name, unit in case.units.items():
        if isinstance(unit, Store) and unit.size and outage and outage.unannounced:
            held = schedule[f"{name}.stored_kwh"][~estimate.horizon.outage_days].min()
            level = float(np.clip(held / unit.size, unit.min_level, unit.max_level))
            units[name] = unit.model_copy(update={"min_level": level})
    return case.model_copy(update={"units": units, "outage": None})


def plan_of(estimate: Estimate, case: Case, year: Horizon) -> Plan:
    """`case` is the plant that is run, which may have other sizes than the estimate."""
    horizon, plant, days = estimate.horizon, estimate.plant, year.days
    schedule, stand_ins = Schedule(horizon, plant.dispatch), list(horizon.stand_ins or range(days))
    in_order, levels, running = schedule.in_order(estimate.case), {}, {}
    for name, unit in case.units.items():
        if isinstance(unit, Store) and horizon.is_linked and plant.sizes[name]:
            if (1 - unit.loss_per_hour) ** 24 >= _KEPT_OVER_A_DAY:
                share = in_order[f"{name}.stored_kwh"][:days, -1] / plant.sizes[name]
                levels[name] = np.clip(share, unit.min_level, unit.max_level)
        elif isinstance(unit, Converter) and unit.start_cost and unit.min_load:
            running[name] = schedule.on(name)[stand_ins, 0]
    daily_kg = _daily_kg(estimate.case, schedule)
    peaks = expected_peaks(case, horizon, plant.dispatch)
    hours = {
        name: schedule.on(name)[stand_ins].sum(axis=1) * horizon.step_hours
        for name, unit in case.units.items()
        if isinstance(unit, Converter) and unit.max_run_hours is not None
    }
    plan = Plan(estimate.carbon_price, daily_kg[stand_ins], peaks, levels, running, hours)
    for name in (name for name in case.bonuses if plant.sizes[name]):
        kw = schedule[f"{name}.{case.units[name].carrier}"][stand_ins]
        plan.full_load_hours[name] = kw.sum(axis=1) * horizon.step_hours / plant.sizes[name]
    if case.grid:
        flow, months = schedule["grid.electricity"], year.months.argmax(axis=1)
        return replace(plan, allowances=tuple(allowances(case, horizon, flow, stand_ins, months)))
    return plan


def forewarned(plan: Plan, case: Case, short_days: np.ndarray) -> Plan | None:
    """With every store as full as it can be in the week before each of these days, which is further
    than a replay looks ahead. None without a store."""
    days = len(plan.daily_kg)
    before = np.isin(range(days), np.subtract.outer(short_days, range(1, 8)) % days)
    levels = {
        name: np.where(before, unit.max_level, plan.levels.get(name, unit.min_level))
        for name, unit in case.units.items()
        if isinstance(unit, Store)
    }
    return replace(plan, levels=levels) if levels else None


def expected_peaks(case: Case, horizon: Horizon, dispatch: pd.DataFrame) -> dict[int, np.ndarray]:
    """What each demand charge comes to in each month."""
    peaks, minutes = {}, case.grid.demand_interval_minutes if case.grid else None
    for name, rate in horizon.series.items():
        if name.startswith("grid.demand_rate."):
            flow = Schedule(horizon, dispatch)["grid.electricity"]
            charged = np.maximum(rate * flow, 0)
            peaks[int(name.rpartition(".")[2])] = monthly_peaks(horizon, charged, minutes)
    return peaks


def _daily_kg(case: Case, schedule: Schedule) -> np.ndarray:
    horizon = schedule.horizon
    kg = np.zeros((horizon.days, horizon.steps_per_day))
    for purchase in purchases(case, schedule):
        kg += purchase.kw * purchase.emission_factor
    if case.grid:
        flow = schedule["grid.electricity"]
        counted = flow if case.grid.credit_exports else np.maximum(flow, 0)
        kg += counted * horizon.series["grid.emission_factor"]
    return kg.sum(axis=1) * horizon.step_hours


def _carbon_price(result: Result, number: int) -> float:
    """The price on CO2 at which the point's own dispatch is the cheapest."""
    point = result.points[number]
    if point.goal.cap is None:
        return 0.0 if point.goal.objective == "cost" else math.inf
    if point.shadow_price is not None:
        return point.shadow_price
    cheaper, *_, cleaner = result.solutions[max(number - 1, 0) : number + 2] * 2
    avoided = cheaper.emissions_kg - cleaner.emissions_kg
    return (cleaner.cost - cheaper.cost) / avoided if avoided > 0 else 0.0
