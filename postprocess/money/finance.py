"""What a plant's cash flows are worth against the baseline's."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...cases import Case
from .accounts import Accounts
from .baseline import BaselinePlant
from .cash_flows import cash_flows as cash_flows
from .cash_flows import discounted as discounted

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
    usual = cash_flows(baseline.case, baseline.sizes, baseline.accounts)
    difference = own - usual.reindex(columns=own.columns, fill_value=0.0)
    # A plant that is the baseline must not get a rate of return out of rounding.
    noise = difference.abs() <= _ROUNDING * usual.abs().to_numpy().max()
    return Investment(
        difference.mask(noise, 0.0), case.finance.interest_rate, 0 - float(own["investment"][0])
    )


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
