"""One design, and the years in which it is run. Most cases have only one."""

from typing import NamedTuple

from .errors import InputError
from .horizon import Horizon
from .schema import Case


class OperatingYear(NamedTuple):
    """Its case has its own prices, bill and units, and knows of no other year."""

    case: Case
    horizon: Horizon
    weights: tuple[float, float, float] = (1.0, 1.0, 1.0)
    """What its cost, CO2 and primary energy count in the totals of the whole."""
    worth: float = 1.0
    """What 1 of its own money is in the money of the whole."""


def operating_years(case: Case, horizon: Horizon) -> list[OperatingYear]:
    if not case.stages:
        return [OperatingYear(case, horizon)]
    from .stages.staging import staging_of  # which loads cases

    staging = staging_of(case)
    if len(horizon.years) != len(staging.periods):
        raise InputError(f"{case.name}: has stages, so its days must come from build_horizon")
    worths = [worth for _, worth in staging.restated] or [1.0] * len(staging.periods)
    weights = (period.weights for period in staging.periods)
    return list(map(OperatingYear, staging.running, horizon.years, weights, worths))


def refuse_stages(case: Case, what: str) -> None:
    """For work that knows only one year, and would take the first for all."""
    if case.stages:
        raise InputError(f"{case.name}: stages: {what} cannot be used on a case with stages")
