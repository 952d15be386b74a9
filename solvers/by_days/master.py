"""The design, the peaks and each block's totals, chosen against what the blocks have said."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

import numpy as np

from ...cases.schema import Case, Converter
from ...cases.schema.base import OBJECTIVES
from ...models.design.rules import tied_units
from ..blocks.block import COST, Cut, Terms
from ..blocks.horizon import Blocks
from ..blocks.patterns import Fan
from ..certified.relaxation import Box
from ..linear.lp import LinearProgram
from ..linear.ranges import RangeRows
from ..linear.rows import Rows
from ..solution import Goal
from .cuts import Cuts
from .fans import Broken, Fans
from .pool import Pool
from .quantities.limits import YearlyLimits
from .quantities.risk import RiskRows

_FOR_GOOD, _FOR_THE_GOAL, _FOR_THE_PLANT = range(3)  # how long a cut is kept
_FAN_ROUNDS = 4  # for each solve; later rounds gain less than a branch does
_FAN_GAIN = 1e-5  # of a block's total: less is not worth a row
_RANGE_MARGIN = 1e-5  # on a narrowed range, for the solver's tolerance
_RANGE_WEIGHT = 1e3  # on a size as the objective, so that it outweighs that tolerance


class Proposal(NamedTuple):
    x: np.ndarray
    """The master's columns."""
    prices: np.ndarray
    """What a unit more of each quantity is worth to the goal: 1 for its objective."""
    rents: np.ndarray | None = None
    """What more of each of the first year's sizes costs the goal, the first block's gain aside."""


