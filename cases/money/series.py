"""The one year that is dispatched stands for all of the project's years."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ..schema import Case, Finance, Renewable
from ..schema.finance import PricePath, by_year
from .prices import price_series
from .worth import levels, year_ends, year_shares


def money_series(
    case: Case, series: dict[str, np.ndarray], dates: Sequence[date] | None, steps: int
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Fuel prices, aged yields and the mean year's grid CO2; and notes for the user."""
    own, notes = price_series(case, dates, steps)
    for name, unit in case.units.items():
        if isinstance(unit, Renewable) and unit.yield_loss_per_year:
            own[f"yield.{name}"] = series[f"yield.{name}"] * aged_yield(case.finance, unit)
    if path := case.finance.grid_emission_path:
        for name in series.keys() & {"grid.emission_factor", "baseline.grid.emission_factor"}:
            own[name] = series[name] * mean_over_life(case.finance, path)
    return own, notes


def mean_over_life(finance: Finance, path: PricePath | None) -> float:
    """Not discounted: a tonne counts the same in any year."""
    spans = np.diff(year_ends(finance))
    return float(np.average(by_year(path, finance.whole_years), weights=spans))


def aged_yield(finance: Finance, unit: Renewable) -> float:
    """The constant share of a new unit's yield that is worth as much as the falling one."""
    life = unit.lifetime_years or np.inf
    ages = np.maximum(np.arange(finance.whole_years) - finance.period[0], 0)
    ages = (ages + min(unit.age_years, life)) % life
    if unit.carrier == "electricity":
        prices = levels(finance, finance.electricity_escalation, finance.electricity_path)
    else:
        prices = levels(finance, finance.fuel_escalation)
    left = (1 - unit.yield_loss_per_year) ** ages
    return float(np.average(left, weights=year_shares(finance) * prices))
