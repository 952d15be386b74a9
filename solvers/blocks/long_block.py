"""Ways round what slows a year in one LP: a budget's row, and sizes far from their best."""

import math

import numpy as np

from ..deadline import Deadline
from .block import Block, Optimum, Terms

_SPREAD = 0.03  # of the price, either way; what that loses is of the second order
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly over any run of days
_CURVE_ERROR = 0.5  # of the envelopes' tolerance: room for what the exact curves will add
_MOST_SOLVES = 14  # 4 to 8 are usual
# The simplex method begins by putting each size at a bound, so the bounds are kept near: within a
# factor, and a share of the peak demand. Both grow for a size that they stop.
_FIRST_FACTOR, _FIRST_REACH, _MOST_MOVES = 1.1, 0.02, 12


def priced_into_budgets(
    block: Block, terms: Terms, pattern: np.ndarray | None, guess: np.ndarray, allowance: float
) -> tuple[Terms, np.ndarray]:
    """Terms with no budgets, and the price between `under` and `over` at which they are just kept.

    At one price, thousands of like hours would change over together, and no price would meet the
    budget. So each day's price is a little off the year's, and the total falls smoothly with it.
    `guess` is a likely price, in the same units. The budgets left unused may be worth `allowance`.
    """
    under, over = terms.prices.under, terms.prices.over
    width, is_capped = over - under, np.isfinite(terms.budgets) & (over > under)
    free = terms._replace(budgets=np.full(len(under), math.inf))
    if not is_capped.any():
        return free, under
    block.load(free, pattern)
    problem, lowest = block.problem, block.factors(terms.prices)
    days = problem.step_of_columns() // problem.plant.time.per_day
    offsets, rise = _SPREAD * (2 * (days * _GOLDEN % 1) - 1), width @ problem.factors
    first = int(np.flatnonzero(is_capped)[0])
    base = under[first] / width[first]

    def at(share: float) -> Terms:
        return free._replace(factors=lowest + (share + (base + share) * offsets) * rise)

    def excess(share: float) -> float:
        block.load(at(share), pattern)
        totals = block.totals(block.must_solve().x)
        totals += _CURVE_ERROR * block.separation.tolerance * np.abs(totals)
        over_budget = (totals - terms.budgets)[is_capped]
        return float((over_budget * (under + share * width)[is_capped].clip(1e-12)).max())

    share = float(np.clip(guess[first] / width[first] - base, 0, 1))
    step = _SPREAD / 2 * max(base + share, 0.01)
    above = below = None  # the nearest share at which a budget is broken, or kept, and by how much
    for _ in range(_MOST_SOLVES):
        found = excess(share)
        if -allowance <= found <= 0 or share == float(found > 0):
            return at(share), under + share * width
        above, below = ((share, found), below) if found > 0 else (above, (share, found))
        if above and below:  # regula falsi, kept off the ends
            part = np.clip((above[1] + allowance / 2) / (above[1] - below[1]), 0.1, 0.9)
            share = above[0] + part * (below[0] - above[0])
        else:
            share, step = float(np.clip(share + math.copysign(step, found), 0, 1)), 2.5 * step
    share = below[0] if below else share
    return at(share), under + share * width


def solve_with_free_sizes(
    block: Block, near: np.ndarray, ranges: tuple[np.ndarray, np.ndarray], rents: np.ndarray,
    deadline: Deadline,
) -> Optimum:  # fmt: skip
    """On the block's present terms. From far off this takes many times as long as from `near`."""
    (lower, upper), peak = ranges, block.problem.plant.time.horizon.peak_kw
    places, widths = np.arange(len(lower)), np.ones(len(lower))
    for _ in range(_MOST_MOVES):
        factor, reach = _FIRST_FACTOR**widths, _FIRST_REACH * peak * widths**2
        low = np.clip(near / factor - reach, lower, upper)
        high = np.clip(near * factor + reach, lower, upper)
        block.release(places, low, high, -rents)
        near = block.must_solve(deadline).x[block.problem.sizes]
        is_stopped = ((near <= low) & (low > lower)) | ((near >= high) & (high < upper))
        if not is_stopped.any():
            break
        widths *= 1 + is_stopped
    block.release(places, lower, upper, -rents)
    return block.must_solve(deadline)
