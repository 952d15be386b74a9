"""What is asked of a solver and what comes back."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
import pandas as pd

from ..cases import Horizon
from ..cases.schema.base import OBJECTIVES, Objective

if TYPE_CHECKING:
    from ..cases.futures.risk import Measure

Status = Literal["optimal", "time_limit", "gap_open", "infeasible", "failed"]

# In currency or kg a year: keeps the relative gap meaningful when the optimum is zero.
NEGLIGIBLE = 1e-6


class NoFeasiblePlant(Exception):
    """The message says which carrier is short, when, and by how much."""


@dataclass(frozen=True)
class Settings:
    gap: float = 0.001
    """The relative gap at which a point counts as optimal."""
    time_limit: float | None = None
    """Seconds for each point; by default 30, or more for a long horizon or another solver."""
    solver: str = "highs"
    """`highs` is bound-and-repair; any other solver gets the exact MINLP."""

    def for_horizon(self, horizon: Horizon) -> "Settings":
        """With the time limit settled."""
        if self.time_limit is not None:
            return self
        least = 30 if self.solver == "highs" else 120
        # An island's days in order are sized by one large LP, which gives nothing until it ends.
        is_island = horizon.is_linked and "grid.import_price" not in horizon.series
        seconds = horizon.days * horizon.steps_per_day / (10 if is_island else 60)
        return replace(self, time_limit=max(least, seconds) * len(horizon.years))

    @property
    def seconds(self) -> float:
        assert self.time_limit is not None
        return self.time_limit


class SizeRange(NamedTuple):
    """Holds the sum of some sizes. With stages, the names are those of vintages."""

    names: tuple[str, ...]
    low: float = 0.0
    high: float = math.inf

    @classmethod
    def beyond(cls, names: tuple[str, ...], sign: int, start: float) -> "SizeRange":
        """Where `sign` × the sum is `start` or more: 1 is towards large sizes, and -1 small."""
        return cls(names, start) if sign > 0 else cls(names, 0.0, max(0.0, -start))


class Reach(NamedTuple):
    """How far a size can go within a limit on cost, by the relaxation."""

    end: float = math.inf
    """Proven: the size, times the sign of the direction, is no more than this."""
    drift: float = 0.0
    """How far that end moves for each unit of cost."""


@dataclass(frozen=True)
class Goal:
    """Minimise one objective within caps on the others."""

    objective: Objective = "cost"
    cap: float | None = None
    """On emissions if the objective is cost, and otherwise on cost."""
    primary_cap: float | None = None
    then: Objective | None = None
    """What breaks ties, if not `capped`."""
    emission_cap: float | None = None
    """Where the objective is primary energy, and `cap` is therefore on cost."""
    ranges: tuple[SizeRange, ...] = ()
    """Only plants whose sizes lie in all of these count."""
    limit: float | None = None
    """On the objective. The search ends at a plant within it, or at a bound above it."""

    @property
    def capped(self) -> Objective:
        return "emissions" if self.objective == "cost" else "cost"

    @property
    def caps(self) -> dict[Objective, float]:
        caps: dict[Objective, float | None] = {
            "emissions": self.emission_cap,
            self.capped: self.cap,
            "primary_energy": self.primary_cap,
        }
        return {name: cap for name, cap in caps.items() if cap is not None}

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """The caps on emissions and on primary energy, as the audit takes them."""
        return self.caps.get("emissions"), self.primary_cap

    @property
    def is_narrowed(self) -> bool:
        """Whether it may have no plant although the case has one."""
        return bool(self.caps or self.ranges)

    def without(self, names: Collection[str]) -> "Goal":
        return replace(self, ranges=(*self.ranges, SizeRange(tuple(names), 0.0, 0.0)))

    def target(self, value: float, gap: float, allowance: float = 0.0) -> float:
        """The bound at which a search may end, if its best plant has that value."""
        target = target_bound(value, gap, allowance)
        if self.limit is None:
            return target
        return -math.inf if value <= self.limit else min(target, clearly_above(self.limit, 2))

    def is_settled(self, value: float, bound: float) -> bool:
        """Whether it has a limit, and it is known on which side of that the best plant lies."""
        return self.limit is not None and (value <= self.limit or bound > clearly_above(self.limit))

    @property
    def has_ties(self) -> bool:
        """At an end of the front, or where no cost holds the sizes down."""
        return not self.caps or (self.objective != "cost" and self.cap is None)

    @classmethod
    def within(cls, objective: Objective, caps: Mapping[Objective, float]) -> "Goal":
        emission_cap = caps.get("emissions") if objective == "primary_energy" else None
        cap = caps.get(cls(objective).capped)
        return cls(objective, cap, caps.get("primary_energy"), emission_cap=emission_cap)

    def holding(self, value: float) -> "Goal":
        """The tie-break: the next objective, with this one held to a value."""
        held = Goal.within(self.then or self.capped, self.caps | {self.objective: value})
        return replace(held, ranges=self.ranges)


@dataclass(frozen=True, eq=False)
class Solution:
    """A plant and how it runs."""

    sizes: dict[str, float]
    dispatch: pd.DataFrame
    cost: float
    emissions_kg: float
    primary_energy_kwh: float | None = None
    years: "tuple[Solution, ...]" = ()
    """With stages: how each is run, and its running totals. `sizes` and `dispatch` are then those
    of the first."""
    vintages: dict[str, float] = field(default_factory=dict)
    """With stages: the size of all that is bought or kept, by the name of its vintage."""
    futures: "tuple[Solution, ...]" = ()
    """With futures: the whole plant in each. The totals are then expected ones, and `sizes` and
    `dispatch` those of the first."""
    risk: float | None = None
    """With futures: what `[risk]` minimises."""
    best_costs: tuple[float, ...] = ()
    """If that is regret: the cost in each future that it is measured from."""
    risk_base: float = 0.0
    """Is added to a regret, which may be 0, so that a gap is still a share of a cost."""

    @property
    def runs(self) -> "tuple[Solution, ...]":
        """How each operating year is run."""
        return tuple(run for part in self.futures or [self] for run in part.years or [part])

    def with_runs(self, runs: "Sequence[Solution]") -> "Solution":
        """The same plant and totals, with other dispatch tables."""
        if not (parts := self.futures or self.years):
            return runs[0]
        each = len(runs) // len(parts)
        parts = tuple(
            part.with_runs(runs[n * each : (n + 1) * each]) for n, part in enumerate(parts)
        )
        plant = replace(self, futures=parts) if self.futures else replace(self, years=parts)
        return replace(plant, dispatch=parts[0].dispatch)

    def value(self, objective: Objective) -> float:
        """With futures, a goal's "cost" is the risk."""
        if objective == "cost" and self.risk is not None:
            return self.risk + self.risk_base
        if objective != "primary_energy":
            return self.cost if objective == "cost" else self.emissions_kg
        return math.inf if self.primary_energy_kwh is None else self.primary_energy_kwh


