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
    """Days × steps. Each series is made hour by hour, so its energy is the same at any step."""
    hourly = typed_weather_series(case, *weather.on(dates))
    return {name: in_steps(values, steps) for name, values in hourly.items()}


def in_steps(hourly: np.ndarray, steps: int) -> np.ndarray:
    """Days × 24 as days × steps: each step is the mean of the hours that it overlaps."""
    edges, hours = np.arange(steps + 1) * 24, np.arange(25)[:, None] * steps
    overlap = np.minimum(edges[1:], hours[1:]) - np.maximum(edges[:-1], hours[:-1])
    return hourly @ (np.maximum(overlap, 0) / 24)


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
