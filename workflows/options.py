"""Run one of a case's options: on the days that were optimised, and then through the real year."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from ..cases import Case, Horizon, build_year
from ..cases.days.assembly import real_days, varied_horizon
from ..cases.messages import warnings_in
from ..cases.schema import SolarUnit, Source
from ..cases.schema.units.lineup import is_bought
from ..cases.variants.options import at_lump_price, option_case, option_sizes
from ..postprocess.audit import audit
from ..postprocess.audit.sizes import lacks_redundancy
from ..postprocess.decision.drivers import never_stopped
from ..postprocess.figures import amount, listed, percent
from ..postprocess.money.capital import new_price
from ..postprocess.money.schedule import Schedule
from ..postprocess.results.options import Standing, plant_of
from ..postprocess.results.real_year import is_whole_year
from ..postprocess.results.result import Result
from ..solvers.given import GivenRun, cheapest_run, dearest_kwh
from ..solvers.processes.worker import Task
from ..solvers.solution import Goal, Settings, Solution
from .audited_year import YearRun, audited_run, dated_table, served
from .best_year import SECONDS_A_YEAR, through_year
from .errors import RunFailed
from .replayed import Replay
from .year_plan import Estimate

_UNMET_PRICE = 1000  # times the dearest kWh


@dataclass(frozen=True, eq=False)
class OptionRun:
    plant: str
    """What it builds, in words."""
    on_days: tuple[Standing, list[pd.DataFrame]]
    """With a dispatch for each stage."""
    on_year: tuple[Standing, list[pd.DataFrame]] | None
    notes: list[str] = field(default_factory=list)
    breaches: list[str] = field(default_factory=list)
    """Those of the notes that tell of a rule which the recommended plant has to keep."""


@dataclass(frozen=True, eq=False)
class OptionWork:
    """The work of a task, whose case is from `option_case`."""

    sizes: dict[str, float]
    price: float | None
    year: Horizon | None
    is_replayed: bool
    notes: list[str]
    seconds: float
    """For its year."""

    def __call__(self, offer: Case, horizon: Horizon, settings: Settings) -> OptionRun:
        case = offer.with_sizes(self.sizes)
        if self.price is not None:
            new = {name: unit for name, unit in case.units.items() if is_bought(unit)}
            prices = {name: new_price(unit, self.sizes[name]) for name, unit in new.items()}
            case = case.model_copy(update={"units": at_lump_price(case.units, self.price, prices)})
        # A design day is harder than any real one, and has no say in how the plant is run.
        days = horizon.first(int(np.count_nonzero(horizon.weights)))
        starts = real_days(offer, self.year) if case.outage else None
        found = cheapest_run(case, days, settings, starts, offer.hard_limit_kg) if starts else None
        breaches = ["it fails the outage"] * bool(case.outage and not found)
        notes = list(breaches)
        case = case if found else case.model_copy(update={"outage": None})
        run, gap = _on_days(
            case,
            days,
            settings,
            found or cheapest_run(case, days, settings, None, offer.hard_limit_kg),
        )
        sizes, on_year = run.sizes, None
        standing = _standing(run)
        on_days = standing, [dated_table(days, run.dispatch, run.unmet)]
        if self.year and is_whole_year(days, self.year):
            on_year = on_days
        elif self.year and self.is_replayed:
            plant = Solution(sizes, run.dispatch, standing.cost, standing.emissions_kg)
            estimate = (Estimate.under_limit if offer.emission_limit else Estimate)(
                case, served(days, run.unmet), plant
            )
            real = Replay.of(0, estimate, through_year(estimate, self.year, self.seconds))
            if real.is_hurried:
                notes.append("its year ran out of time, so it may cost less than is shown")
            replayed = standing.replayed(real.record())
            assert replayed is not None
            on_year = replayed, real.tables()
        if gap > settings.gap and (on_year is None or on_year is on_days):
            notes.append(f"it may cost up to {percent(min(gap, 1), 2)} less than is shown")
        notes += (broken := list(_broken_rules(offer, standing, self.year or days)))
        stops = never_stopped(case, Schedule(days, run.dispatch), sizes)
        notes += [own.fact for own in stops if own.is_warning]
        words = plant_of(standing, offer)
        return OptionRun(words, on_days, on_year, [*notes, *self.notes], breaches + broken)


def option_task(
    result: Result, name: str, is_replayed: bool, seconds: float = SECONDS_A_YEAR
) -> Task:
    """Its answer is an `OptionRun`. Reads the case's files, so it may raise InputError."""
    option, offer = result.case.options[name], option_case(result.case, name)
    work = partial(OptionWork, option_sizes(offer, option), option.price)
    return task_for(result, offer, work, is_replayed, seconds)


