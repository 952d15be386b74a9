"""The series that follow from the weather."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from .schema import Case, SolarUnit
from .solar import STANDARD_AIR_MASS, solar_yield
from .weather import WeatherYear


def year_weather_series(
    case: Case, weather: WeatherYear, dates: Sequence[date], steps: int
) -> dict[str, np.ndarray]:
    return typed_weather_series(case, *weather.on(dates))


def typed_weather_series(
    case: Case,
    irradiance: np.ndarray,
    temperature: np.ndarray,
    air_mass: np.ndarray | float = STANDARD_AIR_MASS,
) -> dict[str, np.ndarray]:
    series = {"irradiance": irradiance, "temperature": temperature}
    for name, unit in case.units.items():
        if isinstance(unit, SolarUnit):
            series[f"yield.{name}"] = solar_yield(unit, irradiance, temperature, air_mass)
    return series
