"""A plant's own cash flows, year by year. Money received is positive."""

import math
from collections.abc import Iterable, Mapping
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...cases import Case
from ...cases.money.vintage import Vintage
from ...cases.schema import Finance
from ...cases.schema.finance import PricePath, by_year
from .bill import GRID_PARTS
from .capital import vintage_payments

Flows = dict[str, np.ndarray]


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
    owned = [(Vintage.for_life(n, case.units[n], finance), size) for n, size in sizes.items()]
    return flow_table(finance, owning_flows(finance, owned), running_flows(case, sizes, accounts))


def flow_table(finance: Finance, owning: Flows, running: Flows) -> pd.DataFrame:
    """With the tax that the running costs save."""
    capital = {kind: owning[kind] for kind in ("investment", "credit", "replacement", "salvage")}
    tax = owning["tax"] - finance.tax_rate * sum(running.values())
    columns = capital | running | {"loan": owning["loan"], "tax": tax}
    return pd.DataFrame(columns).rename_axis("year") + 0.0


def bonus_flows(case: Case, sizes: Mapping[str, float], accounts: Year) -> np.ndarray:
    """Each year is paid for in full, as far as its own cap and what is left of the total allow."""
    finance = case.finance
    flows, spans = np.zeros(finance.whole_years + 1), year_spans(finance)
    for name, bonus in case.bonuses.items():
        yearly = accounts.bonus_kwh[name]
        if bonus.hours_per_year:
            yearly = min(yearly, bonus.hours_per_year * sizes[name])
        left = bonus.total_hours * sizes[name] if bonus.total_hours else math.inf
        for year in range(1, len(flows))[: bonus.years]:
            if not (span := spans[year]):
                continue
            kwh = min(yearly * span, left)
            flows[year] += bonus.price * kwh * _worth_of_part(finance, span) / span
            left -= kwh
    return flows


def owning_flows(
    finance: Finance, owned: Iterable[tuple[Vintage, float]], by_calendar: bool = False
) -> Flows:
    """Of vintages of these sizes, each from its own date. The last year writes off the rest.

    `by_calendar` books what falls on a year's first day in that year, and adds no interest.
    """
    last, kinds = (
        finance.whole_years,
        ("investment", "credit", "replacement", "salvage", "loan", "tax"),
    )
    flows = {kind: np.zeros(last + 1) for kind in kinds}

    def book(kind: str, when: float, amount: float) -> None:
        due = min(math.floor(when + 1e-9) + 1, last) if by_calendar else math.ceil(when - 1e-9)
        flows[kind][due] += amount * (1 + finance.interest_rate * (not by_calendar)) ** (due - when)

    for vintage, size in owned:
        terms, unit = vintage.finance, vintage.unit
        for kind, when, price in vintage_payments(vintage, size):
            book(kind, when, -(price := price * (rise := (1 + finance.inflation) ** when)))
            if kind == "salvage":
                book("tax", when, terms.tax_on_salvage * price)
            elif kind == "replacement":
                book("tax", when, finance.tax_rate * price)
            else:
                rebate = unit.rebate_per_size * size * rise
                credit = terms.credit_for(vintage.origin) * (
                    price - rebate * terms.rebate_lowers_credit
                )
                book("credit", when, credit + rebate)
                book("salvage", finance.years, sold := terms.salvage_share * price * vintage.stays)
                book("tax", finance.years, -terms.tax_on_salvage * sold)
                basis = price - rebate - terms.credit_lowers_basis * credit
                for age, share in enumerate(unit.write_offs(terms.depreciation_years or last), 1):
                    flows["tax"][min(int(when) + age, last)] += finance.tax_rate * share * basis
                if borrowed := terms.loan_share * price:
                    book("loan", when, borrowed)
                    instalments, interest = _loan(terms, borrowed, last - int(when))
                    flows["loan"][int(when) + 1 :] -= instalments
                    flows["tax"][int(when) + 1 :] += finance.tax_rate * interest
    return flows


