"""Run a plant through a year in order, planning each day with the next one in view.

After the last day comes the first again, until the plant is in the state that it was in a year
before. Those days make a year that closes on itself, and so gains nothing from how it began.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.schema import Converter, Store
from ...cases.tariffs.profiles import interval_means
from ...models.grid import demand_rates
from ...models.plant import UNMET
from ..deadline import NO_DEADLINE, Deadline
from ..linear.extraction import dispatch_table
from ..progress.events import Progress, report
from ..scaling import Scale
from .day_bound import Day, Loss, loss_by_days
from .plan import Plan, working_price
from .run_hours import hour_limits
from .tariff import by_the_step
from .window import Window

# Being 1% of the year's CO2 over the plan raises its price by 30%, and it goes no further.
_GAIN, _MOST_CORRECTION = 30.0, 0.3
_SAME = 1e-8  # scaled kW or kWh: within the audit's tolerance
_DAYS_TO_CLOSE, _MOST_YEARS = 14, 3
_MOST_DAYS_OF_REST_IN_VIEW = 7
_TIME_TO_SEARCH = 0.85  # of what is left: the rest is for the audit and the bound
_WORTH_A_YEAR = 1e-3  # of a carrier's yearly demand: a store that loses less is only charged for it


@dataclass(frozen=True, eq=False)
class PlannedYear:
    dispatch: pd.DataFrame
    unmet: dict[str, np.ndarray]
    """kW of each carrier, days × steps."""
    is_closed: bool
    """Whether its first day follows from its last."""
    taken: dict[str, float]
    """By store: the kWh by which it ends lower than it began."""
    is_hurried: bool
    """Whether the deadline cut short a search or the closing of the year."""
    loss: Callable[[int], Loss]
    """`loss_by_days`, given its `every`. Nothing is known where a rule `ties_days`."""


def run_year(
    case: Case, year: Horizon, plan: Plan, deadline: Deadline = NO_DEADLINE
) -> PlannedYear:
    """Of a plant whose sizes are all fixed. Every day is run, even after the deadline."""
    is_tied = ties_days(case, year, plan.carbon_price)
    scale = Scale.of(case, year)
    plan = replace(
        plan,
        carbon_price=plan.carbon_price * scale.power / scale.total("cost"),
        daily_kg=plan.daily_kg / scale.power,
        monthly_peaks={charge: peaks / scale.money for charge, peaks in plan.monthly_peaks.items()},
        allowances=tuple(
            own._replace(
                daily_kwh=own.daily_kwh / scale.power,
                within=own.within * scale.power / scale.money,
                beyond=own.beyond * scale.power / scale.money,
            )
            for own in plan.allowances
        ),
    )
    case, year = by_the_step(*scale.applied(case, year), plan)
    window = Window(case, year, _window_days(case), plan, deadline.share(_TIME_TO_SEARCH))
    days, is_closed = _settled_year(window, _day_after_day(window, plan), deadline)
    is_hurried = window.effort.is_hurried or (deadline.passed and not is_closed)
    unit = scale.total("emissions" if plan.carbon_price == math.inf else "cost")

    def loss(every: int) -> Loss:
        if is_tied:
            return Loss()
        return loss_by_days(window, days, plan.carbon_price, unit, deadline, every)

    columns = window.first_days([day.x for day in days])
    unmet = {name: columns.pop(f"{UNMET}.{name}") * scale.power for name in year.carriers}
    table = dispatch_table(year, {name: v.ravel() for name, v in columns.items()})
    taken = {} if is_closed else {n: kwh * scale.power for n, kwh in _taken(window, days).items()}
    return PlannedYear(scale.dispatch(table), unmet, is_closed, taken, is_hurried, loss)


def ties_days(case: Case, year: Horizon, carbon_price: float) -> bool:
    """Whether a rule of the month or the year bears on the objective."""
    if hour_limits(case):
        return True
    if carbon_price == math.inf:
        return False
    grid = case.grid
    has_tiers = grid and any(charge.rises for charge in grid.energy_charge)
    is_monthly = has_tiers or (grid and (grid.net_metering or grid.has_minimum))
    return bool(is_monthly or demand_rates(year) or any(b.is_capped for b in case.bonuses.values()))


def _window_days(case: Case) -> int:
    """A unit that starts today must see all of its up time, in which it may have a service stop or
    no use for its output. One that stops today should see what it will miss."""
    units = [u for u in case.units.values() if isinstance(u, Converter) and u.min_load > 0]
    rests = (min(unit.min_down_hours, 24 * _MOST_DAYS_OF_REST_IN_VIEW) for unit in units)
    return 1 + math.ceil(max([24, *rests, *(unit.min_up_hours for unit in units)]) / 24)


def _day_after_day(window: Window, plan: Plan) -> Iterator[Day]:
    """Without end. Later years keep the first one's prices, so that they can fall in with it."""
    year, problem, effort = window.year, window.problem, window.effort
    price = working_price(window.case, year, plan.carbon_price)
    past = window.by_step[:, : window.past].ravel()
    paid = {charge: peaks.copy() for charge, peaks in plan.monthly_peaks.items()}
    rates = {n: rate.reshape(year.days, -1) for n, rate in demand_rates(year).items()}
    imported = problem.columns(problem.plant.model.grid.imported.values() if rates else ())
    imported = imported[window.past : window.past + year.steps_per_day]
    minutes = window.case.grid.demand_interval_minutes if window.case.grid else None
    excess_kg, prices = 0.0, {}
    # The year's last day is run first, from rest, to give the first day a state to start from.
    for number in count(-1):
        day, before = number % year.days, window.state
        month = int(year.months[day].argmax())
        if number < year.days:
            overrun = _GAIN * excess_kg / max(abs(plan.daily_kg.sum()), 1e-9)
            prices[day] = price * math.exp(min(max(overrun, -_MOST_CORRECTION), _MOST_CORRECTION))
        days = np.arange(day, day + window.days) % year.days
        effort.days_left = year.days - max(number, 0) % year.days
        x = window.solve(days, prices[day], {n: paid[n][month] for n in rates})
        window.advance(x, 1)
        if number >= 0:
            window.hours.book(problem, x, day)
            window.bonuses.book(x, day)
            window.allowances.book(problem, x, day)
            excess_kg += window.first_day_kg(x) - plan.daily_kg[day]
            for charge, rate in rates.items():
                peak = interval_means(rate[day] * x[imported], minutes).max()
                paid[charge][month] = max(paid[charge][month], peak)
            report(Progress("replay", "days", min(number + 1, year.days), year.days))
            # The price on unmet demand is no part of the objective that is bounded.
            worth = effort.reduced_costs[past] * (not window.leaves_unmet(effort.relaxed))
            worth /= prices[day] if plan.carbon_price == math.inf else 1
            yield Day(x, before, window.state, effort.relaxed, worth)


