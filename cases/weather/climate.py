"""A repeatable year of weather made from monthly climate figures."""

import random
from statistics import NormalDist

import numpy as np

from ..files import data_table
from .hourly import COMMON_YEAR, WeatherYear
from .solar import Site, cos_zenith

MONTH_OF_DAY = np.array([day.month - 1 for day in COMMON_YEAR])
SOLAR_CONSTANT = 1361.0
# Assumed: how much of a day's departure from normal lasts into the next, and the limits of the
# share of sunlight that gets through the atmosphere in a day.
_WARMTH_PERSISTENCE, _CLOUD_PERSISTENCE = 0.7, 0.3
_CLEARNESS_LIMITS = (0.04, 0.75)


def climate_year(name: str) -> WeatherYear:
    rows = [row for row in data_table("climates.csv") if row["climate"] == name]
    figures = {
        key: np.array([float(row[key]) for row in rows]) for key in rows[0] if key != "climate"
    }
    site = Site(*(float(figures[key][0]) for key in Site._fields))
    return WeatherYear(site, _irradiance(site, figures), _temperature(site, figures))


def monthly_mean(daily: np.ndarray) -> np.ndarray:
    return np.bincount(MONTH_OF_DAY, daily) / np.bincount(MONTH_OF_DAY)


def seasonal_curve(monthly: np.ndarray) -> np.ndarray:
    """A value for each day, without steps, that has these monthly means."""
    days = np.arange(365.0)
    basis = np.array([np.interp(days, monthly_mean(days), row, period=365) for row in np.eye(12)])
    return np.linalg.solve(np.array([monthly_mean(row) for row in basis]).T, monthly) @ basis


def top_of_atmosphere(site: Site) -> np.ndarray:
    """W/m² on the horizontal, days × 24."""
    nearness = 1 + 0.033 * np.cos(2 * np.pi * np.arange(1, 366) / 365)
    return SOLAR_CONSTANT * nearness[:, None] * np.maximum(cos_zenith(site), 0)


def _departures(seed: int, persistence: float) -> np.ndarray:
    """A score for each day: every month holds the normal quantiles, in spells."""
    # Python promises the same random() from a seed in every version; NumPy does not.
    source, walk = random.Random(seed), [0.0]
    for _ in range(364):
        walk.append(persistence * walk[-1] + source.random() - 0.5)
    scores = np.empty(365)
    for month in range(12):
        days = sorted(np.flatnonzero(month == MONTH_OF_DAY), key=lambda day: walk[day])
        scores[days] = [NormalDist().inv_cdf((n + 0.5) / len(days)) for n in range(len(days))]
    return scores


def _temperature(site: Site, figures: dict[str, np.ndarray]) -> np.ndarray:
    departure = figures["temperature_sd"][MONTH_OF_DAY] * _departures(1, _WARMTH_PERSISTENCE)
    daily = seasonal_curve(figures["temperature"]) + departure
    hours = np.arange(8760) + 0.5
    trend = np.interp(hours, np.arange(365) * 24 + 12, daily, period=8760).reshape(365, 24)
    solar_time = np.arange(24) + 0.5 + site.longitude / 15 - site.utc_offset
    # Coldest at 5:30 and warmest at 14:30, solar time.
    phase = np.interp((solar_time - 5.5) % 24, [0, 9, 24], [0, np.pi, 2 * np.pi])
    hourly = trend - np.cos(phase) / 2 * figures["temperature_range"][MONTH_OF_DAY, None]
    return hourly + (figures["temperature"] - monthly_mean(hourly.mean(axis=1)))[MONTH_OF_DAY, None]


def _irradiance(site: Site, figures: dict[str, np.ndarray]) -> np.ndarray:
    outside = top_of_atmosphere(site)
    possible, wanted = outside.sum(axis=1), 1000 * figures["irradiation"]
    departure = figures["clearness_sd"][MONTH_OF_DAY] * _departures(2, _CLOUD_PERSISTENCE)
    clearness = (wanted / monthly_mean(possible))[MONTH_OF_DAY] + departure
    daily = possible * np.clip(clearness, *_CLEARNESS_LIMITS)
    daily *= (wanted / monthly_mean(daily))[MONTH_OF_DAY]
    # A low sun loses more on its way through the air.
    shape = outside**1.15
    return daily[:, None] * shape / shape.sum(axis=1, keepdims=True)
