"""Where to split a design that the relaxation has got too cheaply."""

import math

import numpy as np

from ..linear.matrix import Problem

_UNNOTICED = 1e-6  # in any row, of rounding a count
_OVERSPENT = 1e-6  # of the capital budget, by power laws that are underpriced


def design_split(problem: Problem, x: np.ndarray, unpaid: float) -> tuple[int, float, float] | None:
    """A column, and the bounds of its two parts. Up to `unpaid` money may be left to power laws."""
    values = np.clip(
        x[problem.counts], problem.lower[problem.counts], problem.upper[problem.counts]
    )
    fractions = np.abs(values - np.round(values))
    fractions[fractions * problem.count_factors <= _UNNOTICED] = 0
    if fractions.any():
        place = int(fractions.argmax())
        return int(problem.counts[place]), math.floor(values[place]), math.ceil(values[place])
    for owed, allowed in ((problem.unpaid(x), unpaid), (problem.overspending(x), _OVERSPENT)):
        if owed.sum() > allowed:
            size = problem.laws[int(owed.argmax())].size
            return size, x[size], x[size]
    return None
