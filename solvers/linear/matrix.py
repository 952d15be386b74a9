"""A plant's linear rows, with the columns that its other relations link."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

import numpy as np
import pyomo.core as pyo

from ...cases import Horizon
from ...cases.schema import Converter, SizedUnit
from ...cases.schema.base import OBJECTIVES
from ...models import Plant
from ...models.ledger import Term
from ...models.plant import bought_sizes
from ...models.switching import online
from ...models.timeline import NOT_BY_STEP
from ...models.units import vent_of
from ..solution import NEGLIGIBLE, Goal, Objective
from .linear_rows import LinearRows as LinearRows
from .ranges import RangeRows
from .relations import Curve as Curve
from .relations import Law as Law
from .relations import Switch as Switch
from .rows import Rows
from .stages import floor_stages


class Problem(LinearRows):
    """A plant in its `core` formulation. `factors` has a row for each of OBJECTIVES."""

    def __init__(self, plant: Plant) -> None:
        parts = plant.parts
        totals = [part.model.component(name) for part in parts for name in OBJECTIVES]
        super().__init__(plant.model, totals, plant.ledger.copies)
        factors, offsets = (np.split(rows, len(parts)) for rows in (self.factors, self.offsets))
        self._years: list[Problem] = []
        self.futures: list[Problem] = []
        """Each as a problem with these same columns and rows, and its own whole cost."""
        problems = dict(zip(parts, [self, *(copy(self) for _ in parts[1:])], strict=True))
        for (part, problem), *sums in zip(problems.items(), factors, offsets, strict=True):
            problem.factors, problem.offsets = sums
            problem._locate(part)
        for part in (part for part in reversed(parts) if part.years):
            problems[part]._join([problems[inner] for inner in part.futures or part.years])
        self.futures = [problems[future] for future in plant.futures]

    @property
    def years(self) -> "list[Problem]":
        """Each operating year as a problem with these same columns and rows, and its own totals."""
        return self._years or [self]

    @property
    def units(self) -> list[tuple[SizedUnit, Horizon]]:
        """For each of `sizes`: its unit, and the days on which that runs."""
        plants = (year.plant for year in self.years)
        return [(unit, p.time.horizon) for p in plants for unit in p.case.units.values()]

    def _join(self, parts: "list[Problem]") -> None:
        """Its own blocks are what is bought. What is run, it has from its years or futures."""
        self._years = [year for part in parts for year in part.years]
        for key in ("sizes", "chosen", "daily", "beyond", "inward", "outward", "on"):
            setattr(self, key, np.concatenate([getattr(part, key) for part in parts]))
        for key in ("curves", "switches", "gates", "laws"):
            items = [item for part in (self, *parts) for item in getattr(part, key)]
            setattr(self, key, list(dict.fromkeys(items)))
        self._find_counts()

    def _locate(self, plant: Plant) -> None:
        self.plant = plant
        ledger, steps = plant.ledger, plant.time.steps
        self.size_of = {name: self.column(size) for name, size in bought_sizes(plant.model).items()}
        self.sizes = np.array(list(self.size_of.values()), dtype=int)
        self.chosen = np.append(self.sizes, self.columns(ledger.settings))
        """All that is chosen once for the year, and that a day's running depends on."""
        converters = {n: u for n, u in plant.case.units.items() if isinstance(u, Converter)}
        self.curves = [
            Curve(
                link.curve,
                self.column(link.block.size),
                self.columns(online(link.block, step) for step in steps),
                self.columns(link.block.output.values()),
                np.array([self.columns(flow.values()) for flow in link.flows]),
                tuple(
                    (self.over_steps(vent), share)
                    for number, share in enumerate(converters[link.name].heat_shares.values())
                    if (vent := vent_of(link.block, number)) is not None
                ),
            )
            for link in ledger.curves
        ]
        self.switches = [self._switch(item.unit, item.block) for item in ledger.commitments]
        self.laws = [
            Law(self.column(law.block.size), self.column(law.priced), law.exponent)
            for law in ledger.power_laws
        ]
        self.daily = self.columns(v for days in ledger.daily.values() for v in days.values())
        self.beyond = self.columns(ledger.amounts.beyond.values())
        self.floors = floor_stages(self, ledger.amounts)
        pairs = ledger.exclusive_pairs
        self.inward = self.columns(flow for pair in pairs for flow in pair.inward.values())
        self.outward = self.columns(flow for pair in pairs for flow in pair.outward.values())
        self.on = np.array([column for switch in self.switches for column in switch.on], dtype=int)
        self._find_counts()
        self.gates = [
            (self.column(getattr(block, key)), self.column(block.size))
            for block in plant.model.unit.values()
            for key in ("built", "modules")
            if hasattr(block, key)
        ]
        """A count, and the size that is 0 if the count is."""
        self.module_sizes = {
            self.column(block.modules): block.module_size
            for block in plant.model.unit.values()
            if hasattr(block, "modules")
        }

    def _find_counts(self) -> None:
        self.counts = np.setdiff1d(np.flatnonzero(self.integer), self.on)
        """The integer columns of the design: built or not, and numbers of modules."""
        greatest = np.zeros(len(self.lower))
        if len(self.counts):
            np.maximum.at(greatest, self.rows.indices, np.abs(self.rows.data))
        self.count_factors = np.where(greatest > 0, greatest, 1)[self.counts]

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """Its objectives and bounds may be changed within. They come back even after an error."""
        saved = self.factors, self.lower, self.upper
        self.factors, self.lower, self.upper = (array.copy() for array in saved)
        try:
            yield
        finally:
            self.factors, self.lower, self.upper = saved

    def term(self, term: Term) -> tuple[np.ndarray, np.ndarray]:
        columns = self.over_steps(term.variable)
        return columns, term.factor * np.ones(len(columns))

    def over_steps(self, variable: pyo.Var) -> np.ndarray:
        """The columns of an indexed variable, which are side by side."""
        first = self.column(next(iter(variable.values())))
        return np.arange(first, first + len(variable))

    def stepwise_variables(self) -> list[pyo.Var]:
        steps, variables = list(self.plant.time.steps), self.plant.model.component_objects(pyo.Var)
        return [v for v in variables if v.local_name not in NOT_BY_STEP and list(v) == steps]

    def step_of_columns(self) -> np.ndarray:
        """-1 for a column of no step."""
        step_of = np.full(len(self.lower), -1)
        for variable in self.stepwise_variables():
            step_of[self.over_steps(variable)] = self.plant.time.steps
        return step_of

    def part_of_rows(self, part_of_columns: np.ndarray) -> np.ndarray:
        """-1 for a row with columns of several parts, or of none."""
        parts, owners = part_of_columns[self.rows.indices], self.rows.owners()
        beyond = part_of_columns.max() + 1
        first, last = np.full(len(self.row_lower), beyond), np.full(len(self.row_lower), -1)
        np.minimum.at(first, owners, np.where(parts < 0, beyond, parts))
        np.maximum.at(last, owners, parts)
        return np.where(first == last, last, -1)

    def objective(self, objective: Objective) -> tuple[np.ndarray, float]:
        index = OBJECTIVES.index(objective)
        return self.factors[index], float(self.offsets[index])

    def value(self, objective: Objective, x: np.ndarray) -> float:
        factors, offset = self.objective(objective)
        return float(factors @ x[: len(factors)]) + offset

    def totals(self, x: np.ndarray) -> np.ndarray:
        return np.array([self.value(name, x) for name in OBJECTIVES])

    @property
    def prices(self) -> np.ndarray:
        """What each column adds to the cost; with futures, in the one in which it adds most."""
        return np.max([part.objective("cost")[0] for part in self.futures or [self]], axis=0)

    def unpaid(self, x: np.ndarray) -> np.ndarray:
        """For each power law, the annual cost that `x` leaves unpaid."""
        prices = self.prices if self.laws else np.zeros(0)
        return np.array([prices[law.priced] * (law.exact(x) - x[law.priced]) for law in self.laws])

    def overspending(self, x: np.ndarray) -> np.ndarray:
        """If the true prices break a capital budget, the share of it that each law hides."""
        shares = np.zeros(len(self.laws))
        for row in self.row_numbers(self.plant.ledger.budgets) if self.laws else ():
            budget_row = self.rows.select(np.arange(len(self.row_upper)) == row)
            prices = np.bincount(budget_row.indices, budget_row.data, len(self.lower))
            hidden = np.array(
                [prices[law.priced] * (law.exact(x) - x[law.priced]) for law in self.laws]
            )
            excess = prices @ x[: len(prices)] + hidden.sum() - self.row_upper[row]
            hidden = np.maximum(hidden, 0) + NEGLIGIBLE**2
            shares += max(excess, 0) / max(self.row_upper[row], NEGLIGIBLE) * hidden / hidden.sum()
        return shares

    def underpricing(self, x: np.ndarray) -> np.ndarray:
        """`unpaid`, as shares of the annual cost."""
        return self.unpaid(x) / max(abs(self.value("cost", x)), NEGLIGIBLE)

    def clashes(self, x: np.ndarray) -> np.ndarray:
        """The either/or pairs that run both ways."""
        return np.flatnonzero(np.minimum(x[self.inward], x[self.outward]) > 1e-7)

    def _switch(self, unit: Converter, block: pyo.Block) -> Switch:
        rivals = [
            self.term(term)
            for term in self.plant.ledger.flows(unit.carrier)
            if term.variable is not block.output and np.all(term.factor > 0)
        ]
        on, running, output = (
            self.columns(variable.values()) for variable in (block.on, block.online, block.output)
        )
        demand = self.plant.time.series(f"demand.{unit.carrier}")
        return Switch(unit, self.column(block.size), on, running, output, demand, rivals)


