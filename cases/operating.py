"""One design, and the years in which it is run. Most cases have only one."""

from typing import NamedTuple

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
    return [OperatingYear(case, horizon)]
