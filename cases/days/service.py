"""The steps of the year in which each unit is out for service."""

import math
from datetime import timedelta
from itertools import product

import numpy as np

from ..errors import InputError
from ..horizon import Horizon
from ..messages import dotted
from ..schema import Case, Converter
from ..schema.units.service import Service
from .stop_costs import StopCosts


def service_series(case: Case, year: Horizon) -> tuple[dict[str, np.ndarray], list[str]]:
    """Each `available.<unit>`, and a note for each stop that was placed here or left out."""
    units = {name: unit for name, unit in case.units.items() if unit.service}
    out = {name: np.zeros(year.days * year.steps_per_day, dtype=bool) for name in units}
    stops = [(name, stop) for name, unit in units.items() for stop in unit.service]
    like = {
        name: case.members(unit.origin) if unit.origin else [name] for name, unit in units.items()
    }
    notes = []
    for name, stop in sorted(stops, key=lambda own: (own[1].start is None, -own[1].hours)):
        place = dotted(("units", name, "service"))
        if stop.start is None:
            day = _least_missed(case, year, name, stop, out, like[name])
            notes.append(f"{place}: {stop.hours:g} hours are placed from {year.labels[day]}")
            out[name][_steps(year, day, 0, stop.hours)] = True
            continue
        days = [day for day, label in enumerate(year.labels) if label[5:] == stop.start[:5]]
        if not days:
            notes.append(f"{place}: {stop.start} is not in the year, so that stop is left out")
        hour, minute = map(int, (stop.start[6:] or "0:0").split(":"))
        for day in days:
            offset = timedelta(hours=hour, minutes=minute) / timedelta(hours=1)
            steps = _steps(year, day, offset, stop.hours)
            others = [out[own] for own in like[name] if own != name]
            out[name][_next_clear(case, place, steps, others)] = True
    return {f"available.{n}": 1.0 - own.reshape(year.days, -1) for n, own in out.items()}, notes


def stops_by_unit(case: Case, year: Horizon) -> dict[str, np.ndarray]:
    """Booleans, days × steps, for each unit that is ever out."""
    available = {name: year.series.get(f"available.{name}") for name in case.units}
    return {name: own == 0 for name, own in available.items() if own is not None and not own.all()}


def _steps(year: Horizon, day: int, offset: float, hours: float) -> np.ndarray:
    first = math.floor(offset / year.step_hours + 1e-9)
    last = math.ceil((offset + hours) / year.step_hours - 1e-9)
    steps = day * year.steps_per_day + np.arange(first, max(last, first + 1))
    return steps % (year.days * year.steps_per_day)


def _next_clear(case: Case, place: str, steps: np.ndarray, others: list[np.ndarray]) -> np.ndarray:
    """The same stop, put off until none of the like units is out."""
    if not others:
        return steps
    is_taken = np.any(others, axis=0)
    for delay in range(len(is_taken)):
        if not is_taken[later := (steps + delay) % len(is_taken)].any():
            return np.asarray(later)
    raise InputError(f"{case.name}: {place}: the year is too short for like units to take turns")


def _least_missed(
    case: Case, year: Horizon, name: str, stop: Service, out: dict[str, np.ndarray], like: list[str]
) -> int:
    """The day from which the others can best cover the stop; of those, one that is clear of its
    rivals' stops; and of those, the one that costs least."""
    unit = case.units[name]
    windows = np.array([_steps(year, day, 0, stop.hours) for day in range(year.days)])
    is_taken = np.any([out[own] for own in like], axis=0)[windows].any(axis=1)
    if is_taken.all() or stop.hours > 24 * year.days:
        raise InputError(
            f"{case.name}: {dotted(('units', name, 'service'))}: the year has no {stop.hours:g} "
            "hours in a row that are clear of the unit's other stops"
            + " and of its like units'"
            * (len(like) > 1)
        )
    rivals = sum(own for other, own in out.items() if case.units[other].carrier == unit.carrier)
    clashes = np.asarray(rivals)[windows].sum(axis=1)
    costs = StopCosts(case, year, name, out)
    cost = costs.lost_gain()[windows].sum(axis=1) * year.step_hours
    cost += costs.spare_capital()[windows].max(axis=1)
    if isinstance(unit, Converter) and unit.carrier == "electricity":
        cost += _demand_charges(year, case.offered_size(name), windows)
    ranks = (
        costs.load()[windows].sum(axis=1),
        cost,
        clashes,
        costs.shortfall()[windows].max(axis=1),
    )
    # Rounded, so that sums which differ only by their order tie.
    rounded = (np.round(own / (np.abs(own).max() or 1), 9) for own in ranks)
    return int(np.lexsort((*rounded, is_taken))[0])


def _demand_charges(year: Horizon, size: float, windows: np.ndarray) -> np.ndarray:
    """For each window of steps: by how much each month's charges rise without so many kW."""
    load, paid = year.demand("electricity").ravel(), np.zeros(len(windows))
    months = np.repeat(year.months.argmax(axis=1), year.steps_per_day)
    rates = (own.ravel() for key, own in year.series.items() if key.startswith("grid.demand_rate."))
    for rate, month in product(rates, range(12)):
        charged = rate * (months == month)
        paid += np.maximum(
            (charged * load)[windows].max(axis=1) - (charged * (load - size)).max().clip(0), 0
        )
    return paid
