"""What a plant's cash flows are worth against the baseline's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...cases import Case
from ...cases.schema import Finance
from .accounts import Accounts
from .cash_flows import cash_flows as cash_flows
from .cash_flows import discounted as discounted
from .cash_flows import yearly_emissions

_ROUNDING = 1e-9  # of the largest sum


class Priced(Protocol):
    """A plant and what its year comes to."""

    @property
    def case(self) -> Case: ...
    @property
    def sizes(self) -> Mapping[str, float]: ...
    @property
    def accounts(self) -> Accounts: ...


@dataclass(frozen=True, eq=False)
class Investment:
    """The plant's flows less the baseline's. Money received or saved is positive."""

    flows: pd.DataFrame
    rate: float
    outlay: float
    """What the plant itself costs to build; with stages, in the first."""
    emissions: dict[str, np.ndarray] = field(default_factory=dict)
    """Each year's kg of the plant, and of the baseline."""
    start_year: int | None = None

    @classmethod
    def between(
        cls, flows: pd.DataFrame, usual: pd.DataFrame, finance: Finance,
        emissions: dict[str, np.ndarray],
    ) -> Self:  # fmt: skip
        columns = list(dict.fromkeys([*flows, *usual]))
        flows, usual = (table.reindex(columns=columns, fill_value=0.0) for table in (flows, usual))
        # A plant that is the baseline must not get a rate of return out of rounding.
        noise = (flows - usual).abs() <= _ROUNDING * usual.abs().to_numpy().max()
        gains, outlay = (flows - usual).mask(noise, 0.0), 0 - float(flows["investment"][0])
        return cls(gains, finance.interest_rate, outlay, emissions, finance.start_year)

    @classmethod
    def mean(cls, futures: "Sequence[Investment]", chances: Sequence[float]) -> Self:
        """The expected flows."""
        first, pairs = futures[0], list(zip(futures, chances, strict=True))
        columns = list(dict.fromkeys(column for own in futures for column in own.flows))
        tables = [p * own.flows.reindex(columns=columns, fill_value=0.0) for own, p in pairs]
        kg = {n: np.dot(chances, [own.emissions[n] for own in futures]) for n in first.emissions}
        outlay = sum(p * own.outlay for own, p in pairs)
        return cls(sum(tables[1:], tables[0]), first.rate, outlay, kg, first.start_year)

    @property
    def net(self) -> np.ndarray:
        return self.flows.sum(axis=1).to_numpy()

    def table(self) -> pd.DataFrame:
        today = discounted(self.net, self.rate)
        totals = {"net": self.net, "cumulative": self.net.cumsum(), "discounted": today}
        table = self.flows.assign(**totals, cumulative_discounted=today.cumsum(), **self.emissions)
        return (
            table.assign(calendar_year=table.index + self.start_year - 1)
            if self.start_year
            else table
        )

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
    case: Case, sizes: Mapping[str, float], accounts: Accounts, baseline: Priced
) -> Investment:
    emissions = {
        "emissions_kg": yearly_emissions(case.finance, accounts),
        "baseline_emissions_kg": yearly_emissions(case.finance, baseline.accounts),
    }
    usual = cash_flows(baseline.case, baseline.sizes, baseline.accounts)
    return Investment.between(cash_flows(case, sizes, accounts), usual, case.finance, emissions)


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