def _settled_year(window: Window, run: Iterator[Day], deadline: Deadline) -> tuple[list[Day], bool]:
    """From the first day to the last, and whether it closes. If none does, the last whole year."""
    year, units, whole = window.year, window.case.units, []
    power = year.annual(year.demand("electricity"))  # for a carrier that only units draw
    days = [next(run) for _ in range(year.days)]
    for extra in count():
        day = extra % year.days
        if np.allclose(days[day - 1].after, days[day].before, rtol=1e-12, atol=_SAME):
            return days, True
        if day == 0:
            whole = days.copy()
        is_draining = any(
            kwh > _WORTH_A_YEAR * (year.annual(year.demand(units[name].carrier)) or power)
            for name, kwh in _taken(window, whole).items()
        )
        has_tried = day >= min(
            _DAYS_TO_CLOSE + window.past // year.steps_per_day - 1, year.days - 1
        )
        is_last = extra >= (_MOST_YEARS - 1) * year.days or deadline.passed
        if has_tried and (is_last or not is_draining):
            break
        days[day] = next(run)
    return whole, False


def _taken(window: Window, days: list[Day]) -> dict[str, float]:
    taken, last = {}, window.past - 1
    for name, block in window.problem.plant.model.unit.items():
        if isinstance(window.case.units[name], Store):
            level = window.problem.over_steps(block.stored)
            fall = days[0].x[level[last]] - days[-1].x[level[last + window.year.steps_per_day]]
            taken[name] = float(fall) if fall > _SAME else 0.0
    return taken
