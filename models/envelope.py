"""Straight lines that provably enclose a part-load curve.

A line below the curve, `weights · flows(x) ≥ intercept + slope·x`, scales with the running
capacity to `weights · flows ≥ intercept·online + slope·output`, which is linear.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import Polynomial

from .part_load import PartLoadCurve

_SEGMENTS = 256


@dataclass(frozen=True, eq=False)
class Hull:
    """The lower convex hull of one weighted sum of the flows. Line i is best up to `ends[i]`."""

    weights: np.ndarray
    intercepts: np.ndarray
    slopes: np.ndarray
    ends: np.ndarray

    def as_rows(self) -> np.ndarray:
        """Each row, times (online, output, *flows), is how far the flows lie below that line."""
        weights = np.tile(-self.weights, (len(self.slopes), 1))
        return np.column_stack([self.intercepts, self.slopes, weights])

    @lru_cache(maxsize=4096)  # noqa: B019 (`enclose` keeps the hulls alive anyway)
    def select(self, tolerance: float) -> np.ndarray:
        """Few lines whose maximum stays within `tolerance` of the whole hull."""
        heights = self.intercepts + self.slopes * self.ends
        chosen = {0, len(self.ends) - 1}
        while True:
            lines = np.array(sorted(chosen))
            reached = (self.intercepts[lines] + np.outer(self.ends, self.slopes[lines])).max(axis=1)
            worst = int(np.argmax(heights - reached))
            if heights[worst] - reached[worst] <= tolerance or worst in chosen:
                return lines
            chosen.add(worst)


@lru_cache(maxsize=4096)
def enclose(curve: PartLoadCurve, start: float, end: float) -> tuple[Hull, ...]:
    """Hulls from below and above for the loads from `start` to `end`."""
    return tuple(
        _lower_hull(sign * weights, *_points_below(curve, sign * weights, start, end))
        for weights in _directions(curve)
        for sign in (1, -1)
    )


@lru_cache(maxsize=256)
def _directions(curve: PartLoadCurve) -> list[np.ndarray]:
    """The input, the heat, and the part of the heat that the input and load do not explain.

    Without the last, the relaxation could pair the least fuel with the most heat.
    """
    if curve.heat_efficiency is None:
        return [np.array([1.0])]
    loads = curve.sample_loads
    intake, heat = curve.flows(loads)
    basis = np.column_stack([intake, loads, np.ones_like(loads)])
    fit = np.linalg.lstsq(basis, heat, rcond=1e-9)[0]
    directions = [np.array([1.0, 0.0]), np.array([-fit[0], 1.0])]
    if np.abs(basis @ fit - heat).max() > 1e-9:
        directions.append(np.array([0.0, 1.0]))
    return directions


def _points_below(
    curve: PartLoadCurve, weights: np.ndarray, start: float, end: float
) -> tuple[np.ndarray, np.ndarray]:
    """Points whose polyline never rises above the curve.

    Between two samples h apart the curve sags below their chord by at most f''·h²/8, so each
    sample is lowered by that much for the more curved of its two segments.
    """
    loads, heights = [], []
    for index, piece in enumerate(curve.pieces):
        low, high = max(piece.start, start), min(piece.end, end)
        if low < high:
            count = max(round(_SEGMENTS * (high - low) / (end - start)), 4)
            samples = np.linspace(low, high, count + 1)
            curvature = _curvature(curve, index, tuple(weights))
            sag = np.pad(_greatest(*curvature, samples) * np.diff(samples) ** 2 / 8, 1)
            loads.append(samples)
            heights.append(weights @ curve.flows(samples) - np.maximum(sag[:-1], sag[1:]))
    return np.concatenate(loads), np.concatenate(heights)


@lru_cache(maxsize=4096)
def _curvature(
    curve: PartLoadCurve, index: int, weights: tuple[float, ...]
) -> tuple[Callable[[np.ndarray], np.ndarray], np.ndarray]:
    """f'' on one piece, and the loads at which it may peak: the roots of f'''."""
    piece = curve.pieces[index]
    below = piece.denominator
    above = sum(
        (weight * numerator for weight, numerator in zip(weights, piece.numerators, strict=True)),
        Polynomial([0.0]),
    )
    # The n-th derivative of above / below is numerators[n] / below^(n+1).
    numerators = [above]
    for power in (1, 2, 3):
        last = numerators[-1]
        numerators.append(last.deriv() * below - power * last * below.deriv())
    return lambda load: numerators[2](load) / below(load) ** 3, numerators[3].trim().roots().real


def _greatest(
    curvature: Callable[[np.ndarray], np.ndarray], roots: np.ndarray, samples: np.ndarray
) -> np.ndarray:
    """max(f'', 0) on each segment, from its ends and the roots inside it."""
    roots = roots[(roots > samples[0]) & (roots < samples[-1])]
    at_samples = curvature(samples)
    greatest = np.maximum(np.maximum(at_samples[:-1], at_samples[1:]), 0)
    segments = np.searchsorted(samples, roots) - 1
    np.maximum.at(greatest, segments, curvature(roots))
    return 1.01 * greatest  # margin for rounding in the roots


def _lower_hull(weights: np.ndarray, loads: np.ndarray, heights: np.ndarray) -> Hull:
    # Corners a hair apart, as where a range ends at a kink, would give lines too steep to solve.
    # Skipping points is safe: each line is lowered below all of them at the end.
    closest = np.ptp(loads) / (8 * _SEGMENTS)
    corners: list[tuple[float, float]] = []
    for x, y in sorted(zip(loads.tolist(), heights.tolist(), strict=True)):
        if corners and x - corners[-1][0] < closest:
            continue
        while len(corners) > 1:
            (x0, y0), (x1, y1) = corners[-2:]
            if y1 < y0 + (y - y0) * (x1 - x0) / (x - x0) - 1e-13:
                break
            corners.pop()
        corners.append((x, y))
    xs, ys = np.array(corners).T
    slopes = np.diff(ys) / np.diff(xs)
    intercepts = (heights - np.outer(slopes, loads)).min(axis=1)
    return Hull(weights, intercepts, slopes, xs[1:])
