"""A plant's real year beside its estimate."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from ..cases import Horizon
from ..postprocess.audit.sizes import lacks_redundancy
from ..postprocess.money.accounts import Accounts
from ..postprocess.results.options import accounts_record
from ..solvers.rolling.plan import weights_at
from ..solvers.solution import Solution
from .audited_year import YearRun, dated_table
from .year_plan import Estimate


@dataclass(frozen=True, eq=False)
class Replay:
    """One point of a front through the real year."""

    point: int | str
    """Its row of the front; or "baseline"."""
    year: Horizon
    estimate: Solution
    """The plant on its typical days."""
    dispatch: pd.DataFrame
    """Of the built units. Its `demand.*` columns hold the demand that was met."""
    unmet: dict[str, np.ndarray]
    """kW of each carrier, days × steps."""
    accounts: Accounts
    is_closed: bool = False
    """Whether the year ends in the state that it began in."""
    taken: dict[str, float] = field(default_factory=dict)
    """If not, by store: the kWh by which it ends lower."""
    refill: tuple[float, float] = (0.0, 0.0)
    """The cost and kg of putting those back, which `summary` counts in."""
    without_spare: dict[str, str] = field(default_factory=dict)
    """By each carrier that lacks the case's `redundancy` in some step: the worst one's date."""
    carbon_price: float = 0.0
    """Per kg: it was run for least cost with CO2 at this price; if infinite, for least CO2."""
    bound: float = -math.inf
    """Proven: no dispatch of this plant meets the same demand for less of that objective."""
    is_hurried: bool = False
    """Whether the time limit cut it short."""
    has_foresight: bool = False
    """Whether it was planned with the whole year in view."""

    @classmethod
    def of(cls, point: int | str, estimate: Estimate, run: YearRun) -> Self:
        cost, kg, _ = run.refill.tolist()
        lacking = lacks_redundancy(estimate.case, run.year, estimate.plant.sizes)
        return cls(
            point, run.year, estimate.plant, run.dispatch, run.unmet, run.accounts,
            run.year.is_linked, run.taken, (cost, kg),
            {carrier: run.year.labels[day] for carrier, day in lacking.items()},
            run.carbon_price, run.bound, run.is_hurried, run.has_foresight,
        )  # fmt: skip

    def short_days(self) -> list[str]:
        """The dates with unmet demand: each carrier's worst first, then its next worst."""
        worst = (np.argsort(-kw.max(axis=1))[: kw.any(axis=1).sum()] for kw in self.unmet.values())
        ranked = sorted((rank, day) for days in worst for rank, day in enumerate(days.tolist()))
        return list(dict.fromkeys(self.year.labels[day] for _, day in ranked))

    def summary(self) -> dict[str, Any]:
        cost, kg = self.accounts.cost + self.refill[0], self.accounts.emissions_kg + self.refill[1]
        return {
            "point": self.point,
            "cost": cost,
            "emissions_kg": kg,
            "estimated_cost": self.estimate.cost,
            "estimated_emissions_kg": self.estimate.emissions_kg,
            "cost_error": error_of(self.estimate.cost, cost),
            "emissions_error": error_of(self.estimate.emissions_kg, kg),
            "costs": self.accounts.costs,
            "unmet": {
                carrier: {
                    "kwh": self.year.annual(kw),
                    "hours": self.year.annual(kw > 0),
                    "peak_kw": float(kw.max()),
                }
                for carrier, kw in self.unmet.items()
            },
            "short_days": self.short_days(),
            "without_spare": self.without_spare,
            "is_closed": self.is_closed,
            "taken_kwh": {name: kwh for name, kwh in self.taken.items() if kwh},
            "objective": self._objective(cost, kg),
            "is_hurried": self.is_hurried,
            "has_foresight": self.has_foresight,
        }

    def _objective(self, cost: float, kg: float) -> dict[str, Any]:
        weights, is_clean = weights_at(self.carbon_price), self.carbon_price == math.inf
        value = float(weights @ (cost, kg))
        return {
            "name": "emissions" if is_clean else "priced" if self.carbon_price else "cost",
            "carbon_price_per_tonne": None if is_clean else 1000 * self.carbon_price,
            "value": value,
            "estimate": float(weights @ (self.estimate.cost, self.estimate.emissions_kg)),
            "most_above_best": max(value - self.bound, 0.0) if self.bound > -math.inf else None,
        }

    def tables(self) -> list[pd.DataFrame]:
        """As they are saved: one for each stage."""
        return [dated_table(self.year, self.dispatch, self.unmet)]

    def record(self) -> dict[str, Any]:
        """The summary, with all that its cash flows follow from."""
        return self.summary() | {
            "unmet_hours": self.year.annual(np.any(list(self.unmet.values()), axis=0)),
            "accounts": accounts_record(self.accounts, self.refill[0]),
        }


def error_of(estimate: float, real: float) -> float | None:
    return (estimate - real) / abs(real) if real else None
