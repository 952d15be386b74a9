"""A fixed plant through the real year: day by day, and then with the year in view if need be."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..cases import Case, Horizon
from ..cases.schema import Appliance, Converter, Store
from ..postprocess.money.accounts import annual_accounts
from ..postprocess.report.year_words import is_far
from ..solvers.deadline import NO_DEADLINE, Deadline, OutOfTime
from ..solvers.linear.lp import SolverError
from ..solvers.progress.events import Progress, report
from ..solvers.progress.search_log import noted
from ..solvers.proof import is_refuted
from ..solvers.rolling import Plan, run_year
from ..solvers.rolling.day_bound import Loss
from ..solvers.rolling.effort import seconds_left
from ..solvers.rolling.plan import weights_at
from ..solvers.rolling.whole_year import WholeYear, year_size
from .audited_year import YearRun, audited_run, in_order, served
from .errors import RunFailed
from .year_plan import Estimate, forewarned, operated, plan_of

SECONDS_A_YEAR = 180.0
"""The time limit by default."""
_FEW_SHORT_DAYS = 30
_SAMPLED_DAYS = 73  # every fifth of a year, and so each day of the week
_NEAR_ENOUGH = 0.01  # of the objective
_LARGEST_YEAR = 150_000  # by `year_size`: about 1.5 GB
_SECONDS_A_SIZE = 1e-4  # to build the year's model, which no deadline can stop


class Budget:
    """A time limit for several years. Each has an equal share, and the last what is left."""

    def __init__(self, seconds: float | None, years: int = 1, stages: int = 1) -> None:
        self.share = SECONDS_A_YEAR * stages if seconds is None else seconds / years
        self._deadline = None if seconds is None else Deadline(seconds)

    def left(self) -> float:
        return seconds_left(self._deadline) if self._deadline else self.share


@contextmanager
def survived() -> Iterator[None]:
    """For work that can be done without. Its failure is reported."""
    try:
        yield
    except RunFailed as error:
        report(Progress("error", str(error)))


def through_year(
    estimate: Estimate, year: Horizon, seconds: float = SECONDS_A_YEAR, explained: bool = False
) -> YearRun:
    """`explained` asks for a bound wherever the run is far from the estimate."""
    run = _best_run(estimate, year, seconds, explained)
    if (limit := estimate.case.emission_limit) is None or limit.fine_per_tonne is None:
        return run
    # It was run at a price on CO2 in place of the fine, which falls on the year as a whole.
    case = run.case.model_copy(update={"emission_limit": limit})
    accounts = annual_accounts(case, served(run.year, run.unmet), run.sizes, run.dispatch)
    fined = replace(run, case=case, accounts=accounts)
    return replace(fined, bound=run.bound + fined.objective - run.objective)


def _best_run(estimate: Estimate, year: Horizon, seconds: float, explained: bool) -> YearRun:
    case = operated(estimate).model_copy(update={"emission_limit": None})
    deadline = Deadline(seconds)
    plan = plan_of(estimate, case, year)
    run, find_loss = _rolled(case, year, plan, deadline)
    short = np.flatnonzero(np.any(list(run.unmet.values()), axis=(0, 2)))
    if 0 < len(short) <= _FEW_SHORT_DAYS and (warned := forewarned(plan, case, short)):
        if deadline.passed:
            return replace(run, is_hurried=True)
        with survived():
            tries = (run, find_loss), _rolled(case, year, warned, deadline)
            run, find_loss = min(tries, key=lambda tried: tried[0].unmet_kwh)
            run = replace(run, is_hurried=any(tried.is_hurried for tried, _ in tries))
    plant, totals = estimate.plant, np.array([run.accounts.cost, run.accounts.emissions_kg])
    misses = map(is_far, (plant.cost, plant.emissions_kg), totals + run.refill[:2])
    needs_bound = explained and (any(misses) or run.is_hurried)
    if not (needs_bound or _has_choice(case)):
        return run
    try:
        loss = Loss()
        with noted():
            loss = find_loss(1 if needs_bound else math.ceil(year.days / _SAMPLED_DAYS))
        run = replace(run, bound=float(weights_at(run.carbon_price) @ totals) - loss.most)
        may_gain = loss.unforeseen > _NEAR_ENOUGH * abs(run.objective)
        if may_gain and year_size(case, year) <= _LARGEST_YEAR:
            for better in _with_foresight(run, year, deadline):
                run = better
    except OutOfTime:
        return replace(run, is_hurried=True)
    return run


def planned_run(case: Case, year: Horizon, plan: Plan, deadline: Deadline = NO_DEADLINE) -> YearRun:
    """Of a case whose sizes are all fixed. The run's year is linked if it closes on itself."""
    return _rolled(case, year, plan, deadline)[0]


