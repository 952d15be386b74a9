"""A year of hours from a meter that covers a part of it, or that is read only once a day."""

import numpy as np

from ..errors import InputError
from ..messages import warning
from ..reading.meaning.words import says
from ..schema import CARRIERS, Demand
from ..weather.hourly import WeatherYear
from ..weather.series import in_steps
from .buildings import building_shapes
from .completion import completed
from .metered import DemandFile


def whole_years(
    demand: Demand,
    measured: DemandFile,
    weather: WeatherYear | None,
    has_summer_time: bool,
    notes: list[str],
) -> dict[str, np.ndarray]:
    """kW as days × steps, for each carrier that is read from a file."""
    dates, loads = measured.dates, {}
    air = weather.temperature[weather.rows(dates)] if weather else None
    for carrier, reading in measured.readings.items():
        load = measured.loads[carrier]
        kind = next((name for name in CARRIERS if says(carrier, name)), "electricity")
        if (lacks := measured.to_complete.get(carrier)) is not None:
            if air is None:
                raise InputError(
                    f"{reading.path}: is {lacks.sum()} days short of a year, and the case has no "
                    'weather to complete it by; give [weather], or set demand.part_year = "repeat" '
                    'to copy the nearest days, or "keep" to count running costs for these days only'
                )
            load = completed(load, ~lacks, dates, air.mean(axis=1), kind)
        if (minutes := measured.intervals[carrier]) > 60:
            found = f"{reading.path}: has a value for every {minutes / 60:g} hours"
            if demand.building and air is not None and not minutes % 60:
                shape = in_steps(
                    building_shapes(demand, dates, air, has_summer_time)[kind], measured.steps
                )
                load = _with_hours(load, shape, measured.steps * minutes // 1440)
                fate = f"the hours are the built-in {demand.building}'s, so the peaks are a guess"
                notes.append(f"{found}; {fate}")
            else:
                cure = 'set demand.building = "hotel" or another, and demand.fill_unmetered = true'
                notes.append(warning(f"{found}, held level, so the peaks are too low; {cure}"))
        loads[carrier] = load
    return loads


def _with_hours(load: np.ndarray, shape: np.ndarray, steps: int) -> np.ndarray:
    """Each run of `steps` keeps its energy. Where the shape is 0, that of a mean day serves."""
    shape = shape + 1e-3 * shape.mean(axis=0) + 1e-9 * (shape.max() or 1)
    runs, weights = load.reshape(-1, steps), shape.reshape(-1, steps)
    shaped = runs.sum(axis=1, keepdims=True) * weights / weights.sum(axis=1, keepdims=True)
    return shaped.reshape(load.shape)
