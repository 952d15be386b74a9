"""The part of each bill that follows the weather, by variable-base degree days."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

# Assumed: the daily means, °C, at which a building may start to need each.
_BASES = {"cooling": range(10, 25), "heat": range(8, 21)}
_USUAL_BASE = 18
_FEWEST_BILLS_TO_FIT_A_BASE = 9


class WeatherFit(NamedTuple):
    bases: dict[str, int]
    """°C, by carrier."""
    shares: dict[str, np.ndarray]
    """By carrier, of each bill."""
    r_squared: float


def fit_weather(
    mean_kw: np.ndarray, warmth: Sequence[np.ndarray], carriers: Sequence[str]
) -> WeatherFit:
    """Mean kW as a constant, plus a slope times each carrier's degree days; none is negative.

    `warmth` has the mean temperature of each day of each bill.
    """
    from scipy.optimize import nnls

    is_free = len(mean_kw) >= _FEWEST_BILLS_TO_FIT_A_BASE
    choices = [_BASES[carrier] if is_free else [_USUAL_BASE] for carrier in carriers]
    fits = []
    for own in product(*choices):
        bases = dict(zip(carriers, own, strict=True))
        if bases.get("heat", -np.inf) > bases.get("cooling", np.inf):
            continue
        degrees = [[_degrees(days, *item) for item in bases.items()] for days in warmth]
        terms = np.column_stack([np.ones(len(mean_kw)), degrees])
        slopes, residual = nnls(terms, mean_kw / (mean_kw.mean() or 1))
        nearness = sum(abs(base - _USUAL_BASE) for base in own)
        fits.append((round(residual, 9), nearness, bases, terms * slopes))
    residual, _, bases, parts = min(fits, key=lambda fit: fit[:2])
    whole = parts.sum(axis=1, keepdims=True)
    shares = np.divide(parts, whole, out=np.zeros(parts.shape), where=whole > 0)
    spread = len(mean_kw) * np.var(mean_kw / (mean_kw.mean() or 1))
    r_squared = 1 - residual**2 / spread if spread > 1e-12 else 0.0
    return WeatherFit(bases, dict(zip(carriers, shares.T[1:], strict=True)), float(r_squared))


def _degrees(warmth: np.ndarray, carrier: str, base: int) -> float:
    """Degree days a day."""
    return float(np.maximum(warmth - base if carrier == "cooling" else base - warmth, 0).mean())
