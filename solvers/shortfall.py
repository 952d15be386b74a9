"""Say why a case has no feasible plant."""

from bisect import bisect_left
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..cases import Case, Horizon
from ..cases.futures.tree import first_futures, futures_of
from ..cases.horizon import BranchedHorizon
from ..cases.operating import operating_years, year_labels
from ..cases.stages.staging import Period, staging_of, with_staging
from ..models.plant import UNMET
from ..models.timeline import Timeline
from .certified.point import PointSolver
from .linear.extraction import extract
from .method import solver_for
from .proof import report_fault
from .solution import Goal, NoFeasiblePlant, Point, Settings, Solution

_SHOWN = 1e-6  # in the solver's unit of power
_MOST_STEPS = 600  # that are solved exactly in a second or two
_ANY_GAP = 0.99
_SPELL_DAYS = 14  # enough to empty any but a seasonal store


class _Part(NamedTuple):
    """Some of a horizon. What must be short in it is short in the whole."""

    case: Case
    horizon: Horizon
    days: list[int]
    """Their numbers in the whole."""
    is_exact: bool
    """If not, only the relaxation is solved."""


def confirmed(
    case: Case, horizon: Horizon, settings: Settings, point: Point, suspects: Collection[int]
) -> Point:
    """An "infeasible" stands only if a second model, which may leave demand unmet, must do so."""
    if point.status != "infeasible" or point.goal.is_narrowed:
        return point
    if not case.is_one_year or case.hard_limit_kg is not None:
        explain = _explain_futures if case.has_futures else _explain_plan
        cause = _explain_years(case, horizon, settings) or explain(case, horizon, settings)
    else:
        cause = explain_shortfall(case, horizon, settings, suspects)
    if cause:
        return replace(point, message=str(cause))
    report_fault(f"{case.name} is called infeasible, and is not")
    message = 'the solver said "infeasible", but a second model meets all demand; try --solver scip'
    return Point(point.goal, "failed", seconds=point.seconds, message=message)


def _explain_years(case: Case, horizon: Horizon, settings: Settings) -> NoFeasiblePlant | None:
    """The first operating year that cannot be met even by itself."""
    for label, (year, days, *_) in zip(
        year_labels(case), operating_years(case, horizon), strict=True
    ):
        name = f"{case.name}: {label}" if label else case.name
        limit = year.hard_limit_kg
        year = year.model_copy(update={"emission_limit": None, "name": name})
        solver = solver_for(year, days, replace(settings, gap=settings.gap if limit else _ANY_GAP))
        point = solver.solve(Goal("cost" if limit is None else "emissions"), break_ties=False)
        if point.status == "infeasible":
            return explain_shortfall(year, days, settings, solver.suspect_days)
        if limit is not None and point.solution and point.solution.emissions_kg > limit:
            return NoFeasiblePlant(
                f"{year.name}: no plant keeps within emission_limit.tonnes = {limit / 1000:g}: the "
                f"cleanest emits {point.solution.emissions_kg / 1000:.6g} t a year. Raise the "
                "limit, give it a fine_per_tonne, or offer cleaner units."
                + " finance.capital_budget may be too low."
                * (year.finance.capital_budget is not None)
            )
    return None


def _explain_futures(case: Case, horizon: Horizon, settings: Settings) -> NoFeasiblePlant | None:
    """The first future that has no plan by itself, or no plant in common with those before it."""
    futures, rough = futures_of(case), replace(settings, gap=_ANY_GAP)
    for name, own, days in zip(futures.names, futures.cases, horizon.futures, strict=True):
        named = own.model_copy(update={"name": f"{case.name}: future {name}"})
        if cause := _explain_plan(named, days, settings):
            return cause

    def is_infeasible(count: int) -> bool:
        few, days = first_futures(case, count), BranchedHorizon.of(horizon.futures[:count])
        return solver_for(few, days, rough).solve(Goal(), break_ties=False).status == "infeasible"

    counts = range(1, len(futures.names) + 1)
    if (number := bisect_left(counts, True, key=is_infeasible)) == len(counts):
        return None
    return NoFeasiblePlant(
        f"{case.name}: future {futures.names[number]}: it can be met by itself, but not by a plant "
        "that also serves the futures before it. Check each budget, max_size, min_load, "
        "emission_limit and one_of" + ", or set risk.known_from" * bool(case.stages) + "."
    )


