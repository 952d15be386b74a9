"""Choosing one point of a front, and a smooth curve through it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from ...cases import InputError
from ...solvers.heuristics.grey import grey_grades

# Relative differences below this are rounding, not information.
ROUNDING = 1e-12
_SOLVER_NOISE = 1e-6


@dataclass(frozen=True, eq=False)
class Choice:
    picks: dict[str, int]
    """The row chosen by `linmap`, `topsis`, `entropy` and `gra`; the first of a tie."""
    recommended: int
    """The row, among the picks, with the least deviation index."""
    deviation: np.ndarray
    """For each row: 0 at the ideal point, 1 at the non-ideal one."""
    scores: dict[str, np.ndarray]
    """By method, for each row. The highest wins for `topsis` and `gra`, else the lowest."""
    entropy_weights: np.ndarray
    """For each criterion; they add up to 1."""


def choose(values: ArrayLike, maximise: Sequence[bool] | None = None) -> Choice:
    """Pick a row by LINMAP, TOPSIS, entropy and GRA, and recommend one of those.

    Args:
        values: Points × criteria, in any units.
        maximise: For each criterion, whether higher is better; by default lower is.
    """
    scaled = min_max_scale(values, maximise)
    to_ideal = np.linalg.norm(scaled, axis=1)
    to_worst = np.linalg.norm(scaled.max(axis=0) - scaled, axis=1)
    deviation = _divide(to_ideal, to_ideal + to_worst)
    weights = entropy_weights(scaled)
    weighted = scaled @ weights
    picks = {"linmap": _least(to_ideal), "topsis": _least(deviation), "entropy": _least(weighted)}
    grades = grey_grades(scaled)
    picks["gra"] = _least(-grades)
    # On a straight front every point has the same index, and the middle is the compromise.
    rows = sorted(picks.values(), key=lambda row: (to_ideal[row], row))
    scores = {"linmap": to_ideal, "topsis": 1 - deviation, "entropy": weighted, "gra": grades}
    return Choice(picks, rows[_least(deviation[rows], _SOLVER_NOISE)], deviation, scores, weights)


def min_max_scale(values: ArrayLike, maximise: Sequence[bool] | None = None) -> np.ndarray:
    """Each column from 0 (its best) to 1 (its worst). A constant column is all 0."""
    table = _finite(values, "the criteria")
    if table.ndim != 2 or table.size == 0:
        raise InputError("the criteria must be a table with at least one row and one column")
    if maximise is not None:
        if len(maximise) != table.shape[1]:
            raise InputError(f"{len(maximise)} directions were given for {table.shape[1]} criteria")
        table = np.where(maximise, -table, table)
    table = _divide(table, abs(table).max(axis=0))
    spread = np.ptp(table, axis=0)
    return _divide(table - table.min(axis=0), np.where(spread > ROUNDING, spread, 0))


def entropy_weights(table: ArrayLike) -> np.ndarray:
    """Weights ∝ 1 − entropy for the columns of a table with no negative value; 0·ln 0 is 0."""
    table = _finite(table, "the criteria")
    if (table < 0).any():
        raise InputError("entropy weights need values that are not negative")
    points, columns = table.shape
    varies = np.ptp(table, axis=0) > 0
    information = np.zeros(columns)
    if varies.any():
        shares = table[:, varies] / table[:, varies].sum(axis=0)
        entropy = -(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=0) / np.log(points)
        information[varies] = np.maximum(1 - entropy, 0)
    total = information.sum()
    return information / total if total > 0 else np.full(columns, 1 / columns)


@dataclass(frozen=True)
class FrontFit:
    """Emissions as a polynomial of cost. Call it with costs to draw the curve."""

    coefficients: tuple[float, ...]
    """In rising powers of (cost − cost_min) / (cost_max − cost_min)."""
    cost_min: float
    cost_max: float
    r_squared: float

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    def __call__(self, cost: ArrayLike) -> np.ndarray:
        position = (np.asarray(cost, dtype=float) - self.cost_min) / (self.cost_max - self.cost_min)
        return polynomial.polyval(position, self.coefficients)


def fit_front(cost: ArrayLike, emissions: ArrayLike) -> FrontFit | None:
    """A least-squares cubic; a lower degree below four different costs, and None below two."""
    cost, emissions = _finite(cost, "the costs"), _finite(emissions, "the emissions")
    if cost.ndim != 1 or cost.shape != emissions.shape:
        raise InputError("a front needs one emission figure for each cost")
    if cost.size == 0:
        return None
    position = min_max_scale(cost[:, None])[:, 0]
    gaps = np.count_nonzero(np.diff(np.sort(position)) > 1e-9)
    if gaps == 0:
        return None
    powers = polynomial.polyvander(position, min(3, int(gaps)))
    centred = emissions - emissions.mean()
    coefficients = np.linalg.lstsq(powers, centred)[0]
    r_squared = 1.0
    if np.ptp(emissions) > ROUNDING * abs(emissions).max():
        r_squared -= float(np.sum((powers @ coefficients - centred) ** 2) / np.sum(centred**2))
    coefficients[0] += emissions.mean()
    return FrontFit(tuple(coefficients.tolist()), float(cost.min()), float(cost.max()), r_squared)


def _finite(values: ArrayLike, what: str) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers, in rows of equal length") from error
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0][0]
        raise InputError(f"{what} have a missing or infinite value at point {row}")
    return array


def _divide(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def _least(scores: np.ndarray, tie: float = ROUNDING) -> int:
    return int(np.argmax(scores <= scores.min() + tie))
