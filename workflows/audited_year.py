"""A fixed plant's dispatch through the year in order, audited and priced."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..cases import Case, Horizon, InputError
from ..cases.messages import hint, quoted
from ..cases.schema import Store
from ..postprocess.audit import audit
from ..postprocess.money.accounts import Accounts, annual_accounts
from ..solvers.heuristics.simulation import refill_rates
from ..solvers.rolling.plan import weights_at
from ..solvers.solution import Solution

# Of a carrier's peak. Less is the solver's rounding, and is within the audit's tolerance.
_UNMET_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class YearRun:
    case: Case
    """With only the units that are built, at fixed sizes."""
    year: Horizon
    dispatch: pd.DataFrame
    """Its `demand.*` columns hold the demand that was met."""
    accounts: Accounts
    unmet: dict[str, np.ndarray] = field(default_factory=dict)
    """kW of each carrier, days × steps."""
    taken: dict[str, float] = field(default_factory=dict)
    """By store: the kWh by which it ends lower than it began."""
    violations: tuple[str, ...] = ()
    bound: float = -math.inf
    """Proven: this plant cannot meet the same demand on these days for a lower `objective`."""
    carbon_price: float = 0.0
    """Per kg, in the objective. If it is infinite, the objective is the kg alone."""
    is_hurried: bool = False
    """Whether a time limit cut the work short."""
    has_foresight: bool = False
    """Whether it was planned with the whole year in view."""

    @property
    def objective(self) -> float:
        """With what was taken from stores, and without unmet demand."""
        totals = np.add(self.refill[:2], (self.accounts.cost, self.accounts.emissions_kg))
        return float(weights_at(self.carbon_price) @ totals)

    @property
    def sizes(self) -> dict[str, float]:
        return sizes_of(self.case)

    @property
    def totals(self) -> list[float]:
        """Cost, kg and primary kWh. What was left unmet or taken from stores is charged for, so
        that no run gains by it."""
        own = self.accounts
        totals = np.array([own.cost, own.emissions_kg, own.primary_energy_kwh])
        for carrier, kw in self.unmet.items():
            totals += self.year.annual(kw) * refill_rates(self.case, self.year, carrier)
        return (totals + self.refill).tolist()

    @property
    def refill(self) -> np.ndarray:
        """The cost, kg and primary kWh of putting back what was taken from stores."""
        charge = np.zeros(3)
        for name, kwh in self.taken.items():
            store: Any = self.case.units[name]
            rates = refill_rates(self.case, self.year, store.carrier)
            charge += kwh / store.charge_efficiency * rates
        return charge

    @property
    def unmet_kwh(self) -> float:
        return sum((self.year.annual(kw) for kw in self.unmet.values()), 0.0)

    @property
    def dumped_share(self) -> float:
        """Vented heat, over all the heat that the units produce."""
        vented = made = 0.0
        grades = {"heat"}.union(*(getattr(u, "heat_shares", ()) for u in self.case.units.values()))
        for name, unit in self.case.units.items():
            vented += self.kwh(f"{name}.vented_heat")
            if not isinstance(unit, Store):
                made += sum(max(self.kwh(f"{name}.{grade}"), 0) for grade in sorted(grades))
        return vented / (made + vented) if vented > 0 else 0.0

    def kwh(self, column: str) -> float:
        """A year's total; 0 for a unit that is not built."""
        return self.year.annual(np.asarray(self.dispatch[column])) if column in self.dispatch else 0


def dated_table(
    year: Horizon, dispatch: pd.DataFrame, unmet: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    table = dispatch.assign(**{f"unmet_{carrier}_kw": kw.ravel() for carrier, kw in unmet.items()})
    table.insert(0, "date", np.repeat(year.labels, year.steps_per_day))
    return table


def built(case: Case, sizes: Mapping[str, float]) -> Case:
    """A unit that is not named has its fixed size, or is left out."""
    sizes = case.spread(sizes)
    if unknown := sizes.keys() - case.units.keys():
        name = min(unknown)
        raise InputError(f"{case.name}: {quoted(name)} is not a unit{hint(name, case.units)}")
    chosen = {name: sizes.get(name, unit.size or 0.0) for name, unit in case.units.items()}
    return case.with_sizes({name: size for name, size in chosen.items() if size > 0})


def sizes_of(case: Case) -> dict[str, float]:
    return {name: unit.size or 0.0 for name, unit in case.units.items()}


def in_order(year: Horizon) -> Horizon:
    return replace(year, follows=tuple(range(-1, year.days - 1)))


def served(year: Horizon, unmet: Mapping[str, np.ndarray]) -> Horizon:
    """With only the demand that was met."""
    met = {f"demand.{carrier}": year.demand(carrier) - kw for carrier, kw in unmet.items()}
    return replace(year, series=year.series | met)


def ordinary_days(horizon: Horizon) -> Horizon:
    """Without those that only size the plant, such as an outage's."""
    days = horizon.select(np.flatnonzero(horizon.weights).tolist())
    return replace(days, series={n: v for n, v in days.series.items() if n != "grid.available"})


def audited_run(
    case: Case, year: Horizon, dispatch: pd.DataFrame, unmet: Mapping[str, np.ndarray],
    taken: Mapping[str, float],
) -> YearRun:  # fmt: skip
    """Only a demand can go unmet. If a unit lacked its input, the audit says so."""
    short: dict[str, np.ndarray] = {}
    for carrier in year.carriers:
        kw, demand = unmet[carrier], year.demand(carrier)
        short[carrier] = np.where(kw > _UNMET_NOISE * demand.max(), np.minimum(kw, demand), 0)
    met = served(year, short)
    dispatch = dispatch.assign(**{f"demand.{c}": 0 - met.demand(c).ravel() for c in short})
    sizes = sizes_of(case)
    accounts = annual_accounts(case, met, sizes, dispatch)
    asked = {f"asked.{carrier}": year.demand(carrier) for carrier in short}
    met = replace(met, series=met.series | asked)
    faults = audit(case, met, Solution(sizes, dispatch, accounts.cost, accounts.emissions_kg))
    return YearRun(case, year, dispatch, accounts, short, dict(taken), tuple(map(str, faults)))
