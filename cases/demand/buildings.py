"""A building's hourly demand from its built-in shape, the weather and annual totals."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ..errors import InputError
from ..files import data_table
from ..schema import CARRIERS, Carrier, Demand

DAY_TYPES = ("weekday", "saturday", "sunday")
_EXPONENT_LIMITS = (0.02, 50.0)
# Assumed: a stated total is not squeezed into fewer hours, and the daily means, °C, that it is
# spread over in that case.
_FEWEST_FULL_LOAD_HOURS = 200
_COOLING_DAY, _HEATING_DAY = 24, 10


def day_type(day: date) -> str:
    return DAY_TYPES[max(day.weekday() - 4, 0)]


def building_demand(
    demand: Demand,
    dates: Sequence[date],
    temperature: np.ndarray,
    origin: str,
    has_summer_time: bool = False,
) -> dict[str, np.ndarray]:
    """kW, days × 24, with the stated energy and, where one is stated, the stated peak.

    Without `annual_mwh`, the energy is what the reference building needs in this weather.
    """
    # In standard time, the reference buildings' hours of use come an hour earlier on warm days.
    table = "buildings_summer_time.csv" if has_summer_time else "buildings.csv"
    rows = [row for row in data_table(table) if row["building"] == demand.building]
    warmth = temperature.mean(axis=1)
    loads: dict[str, np.ndarray] = {}
    problems = []
    for carrier in CARRIERS:
        own = [row for row in rows if row["carrier"] == carrier]
        load = _reference_load(own, dates, warmth)
        mwh = demand.annual_mwh.get(carrier, 0) if demand.annual_mwh else load.sum() / 1000
        if not mwh:
            loads[carrier] = np.zeros(load.shape)
            continue
        if demand.annual_mwh and load.sum() <= _FEWEST_FULL_LOAD_HOURS * load.max():
            load = _reference_load(own, dates, _with_a_season(carrier, warmth))
        shape, mean_kw = load / load.max(), 1000 * mwh / load.size
        if peak := demand.peak_kw.get(carrier):
            least, most = (mean_kw * _peak_to_mean(shape, power) for power in _EXPONENT_LIMITS)
            if not least <= peak <= most:
                problems.append(
                    f"{origin}: demand.peak_kw.{carrier}: {peak:g} kW does not fit "
                    f"{mwh:g} MWh a year; give {least:.4g} to {most:.4g}, "
                    "or leave the peak out (false removes a base's)"
                )
            loads[carrier] = peak * _sharpened(shape, peak / mean_kw)
        else:
            loads[carrier] = mean_kw * shape / shape.mean()
    if problems:
        raise InputError(*problems)
    return loads


def building_shapes(
    demand: Demand, dates: Sequence[date], temperature: np.ndarray, has_summer_time: bool = False
) -> dict[str, np.ndarray]:
    """Of any size, and with some of each carrier even where the climate hardly calls for it."""
    alike = Demand(building=demand.building, annual_mwh=dict.fromkeys(CARRIERS, 1.0))
    return building_demand(alike, dates, temperature, "", has_summer_time)


def _with_a_season(carrier: Carrier, warmth: np.ndarray) -> np.ndarray:
    """Shifted so that a tenth of the days call for a carrier that the climate hardly does."""
    if carrier == "cooling":
        return warmth + _COOLING_DAY - np.quantile(warmth, 0.9)
    return warmth + _HEATING_DAY - np.quantile(warmth, 0.1)


def _reference_load(
    rows: list[dict[str, str]], dates: Sequence[date], warmth: np.ndarray
) -> np.ndarray:
    """Each day's 24 hours in kW, interpolated by its mean temperature."""
    types = np.array([day_type(day) for day in dates])
    load = np.empty((len(dates), 24))
    for name in DAY_TYPES:
        own = [row for row in rows if row["day"] == name]
        knots = [float(row["temperature"]) for row in own]
        for hour in range(24):
            loads = [float(row[str(hour)]) for row in own]
            load[types == name, hour] = np.interp(warmth[types == name], knots, loads)
    return load


def _peak_to_mean(shape: np.ndarray, exponent: float) -> float:
    return float(1 / np.mean(shape**exponent))


def _sharpened(shape: np.ndarray, peak_to_mean: float) -> np.ndarray:
    """The power of the shape that has this ratio. Hours keep their order, and none is clipped."""
    # Bisection, because importing SciPy would take longer than building the whole year.
    low, high = _EXPONENT_LIMITS
    for _ in range(55):
        middle = (low + high) / 2
        low, high = (middle, high) if _peak_to_mean(shape, middle) < peak_to_mean else (low, middle)
    return shape**low
