"""All the blocks of a horizon, and the design that they share."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ...cases import Case, Horizon
from ...models.grid import most_import_kw
from ...models.parts import build_design, build_running, year_days
from ...models.timeline import Timeline
from ..linear.matrix import Problem
from ..linear.stack import unstacked
from ..processes.threads import shared_out
from .block import COST, Block, Prices

T = TypeVar("T")

# A kW unmet for a step costs this many times the dearest kW of any step, and of any unit.
_SLACK_PER_RATE, _SLACK_PER_CAPITAL = 100.0, 10.0
# Further apart than these, the lesser of two prices would drown in the solver's tolerance.
_WIDEST_PRICE_RANGE, _NEGLIGIBLE_PRICE = 1e3, 1e-7
_MOST_STEPS_AT_HAND = 2400  # about 100 MB; with more, blocks trade a little time for their memory
_BATCHES = 32  # of days in a row, each for one thread. A day's first LP starts from the last day's
_SHARED_EVENLY = 0.15  # of an allowance, so that a day of no weight gets some


class Blocks(list[Block]):
    def __init__(self, case: Case, horizon: Horizon, tolerance: float) -> None:
        """`tolerance` is how far below its envelope a flow may lie, as a share of peak output."""
        self.case, self.horizon, self.tolerance = case, horizon, tolerance
        self.year = year = year_days(case, horizon)
        """If there are any, they are the first block."""
        in_outage = horizon.outage_days
        by_shape: dict[object, list[range]] = defaultdict(list, {None: [year]} if year else {})
        for cycle in (run for run in Timeline(horizon).cycles if run[0] not in year):
            begins_freely = horizon.day_before[cycle[0]] < 0
            by_shape[len(cycle), begins_freely, in_outage[cycle[0]]].append(cycle)
        self.stacks = [
            (Problem(build_running(case, horizon, cycles, is_year=shape is None)), cycles)
            for shape, cycles in by_shape.items()
        ]
        grids = [stack.plant.model.grid for stack, _ in self.stacks] if case.grid else []
        most_kw = max(map(most_import_kw, grids), default=0.0)
        kwh_ranges: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((2, horizon.days)))
        for stack, cycles in self.stacks:
            for name, ranges in stack.plant.ledger.kwh_ranges.items():
                kwh_ranges[name][:, [day for cycle in cycles for day in cycle]] = ranges
        self.design = Problem(build_design(case, horizon, most_kw, kwh_ranges))
        self.holders: list[list[list[int]]] = []
        """For each block and each of its daily peaks, the design's columns that hold it down."""
        self._add_blocks()

        self.effort = horizon.days if self[0].is_long else len(self)
        """What a round over all the blocks costs, counted in days."""

        self.is_capacity = np.ones(len(case.units), dtype=bool)
        """For each unit, whether a greater size only ever loosens the blocks' rows."""
        for stack, _ in self.stacks:
            shaping = [curve.size for curve in stack.curves] + [s.size for s in stack.switches]
            self.is_capacity &= stack.loosening()[stack.sizes] & ~np.isin(stack.sizes, shaping)

        rates = np.max([np.abs(block.problem.factors).max(axis=1) for block in self], axis=0)
        self.rates = np.where(rates > 0, rates, 1.0)
        """The most that a kW in one step adds to each total."""
        self.weights = np.array([horizon.weights[block.days].sum() for block in self])
        by_weight = (1 - _SHARED_EVENLY) * self.weights / (self.weights.sum() or 1)
        self.shares = by_weight + _SHARED_EVENLY / len(self)
        self._capital = float(self.design.factors[COST].max(initial=0))

    def prices(self, under: np.ndarray, over: np.ndarray, ceilings: np.ndarray) -> Prices:
        """Scaled so that the blocks' objectives are of one magnitude, whatever they weigh."""
        unit, par = self.magnitude(under), self.rates[COST] / self.rates
        under, over = (np.minimum(side / unit, _WIDEST_PRICE_RANGE * par) for side in (under, over))
        under, over = (side * (side > _NEGLIGIBLE_PRICE * par) for side in (under, over))
        slack = _SLACK_PER_RATE * over @ self.rates
        slack += _SLACK_PER_CAPITAL * under[COST] * self._capital
        return Prices(under, over, float(slack), ceilings)

    def each(self, work: Callable[[int], T], numbers: Sequence[int] | None = None) -> list[T]:
        """The results of work on blocks, which threads may share out."""

        numbers = range(len(self)) if numbers is None else numbers
        length = -(-len(numbers) // _BATCHES) or 1

        def visit(first: int) -> list[T]:
            results, before = [], None
            for number in numbers[first : first + length]:
                if before:
                    self[number].lp.start_like(before.lp)
                    self._put_away(before)
                results.append(work(number))
                before = self[number]
            self._put_away(self[number])
            return results

        return [
            result
            for batch in shared_out(visit, range(0, len(numbers), length))
            for result in batch
        ]

    def _put_away(self, block: Block) -> None:
        if (
            self.horizon.days * self.horizon.steps_per_day > _MOST_STEPS_AT_HAND
            and not block.is_long
        ):
            block.lp.shed()

    def magnitude(self, weights: np.ndarray) -> np.ndarray:
        """Of a weighted sum of the totals, where cost alone has 1."""
        return weights @ self.rates / self.rates[COST]

    def _add_blocks(self) -> None:
        holders: dict[tuple[str, int], list[int]] = defaultdict(list)
        for peak in self.design.plant.ledger.peaks:
            for day in peak.days:
                holders[peak.name, day].append(self.design.column(peak.variable))
        for stack, cycles in self.stacks:
            ledger = stack.plant.ledger
            daily = [(name, day) for name, days in ledger.daily.items() for day in days]
            daily = [] if ledger.peaks else daily  # a year in one block has its peaks within it
            for problem, cycle in zip(unstacked(stack), cycles, strict=True):
                self.holders.append([holders[name, cycle[day]] for name, day in daily])
                ties = np.array([len(columns) for columns in self.holders[-1]], dtype=float)
                self.append(Block(problem, cycle, ties, self.tolerance))
                self._put_away(self[-1])