def _explain_plan(case: Case, horizon: Horizon, settings: Settings) -> NoFeasiblePlant | None:
    """The first stage whose limits, with those before it, leave no plan."""
    if not case.stages:
        return None
    staging, rough = staging_of(case), replace(settings, gap=_ANY_GAP)
    for number, period in enumerate(staging.periods, 1):
        periods = (*staging.periods[:number], *map(_unlimited, staging.periods[number:]))
        solver = solver_for(with_staging(case, replace(staging, periods=periods)), horizon, rough)
        if solver.solve(Goal(), break_ties=False).status != "infeasible":
            continue
        budget, kg = period.finance.capital_budget, period.stated.hard_limit_kg
        limits = [] if budget is None else [f"finance.capital_budget = {budget:.10g}"]
        limits += [] if kg is None else [f"emission_limit.tonnes = {kg / 1000:g}"]
        return NoFeasiblePlant(
            f"{case.name}: stage {period.year}: no plan meets the demand"
            + f" within {' and '.join(limits)}" * bool(limits)
            + ". Each stage could be met by itself, but not with what can be bought and kept: "
            "check the budgets, and each size, min_size, min_count, may_retire and one_of."
        )
    return None


def _unlimited(period: Period) -> Period:
    finance = period.finance.model_copy(update={"capital_budget": None})
    return replace(period, finance=finance, stated=period.stated.without_hard_limit())


def explain_shortfall(
    case: Case, horizon: Horizon, settings: Settings, suspects: Collection[int] = ()
) -> NoFeasiblePlant | None:
    """Describes what the best plant leaves unmet; None if that is nothing."""
    quick = replace(
        settings, solver="highs", gap=0.01, time_limit=min(settings.time_limit or 20, 20)
    )
    case = case.model_copy(update={"emission_limit": None})
    head = f"{case.name}: no plant within the case's limits meets the demand."
    for part in _parts(case, horizon, suspects):
        solver = PointSolver(part.case, part.horizon, quick, shortfall=True)
        plant, is_impossible = _least_short(solver, part.is_exact)
        if is_impossible:
            return NoFeasiblePlant(
                f"{case.name}: the sizes contradict each other. Check size, min_size, module_size "
                "and at_least_size_of against max_size and roof.area_m2."
                + "".join(f" {cure}" for cure in _other_cures(case))
            )
        if plant is None:
            return NoFeasiblePlant(head)
        extent = "in all" if part.is_exact and len(part.days) == horizon.days else "at least"
        lines: list[str] = []
        for carrier in horizon.carriers:
            unmet = plant.dispatch[f"{UNMET}.{carrier}"].to_numpy().reshape(len(part.days), -1)
            shown = _SHOWN * solver.scale.power
            lines += _lines(horizon, part.days, carrier, unmet * (unmet > shown), shown, extent)
        if lines:
            cure = "Raise a max_size or the grid's limit, lower a min_load, or add a unit."
            return NoFeasiblePlant("\n".join([head, *lines, cure, *_other_cures(case)]))
    return None


def _other_cures(case: Case) -> Iterator[str]:
    if case.redundancy:
        yield (
            f"For redundancy, the other converters must cover the peak of "
            f"{' and '.join(case.redundancy)} while the largest is out: raise a max_count."
        )
    if case.finance.capital_budget is not None:
        yield "finance.capital_budget may be too low."
    if any(getattr(unit, "max_run_hours", None) is not None for unit in case.units.values()):
        yield "A max_run_hours may be too low."


def _least_short(solver: PointSolver, is_exact: bool) -> tuple[Solution | None, bool]:
    """The plant that leaves least unmet, if one is found; and whether there is none at all."""
    problem, horizon = solver.problem, solver.horizon
    if horizon.calendar:
        # Or else the stores would put the whole year's shortfall on the commonest day.
        times = np.repeat(np.maximum(horizon.weights, 1), horizon.steps_per_day)
        for network in problem.plant.model.network.values():
            problem.objective("cost")[0][problem.over_steps(network.unmet)] *= times
    if is_exact:
        point = solver.solve(Goal(), break_ties=False)
        return point.solution, point.status == "infeasible"
    relaxation = solver.bench.relaxation
    relaxation.aim(Goal())
    if relaxation.lp.prove() == np.inf:
        return None, True
    return solver.scale.solution(extract(problem, relaxation.lp.x)), False


