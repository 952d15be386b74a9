"""Doing nothing through the stages: what stands is renewed like for like, and fines are paid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from ...cases import Case, Horizon
from ...cases.futures.tree import each_future, futures_of
from ...cases.money.vintage import Vintage
from ...cases.schema import SizedUnit
from ...cases.stages.lots import given_lots
from ...cases.stages.running import unpriced
from ...cases.stages.staging import Lot, Staging, staging_of
from ...cases.variants.baseline import Conventional, Makeup, NoBaseline, makeup_of
from ...solvers.solution import Point, Settings
from ..money.accounts import mean_accounts
from ..money.baseline import BaselinePlant, solve_baseline
from ..money.life import Life, RunningYear

Model = tuple[str, bool]
"""What a conventional unit copies, and whether it is there already."""


def doing_nothing(
    case: Case, horizon: Horizon, settings: Settings, year: Horizon | None = None
) -> BaselinePlant | str:
    """The baseline of any case, or why there is none."""
    if case.has_futures:
        futures = zip(each_future(case), horizon.futures, strict=True)
        found = (
            doing_nothing(own, days, settings, year and year.futures[number])
            for number, (own, days) in enumerate(futures)
        )
        return in_every_future(case, list(found))
    if not case.stages:
        return solve_baseline(case, horizon, settings, year)
    staging, plants, standing = staging_of(case), [], dict[Model, float]()
    for number, (priced, days) in enumerate(zip(usual_cases(case), horizon.years, strict=True)):
        real = year and year.years[number]
        plant = solve_baseline(unpriced(priced), days, settings, real, priced=priced)
        if isinstance(plant, BaselinePlant):
            plant = _no_smaller(plant, standing, unpriced(priced), days, settings)
        if isinstance(plant, str):
            return f"in stage {staging.years[number]}, " * bool(number) + plant
        standing |= {_model(unit): unit.size or 0 for unit in plant.makeup.added.values()}
        plants.append(plant)
    return through_life(case, plants)


def in_every_future(case: Case, found: Sequence[BaselinePlant | str]) -> BaselinePlant | str:
    """From each future's own."""
    futures, plants = futures_of(case), [own for own in found if isinstance(own, BaselinePlant)]
    for name, reason in zip(futures.names, found, strict=True):
        if isinstance(reason, str):
            return f"in future {name}, " * bool(plants) + reason
    tested, (point, *others) = (
        {p.rides_out_outage for p in plants} - {None},
        {p.point for p in plants},
    )
    return replace(
        plants[0], accounts=mean_accounts([p.accounts for p in plants], futures.probabilities),
        gap=max(p.gap for p in plants), rides_out_outage=all(tested) if tested else None,
        point=None if others else point, stages=(), life=None, futures=tuple(plants),
    )  # fmt: skip


def why_no_baseline(case: Case, horizon: Horizon) -> str | None:
    """As far as that can be told without solving."""
    try:
        makeup_of(usual_cases(case)[0], horizon.years[0])
    except NoBaseline as reason:
        return str(reason)
    return None


def usual_cases(case: Case) -> list[Case]:
    """For each operating year, with each unit only as it was first offered."""
    if case.has_futures:
        return [usual for own in each_future(case) for usual in usual_cases(own)]
    if not case.stages:
        return [case]
    staging, cases = staging_of(case), []
    for period, priced in zip(staging.periods, staging.priced, strict=True):
        units = {n: u for n, u in priced.units.items() if (u.origin or n) in period.offers}
        cases.append(priced.model_copy(update={"units": units}))
    return cases


def through_life(case: Case, plants: Sequence[BaselinePlant]) -> BaselinePlant:
    """From its plant in each stage."""
    owned = [*_kept(case, plants[0].makeup), *_added(case, plants)]
    years = [RunningYear(plant.case, plant.sizes, plant.accounts) for plant in plants]
    life, tested = Life(case.finance, owned, years), {p.rides_out_outage for p in plants} - {None}
    return replace(
        plants[0], accounts=life.accounts, gap=max(plant.gap for plant in plants),
        rides_out_outage=all(tested) if tested else None, stages=tuple(plants), life=life,
    )  # fmt: skip


def or_cheapest(case: Case, usual: BaselinePlant, points: list[Point]) -> BaselinePlant:
    """Each stage is run as the cheapest plan's is, if that has this same plant."""
    plants = [
        plant.or_point(running, points_in_stage(points, n))
        for n, (plant, running) in enumerate(
            zip(usual.stages, staging_of(case).running, strict=True)
        )
    ]
    whole, number = through_life(case, plants), plants[0].point
    plan = None if number is None else points[number].solution
    is_same = plan and abs(plan.cost - whole.accounts.cost) <= 1e-9 * abs(plan.cost)
    return replace(
        whole, point=number if is_same and all(p.point == number for p in plants) else None
    )


def points_in_stage(points: list[Point], number: int) -> list[Point]:
    """Each with that stage's run in place of its plan."""
    return [replace(p, solution=p.solution and p.solution.years[number]) for p in points]


def _model(unit: Conventional) -> Model:
    return unit.like, unit.existing


def _no_smaller(
    plant: BaselinePlant,
    standing: dict[Model, float],
    case: Case,
    days: Horizon,
    settings: Settings,
) -> BaselinePlant | str:
    """What was added in an earlier stage stays, even if less would do now."""
    added = {
        name: replace(unit, size=max(unit.size or 0, standing.get(_model(unit), 0)))
        for name, unit in plant.makeup.added.items()
    }
    if added == plant.makeup.added:
        return plant
    larger = solve_baseline(case, days, settings, makeup=replace(plant.makeup, added=added))
    return (
        larger
        if isinstance(larger, str)
        else replace(larger, rides_out_outage=plant.rides_out_outage)
    )


def _kept(case: Case, makeup: Makeup) -> Iterator[tuple[Vintage, float]]:
    staging, units = staging_of(case), usual_cases(case)[0].units
    for name in makeup.kept:
        origin = (units[name].number and units[name].origin) or name
        yield staging.vintage(Lot(origin, next(staging.spans(origin)))), units[name].size or 0.0


def _added(case: Case, plants: Sequence[BaselinePlant]) -> Iterator[tuple[Vintage, float]]:
    staging = staging_of(case)
    sizes = [{_model(u): u.size or 0.0 for u in plant.makeup.added.values()} for plant in plants]
    for model in dict.fromkeys(model for of_stage in sizes for model in of_stage):
        offers = [_offer(staging, number, *model) for number in range(len(plants))]
        most = accumulate((of_stage.get(model, 0.0) for of_stage in sizes), max)
        standing = [(size * bool(offer), 0) for size, offer in zip(most, offers, strict=True)]
        for lot, size in given_lots(model[0], standing).items():
            offered = list(filter(None, offers[lot.stages.start :]))
            vintage = staging.vintage_of(model[0], lot.stages, offered)
            terms = vintage.finance.model_copy(update={"credit_share": 0})
            yield replace(vintage, finance=terms), size


def _offer(staging: Staging, number: int, like: str, exists: bool) -> SizedUnit | None:
    """At that stage's prices, and with no incentive."""
    period, copied = staging.periods[number], staging.priced[number].units.get(like)
    if copied:
        unit = period.offers.get(copied.origin or like)
    else:
        unit = period.stated.baseline.units.get(like.removeprefix("baseline."))
    if unit is None:
        return None
    keys = {"existing": exists, "age_years": unit.age_years * exists, "rebate_per_size": 0}
    return unit.model_copy(update=keys)
