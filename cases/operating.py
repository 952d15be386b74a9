"""One design, and the years in which it is run: each stage in each future. Most cases have one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .errors import InputError
from .horizon import BranchedHorizon, Horizon, StagedHorizon
from .schema import Case

# The imports within functions are of modules that load cases.


class OperatingYear(NamedTuple):
    """Its case has its own prices, bill and units, and knows of no other year."""

    case: Case
    horizon: Horizon
    weights: tuple[float, float, float] = (1.0, 1.0, 1.0)
    """What its cost, CO2 and primary energy count in the expected totals of the whole."""
    worth: float = 1.0
    """What 1 of its own money is in the money of the whole."""
    future: int = 0


def operating_years(case: Case, horizon: Horizon) -> list[OperatingYear]:
    if case.is_one_year:
        return [OperatingYear(case, horizon)]
    from .futures.tree import futures_of
    from .stages.staging import staging_of

    if len(horizon.years) != len(year_labels(case)):
        what = "futures" if case.has_futures else "stages"
        raise InputError(f"{case.name}: has {what}, so its days must come from build_horizon")
    if case.has_futures:
        futures = futures_of(case)
        return [
            OperatingYear(own, days, (p * cost, p * kg, p * kwh), worth * futures.worths[n], n)
            for n, p in enumerate(futures.probabilities)
            for own, days, (cost, kg, kwh), worth, _ in operating_years(
                futures.cases[n], horizon.futures[n]
            )
        ]
    staging = staging_of(case)
    worths = [worth for _, worth in staging.restated] or [1.0] * len(staging.periods)
    weights = (period.weights for period in staging.periods)
    return list(map(OperatingYear, staging.running, horizon.years, weights, worths))


def year_labels(case: Case) -> list[str]:
    """For each operating year, such as `future hot, stage 2030`; empty words if there is one."""
    if case.is_one_year:
        return [""]
    from .futures.tree import futures_of
    from .stages.stated import stage_years

    futures = [f"future {name}" for name in futures_of(case).names] if case.has_futures else [""]
    stages = [f"stage {year}" for year in stage_years(case)] if case.stages else [""]
    return [", ".join(filter(None, (future, stage))) for future in futures for stage in stages]


def by_year(
    case: Case, work: Callable[..., Horizon | None], *horizons: Horizon | None
) -> Horizon | None:
    """For a case of several. `work` is given each future's case or else each stage's, and its own
    of each of the horizons."""
    from .futures.days import by_future
    from .stages.days import by_stage

    return (by_future if case.has_futures else by_stage)(case, work, *horizons)


def joined_years(case: Case, years: Sequence[Horizon], notes: Sequence[str]) -> Horizon:
    """The inverse of `Horizon.years`."""
    if not case.has_futures:
        return StagedHorizon.of(years, notes) if case.stages else years[0]
    from .futures.stated import count_of_futures

    each = len(years) // count_of_futures(case)
    futures = (years[first : first + each] for first in range(0, len(years), each))
    return BranchedHorizon.of(
        [StagedHorizon.of(f) if case.stages else f[0] for f in futures], notes
    )


def refuse_several_years(case: Case, what: str) -> None:
    """For work that knows only one year, and would take the first for all."""
    refuse_futures(case, what)
    if case.stages:
        raise InputError(f"{case.name}: stages: {what} cannot be used on a case with stages")


def refuse_futures(case: Case, what: str) -> None:
    if case.has_futures:
        raise InputError(f"{case.name}: futures: {what} cannot be used on a case with futures")