def _parts(case: Case, horizon: Horizon, suspects: Collection[int]) -> Iterator[_Part]:
    """The quickest first. Of a long horizon, only the days that proved it infeasible."""
    steps = horizon.steps_per_day
    is_short = horizon.days * steps <= _MOST_STEPS
    days = list(range(horizon.days)) if is_short or not suspects else sorted(suspects)
    year = Timeline(horizon).cycles[0]
    if horizon.day_before[0] > 0 and len(year) * steps > _MOST_STEPS and 0 in days:
        others = [day for day in days if day not in year]
        yield _cut_out(case, horizon, [*_hard_days(horizon.select(year)), *others], True)
        yield _cut_out(case, horizon, _heavy_spells(horizon.select(year)), False)
    if len(days) * steps > _MOST_STEPS or horizon.calendar:
        yield _Part(case, horizon.select(days), days, False)
    yield _Part(case, horizon.select(days), days, True)


def _cut_out(case: Case, horizon: Horizon, days: list[int], is_exact: bool) -> _Part:
    """A day whose day before is left out begins from any state, with its stores full."""
    place = {day: number for number, day in enumerate(days)} | {-1: -1}
    follows = [place.get(horizon.day_before[day], -1) if day else -1 for day in days]
    foreseen = case.outage and case.outage.model_copy(update={"unannounced": False})
    part = replace(horizon.select(days), follows=tuple(follows))
    return _Part(case.model_copy(update={"outage": foreseen}), part, days, is_exact)


def _hard_days(year: Horizon) -> list[int]:
    """Those of each carrier's least load, and of its peak in the year and in each unit's stops."""
    stops = [shares == 0 for name, shares in year.series.items() if name.startswith("available.")]
    loads = [load for carrier in year.carriers if (load := year.demand(carrier)).any()]
    scores = [score for load in loads for score in (-load, load, *(load * stop for stop in stops))]
    return sorted({int(score.max(axis=1).argmax()) for score in scores} or {0})


def _heavy_spells(year: Horizon) -> list[int]:
    """The days of each carrier's heaviest spell."""
    spell = np.ones(min(_SPELL_DAYS, year.days))
    totals = (np.convolve(year.demand(c).sum(axis=1), spell, "valid") for c in year.carriers)
    firsts = [int(sums.argmax()) for sums in totals if sums.any()] or [0]
    return sorted({first + day for first in firsts for day in range(len(spell))})


def _lines(
    horizon: Horizon,
    days: list[int],
    carrier: str,
    short_kw: np.ndarray,
    noise: float,
    extent: str,
) -> Iterator[str]:
    """One for the days of the year, and one for the worst of those that only size the plant."""
    unmet, hours = np.zeros((horizon.days, horizon.steps_per_day)), horizon.step_hours
    unmet[days] = short_kw

    def worst(among: np.ndarray, first: int) -> str:
        day, step = divmod(int(np.argmax(among > among.max() - noise)), horizon.steps_per_day)
        if horizon.outage_days[first]:
            name = horizon.labels[first].removesuffix(", day 1")
            when = f"in hour {int(24 * day + step * hours + 1e-9) + 1} of the {name}"
        else:
            hour, minute = divmod(round(step * hours * 60), 60)
            when = f"at {hour:02}:{minute:02} on day {first + day} ({horizon.labels[first + day]})"
        return (
            f"  {carrier} is short by {among.max():.6g} kW {when}, where the demand is "
            f"{horizon.demand(carrier)[first + day, step]:.6g} kW"
        )

    if (in_year := unmet * (horizon.weights[:, None] > 0)).any():
        total = _total(horizon.annual(in_year), horizon.annual(in_year > 0))
        yield f"{worst(in_year, 0)}; {extent}, {total} a year"
    sizing = [run for run in Timeline(horizon).cycles if not horizon.weights[run].any()]
    run = max(sizing, key=lambda days_of_run: unmet[days_of_run].sum(), default=range(0))
    if (short := unmet[run]).any():
        what = "outage" if horizon.outage_days[run[0]] else "day, which only sizes the plant"
        total = _total(short.sum() * hours, np.count_nonzero(short) * hours)
        yield f"{worst(short, run[0])}; {total} of that {what}"


def _total(kwh: float, hours: float) -> str:
    """Small figures keep their digits, so that none reads as 0."""
    energy, time = (f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in (kwh, hours))
    return f"{energy} kWh in {time} hour{'s' * (time != '1')}"