@dataclass(frozen=True, eq=False)
class Point:
    """The answer to one goal. `bound` is a proven lower bound on the goal's objective."""

    goal: Goal
    status: Status
    solution: Solution | None = None
    bound: float = -math.inf
    tie_bound: float | None = None
    """At an end of the front: a lower bound on the other objective, among plants as good."""
    method: str = ""
    seconds: float = 0.0
    message: str = ""
    shadow_price: float | None = None
    """What a kg less under the cap would cost, by the relaxation."""

    @property
    def gap(self) -> float:
        if self.solution is None:
            return math.inf
        return relative_gap(self.solution.value(self.goal.objective), self.bound)


def relative_gap(value: float, bound: float) -> float:
    if not math.isfinite(value):
        return math.inf
    if value - bound <= NEGLIGIBLE:
        return 0.0
    return (value - bound) / max(abs(value), NEGLIGIBLE)


def target_bound(value: float, gap: float, allowance: float = 0.0) -> float:
    """The bound that proves `value` to be within the relative `gap` or the absolute `allowance`."""
    if value == math.inf:
        return math.inf
    return value - max(0.999 * gap * abs(value), allowance, NEGLIGIBLE / 2)


def clearly_above(limit: float, times: float = 1) -> float:
    """A bound that passes a limit by less may do so by rounding."""
    return limit + times * NEGLIGIBLE * abs(limit)


def status_of(value: float, bound: float, gap: float, out_of_time: bool) -> Status:
    if bound == math.inf:
        return "infeasible"
    if relative_gap(value, bound) <= gap:
        return "optimal"
    if out_of_time:
        return "time_limit"
    return "gap_open" if math.isfinite(value) else "failed"


def over_futures(measure: "Measure", futures: Sequence[Solution]) -> Solution:
    totals = np.array([[plant.value(name) for name in OBJECTIVES] for plant in futures])
    cost, kg, kwh = (measure.probabilities @ totals).tolist()
    return Solution(
        futures[0].sizes, futures[0].dispatch, cost, kg, kwh if math.isfinite(kwh) else None,
        futures=tuple(futures), risk=measure.value(totals[:, 0]),
        best_costs=tuple(measure.references.tolist()) * bool(measure.references.any()),
        risk_base=measure.base,
    )  # fmt: skip
