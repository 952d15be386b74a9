"""All the blocks of a horizon, and the design that they share."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...cases import Case, Horizon
from ...cases.operating import operating_years
from ...models.grid import most_import_kw
from ...models.parts import Reach, build_design
from ..linear.matrix import Problem
from .block import COST, EMISSIONS, Block, Prices
from .sharing.passes import Passes
from .sharing.store import BlockStore, Errand, T

# A kW unmet for a step costs this many times the dearest kW of any step, and of any unit.
_SLACK_PER_RATE, _SLACK_PER_CAPITAL = 100.0, 10.0
# Further apart than these, the lesser of two prices would drown in the solver's tolerance.
_WIDEST_PRICE_RANGE, _NEGLIGIBLE_PRICE = 1e3, 1e-7
_SHARED_EVENLY = 0.15  # of an allowance, so that a day of no weight gets some


class Stack(NamedTuple):
    """One model for the runs of days of one shape."""

    problem: Problem
    cycles: list[range]
    year: int


class Blocks(list[Block]):
    """Of all the operating years, one after another.

    The master's *quantities* are the three totals of the whole, then each year's CO2 that has a
    limit, and then each future's cost, unless only their mean counts. A block knows only its own
    three totals, and what each of them is worth.
    """

    def __init__(self, case: Case, horizon: Horizon, tolerance: float) -> None:
        """`tolerance` is how far below its envelope a flow may lie, as a share of peak output."""
        self.case, self.horizon, self.tolerance = case, horizon, tolerance
        self.years = years = operating_years(case, horizon)
        store = BlockStore(years, tolerance)
        self._passes = Passes(store)
        self.has_whole_year = any(shape.is_whole_year for shape in store.shapes)
        self.stacks = [
            Stack(store.models(number)[0], shape.cycles, shape.year)
            for number, shape in enumerate(store.shapes)
        ]
        self.design = Problem(
            build_design(case, horizon, list(map(self._reach, range(len(years)))))
        )
        self.holders: list[list[list[int]]] = []
        """For each block and each of its daily peaks, the design's columns that hold it down."""
        self.year_of = np.array([stack.year for stack in self.stacks for _ in stack.cycles])
        self._add_blocks(store)
        self._ties = [block.ties for block in self]

        self.are_long = any(block.is_long for block in self)
        self.effort = sum(year.days for year in horizon.years) if self.are_long else len(self)
        """What a round over all the blocks costs, counted in days."""

        self.is_capacity = np.concatenate(list(map(self._capacities, range(len(years)))))
        """For each size, whether a greater one only ever loosens the blocks' rows."""
        self.limited = [n for n, year in enumerate(self.design.years) if year.plant.ledger.limit]
        self._risk = self.design.plant.ledger.risk
        self.at_risk = len(self._risk.beyond) if self._risk else 0
        """How many futures' costs are quantities."""
        self.mix = np.array(list(map(self._mix, range(len(years)))))
        """Years × quantities × totals: what 1 of a block's total adds to each quantity."""

        rates = np.max([np.abs(block.problem.factors).max(axis=1) for block in self], axis=0)
        kinds = [*range(3), *[EMISSIONS] * len(self.limited), *[COST] * self.at_risk]
        self.rates = np.where(rates > 0, rates, 1.0)[kinds]
        """The most that a kW in one step adds to each quantity, if its year were the only one."""
        self.weights = np.array(
            [
                years[n].weights[EMISSIONS] * years[n].horizon.weights[block.days].sum()
                for n, block in zip(self.year_of, self, strict=True)
            ]
        )
        by_weight = (1 - _SHARED_EVENLY) * self.weights / (self.weights.sum() or 1)
        self.shares = by_weight + _SHARED_EVENLY / len(self)
        self.heaviest_first = self._passes.heaviest_first(self.weights)
        self._capital = float(self.design.prices.max(initial=0))

    def of_year(self, year: int) -> list[int]:
        return np.flatnonzero(self.year_of == year).tolist()

    def prices(
        self, year: int, under: np.ndarray, over: np.ndarray, ceilings: np.ndarray
    ) -> Prices:
        """From those of the quantities. They are in the `unit`, so that the blocks' objectives are
        of one magnitude, whatever they weigh."""
        unit, rates = self.unit(under), self.rates[:3]
        par, capital = rates[COST] / rates, len(self.years) * self._capital
        under, over = (side @ self.mix[year] / unit for side in (under, over))
        under, over = (np.minimum(side, _WIDEST_PRICE_RANGE * par) for side in (under, over))
        under, over = (side * (side > _NEGLIGIBLE_PRICE * par) for side in (under, over))
        slack = _SLACK_PER_RATE * over @ rates + _SLACK_PER_CAPITAL * under[COST] * capital
        return Prices(under, over, float(slack), ceilings)

    def unit(self, prices: np.ndarray) -> float:
        """What 1 of a block's objective is worth to a goal that has these prices."""
        return float(self.magnitude(prices)) / len(self.years)

    def shared_out(self, amounts: np.ndarray) -> np.ndarray:
        """Blocks × totals: the least cuts in proportion that take these off the quantities."""
        mix = self.mix[self.year_of]
        reach = np.einsum("b,bqt->q", self.shares, mix)
        cuts = np.where(mix > 0, (amounts / np.where(reach > 0, reach, 1))[:, None], 0).max(axis=1)
        return np.asarray(self.shares[:, None] * cuts)

    def room(self, number: int, spare: np.ndarray) -> np.ndarray:
        """How far each of a block's totals may rise before some quantity has used its `spare`."""
        mix = self.mix[self.year_of[number]]
        rises = np.divide(spare[:, None], mix, out=np.full(mix.shape, np.inf), where=mix > 0)
        return np.asarray(rises.min(axis=0))

    def each(self, errands: Mapping[int, Errand[T]]) -> list[T]:
        """The results of errands on the blocks of those numbers, which may be shared out."""
        return self._passes.each(errands, self._ties)

    def magnitude(self, weights: np.ndarray) -> np.ndarray:
        """Of a weighted sum of the quantities, or of a block's totals, where cost alone has 1."""
        return weights @ self.rates[: weights.shape[-1]] / self.rates[COST]

    def _reach(self, number: int) -> Reach:
        case, horizon, *_ = self.years[number]
        stacks = [stack for stack in self.stacks if stack.year == number]
        grids = [stack.problem.plant.model.grid for stack in stacks] if case.grid else []
        kwh_ranges: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((2, horizon.days)))
        for problem, cycles, _ in stacks:
            for name, ranges in problem.plant.ledger.kwh_ranges.items():
                kwh_ranges[name][:, [day for cycle in cycles for day in cycle]] = ranges
        return Reach(max(map(most_import_kw, grids), default=0.0), kwh_ranges)

    def _capacities(self, number: int) -> np.ndarray:
        is_capacity = np.ones(len(self.years[number].case.units), dtype=bool)
        for stack in (stack.problem for stack in self.stacks if stack.year == number):
            shaping = [curve.size for curve in stack.curves] + [s.size for s in stack.switches]
            is_capacity &= stack.loosening()[stack.sizes] & ~np.isin(stack.sizes, shaping)
        return is_capacity

    def _mix(self, number: int) -> np.ndarray:
        year = self.years[number]
        totals = np.diag(np.multiply(year.weights, (year.worth, 1, 1)))
        limits = np.outer(np.equal(self.limited, number), totals[EMISSIONS])
        futures = np.outer(np.arange(self.at_risk) == year.future, totals[COST])
        if self._risk:
            futures /= self._risk.measure.probabilities[year.future]
            totals[COST] *= 1 - self._risk.measure.model_weight
        return np.vstack([totals, limits, futures])

    def _add_blocks(self, store: BlockStore) -> None:
        holders: dict[tuple[int, str, int], list[int]] = defaultdict(list)
        for number, year in enumerate(self.design.years):
            for peak in year.plant.ledger.peaks:
                for day in peak.days:
                    holders[number, peak.name, day].append(year.column(peak.variable))
        for stack, cycles, number in self.stacks:
            ledger = stack.plant.ledger
            daily = [(name, day) for name, days in ledger.daily.items() for day in days]
            daily = [] if ledger.peaks else daily  # a year in one block has its peaks within it
            for cycle in cycles:
                self.holders.append([holders[number, name, cycle[day]] for name, day in daily])
                ties = np.array([len(columns) for columns in self.holders[-1]], dtype=float)
                self.append(store.search(len(self), ties).block)
