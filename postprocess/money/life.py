"""A plant through all the stages: what is bought when, and each stage's year."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.futures.tree import futures_of
from ...cases.money.vintage import Vintage
from ...cases.schema import Finance
from ...cases.stages.staging import staging_of
from ...solvers.solution import Solution
from .accounts import Accounts, annual_accounts, mean_accounts
from .capital import new_price, recovery_factor, vintage_payments, yearly_upkeep
from .cash_flows import (
    Flows,
    discounted,
    flow_table,
    owning_flows,
    risen,
    running_flows,
    yearly_emissions,
)
from .finance import Investment


class RunningYear(NamedTuple):
    """Of one stage. Its case has no cost of owning."""

    case: Case
    sizes: dict[str, float]
    accounts: Accounts


@dataclass(frozen=True, eq=False)
class Life:
    finance: Finance
    owned: Sequence[tuple[Vintage, float]]
    """Each vintage, and its size."""
    years: Sequence[RunningYear]

    @classmethod
    def of(cls, case: Case, horizon: Horizon, plant: Solution) -> Self:
        staging = staging_of(case)
        owned = [(staging.vintage(lot), size) for lot, size in staging.plan(plant.vintages).items()]
        years = [
            RunningYear(running, run.sizes, annual_accounts(running, days, run.sizes, run.dispatch))
            for running, days, run in zip(staging.running, horizon.years, plant.years, strict=True)
        ]
        return cls(case.finance, owned, years)

    def with_accounts(self, accounts: Iterable[Accounts]) -> Self:
        """Of each stage's real year, in place of its typical days."""
        years = zip(self.years, accounts, strict=True)
        return replace(self, years=[year._replace(accounts=real) for year, real in years])

    def spent(self, when: float) -> float:
        """On building at that time, at the prices that the case states."""
        bought = (
            (v.unit, size) for v, size in self.owned if v.start == when and not v.unit.existing
        )
        return sum((new_price(unit, size) for unit, size in bought), 0.0)

    def flows(self, by_calendar: bool = False) -> pd.DataFrame:
        running: Flows = defaultdict(lambda: np.zeros(self.finance.whole_years + 1))
        for year in self.years:
            for kind, flows in running_flows(*year).items():
                running[kind] += flows
        running["upkeep"] += self._upkeep(self.finance)
        return flow_table(
            self.finance, owning_flows(self.finance, self.owned, by_calendar), running
        )

    @property
    def emissions(self) -> np.ndarray:
        """kg in each year, from year 0."""
        return np.sum([yearly_emissions(y.case.finance, y.accounts) for y in self.years], axis=0)

    def against(self, usual: "Life") -> Investment:
        emissions = {"emissions_kg": self.emissions, "baseline_emissions_kg": usual.emissions}
        return Investment.between(self.flows(), usual.flows(), self.finance, emissions)

    @cached_property
    def accounts(self) -> Accounts:
        """Money is the equal yearly sum that is worth as much, and the rest is the mean year's."""
        costs, bought, emissions = (defaultdict[str, float](float) for _ in range(3))
        primary = 0.0
        for case, _, accounts in self.years:
            worth = recovery_factor(self.finance) / recovery_factor(case.finance)
            time = (case.finance.period[1] - case.finance.period[0]) / self.finance.years
            primary += time * accounts.primary_energy_kwh
            for total, parts, share in (
                (costs, accounts.costs, worth),
                (bought, accounts.bought, worth),
                (emissions, accounts.emissions, time),
            ):
                for name, value in parts.items():
                    total[name] += share * value
        for part, cost in self._owning_costs().items():
            costs[part] += cost
        return Accounts(dict(costs), {}, dict(emissions), primary, dict(bought))

    def _owning_costs(self) -> dict[str, float]:
        finance = self.finance

        def yearly(flows: np.ndarray) -> float:
            return -float(discounted(flows, finance.interest_rate).sum()) * recovery_factor(finance)

        upkeep = yearly(self._upkeep(finance.model_copy(update={"inflation": 0.0})))
        if finance.size_on != "cash_flows":
            payments = (paid for owned in self.owned for paid in vintage_payments(*owned))
            today = sum(paid.amount / (1 + finance.interest_rate) ** paid.year for paid in payments)
            return {"capital": today * recovery_factor(finance), "maintenance": upkeep}
        flows, risen_upkeep = owning_flows(finance, self.owned), yearly(self._upkeep(finance))
        return {
            "capital": yearly(flows["investment"] + flows["replacement"] + flows["salvage"]),
            "maintenance": upkeep,
            "price_changes": risen_upkeep - upkeep,
            "incentives": yearly(flows["credit"]),
            "loan": yearly(flows["loan"]),
            "tax": yearly(flows["tax"]) - finance.tax_rate * risen_upkeep,
        }

    def _upkeep(self, finance: Finance) -> np.ndarray:
        flows = np.zeros(finance.whole_years + 1)
        for vintage, size in self.owned:
            if cost := yearly_upkeep(vintage.unit, size):
                flows += risen(finance.during(vintage.start, vintage.end), cost)
        return flows


def plant_accounts(case: Case, horizon: Horizon, plant: Solution) -> Accounts:
    """Of any case. With futures, the expected ones."""
    if case.has_futures:
        futures = futures_of(case)
        each = map(plant_accounts, futures.cases, horizon.futures, plant.futures)
        return mean_accounts(list(each), futures.probabilities)
    if case.stages:
        return Life.of(case, horizon, plant).accounts
    return annual_accounts(case, horizon, plant.sizes, plant.dispatch)