def _rolled(
    case: Case, year: Horizon, plan: Plan, deadline: Deadline
) -> tuple[YearRun, Callable[[int], Loss]]:
    try:
        rolled = run_year(case, year, plan, deadline)
    except SolverError as error:
        raise RunFailed(f"{case.name}: the replay stopped: {error}") from None
    days = year.linked(range(year.days)) if rolled.is_closed else in_order(year)
    run = _passed(audited_run(case, days, rolled.dispatch, rolled.unmet, rolled.taken))
    return replace(run, carbon_price=plan.carbon_price, is_hurried=rolled.is_hurried), rolled.loss


def _with_foresight(run: YearRun, year: Horizon, deadline: Deadline) -> Iterator[YearRun]:
    """First the run with the bound of the year's LP. If that is well below it, the LP gives the
    dispatch of a linear plant, and for any other the plan by which it is run again."""
    case, price, linked = run.case, run.carbon_price, year.linked(range(year.days))
    if deadline.seconds_left() < _SECONDS_A_SIZE * year_size(case, year):
        raise OutOfTime
    report(Progress("replay", "the whole year in view", 0, 1))
    with noted(), survived():
        whole = WholeYear(case, served(linked, run.unmet), _NEAR_ENOUGH, price)
        for prove in (whole.bound, whole.bound_with_tiers):
            if (bound := prove(deadline)) == math.inf:
                return  # only a year that does not close can meet this demand
            if run.year.is_linked and is_refuted(bound, run.objective):
                raise SolverError("the year's bound is above a dispatch that passed the audit")
            yield (run := replace(run, bound=max(run.bound, bound)))
            if run.objective - run.bound <= _NEAR_ENOUGH * abs(run.objective):
                return
        if whole.is_linear and (plant := whole.dispatch(deadline)):
            other = _passed(audited_run(case, linked, plant.dispatch, run.unmet, {}))
            yield _better(run, replace(other, carbon_price=price))
        elif outline := whole.outline(deadline):
            del whole
            plan = plan_of(Estimate(case, linked, outline, price), case, year)
            yield _better(run, planned_run(case, year, plan, deadline))


def _better(run: YearRun, other: YearRun) -> YearRun:
    """The bound is for the demand that `run` meets, so the other must meet all of that."""
    is_hurried = run.is_hurried or other.is_hurried
    is_met = all((kw <= run.unmet[carrier] + 1e-6).all() for carrier, kw in other.unmet.items())
    if is_met and other.objective < run.objective:
        run = replace(other, bound=run.bound, has_foresight=True)
    return replace(run, is_hurried=is_hurried)


def _passed(run: YearRun) -> YearRun:
    if run.violations:
        raise RunFailed("\n  ".join(["the replay failed its audit:", *run.violations]))
    return run


def _has_choice(case: Case) -> bool:
    """Whether a demand can be met at another time, or in another way."""
    sources = ["electricity"] * bool(case.grid) + list(case.imports)
    sources += [cascade.target for cascade in case.cascades]
    for unit in case.units.values():
        if isinstance(unit, Store | Appliance):
            return True
        if isinstance(unit, Converter):
            sources += [unit.carrier, *unit.heat_shares]
    return len(set(sources)) < len(sources)
