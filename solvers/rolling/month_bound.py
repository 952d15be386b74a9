"""A bound for a bill whose prices can fall, from one small search a month.

The year's LP may take a fraction of each choice of tier, which is far too cheap, and a search over
all months at once would try every mix of their choices. So the rows that tie months together are
priced and dropped (Lagrangian relaxation), and each month then makes its choices alone.
"""

import numpy as np

from ..certified.rounding import is_whole
from ..deadline import Deadline
from ..linear.lp import LinearProgram
from ..linear.matrix import Problem
from ..progress.events import Progress, report


def bound_by_months(
    problem: Problem, lp: LinearProgram, factors: np.ndarray, deadline: Deadline
) -> float:
    """`lp` has a good choice of tiers fixed, and the objective `factors`, which it does not keep.
    Raises OutOfTime."""
    bound, x = lp.solve(deadline), lp.x
    months, rows = _month_of_columns(problem), problem.rows
    is_tie = problem.part_of_rows(months) < 0
    ties, prices = np.flatnonzero(is_tie), lp.row_duals()[: len(is_tie)] * is_tie
    paid = np.bincount(rows.indices, rows.data * prices[rows.owners()], len(factors))
    lp.set_objective(factors - paid)
    lp.set_row_bounds(ties, -np.inf, np.inf)
    try:
        chosen = lp.solve(deadline)
        # In theory `chosen` is the priced objective at `x`. It is lower by the duals' errors.
        bound += chosen - (factors - paid) @ x[: len(factors)]
        for month in range(12):
            report(Progress("replay", "months of its bound", month, 12))
            if len(own := problem.beyond[months[problem.beyond] == month]):
                lp.set_bounds(own, problem.lower[own], problem.upper[own])
                bound += _least(lp, own, chosen, deadline) - chosen
                lp.set_bounds(own, x[own], x[own])
    finally:
        lp.set_row_bounds(ties, problem.row_lower[ties], problem.row_upper[ties])
    return float(bound)


def _least(lp: LinearProgram, choices: np.ndarray, known: float, deadline: Deadline) -> float:
    """With those choices whole; or `known`, if that is less."""
    if (value := lp.prove(deadline)) >= known or (is_made := is_whole(lp.x[choices])).all():
        return min(value, known)
    column = choices[~is_made][:1]
    for side in (0, 1):
        lp.set_bounds(column, side, side)
        known = _least(lp, choices, known, deadline)
    lp.set_bounds(column, 0, 1)
    return known


def _month_of_columns(problem: Problem) -> np.ndarray:
    """A column of no step joins a month that it shares a row with; or is -1, as constants are."""
    year, steps, rows = problem.plant.time.horizon, problem.step_of_columns(), problem.rows
    months = np.where(steps < 0, -1, year.months.argmax(axis=1)[steps // year.steps_per_day])
    months[problem.beyond] = [choice.month for choice in problem.plant.ledger.amounts.beyond]
    is_free = problem.lower < problem.upper
    while True:
        offered = problem.part_of_rows(months)[rows.owners()]
        joins = (offered >= 0) & ((months < 0) & is_free)[rows.indices]
        if not joins.any():
            return months
        months[rows.indices[joins]] = offered[joins]
