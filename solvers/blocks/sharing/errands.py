"""What the master asks of one block. Each errand holds all that it needs, so any process can do it,
and a lost one can be done again."""

from dataclasses import dataclass

import numpy as np

from ...deadline import Deadline
from ..block import COST, Cut, Terms
from ..exact import Run, run_exactly, run_of
from ..long_block import priced_into_budgets
from ..whole_patterns import Searched, WholePatterns


@dataclass(eq=False)
class Evaluate:
    """The relaxation's totals and cuts. If the block is short, the first cut says so."""

    terms: Terms
    pattern: np.ndarray | None = None

    def __call__(self, search: WholePatterns) -> tuple[np.ndarray, list[Cut]]:
        block = search.block
        block.load(self.terms, self.pattern)
        optimum, refusal = block.evaluate()
        totals = block.totals(optimum.x)
        totals[COST] += block.excess_cost(optimum.x)
        return totals, [refusal, optimum.cut][: 1 + block.is_long] if refusal else [optimum.cut]


@dataclass(eq=False)
class RunExactly:
    """A dispatch on the exact curves; and for a long block, the prices that kept its budgets."""

    terms: Terms
    pattern: np.ndarray | None
    allowance: float
    deadline: Deadline
    likely_prices: np.ndarray
    is_thorough: bool
    fallback: np.ndarray | None
    """A dispatch that is exact and not short, if not a good one."""

    def __call__(self, search: WholePatterns) -> tuple[Run, np.ndarray]:
        block, terms, pattern, prices = search.block, self.terms, self.pattern, self.likely_prices
        if block.is_long:
            terms, prices = priced_into_budgets(block, terms, pattern, prices, self.allowance)
        block.load(terms, pattern)
        run = run_exactly(block, pattern, self.allowance, self.deadline, self.is_thorough)
        if run.is_short and self.fallback is not None:
            run = run_of(block, self.fallback)
        return run, prices


@dataclass(eq=False)
class Search:
    """The best whole pattern, and fans that bound all others."""

    terms: Terms
    allowance: float
    deadline: Deadline

    def __call__(self, search: WholePatterns) -> Searched:
        search.block.load(self.terms)
        return search.search(self.allowance, self.deadline)
