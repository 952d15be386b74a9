"""A case's futures, each a whole case that knows of no other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from pydantic import ValidationError

from ..errors import InputError
from ..messages import dotted, schema_problems
from ..schema import Case
from ..schema.rules.futures import Future
from ..stages.lots import may_retire
from ..stages.staging import staging_of, with_staging
from ..stages.stated import changed, stage_years
from .draws import Draw
from .stated import StatedFuture, stated_futures


@dataclass(frozen=True, eq=False)
class Futures:
    names: tuple[str, ...]
    probabilities: tuple[float, ...]
    cases: tuple[Case, ...]
    draws: tuple[Draw, ...]
    worths: tuple[float, ...]
    """What 1 of each one's money is worth, once it is restated for a solver."""


def futures_of(case: Case) -> Futures:
    """Raises InputError, whose problems begin with their place."""
    return case._futures or _resolved(with_futures(case, None))


def each_future(case: Case) -> tuple[Case, ...]:
    """Without futures, the case itself."""
    return futures_of(case).cases if case.has_futures else (case,)


def with_futures(case: Case, futures: Futures | None) -> Case:
    case = case.model_copy()
    case._futures, case._best_costs = futures, case._best_costs if futures else ()
    return case


def first_futures(case: Case, count: int) -> Case:
    """Only those, as equally likely, at their expected cost."""
    futures = futures_of(case)
    parts = (futures.names, (1 / count,) * count, futures.cases, futures.draws, futures.worths)
    case = with_futures(case, Futures(*(part[:count] for part in parts)))  # type: ignore[arg-type]
    case._best_costs = ()
    return case.model_copy(update={"risk": case.risk.model_copy(update={"minimise": "expected"})})


def known_stage(case: Case) -> int:
    """The number of the first stage whose choices may differ by future; past the end if none."""
    years = stage_years(case)
    return years.index(year) if (year := case.risk.known_from) else len(years) + 1


def future_case(case: Case, future: StatedFuture) -> Case:
    """It keeps the case's options."""
    try:
        own = changed(case, Future.model_validate(future.keys).keys)
    except ValidationError as error:  # only a draw's keys are not checked yet
        problems = (f"{dotted(('risk', 'ranges', *p))}: {c}" for p, c in schema_problems(error))
        raise InputError(*problems) from None
    except InputError as error:
        place = (
            f"risk.ranges: in {future.name}" if future.draw else dotted(("futures", future.name))
        )
        raise InputError(*(f"{place}: {p.partition(': ')[2]}" for p in error.problems)) from None
    time = own.time.model_copy(update={"extra_days": _extra_days(case, own)})
    own = own.model_copy(update={"options": case.options, "time": time})
    return with_staging(own, staging_of(own)) if own.stages else own


def _extra_days(case: Case, own: Case) -> tuple[str, ...]:
    """Without those that belong to another future's year of the meter."""

    def within(start: object) -> set[str]:
        first = str(start)
        end = f"{int(first[:4]) + 1}{first[4:]}"
        return {day for day in own.time.extra_days if first <= day < end}

    if not (own.time.extra_days and own.demand and own.demand.start):
        return own.time.extra_days
    starts = filter(None, (f.keys.get("demand", {}).get("start") for f in case.futures.values()))
    foreign = set().union(*map(within, starts)) - within(own.demand.start)
    return tuple(day for day in own.time.extra_days if day not in foreign)


@lru_cache(maxsize=4)
def _resolved(case: Case) -> Futures:
    stated = list(stated_futures(case))
    cases = [future_case(case, future) for future in stated]
    shared = _plans_alike(cases, known_stage(case)) if case.stages else _plants_alike(cases)
    names, probabilities, _, draws = zip(*stated, strict=True)
    return Futures(names, probabilities, tuple(shared), draws, (1.0,) * len(cases))


def _plants_alike(cases: Sequence[Case]) -> Iterator[Case]:
    """A unit that is worth retiring in any future is a choice in all."""
    choices = {
        name: {"size": None, "min_size": unit.min_size, "max_size": unit.max_size}
        for case in cases
        for name, unit in case.units.items()
        if unit.existing and unit.size is None
    }
    for case in cases:
        units = dict(case.units)
        for name in (n for n in choices if n in units and units[n].size is not None):
            units[name] = units[name].model_copy(update=choices[name])
            if units[name]._stated is None:
                units[name]._origin, units[name]._stated = name, case.units[name]
        yield case.model_copy(update={"units": units})


def _plans_alike(cases: Sequence[Case], known: int) -> Iterator[Case]:
    """The same for each vintage, until the future is known."""
    stagings = list(map(staging_of, cases))
    retirable = frozenset(
        (origin, span.start, stage)
        for staging in stagings
        for origin in staging.origins
        for span in staging.spans(origin)
        for stage in span
        if stage < known and may_retire(staging, origin, span.start, stage)
    )
    for case, staging in zip(cases, stagings, strict=True):
        yield with_staging(case, replace(staging, retirable=retirable))
