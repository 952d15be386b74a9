"""The bill's amounts at what a dispatch really owes. Only cost holds them down in a solver."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...models.bill.amounts import Fall
from .matrix import Problem


def settle_amounts(problem: Problem, x: np.ndarray) -> None:
    """For the peaks and the choices of tier that `x` has."""
    for columns, rows in problem.floors:
        x[columns] = 0
        np.maximum.at(x, columns, (problem.row_lower - problem.rows.times(x))[rows])


def settle_tiers(parts: Sequence[tuple[Problem, np.ndarray]]) -> None:
    """Puts each month in its true tiers. The parts must hold the design and all the days."""
    falls = list(parts[0][0].plant.ledger.amounts.beyond)
    saving: Counter[Fall] = Counter()
    for is_beyond in (False, True) if falls else ():
        for problem, x in parts:
            x[problem.beyond] = is_beyond
            settle_amounts(problem, x)
            for fall, columns in problem.paid.items():
                saving[fall] += x[columns].sum() * (-1 if is_beyond else 1)
    for problem, x in parts:
        x[problem.beyond] = [saving[fall] > 0 for fall in falls]
        settle_amounts(problem, x)
