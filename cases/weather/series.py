"""The series that follow from the weather."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ..reading.times.days import at_steps
from ..reading.times.summer import delayed
from ..schema import Case, SolarUnit
from .cop import ground_temperature, input_factors
from .hourly import WeatherYear
from .solar import STANDARD_AIR_MASS, air_mass, cos_zenith, solar_yield
from .tilt import panel_irradiance


def year_weather_series(
    case: Case,
    weather: WeatherYear | None,
    dates: Sequence[date],
    steps: int,
    minutes: np.ndarray | None = None,
) -> dict[str, np.ndarray]:
    """Days × steps, on a clock that is `minutes` (days × 24) ahead of the weather's rows.

    Each series is made in the weather's own hours, so its energy is the same at any step.
    """
    if weather is None:
        # The case's checks leave only units on a constant ground, which read no temperature.
        unread = np.zeros((len(dates), steps))
        return input_factors(case, unread, lambda _: unread)
    air = weather.temperature
    hourly = {"irradiance": weather.irradiance, "temperature": air}
    mass = air_mass(cos_zenith(weather.site, len(air), weather.delay))
    for name, unit in _solar_units(case).items():
        hourly[f"yield.{name}"] = solar_yield(unit, panel_irradiance(unit, weather), air, mass)
    hourly |= input_factors(
        case,
        air,
        lambda unit: ground_temperature(air, unit.ground_depth_m, unit.ground_diffusivity),
    )
    rows = weather.rows(dates)
    if minutes is not None and minutes.any():
        return {name: at_steps(delayed(own[rows], minutes), steps) for name, own in hourly.items()}
    return {name: in_steps(values[rows], steps) for name, values in hourly.items()}


def in_steps(hourly: np.ndarray, steps: int) -> np.ndarray:
    """Days × 24 as days × steps: each step is the mean of the hours that it overlaps."""
    edges, hours = np.arange(steps + 1) * 24, np.arange(25)[:, None] * steps
    overlap = np.minimum(edges[1:], hours[1:]) - np.maximum(edges[:-1], hours[:-1])
    return hourly @ (np.maximum(overlap, 0) / 24)


def typed_weather_series(
    case: Case, irradiance: np.ndarray, temperature: np.ndarray
) -> dict[str, np.ndarray]:
    """For `[[days]]`. They have no dates, so the ground is at their mean air temperature."""
    series = {"irradiance": irradiance, "temperature": temperature}
    for name, unit in _solar_units(case).items():
        series[f"yield.{name}"] = solar_yield(unit, irradiance, temperature, STANDARD_AIR_MASS)
    mean = np.average(temperature.mean(axis=1), weights=[day.weight for day in case.days])
    return series | input_factors(case, temperature, lambda _: np.full(temperature.shape, mean))


def _solar_units(case: Case) -> dict[str, SolarUnit]:
    return {name: unit for name, unit in case.units.items() if isinstance(unit, SolarUnit)}
