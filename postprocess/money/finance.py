"""A plant's cash flows year by year, and what they are worth against the baseline's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...cases import Case
from ...cases.schema import Finance
from .accounts import GRID_PARTS, Accounts, capital_payments
from .baseline import BaselinePlant

_ROUNDING = 1e-9  # of the largest sum


@dataclass(frozen=True, eq=False)
class Investment:
    """The plant's flows less the baseline's. Money received or saved is positive."""

    flows: pd.DataFrame
    rate: float
    outlay: float
    """What the plant itself costs to build."""

    @property
    def net(self) -> np.ndarray:
        return self.flows.sum(axis=1).to_numpy()

    def table(self) -> pd.DataFrame:
        today = discounted(self.net, self.rate)
        totals = {"net": self.net, "cumulative": self.net.cumsum(), "discounted": today}
        return self.flows.assign(**totals, cumulative_discounted=today.cumsum())

    def figures(self) -> dict[str, float | None]:
        """None stands for no such rate, or for not within the project's life."""
        today = discounted(self.net, self.rate)
        return {
            "investment": self.outlay,
            "npv": float(today.sum()),
            "irr": internal_rate(self.net),
            "payback_years": payback(self.net),
            "discounted_payback_years": payback(today),
        }


def investment(
    case: Case, sizes: Mapping[str, float], accounts: Accounts, baseline: BaselinePlant
) -> Investment:
    own = cash_flows(case, sizes, accounts)
    usual = cash_flows(baseline.case, baseline.sizes, baseline.accounts, earns_credit=False)
    difference = own - usual
    # A plant that is the baseline must not get a rate of return out of rounding.
    noise = difference.abs() <= _ROUNDING * usual.abs().to_numpy().max()
    return Investment(
        difference.mask(noise, 0.0), case.finance.interest_rate, 0 - float(own["investment"][0])
    )


def cash_flows(
    case: Case, sizes: Mapping[str, float], accounts: Accounts, earns_credit: bool = True
) -> pd.DataFrame:
    """Year 0 is the day of building; other flows fall at their year's end, in that year's money."""
    finance = case.finance
    year = np.arange(math.ceil(finance.years - 1e-9) + 1)
    flows = pd.DataFrame(
        _capital(case, sizes, year, earns_credit) | _running(finance, accounts, year)
    )
    outlay = -flows["investment"][0]
    loan, interest = _loan(finance, finance.loan_share * outlay, year)
    deductions = interest - flows[["electricity", "fuel", "upkeep", "replacement"]].sum(axis=1)
    written_off = np.diff(np.minimum(year / (finance.depreciation_years or year[-1]), 1), prepend=0)
    written_off[-1] += 1 - written_off.sum()
    salvage_rate = (
        finance.tax_rate if finance.salvage_tax_rate is None else finance.salvage_tax_rate
    )
    tax = finance.tax_rate * (deductions + outlay * written_off) - salvage_rate * flows["salvage"]
    return flows.assign(loan=loan, tax=tax).rename_axis("year") + 0.0


def _capital(
    case: Case, sizes: Mapping[str, float], year: np.ndarray, earns_credit: bool
) -> dict[str, np.ndarray]:
    finance = case.finance
    flows = {
        kind: np.zeros(len(year)) for kind in ("investment", "credit", "replacement", "salvage")
    }
    for name, size in sizes.items():
        named = finance.credit_units
        eligible = earns_credit and (named is None or (case.units[name].origin or name) in named)
        for kind, when, price in capital_payments(case.units[name], size, finance.years):
            flows[kind][math.ceil(when - 1e-9)] -= price * (1 + finance.inflation) ** when
            if kind == "investment":
                flows["credit"][0] += eligible * finance.credit_share * price
                flows["salvage"][-1] += finance.salvage_share * price
    return flows


def _running(finance: Finance, accounts: Accounts, year: np.ndarray) -> dict[str, np.ndarray]:
    """The case's prices are those of the first year."""
    costs, share_of_year = accounts.costs, np.diff(np.minimum(year, finance.years), prepend=0)
    first_year = {
        "electricity": (sum(costs[part] for part in GRID_PARTS), finance.electricity_escalation),
        "fuel": (costs["fuel"] + costs.get("bought_in", 0), finance.fuel_escalation),
        "upkeep": (costs["maintenance"] + costs["starts"] + costs["wear"] + costs["carbon"], None),
    }
    return {
        name: -cost
        * share_of_year
        * (1.0 + (finance.inflation if rise is None else rise)) ** (year - 1)
        for name, (cost, rise) in first_year.items()
    }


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


def internal_rate(flows: ArrayLike) -> float | None:
    """The rate at which the flows are worth nothing. Of several, the one nearest zero."""
    roots = np.roots(np.asarray(flows, dtype=float))  # in 1 + rate
    rates = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 1e-9)] - 1
    return float(min(rates, key=abs)) if len(rates) else None


def payback(flows: ArrayLike) -> float | None:
    """When the running total turns positive for good, with each year's flow spread over it."""
    flows = np.asarray(flows, dtype=float)
    total = flows.cumsum()
    behind = np.flatnonzero(total < -_ROUNDING * np.abs(flows).max())
    if not len(behind):
        return 0.0
    last = behind[-1]
    return None if last == len(flows) - 1 else float(last - total[last] / flows[last + 1])
