"""Run every block exactly, with one design."""

import numpy as np

from ...cases import Horizon
from ...models.plant import UNMET
from ..blocks.block import COST, Terms
from ..blocks.exact import Run
from ..blocks.sharing.errands import RunExactly
from ..deadline import Deadline
from ..linear.amounts import settle_tiers
from ..linear.extraction import plant_columns, settle_charges, solution_of, tidied_design
from ..linear.matrix import Problem
from ..linear.stack import twin_columns
from ..solution import Solution
from .master import Master, Proposal
from .quantities.limits import FIRST_LIMIT
from .relaxed import Patterns

# What a unit under and over a block's budget counts, in shadow prices. The first run lets each
# block round to its best pattern; the sweeps then use up, or win back, what that leaves.
_FIRST_RUN, _SWEEPS = (0.9, 1.4), ((0.5, 1.5), (0.0, 4.0), (0.0, 30.0))
_TIE_WEIGHT = 1e-5  # of a typical price, for the totals that the goal leaves alone
_SLACK_WEIGHT = 0.02  # of its probability, for the cost of a future that the risk does not feel
_LEAST_PRICE = 3e-4  # of a typical price, for a cap that the relaxation does not feel
# Of the allowance. A long block's run takes seconds, so it needs more spare to be worth one.
_SPARE_WORTH_USING, _EXCESS_WORTH = (0.5, 2.0), 0.25
_HOPELESS = 10  # allowances: so large an excess needs other sizes
_CAP_ROUNDING = 1e-8
_CURVE_ERROR = 4e-5  # of a block's total: about what the exact curves add to their envelopes
_GROUPS = 50  # of blocks in a sweep; those of one group run side by side

Known = dict[int, np.ndarray]
"""For some blocks, a dispatch that is exact and not short, if not a good one."""


