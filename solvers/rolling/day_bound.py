"""How far a year's dispatch can be above the best, from one more LP a day.

Each day may begin in any state. It pays for that state and is paid for the one that it leaves, at
the prices that the windows' LPs put on them. In a year that closes on itself the payments cancel,
so the days' least totals add up to a bound, whatever the prices (Lagrangian relaxation). It needs
an objective that is a sum over steps.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..deadline import Deadline
from ..progress.events import Progress, report
from .plan import weights_at
from .window import Window


class Day(NamedTuple):
    x: np.ndarray
    """The solution of the window that begins with it."""
    before: np.ndarray
    after: np.ndarray
    """The states that it begins and ends in."""
    relaxed: np.ndarray
    """The solution of that window's LP."""
    prices: np.ndarray
    """What each column of its past adds to that LP's objective."""


class Loss(NamedTuple):
    most: float = math.inf
    """No dispatch of the same plant and demand has an objective lower by more than this."""
    unforeseen: float = math.inf
    """The part that the windows' LPs have too, and so is not from rounding."""


def loss_by_days(
    window: Window,
    days: Sequence[Day],
    carbon_price: float,
    unit: float,
    deadline: Deadline,
    every: int,
) -> Loss:
    """`unit` is that of the window's objective. With `every` above 1, a sample of the days gives no
    bound, but a quick estimate of what was unforeseen. Uses up the window, and raises OutOfTime."""
    problem, relaxation, year = window.problem, window.bench.relaxation, window.year
    past, steps = window.past, year.steps_per_day
    entry, today, leaving = (
        window.by_step[:, first:last].ravel()
        for first, last in ((0, past), (past, past + steps), (steps, past + steps))
    )
    unmet, most, unforeseen = window.unmet_columns, 0.0, 0.0
    relaxation.restrict(relaxation.whole_box)
    relaxation.lp.set_bounds(entry, problem.lower[entry], problem.upper[entry])
    for number, day in list(enumerate(days))[::every]:
        report(Progress("replay", "days of its bound", number, year.days))
        in_view = np.arange(number, number + window.days) % year.days
        window.load_series(in_view)
        short = np.hstack([days[n].x[unmet[:, :steps]] for n in in_view.tolist()])
        relaxation.lp.set_bounds(unmet.ravel(), 0, short.ravel())
        factors = np.zeros(len(problem.lower))
        factors[today] = weights_at(carbon_price) @ problem.factors[:2, today]
        factors[unmet] = 0
        spent = float(factors @ day.x)
        factors[entry] -= day.prices
        factors[leaving] += days[(number + 1) % year.days].prices
        relaxation.lp.set_objective(factors)
        if (least := relaxation.lp.prove(deadline)) == math.inf:
            return Loss()  # the last day of a year that does not close may not suit the first
        most += spent - least
        unforeseen += float(factors @ day.relaxed) - least
    return Loss(unit * most if every == 1 else math.inf, unit * unforeseen * every)