def risen(finance: Finance, cost: np.ndarray | float, rise: float | None = None) -> np.ndarray:
    """The flows of a yearly cost through the `period`. By default it rises with inflation."""
    shares = np.array([_worth_of_part(finance, span) for span in year_spans(finance)])
    growth = 1.0 + (finance.inflation if rise is None else rise)
    return np.asarray(-cost * shares * growth ** (np.arange(len(shares)) - 1))


def running_flows(case: Case, sizes: Mapping[str, float], accounts: Year) -> Flows:
    """The stated prices are those of the first year, unless a path begins elsewhere than at 1."""
    finance, costs = case.finance, accounts.costs

    def along(path: PricePath | None) -> np.ndarray:
        return np.append(0, by_year(path, finance.whole_years))

    fuel = costs["fuel"] + costs.get("bought_in", 0)
    for name, paid in accounts.bought.items():
        fuel = fuel + paid * (along(case.bought[name].price_path) - 1)
    carbon = costs["carbon"] + finance.carbon_price_per_tonne / 1000 * _above_mean(
        finance, accounts
    )
    upkeep = costs["maintenance"] + costs["starts"] + costs["wear"]
    bill = sum(costs[part] for part in GRID_PARTS)
    bill = bill * along(finance.electricity_path)
    flows = {
        "electricity": risen(finance, bill, finance.electricity_escalation),
        "fuel": risen(finance, fuel, finance.fuel_escalation),
        "upkeep": risen(finance, upkeep + carbon * along(finance.carbon_price_path)),
    }
    flows |= {"fine": risen(finance, costs["fine"])} if "fine" in costs else {}
    return flows | ({"bonus": bonus_flows(case, sizes, accounts)} if case.bonuses else {})


def yearly_emissions(finance: Finance, accounts: Year) -> np.ndarray:
    """kg in each year, from year 0. The accounts have those of the mean year."""
    mean = sum(accounts.emissions.values())
    return np.asarray(year_spans(finance) * (mean + _above_mean(finance, accounts)))


def _above_mean(finance: Finance, accounts: Year) -> np.ndarray | float:
    """The kg a year by which the grid's path sets each year apart from the mean one."""
    spans = year_spans(finance)
    grid = np.append(0, by_year(finance.grid_emission_path, finance.whole_years))
    if not (finance.grid_emission_path and grid @ spans):
        return 0.0
    kg = sum(kg for source, kg in accounts.emissions.items() if source.startswith("grid."))
    return np.asarray(kg * (grid * spans.sum() / (grid @ spans) - 1))


def year_spans(finance: Finance) -> np.ndarray:
    """How much of each year, from year 0, lies within the `period`."""
    ends = np.clip(np.arange(finance.whole_years + 1), *finance.period)
    return np.diff(ends, prepend=ends[0])


def _worth_of_part(finance: Finance, span: float) -> float:
    """Of a whole year's flow, for the first part of a year. It comes sooner, so is worth more."""
    growth = math.log1p(finance.interest_rate)
    return math.expm1(-growth * span) / math.expm1(-growth) if growth else span


def _loan(finance: Finance, borrowed: float, years_left: int) -> tuple[np.ndarray, np.ndarray]:
    """For each of those years: the instalment, and the interest within it."""
    rate = finance.interest_rate if finance.loan_rate is None else finance.loan_rate
    term = min(finance.loan_years or years_left, years_left)
    instalment = borrowed / discounted(np.arange(term + 1) > 0, rate).sum()
    interest, owed = np.zeros(years_left), borrowed
    for year in range(term):
        interest[year] = rate * owed
        owed += interest[year] - instalment
    return instalment * (np.arange(years_left) < term), interest


def discounted(flows: ArrayLike, rate: float) -> np.ndarray:
    flows = np.asarray(flows, dtype=float)
    return flows / (1.0 + rate) ** np.arange(len(flows))