class Master:
    """Its cuts hold whatever the goal, so each point starts with those of all the points before.

    A box has a range for each column of the design, and for each peak that a block is given.
    """

    def __init__(self, blocks: Blocks) -> None:
        self.blocks, self.problem = blocks, blocks.design
        self.lp = lp = self.problem.program()
        lp.set_options(presolve="off")
        self.inputs, most = self._add_allowances()
        lower, upper = (
            np.pad(self.problem.lower, (0, len(most))),
            np.append(self.problem.upper, most),
        )
        self.box = self.whole_box = Box(lower, upper)
        self.design = np.arange(len(lower))
        floors = np.array([block.floors() for block in blocks])
        self.totals = lp.add_columns(floors.ravel(), math.inf).reshape(floors.shape)
        self.limits, self.risk = YearlyLimits(blocks), RiskRows(blocks)
        self.factors = np.zeros((len(blocks.rates), lp.highs.getNumCol()))
        of_design = [*self.problem.factors, *self.limits.factors, *self.risk.factors]
        self.factors[:, : len(self.problem.lower)] = of_design
        self.factors[:, self.totals] = blocks.mix[blocks.year_of].transpose(1, 0, 2)
        self.offsets = np.pad(self.problem.offsets, (0, len(blocks.limited)))
        self.offsets = np.append(self.offsets, self.risk.offsets)
        self.is_risk = np.isin(np.arange(len(self.offsets)), self.risk.rows)
        self._caps = lp.add_matrix(Rows.of(self.factors), -math.inf, math.inf)
        self._chords = [lp.add_rows([(law.priced, 1), (law.size, 1)]) for law in self.problem.laws]
        firsts = [blocks[blocks.of_year(number)[0]] for number in range(len(blocks.years))]
        years = zip(self.problem.years, firsts, strict=True)
        self._switching = [year.sizes[np.unique(first.size_of_online)] for year, first in years]
        self.switching = np.array([*dict.fromkeys(np.concatenate(self._switching))], dtype=int)
        self._costly_starts = np.concatenate(
            [
                sizes[list(first.starts)]
                for sizes, first in zip(self._switching, firsts, strict=True)
            ]
        )
        self.ranges = RangeRows(lp, self.problem.size_of)
        self.pool = Pool(lp, blocks, self.totals, self.inputs, self.whole_box)
        self.fans = Fans(self.pool.shape)
        self._life = _FOR_GOOD

    @property
    def is_held(self) -> np.ndarray:
        """For each quantity, whether a row holds it down."""
        return self.capped | (self.is_risk & self.in_play[COST])

    @property
    def ceilings(self) -> np.ndarray:
        """The right sides of those rows."""
        return np.where(self.is_risk & self.is_held, 0, self.caps)

    def begin(self, goal: Goal) -> Box:
        """The goal's root. Where cost plays no part, a size that only loosens rows is at its limit
        (dual fixing: Achterberg et al., 2020)."""
        self.aim(goal)
        self.pool.forget(_FOR_THE_GOAL)
        with self.pool.making_room() if self.ranges.lacks(goal.ranges) else nullcontext():
            self.ranges.hold(goal.ranges)
        box = Box(*self.ranges.narrowed(self.whole_box.lower, self.whole_box.upper))
        sizes, case = self.problem.sizes, self.problem.plant.case
        is_free = self.problem.loosening()[sizes] & self.blocks.is_capacity
        is_free |= not self.problem.plant.years and [_is_harmless(case, n) for n in case.units]
        is_free &= not (self.in_play[COST] or self.problem.plant.ledger.budgets or goal.ranges)
        free = np.setdiff1d(sizes, sizes[~is_free])  # futures share their sizes
        return box.fixing(free, box.upper[free])

    def aim(self, goal: Goal, margins: np.ndarray | float = 0.0) -> None:
        """`margins` come off the caps."""
        self.objective = OBJECTIVES.index(goal.objective)
        self.objective_only = np.eye(len(self.factors))[self.objective]
        caps = [goal.caps.get(name, math.inf) for name in OBJECTIVES]
        pays_fines = "cost" in (goal.objective, *goal.caps)
        unheld = np.full(len(self.risk.rows), math.inf)  # every plant keeps these, at a cost
        self.caps = np.concatenate([caps, self.limits.caps(pays_fines), unheld]) - margins
        self.capped = np.isfinite(self.caps)
        self.risk.aim(is_in_goal := self.capped + self.objective_only > 0)
        self.in_play = (is_in_goal | (self.is_risk & pays_fines)) @ self.blocks.mix.sum(axis=0) > 0
        """For each of a block's totals."""
        self._set_goal()
        self.pool.focus(self.box, self.in_play)

    def restrict(self, box: Box) -> None:
        upper = box.upper.copy()
        for count, size in self.problem.gates:  # times a vast limit, nearly 0 would pass for 0
            upper[size] *= upper[count] > 0
        self.box = box = Box(box.lower, np.maximum(upper, box.lower))
        self.lp.set_bounds(self.design, box.lower, box.upper)
        # A plant must keep the budget at its true prices.
        above = self._life == _FOR_THE_PLANT and bool(self.problem.plant.ledger.budgets)
        for law, row in zip(self.problem.laws, self._chords, strict=True):
            law.hold_to_chord(self.lp, row, box.lower[law.size], box.upper[law.size], above)
        self.pool.focus(box, self.in_play)

    @contextmanager
    def for_one_plant(self, box: Box) -> Iterator[None]:
        """Cuts made within hold for one choice of patterns only, and are forgotten after."""
        before, caps, self._life = self.box, self.caps, _FOR_THE_PLANT
        try:
            self.restrict(box)
            yield
        finally:
            self.pool.forget(_FOR_THE_PLANT)
            self.caps, self._life = caps, _FOR_GOOD
            self._set_goal()
            self.restrict(before)

    def solve(self) -> tuple[float, Proposal | None]:
        """A lower bound for the goal within the box, and the choice that reaches it."""
        rounds = _FAN_ROUNDS if self.fans and self._life == _FOR_GOOD else 0
        while math.isfinite(bound := self._solve_with_pool()):
            x = self.box.nearest(self.lp.x)
            if rounds and self._cut_by_fans(x):
                rounds -= 1
                continue
            duals = self.lp.row_duals()
            prices = self.objective_only + np.maximum(-duals[self._caps], 0) * self.is_held
            slopes, sizes = self.pool.slopes(duals), self.problem.years[0].sizes
            rents = self.lp.reduced_costs[sizes] - slopes[0, : len(sizes)]
            proposal = Proposal(x, prices, rents)
            self.pool.retire_slack(x)
            return bound, proposal
        return bound, None

    def narrow(self, columns: np.ndarray, cutoff: float) -> None:
        """The box, to where the goal could be below `cutoff` (Gleixner et al., 2017)."""
        lower, upper = self.box.lower.copy(), self.box.upper.copy()
        most = cutoff - self.problem.offsets[self.objective]
        self.lp.set_row_bounds(self._caps[[self.objective]], -math.inf, most)
        try:
            for column in columns.tolist():
                for side, weight in ((lower, _RANGE_WEIGHT), (upper, -_RANGE_WEIGHT)):
                    self.lp.set_objective(weight * (np.arange(self.factors.shape[1]) == column))
                    if math.isfinite(end := self._solve_with_pool()):
                        end -= _RANGE_MARGIN * (abs(end) + 1)
                        side[column] = np.clip(end / weight, lower[column], upper[column])
        finally:
            self._set_goal()
        self.restrict(Box(lower, upper))

    def with_every_cut(self, cutoff: float) -> LinearProgram:
        """A copy of the LP, for choices that could be below `cutoff`."""
        self.pool.complete(lp := self.lp.copy())
        most = cutoff - self.problem.offsets[self.objective]
        lp.set_row_bounds(self._caps[[self.objective]], -math.inf, most)
        return lp

    def values(self, x: np.ndarray) -> np.ndarray:
        """The quantities, for one choice or for a row of `x` each."""
        return x @ self.factors.T + self.offsets

    def terms(self, x: np.ndarray, under: np.ndarray, over: np.ndarray) -> list[Terms]:
        """A block's budget for a total is its column in `x`."""
        under, over = self.for_blocks(under), self.for_blocks(over)
        by_year = [
            self.blocks.prices(number, under, over, self.box.upper[sizes])
            for number, sizes in enumerate(self._switching)
        ]
        is_budgeted = np.array([prices.over > prices.under for prices in by_year])
        budgets = np.where(is_budgeted[self.blocks.year_of], x[self.totals], math.inf)
        prices = (by_year[number] for number in self.blocks.year_of)
        return list(map(Terms, x[self.inputs], budgets, prices))

    def for_blocks(self, prices: np.ndarray) -> np.ndarray:
        return self.limits.within_fines(self.risk.for_blocks(prices), self.factors)

    def settle(self, x: np.ndarray) -> None:
        """The fines and the risk, at what the blocks' totals in `x` come to."""
        self.limits.settle(x, self.factors)
        self.risk.settle(x, self.factors)

    def add_cuts(self, blocks: Sequence[int], cuts: Sequence[Cut]) -> None:
        self.pool.add(Cuts.of(blocks, cuts, self._scope_of_blocks(), self.pool.shape), self._life)

    def add_fans(self, fans: list[tuple[int, Fan]]) -> None:
        self.fans.add(fans, self._scope_of_blocks())

    def broken_fans(self, x: np.ndarray) -> Broken:
        ranges = self.box.lower[self.inputs], self.box.upper[self.inputs]
        is_valid = self.pool.is_valid(self.fans.flat)
        return self.fans.most_broken(x[self.totals], x[self.inputs], ranges, is_valid)

    def _add_allowances(self) -> tuple[np.ndarray, np.ndarray]:
        """Each block's inputs as columns here, and the upper bounds of the columns that this adds.

        A day in several months may reach the least of their peaks. One in none is given 0.
        """
        problem, holders = self.problem, self.blocks.holders
        place: dict[tuple[int, ...], int] = {(): int(self.lp.add_columns(0, 0)[0])}
        most = [0.0]
        for peaks in dict.fromkeys(
            tuple(peaks) for of_block in holders for peaks in of_block if peaks
        ):
            place[peaks] = peaks[0]
            if len(peaks) > 1:
                most.append(problem.upper[list(peaks)].min())
                place[peaks] = int(self.lp.add_columns(0, most[-1])[0])
                self.lp.add_rows([(np.array(peaks), 1), (place[peaks], -1)], lower=0)
        inputs = [
            [*problem.years[year].chosen, *(place[tuple(peaks)] for peaks in of_block)]
            for year, of_block in zip(self.blocks.year_of, holders, strict=True)
        ]
        width = max(map(len, inputs))
        padded = [columns + [place[()]] * (width - len(columns)) for columns in inputs]
        return np.array(padded, dtype=int), np.array(most)

    def _set_goal(self) -> None:
        self.lp.set_objective(self.factors[self.objective], self.problem.offsets[self.objective])
        self.lp.set_row_bounds(self._caps, -math.inf, self.ceilings - self.offsets)

    def _solve_with_pool(self) -> float:
        while True:
            bound = self.lp.prove(keep_duals=True)
            if not (math.isfinite(bound) and self.pool.separate(self.lp.x)):
                return bound

    def _scope_of_blocks(self) -> int:
        """The blocks price a start as a share of the greatest size in the box."""
        upper = self.whole_box.upper.copy()
        upper[self._costly_starts] = self.box.upper[self._costly_starts]
        return self.pool.scopes.number(Box(self.whole_box.lower, upper))

    def _cut_by_fans(self, x: np.ndarray) -> bool:
        cuts, gains, _ = self.broken_fans(x)
        cuts = cuts.select(gains > _FAN_GAIN * np.abs(cuts.given(x[self.totals])))
        if not len(cuts.blocks):
            return False
        cuts.scopes[:] = self.pool.scopes.number(self.box)
        self.pool.add(cuts, _FOR_THE_GOAL)
        return self.pool.separate(x)


def _is_harmless(case: Case, name: str) -> bool:
    """Whether a unit comes in one size, can stay off, and is tied to no other."""
    unit = case.units[name]
    has_one_size = unit.min_size == case.largest_size(name) and not unit.module_size
    return isinstance(unit, Converter) and has_one_size and name not in tied_units(case)
