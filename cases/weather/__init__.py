"""Weather files, built-in climates, and what the sun and the air do to a unit."""

from .epw import epw_site, read_epw
from .hourly import COMMON_YEAR, LEAP_YEAR, WeatherYear, dates_of
from .measured import MAX_GAP_HOURS

__all__ = [
    "COMMON_YEAR", "LEAP_YEAR", "MAX_GAP_HOURS", "WeatherYear", "dates_of", "epw_site", "read_epw",
]  # fmt: skip
