"""What a unit costs to buy, and when it is bought again."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ...cases.money.vintage import Vintage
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


def yearly_upkeep(unit: SizedUnit, size: float) -> float:
    """However it runs."""
    shares = [part.maintenance_share for part in unit.parts]
    return float(np.dot(shares, part_prices(unit, size))) + unit.maintenance_per_size * size


def capital_payments(unit: SizedUnit, size: float, years: float) -> list[Payment]:
    """What the unit costs to own over a project's life, at today's prices."""
    return vintage_payments(Vintage.for_life("", unit, Finance.model_construct(years=years)), size)


def vintage_payments(vintage: Vintage, size: float) -> list[Payment]:
    """At the prices that the case states. One that is retired before the end fetches nothing."""
    if size <= 0:
        return []
    unit, years = vintage.unit, vintage.finance.years
    life = unit.lifetime_years or years
    payments = (
        [] if unit.existing else [Payment("investment", vintage.start, new_price(unit, size))]
    )
    worn_out = vintage.start + max(life - unit.age_years, 0)
    for year in np.arange(worn_out, vintage.end - 1e-9, life).tolist():
        offer = vintage.offer_at(year)
        payments.append(
            Payment("replacement", year, offer.replacement_share * new_price(offer, size))
        )
    if payments and vintage.stays and (unused := 1 - (years - payments[-1].year) / life) > 1e-9:
        payments.append(Payment("salvage", years, -unused * payments[-1].amount))
    return payments


def recovery_factor(finance: Finance) -> float:
    """The share of a sum at the project's start that is paid in each year of the `period`."""
    rate, (start, end) = finance.interest_rate, finance.period
    if rate == 0:
        return 1 / (end - start)
    return float(rate * (1 + rate) ** start / -math.expm1((start - end) * math.log1p(rate)))
