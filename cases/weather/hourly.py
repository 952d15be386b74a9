"""A year of hourly weather, and the calendars that it is laid on."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from .solar import Site


def dates_of(year: int) -> list[date]:
    first = date(year, 1, 1)
    return [first + timedelta(day) for day in range((date(year + 1, 1, 1) - first).days)]


COMMON_YEAR = dates_of(2017)
LEAP_YEAR = dates_of(2016)


@dataclass(frozen=True, eq=False)
class WeatherYear:
    """365 or 366 days from 1 January, × 24 hours of standard time."""

    site: Site
    irradiance: np.ndarray
    """W/m² on the horizontal."""
    temperature: np.ndarray
    notes: tuple[str, ...] = ()
    diffuse: np.ndarray | None = None
    """W/m² on the horizontal; NaN in the hours for which it is not known."""
    delay: float = 0.0
    """Hours by which the irradiance runs behind the sun."""
    part_hour: float = 0.0
    """What the site's standard time adds to the rows', where that is no whole number of hours."""

    @property
    def standard_time(self) -> float:
        """Hours ahead of UTC."""
        return self.site.utc_offset + self.part_hour

    @property
    def dates(self) -> list[date]:
        return LEAP_YEAR if len(self.temperature) == 366 else COMMON_YEAR

    def rows(self, dates: Sequence[date]) -> list[int]:
        """The row for each date, by month and day. 28 February can serve twice."""
        row_of = {(day.month, day.day): row for row, day in enumerate(self.dates)}
        row_of.setdefault((2, 29), row_of[2, 28])
        return [row_of[day.month, day.day] for day in dates]
