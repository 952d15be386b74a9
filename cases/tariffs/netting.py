"""Net metering by period: which periods each month has, and where their credits go."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..schema import Case, Grid
from ..schema.times import MONTHS
from .profiles import NettedPeriod, day_kinds, minute_prices, netted_periods

_PROBES = tuple(60 * hour for hour in (0, 5, 11, 17))  # minutes of a Monday, as in PySAM


class Netting(NamedTuple):
    periods: list[NettedPeriod]
    """Numbered as the series `netted_period.<n>` are."""
    prices: list[float]
    """Of a kWh in each period's first tiers."""
    surplus_prices: list[dict[int, float]]
    """For each month and each of its periods: what a kWh of surplus earns, if it earns money."""
    heirs: list[dict[int, int]]
    """For each month and each of its periods: the next month's period that takes its kWh."""


@lru_cache(maxsize=16)
def netting(grid: Grid) -> Netting:
    periods, weeks = netted_periods(grid)[0], _weeks(grid)
    prices = [
        own.import_price + sum(grid.energy_charge[number].prices[0] for number in own.charges)
        for own in periods
    ]
    is_at_retail = grid.credits == "money" and not grid.export_price
    surplus_prices, heirs = [], []
    for month, (week, following) in enumerate(zip(weeks, [*weeks[1:], weeks[0]], strict=True)):
        firsts = {own: int(np.argmax(week == own)) for own in dict.fromkeys(week.tolist())}
        stated = _export_prices(grid, month)
        surplus_prices.append(
            {own: prices[own] if is_at_retail else float(stated[at]) for own, at in firsts.items()}
        )
        heirs.append({own: _heir(own, week, following) for own in firsts})
    return Netting(periods, prices, surplus_prices, heirs)


def month_of_mixed_export_prices(grid: Grid) -> str | None:
    """The first in which one period has several."""
    for month, week in enumerate(_weeks(grid)):
        prices = _export_prices(grid, month)
        if any(np.ptp(prices[week == period]) for period in np.unique(week)):
            return MONTHS[month].title()
    return None


def makes_electricity(case: Case) -> bool:
    units = case.units.values()
    return any(own.carrier == "electricity" for own in units) or bool(
        case.grades_above("electricity")
    )


def billed_grid(case: Case) -> Grid | None:
    """Without credits that nothing could earn, as they would tie the days together."""
    grid = case.grid
    if grid and grid.credits and not (makes_electricity(case) or grid.has_negative_price):
        return grid.model_copy(update={"net_metering": False, "export_price": None})
    return grid


def _weeks(grid: Grid) -> list[np.ndarray]:
    """For each month, the period of each minute from Monday to Sunday."""
    numbers = netted_periods(grid)[1]
    return [np.concatenate([numbers[kind] for kind in day_kinds([month])]) for month in range(12)]


def _export_prices(grid: Grid, month: int) -> np.ndarray:
    return np.concatenate([minute_prices(grid.export_price or 0, k) for k in day_kinds([month])])


def _heir(period: int, week: np.ndarray, following: np.ndarray) -> int:
    for minute in _PROBES:
        if week[minute] == period:
            return int(following[minute])
    return period if period in following else int(following[np.argmax(week == period)])