def task_for(
    result: Result,
    offer: Case,
    work: Callable[[Horizon | None, bool, list[str], float], Callable[..., OptionRun]],
    is_replayed: bool,
    seconds: float,
) -> Task:
    """On the result's days, under the offer's keys. `work` is given the offer's real year, whether
    to replay it, its own warnings, and the time."""
    year = build_year(offer)
    horizon = varied_horizon(offer, year, result.horizon, result.year)
    notes = warnings_in(note for note in horizon.notes if note not in result.horizon.notes)
    settings = Settings(result.settings.gap, max(result.settings.for_horizon(horizon).seconds, 10))
    return Task("", offer, horizon, settings, Goal(), work=work(year, is_replayed, notes, seconds))


def _on_days(
    case: Case, days: Horizon, settings: Settings, found: GivenRun | None
) -> tuple[YearRun, float]:
    """With the least demand unmet, and at least cost for that; and the gap."""
    unmet = {carrier: 0 * days.demand(carrier) for carrier in days.carriers}
    if found is None:
        short = cheapest_run(*_with_last_resort(case, days), settings)
        if short is None:
            raise RunFailed("no way to run it was found, even with demand left unmet")
        table = short.plant.dispatch
        for carrier in (carrier for carrier in unmet if days.demand(carrier).any()):
            unmet[carrier] = np.reshape(table.pop(f"#unmet.{carrier}.{carrier}"), (days.days, -1))
        # The penalty dwarfs the cost, so that one is found again for the demand that is met.
        found = cheapest_run(case, served(days, unmet), settings)
    if found:
        if faults := audit(case, found.horizon, found.plant):
            raise RunFailed(f"it failed its audit: {faults[0]}")
        table = found.plant.dispatch[: days.days * days.steps_per_day]
    run = audited_run(case, days, table, unmet, {})
    if run.violations:
        raise RunFailed(f"it failed its audit: {run.violations[0]}")
    return run, found.gap if found else 1.0


def _with_last_resort(case: Case, days: Horizon) -> tuple[Case, Horizon]:
    """For each demand, a dear source that can stand in for all of it: what it gives is unmet."""
    price, units, series = (
        _UNMET_PRICE * dearest_kwh(case, days),
        dict(case.units),
        dict(days.series),
    )
    for carrier in days.carriers:
        if peak := float(days.demand(carrier).max()):
            units[name := f"#unmet.{carrier}"] = Source(
                kind="source", carrier=carrier, size=peak, yields=1, maintenance_cost=price
            )
            series[f"yield.{name}"] = days.demand(carrier) / peak
    return case.model_copy(update={"units": units}), replace(days, series=series)


def _standing(run: YearRun) -> Standing:
    hours = run.year.annual(np.any(list(run.unmet.values()), axis=0))
    standing = Standing.of(run.case, run.sizes, run.accounts)
    return replace(standing, unmet_kwh=run.unmet_kwh, unmet_hours=hours)


def _broken_rules(offer: Case, plant: Standing, days: Horizon) -> Iterator[str]:
    """Those of the case that the recommended plant has to keep."""
    case, sizes = plant.case.model_copy(update={"redundancy": offer.redundancy}), plant.sizes
    if carriers := list(lacks_redundancy(case, days, sizes)):
        yield f"it has no spare unit for {listed(carriers)}"
    budget = offer.finance.capital_budget
    if budget is not None and plant.figures(None)["investment"] > budget * (1 + 1e-9):
        yield f"it costs more than the budget of {amount(budget)} {offer.currency}"
    if (limit := offer.hard_limit_kg) is not None and plant.emissions_kg > limit * (1 + 1e-6):
        yield f"it emits more than the limit of {amount(limit / 1000)} t a year, at no cost"
    area = sum(
        sizes[n] * u.area_per_size for n, u in case.units.items() if isinstance(u, SolarUnit)
    )
    if offer.roof and area > offer.roof.area_m2 * (1 + 1e-9):
        yield f"it needs {amount(area)} m² of roof, and there are {amount(offer.roof.area_m2)}"
