"""What a unit costs to buy, and when it is bought again."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ...cases.schema import CostTable, Finance, SizedUnit


class Payment(NamedTuple):
    kind: Literal["investment", "replacement", "salvage"]
    year: float
    amount: float


def new_price(unit: SizedUnit, size: float) -> float:
    return sum(part_prices(unit, size))


def part_prices(unit: SizedUnit, size: float) -> list[float]:
    prices = [
        _price(part.capital_cost, part.capital_exponent, max(size, 0.0)) for part in unit.parts
    ]
    prices[0] += unit.fixed_cost * (size > 0)
    return prices


def _price(cost: float | CostTable, exponent: float, size: float) -> float:
    if not isinstance(cost, CostTable):
        return float(cost * size**exponent)
    if cost.size[0] < size < cost.size[-1]:
        return float(np.interp(size, cost.size, cost.prices))
    return size * cost.value[0 if size <= cost.size[0] else -1]


def capital_payments(unit: SizedUnit, size: float, years: float) -> list[Payment]:
    """What the unit costs to own over a project's life, at today's prices."""
    if size <= 0:
        return []
    price, life = new_price(unit, size), unit.lifetime_years or years
    renewals = np.arange(max(life - unit.age_years, 0), years - 1e-9, life).tolist()
    payments = [] if unit.existing else [Payment("investment", 0.0, price)]
    payments += [Payment("replacement", year, unit.replacement_share * price) for year in renewals]
    if payments and (unused := 1 - (years - payments[-1].year) / life) > 1e-9:
        payments.append(Payment("salvage", years, -unused * payments[-1].amount))
    return payments


def recovery_factor(finance: Finance) -> float:
    """The share of a capital sum that is paid each year."""
    rate = finance.interest_rate
    if rate == 0:
        return 1 / finance.years
    return rate / -math.expm1(-finance.years * math.log1p(rate))
