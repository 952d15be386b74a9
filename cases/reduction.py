"""From a year to the days that stand for it."""

from .horizon import Horizon
from .schema import Case
from .seasons import seasonal_days


def reduce_year(case: Case, year: Horizon) -> Horizon:
    return year if case.time.typical_days == "all" else seasonal_days(year)