class GoalProgram:
    """The problem's linear rows in HiGHS, aimed at one goal at a time."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.lp = problem.program()
        self._cap_rows: dict[Objective, np.ndarray] = {}
        self.ranges = RangeRows(self.lp, problem.size_of)

    def aim(self, goal: Goal) -> None:
        self.lp.set_objective(*self.problem.objective(goal.objective))
        self.ranges.hold(goal.ranges)
        for row in self._cap_rows.values():
            self.lp.set_row_bounds(row, -np.inf, np.inf)
        for name, cap in goal.caps.items():
            factors, offset = self.problem.objective(name)
            if name not in self._cap_rows:
                self._cap_rows[name] = self.lp.add_matrix(Rows.of(factors), -np.inf, np.inf)
            self.lp.set_row_bounds(self._cap_rows[name], -np.inf, cap - offset)

    def cap_prices(self, goal: Goal) -> np.ndarray:
        """For each total, by how much the last optimum would rise for each unit off its cap."""
        duals = self.lp.row_duals()
        prices = {name: max(0.0, -duals[self._cap_rows[name][0]]) for name in goal.caps}
        return np.array([prices.get(name, 0.0) for name in OBJECTIVES])

    def shadow_price(self, goal: Goal) -> float | None:
        if goal.cap is None:
            return None
        return float(self.cap_prices(goal)[OBJECTIVES.index(goal.capped)])
