"""Rows that are priced at their duals instead of kept (Lagrangian relaxation: Geoffrion, 1974)."""

import numpy as np

from .block import Block, Cut


def loose_columns(block: Block, part_of: np.ndarray) -> np.ndarray:
    """Those of no part that are not inputs, such as a store's level on each day of a calendar."""
    return np.setdiff1d(np.flatnonzero(part_of < 0), [*block.inputs, *block.overshoot])


def priced(block: Block, duals: np.ndarray, loose: np.ndarray) -> tuple[np.ndarray, Cut]:
    """The block's objective less the rows that have a dual; and what they and `loose` add to it.

    Any duals give a valid bound. Every row of a loose column must be left out of the parts.
    """
    problem, prices, rows = block.problem, block.terms.prices, block.problem.rows
    sides = np.where(duals > 0, problem.row_lower, problem.row_upper)
    is_priced = np.isfinite(sides)
    factors = block.factors(prices)
    for switch, (starts, started) in block.starts.items():
        # A start is paid for by its share of the greatest size, and so not a second time.
        factors[started] += np.maximum(factors[starts], 0) / max(prices.ceilings[switch], 1e-9)
        factors[starts] = np.minimum(factors[starts], 0)
        is_priced &= ~rows.touching(starts)
    duals, sides = duals * is_priced, np.where(is_priced, sides, 0)
    shift = np.bincount(rows.indices, rows.data * duals[rows.owners()], len(problem.lower))
    factors -= shift
    least = np.minimum(factors[loose], 0) @ problem.upper[loose]
    return factors, Cut(prices.under, -shift[block.inputs], float(duals @ sides + least))
