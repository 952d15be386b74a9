"""What a kWh of each fuel, or of each carrier that is bought in, costs in each step."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from ..days.typed import day_months
from ..errors import InputError
from ..horizon import Horizon
from ..schema import Case, Generator
from ..schema.grid import PriceFile

_DAYS_IN_MONTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def price_of(case: Case, series: Mapping[str, np.ndarray], name: str) -> Any:
    """Per kWh, at the lower heating value: a number, or days × steps."""
    if f"price.{name}" in series:
        return series[f"price.{name}"]
    table = case.bought[name]
    assert isinstance(table.stated_price, int | float), f"the days lack price.{name}"
    return table.stated_price / table.kwh_billed(name)


def bought_prices(case: Case, series: Mapping[str, np.ndarray]) -> list[float]:
    """The mean for each fuel that a unit burns, and for each carrier but electricity."""
    names = [*filter(None, map(case.fuel_of, case.units.values())), *case.imports]
    return [float(np.mean(price_of(case, series, name))) for name in names]


def price_series(
    case: Case, dates: Sequence[date] | None, steps: int
) -> tuple[dict[str, np.ndarray], list[str]]:
    """For the prices that vary, with notes for the user. Without dates, for the `[[days]]`."""
    series: dict[str, np.ndarray] = {}
    notes: list[str] = []
    for name, table in case.bought.items():
        if isinstance(stated := table.stated_price, PriceFile):
            from ..reading import read_series

            assert dates is not None and case.demand is not None
            if table.per != "kWh" and stated.scale is None:
                stated = stated.model_copy(update={"scale": 1.0})  # `per` overrules the header
            prices, repairs = read_series(stated, dates, steps, case.demand.building_zone)
            prices = prices * stated.factor + stated.levy
            notes += repairs
            if prices.max() <= 0:
                raise InputError(f"{stated.file}: has no price above 0 for {name}")
        elif isinstance(stated, tuple):
            if dates is None:
                days = day_months(case.days) * _DAYS_IN_MONTHS
                daily = days @ stated / days.sum(axis=1)
            else:
                daily = np.array([stated[day.month - 1] for day in dates], dtype=float)
            prices = np.repeat(daily[:, np.newaxis], steps, axis=1)
        else:
            continue
        series[f"price.{name}"] = prices / table.kwh_billed(name)
    return series, notes


def monthly_prices(year: Horizon) -> list[str]:
    """The series that change only with the month. No typical day mixes two of their prices."""
    first = year.months.argmax(axis=0)[year.months.argmax(axis=1)]
    prices = {name: rows for name, rows in year.series.items() if name.startswith("price.")}
    return [name for name, rows in prices.items() if (rows == rows[first, :1]).all()]


def with_fuel_bills(case: Case, year: Horizon, typical: Horizon) -> Horizon:
    """Each typical day's mean prices, shifted so that its load pays what its days' loads do."""
    series, exact = dict(typical.series), monthly_prices(year)
    for name in case.bought:
        if (key := f"price.{name}") not in series or key in exact:
            continue
        carriers = _served(case, name)
        real, own = (
            sum(map(days.demand, carriers), 0 * days.series[key]) for days in (year, typical)
        )
        paid = np.bincount(typical.stand_ins, (year.series[key] * real).sum(axis=1) * year.weights)
        missing = paid / typical.weights - (series[key] * own).sum(axis=1)
        kwh = own.sum(axis=1)
        shift = np.divide(missing, kwh, out=np.zeros(len(kwh)), where=kwh > 0)
        series[key] = series[key] + shift[:, np.newaxis]
    return replace(typical, series=series)


def _served(case: Case, name: str) -> list[str]:
    """The demands that its use follows best: those of its boilers, or else of its generators."""
    if name in case.imports:
        return [name]
    units = [*case.units.values(), *case.baseline.units.values()]
    burners = [unit for unit in units if case.fuel_of(unit) == name]
    boilers = [unit for unit in burners if not isinstance(unit, Generator)]
    return sorted({unit.carrier for unit in boilers or burners})
