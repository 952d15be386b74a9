"""The bill's amounts at what a dispatch really owes. Only cost holds them down in a solver."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...models.bill.amounts import Choice
from .matrix import Problem


def settle_amounts(problem: Problem, x: np.ndarray) -> None:
    """For the peaks and the choices of tier that `x` has."""
    for columns, rows, signs, _ in problem.floors:
        x[columns] = 0
        np.maximum.at(
            x, columns, signs * (problem.row_lower[rows] - problem.rows.take(rows).times(x))
        )


def settle_tiers(parts: Sequence[tuple[Problem, np.ndarray]]) -> None:
    """Makes each choice the true one, after those that it depends on. The parts must hold the
    design and all the days."""
    places = {choice: n for n, choice in enumerate(parts[0][0].plant.ledger.amounts.beyond)}
    stages = [
        (number, stage) for problem, _ in parts for number, stage in enumerate(problem.floors)
    ]
    last = {c: number for number, stage in sorted(stages, key=lambda s: s[0]) for c in stage.paid}
    for number in sorted(set(last.values())):
        choices = [choice for choice in last if last[choice] == number]
        columns, saving = [places[choice] for choice in choices], Counter[Choice]()
        for is_beyond in (False, True):
            for problem, x in parts:
                x[problem.beyond[columns]] = is_beyond
                settle_amounts(problem, x)
                for choice, paid in (
                    entry for stage in problem.floors for entry in stage.paid.items()
                ):
                    saving[choice] += x[paid].sum() * (-1 if is_beyond else 1)
        for problem, x in parts:
            x[problem.beyond[columns]] = [saving[choice] > 0 for choice in choices]
    for problem, x in parts:
        settle_amounts(problem, x)