class ExactYear:
    def __init__(
        self, master: Master, proposal: Proposal, allowance: float, known: Known | None
    ) -> None:
        """`allowance` is how far above their optima the blocks may be left in all.

        With `known`, a block that rounding leaves short is searched thoroughly.
        """
        self.master, self.blocks, self.allowance = master, master.blocks, allowance
        self.prices, self.x = proposal.prices, proposal.x.copy()
        design = tidied_design(master.problem, self.x)
        self.x[: len(design)] = design
        self._allowed, self._known = self.x.copy(), known
        self._allowed[master.totals] -= _CURVE_ERROR * np.abs(self.x[master.totals])
        self.runs: list[Run] = []
        self._found_prices: dict[int, np.ndarray] = {}

    @property
    def patterns(self) -> Patterns:
        return [run.pattern for run in self.runs]

    @property
    def short_blocks(self) -> list[int]:
        return [number for number, run in enumerate(self.runs) if run.is_short]

    @property
    def totals(self) -> np.ndarray:
        return self.master.values(self.x)

    @property
    def proposal(self) -> Proposal:
        return Proposal(self.x, self.prices)

    def excess(self, caps: np.ndarray) -> np.ndarray:
        return np.maximum(self.totals - caps - _CAP_ROUNDING * np.abs(self.totals), 0)

    def run(self, patterns: Patterns | None, caps: np.ndarray, deadline: Deadline) -> None:
        """All blocks at once, and then in turn, each making up for what the others overspent."""
        self._deadline, terms = deadline, self._terms(*_FIRST_RUN)
        self.runs = self._run(
            {n: (own, patterns[n] if patterns else None) for n, own in enumerate(terms)}
        )
        self._book()
        if not self.short_blocks and self.master.capped.any():
            self._meet(caps)

    def solution(self) -> Solution:
        design, runs = self.master.problem, []
        for number, year in enumerate(self.blocks.years):
            sums = self.x[self.master.totals[self.blocks.of_year(number)]].sum(axis=0)
            totals = design.years[number].totals(self.x) + sums * (year.worth, 1, 1)
            runs.append((self._columns(number, year.horizon), totals))
        return solution_of(design, self.x, runs, self.totals[:FIRST_LIMIT])

    def _columns(self, year: int, horizon: Horizon) -> dict[str, np.ndarray]:
        runs, shape = (
            (self.runs[n] for n in self.blocks.of_year(year)),
            horizon.demand("heat").shape,
        )
        columns: dict[str, np.ndarray] = {}
        for stack, cycles, _ in (stack for stack in self.blocks.stacks if stack.year == year):
            days = [day for cycle in cycles for day in cycle]
            x = np.array([next(runs).x for _ in cycles])
            for name, values in plant_columns(stack, x).items():
                table = columns.setdefault(name, np.zeros(shape, dtype=values.dtype))
                table[days] = values.reshape(len(days), -1)
        for carrier in horizon.carriers:
            del columns[f"{UNMET}.{carrier}"]
        return {name: table.ravel() for name, table in columns.items()}

    def shrink(self) -> None:
        """Each size that does not shape the dispatch, to the least that the dispatch needs."""
        if self.master.problem.plant.years:
            return  # what is bought would have to follow
        design, places, x = (
            self.master.problem,
            np.flatnonzero(self.blocks.is_capacity),
            self.x.copy(),
        )
        pairs, sizes = zip(self.blocks, self.runs, strict=True), design.sizes[places]
        needs = [b.problem.least_allowed(b.problem.sizes[places], run.x) for b, run in pairs]
        x[sizes] = np.minimum(np.max(needs, axis=0), x[sizes])
        for has_new_counts in (True, False):
            for count, size in design.gates:
                step = design.module_sizes.get(count)
                least = np.ceil(x[size] / step - 1e-9) if step else x[size] > 0
                x[count] = least if has_new_counts and size in sizes else self.x[count]
            x[sizes] = np.maximum(x[sizes], design.least_allowed(sizes, x))
            if design.allows(x):
                self.x[: len(design.lower)] = tidied_design(design, x)
                return

    def in_one_piece(self, whole: Problem) -> np.ndarray:
        """As the columns of the whole horizon's model."""
        x, design = np.zeros(len(whole.lower)), self.master.problem
        for variable, value in zip(design.variables, self.x, strict=False):
            if (twin := whole.plant.model.find_component(variable.name)) is not None:
                x[whole.column(twin)] = value
        for year, block, run in zip(self.blocks.year_of, self.blocks, self.runs, strict=True):
            theirs, ours = twin_columns(whole.years[year], block.problem, block.days)
            x[theirs] = run.x[ours]
        for part in whole.years:
            settle_charges(part, x)
            settle_tiers([(part, x)])
        return x

    def _meet(self, caps: np.ndarray) -> None:
        order = self.blocks.heaviest_first
        together = 1 + len(order) // _GROUPS
        idle = self.allowance * _SPARE_WORTH_USING[self.blocks.are_long]
        for sweep, (saved, spent) in enumerate(_SWEEPS):
            # A small excess is worth winning back at once, even dearly.
            if (owed := self.prices @ self.excess(caps)) > _HOPELESS * self.allowance:
                return
            if owed:
                spent = np.clip(_EXCESS_WORTH * self.allowance / owed, spent, _SWEEPS[-1][1])
            terms = self._terms(saved, spent)
            for first in range(0, len(order), together):
                spare = np.where(self.master.capped, caps - self.totals, 0)
                is_used = sweep or self.prices @ spare <= idle
                if not self.excess(caps).any() and (is_used or self._deadline.passed):
                    return
                runs, was_within = list(self.runs), not self.excess(caps).any()
                spare = np.where(spare < 0, (1 + sweep) * spare, spare)
                self._run_again(order[first : first + together], terms, spare / together)
                if was_within and self.excess(caps).any():  # the curves took more than was spare
                    self.runs = runs
                    self._book()

    def _terms(self, saved: float, spent: float) -> list[Terms]:
        master, rates = self.master, self.blocks.rates
        typical = self.blocks.magnitude(self.prices) * rates[COST] / rates
        ties = _TIE_WEIGHT * typical
        ties[FIRST_LIMIT:] = 0
        risk = master.risk.rows
        ties[risk] = np.maximum(self.prices[risk], _SLACK_WEIGHT * master.risk.weights)
        ties[risk] *= master.in_play[COST]
        under = np.where(master.capped, saved * self.prices + ties, master.objective_only + ties)
        over = np.where(master.capped, spent * (self.prices + _LEAST_PRICE * typical), under)
        self._unit = self.blocks.unit(under)
        return master.terms(self._allowed, under, over)

    def _run(self, given: dict[int, tuple[Terms, np.ndarray | None]]) -> list[Run]:
        """Those blocks, each on its terms and with its pattern, if any."""
        blocks, known, errands = self.blocks, self._known, {}
        for number, (terms, pattern) in given.items():
            allowance = float(self.allowance * blocks.shares[number] / self._unit)
            prices = self._found_prices.get(number)
            prices = self.prices @ blocks.mix[blocks.year_of[number]] if prices is None else prices
            errands[number] = RunExactly(
                terms, pattern, allowance, self._deadline, prices / self._unit,
                known is not None, known.get(number) if known else None,
            )  # fmt: skip
        runs, found = zip(*blocks.each(errands), strict=True)
        pairs = zip(given, found, strict=True)
        self._found_prices |= {n: prices * self._unit for n, prices in pairs if blocks[n].is_long}
        return list(runs)

    def _run_again(self, numbers: list[int], terms: list[Terms], spare: np.ndarray) -> None:
        given, spare = {}, np.where(self.master.capped, spare, np.inf)
        for number in numbers:
            before, room = self.runs[number], self.blocks.room(number, spare)
            budgets = before.totals + room - _CURVE_ERROR * np.abs(before.totals)
            given[number] = terms[number]._replace(budgets=budgets), before.pattern
        for number, run in zip(numbers, self._run(dict(given)), strict=True):
            _, budgets, prices, *_ = given[number][0]
            now, then = (
                prices.under @ outcome.totals
                + (prices.over - prices.under) @ np.maximum(outcome.totals - budgets, 0)
                for outcome in (run, self.runs[number])
            )
            if now < then and not run.is_short:
                self.runs[number] = run
        self._book()

    def _book(self) -> None:
        """The runs' totals, and each peak and tier at what it really came to."""
        master, blocks = self.master, self.blocks
        self.x[master.totals] = [run.totals for run in self.runs]
        for number, year in enumerate(master.problem.years):
            numbers = blocks.of_year(number)
            if peaks := year.plant.ledger.peaks:
                self.x[year.columns(peak.variable for peak in peaks)] = 0
                for n in numbers:
                    daily = self.runs[n].x[blocks[n].daily]
                    for columns, value in zip(blocks.holders[n], daily, strict=True):
                        self.x[columns] = np.maximum(self.x[columns], value)
            if year.floors or len(year.beyond):
                days = [(blocks[n].problem, self.runs[n].x.copy()) for n in numbers]
                settle_tiers([(year, self.x), *days])
                self.x[master.totals[numbers]] = [problem.factors @ x for problem, x in days]
        master.settle(self.x)
