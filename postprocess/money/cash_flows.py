"""A plant's own cash flows, year by year. Money received is positive."""

import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...cases import Case
from ...cases.schema import Finance
from ...cases.schema.finance import PricePath, by_year
from .bill import GRID_PARTS
from .capital import capital_payments


class Year(Protocol):
    """Of `Accounts`, which in turn take the worth of these flows."""

    @property
    def costs(self) -> Mapping[str, float]: ...
    @property
    def emissions(self) -> Mapping[str, float]: ...
    @property
    def bought(self) -> Mapping[str, float]: ...
    @property
    def bonus_kwh(self) -> Mapping[str, float]: ...


def cash_flows(case: Case, sizes: Mapping[str, float], accounts: Year) -> pd.DataFrame:
    """Year 0 is the day of building; other flows fall at their year's end, in that year's money.

    What falls due within a year is carried to its end with interest, so it keeps its worth.
    """
    finance = case.finance
    year = np.arange(finance.whole_years + 1)
    capital, written_off = _capital(case, sizes, year)
    running = _running(case, accounts, year)
    if case.bonuses:
        running["bonus"] = bonus_flows(case, sizes, accounts)
    loan, interest = _loan(finance, -finance.loan_share * capital["investment"][0], year)
    deductions = interest + written_off - capital["replacement"] - sum(running.values())
    tax = finance.tax_rate * deductions - finance.tax_on_salvage * capital["salvage"]
    return pd.DataFrame(capital | running | {"loan": loan, "tax": tax}).rename_axis("year") + 0.0


def bonus_flows(case: Case, sizes: Mapping[str, float], accounts: Year) -> np.ndarray:
    """Each year is paid for in full, as far as its own cap and what is left of the total allow."""
    finance = case.finance
    flows = np.zeros(finance.whole_years + 1)
    for name, bonus in case.bonuses.items():
        yearly = accounts.bonus_kwh[name]
        if bonus.hours_per_year:
            yearly = min(yearly, bonus.hours_per_year * sizes[name])
        left = bonus.total_hours * sizes[name] if bonus.total_hours else math.inf
        for year in range(1, len(flows))[: bonus.years]:
            span = min(finance.years - (year - 1), 1)
            kwh = min(yearly * span, left)
            flows[year] += bonus.price * kwh * _worth_of_part(finance, span) / span
            left -= kwh
    return flows


def _capital(
    case: Case, sizes: Mapping[str, float], year: np.ndarray
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Its flows, and what is depreciated in each year. The last year takes all that is left."""
    finance, written_off = case.finance, np.zeros(len(year))
    flows = {
        kind: np.zeros(len(year)) for kind in ("investment", "credit", "replacement", "salvage")
    }

    def book(kind: str, when: float, amount: float) -> None:
        due = math.ceil(when - 1e-9)
        flows[kind][due] += amount * (1 + finance.interest_rate) ** (due - when)

    for name, size in sizes.items():
        unit = case.units[name]
        for kind, when, price in capital_payments(unit, size, finance.years):
            book(kind, when, -price * (1 + finance.inflation) ** when)
            if kind != "investment":
                continue
            rebate = unit.rebate_per_size * size
            credited = price - rebate if finance.rebate_lowers_credit else price
            credit = finance.credit_for(unit.origin or name) * credited
            book("credit", 0, credit + rebate)
            book("salvage", finance.years, finance.salvage_share * price)
            basis = price - rebate - finance.credit_lowers_basis * credit
            for age, share in enumerate(unit.write_offs(finance.depreciation_years or year[-1]), 1):
                written_off[min(age, year[-1])] += share * basis
    return flows, written_off


def _running(case: Case, accounts: Year, year: np.ndarray) -> dict[str, np.ndarray]:
    """The stated prices are those of the first year, unless a path begins elsewhere than at 1."""
    finance, costs = case.finance, accounts.costs
    shares = np.array([_worth_of_part(finance, span) for span in _spans(finance)])

    def along(path: PricePath | None) -> np.ndarray:
        return np.append(0, by_year(path, year[-1]))

    fuel = costs["fuel"] + costs.get("bought_in", 0)
    for name, paid in accounts.bought.items():
        fuel = fuel + paid * (along(case.bought[name].price_path) - 1)
    carbon = costs["carbon"] + finance.carbon_price_per_tonne / 1000 * _above_mean(
        finance, accounts
    )
    upkeep = costs["maintenance"] + costs["starts"] + costs["wear"]
    bill = sum(costs[part] for part in GRID_PARTS)
    stated = {
        "electricity": (bill * along(finance.electricity_path), finance.electricity_escalation),
        "fuel": (fuel, finance.fuel_escalation),
        "upkeep": (upkeep + carbon * along(finance.carbon_price_path), None),
    }
    return {
        name: -cost * shares * (1.0 + (finance.inflation if rise is None else rise)) ** (year - 1)
        for name, (cost, rise) in stated.items()
    }


def yearly_emissions(finance: Finance, accounts: Year) -> np.ndarray:
    """kg in each year, from year 0. The accounts have those of the mean year."""
    mean = sum(accounts.emissions.values())
    return np.asarray(_spans(finance) * (mean + _above_mean(finance, accounts)))


def _above_mean(finance: Finance, accounts: Year) -> np.ndarray | float:
    """The kg a year by which the grid's path sets each year apart from the mean one."""
    spans = _spans(finance)
    grid = np.append(0, by_year(finance.grid_emission_path, finance.whole_years))
    if not (finance.grid_emission_path and grid @ spans):
        return 0.0
    kg = sum(kg for source, kg in accounts.emissions.items() if source.startswith("grid."))
    return np.asarray(kg * (grid * finance.years / (grid @ spans) - 1))


def _spans(finance: Finance) -> np.ndarray:
    """How much of each year, from year 0, lies within the project."""
    return np.diff(np.minimum(np.arange(finance.whole_years + 1), finance.years), prepend=0)


def _worth_of_part(finance: Finance, span: float) -> float:
    """Of a whole year's flow, for the first part of a year. It comes sooner, so is worth more."""
    growth = math.log1p(finance.interest_rate)
    return math.expm1(-growth * span) / math.expm1(-growth) if growth else span


def _loan(finance: Finance, borrowed: float, year: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The loan's flows, and the interest within them."""
    rate = finance.interest_rate if finance.loan_rate is None else finance.loan_rate
    term = min(finance.loan_years or year[-1], year[-1])
    instalment = borrowed / discounted(np.arange(term + 1) > 0, rate).sum()
    flows, interest, owed = np.zeros(len(year)), np.zeros(len(year)), borrowed
    flows[0], flows[1 : term + 1] = borrowed, -instalment
    for due in range(1, term + 1):
        interest[due] = rate * owed
        owed += interest[due] - instalment
    return flows, interest


def discounted(flows: ArrayLike, rate: float) -> np.ndarray:
    flows = np.asarray(flows, dtype=float)
    return flows / (1.0 + rate) ** np.arange(len(flows))
