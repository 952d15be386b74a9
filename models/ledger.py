"""What each block adds to the plant: flows, cost, emissions, and its non-convex relations."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from .bill.amounts import Amounts
from .varying import numbers

if TYPE_CHECKING:
    from ..cases.futures.risk import Measure
    from ..cases.schema import Fuel, Network
    from .curves import CurveLink
    from .design.sizing import PowerLaw
    from .exclusive import ExclusivePair
    from .switching import Commitment
    from .timeline import Timeline

Rate = float | np.ndarray


class Term(NamedTuple):
    """A variable over the steps, times a factor that may vary by step."""

    variable: pyo.Var
    factor: Any = 1.0
    follows: tuple[str, ...] = ()
    """The series that are in the factor, so that a replay can put in another day's."""

    def scaled(self, factor: float | np.ndarray) -> Term:
        return self._replace(factor=self.factor * factor)

    def following(self, time: Timeline, name: str) -> Term:
        """Times a series, if the horizon has it."""
        if name not in time.horizon.series:
            return self
        return Term(self.variable, self.factor * time.series(name), (*self.follows, name))

    def by_step(self) -> list[Any]:
        factors = numbers(self.factor * np.ones(len(self.variable)))
        return [
            factor * value for factor, value in zip(factors, self.variable.values(), strict=True)
        ]

    def upper_bounds(self) -> np.ndarray:
        """The greatest magnitude of the term in each step."""
        return np.abs(self.factor) * np.array([value.ub for value in self.variable.values()])


class Peak(NamedTuple):
    """A tie between days: `variable` is at least the ledger's `daily[name]` on each of them."""

    name: str
    days: list[int]
    variable: pyo.Var


class Limit(NamedTuple):
    """On a year's CO2."""

    kg: float
    excess: pyo.Var | None
    """The kg that are fined. None for a hard limit."""


class RiskTerms(NamedTuple):
    """Each future's cost, less its reference, is at most `threshold` + its `beyond`."""

    measure: Measure
    threshold: pyo.Var | None
    """None for the expected cost, which needs no rows."""
    beyond: list[pyo.Var]


@dataclass
class Ledger:
    """Days are tied by the sizes and `settings`, by `peaks`, and by the three annual totals."""

    columns: dict[tuple[str, str], list[Term]] = field(default_factory=lambda: defaultdict(list))
    """The dispatch table: (owner, carrier or other quantity) -> terms."""
    capital: list[Any] = field(default_factory=list)
    """At today's value."""
    investment: list[Any] = field(default_factory=list)
    """What the new units cost to build."""
    budgets: list[pyo.Constraint] = field(default_factory=list)
    """The rows that limit what is spent on building."""
    annual_cost: list[Any] = field(default_factory=list)
    annual_emissions: list[Any] = field(default_factory=list)
    annual_primary_energy: list[Any] = field(default_factory=list)
    following: list[tuple[int, Term]] = field(default_factory=list)
    """What was charged to each total, by its number, for terms that follow a series."""
    draws: dict[str, list[Term]] = field(default_factory=lambda: defaultdict(list))
    """By carrier, what appliances take on top of the demand."""
    settings: list[pyo.Var] = field(default_factory=list)
    """Chosen once for the year, as the sizes are."""
    daily: dict[str, dict[int, pyo.Var]] = field(default_factory=dict)
    """By name and day, the quantities that `peaks` hold down."""
    peaks: list[Peak] = field(default_factory=list)
    limit: Limit | None = None
    risk: RiskTerms | None = None
    copies: list[tuple[pyo.Var, pyo.Var]] = field(default_factory=list)
    """A variable of one future, and that of an earlier future which it must equal."""
    has_bill_apart: bool = False
    """Whether this is a day's running, whose months are billed in the design."""
    kwh_ranges: dict[str, np.ndarray] = field(default_factory=dict)
    """Then, for each meter of `bill.meters`: the least and the most kWh that each day may add."""
    least: list[list[pyo.Var]] = field(default_factory=list)
    """Totals that only cost holds down. Each group follows from the steps and those before it."""
    amounts: Amounts = field(default_factory=Amounts)
    curves: list[CurveLink] = field(default_factory=list)
    power_laws: list[PowerLaw] = field(default_factory=list)
    commitments: list[Commitment] = field(default_factory=list)
    exclusive_pairs: list[ExclusivePair] = field(default_factory=list)

    def flows(self, carrier: str) -> list[Term]:
        """Every flow of a carrier, positive into the network."""
        return [
            term
            for (_, quantity), terms in self.columns.items()
            if quantity == carrier
            for term in terms
        ]

    def most_drawn(self, carrier: str) -> Any:
        """The kW that all units together can take from it, in each step."""
        return sum(term.upper_bounds() for term in self.flows(carrier) if np.all(term.factor < 0))

    def buy(self, term: Term, name: str, table: Fuel | Network, time: Timeline) -> None:
        """Book kW of a fuel or a carrier."""
        hours, varies = time.hours_a_year, f"price.{name}" in time.horizon.series
        price = 1.0 if varies else table.stated_price
        self.charge(term.following(time, f"price.{name}"), price * hours)
        self.charge(term, 0.0, table.emission_factor * hours, table.primary_energy_factor * hours)

    def charge(self, term: Term, cost: Rate, kg: Rate = 0.0, primary_kwh: Rate = 0.0) -> None:
        """Book what one unit of the term in each step adds to the year's three totals."""
        totals = (self.annual_cost, self.annual_emissions, self.annual_primary_energy)
        for number, rate in enumerate((cost, kg, primary_kwh)):
            if np.any(rate):
                totals[number].extend(term.scaled(rate).by_step())
                self.following += [(number, term.scaled(rate))] * bool(term.follows)
