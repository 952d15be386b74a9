"""A shape brought to one bill's energy and peak."""

import numpy as np

# Assumed: a bill may be this many times what the building's shape leads one to expect, before the
# rest is spread over all its days; and a higher peak is made in about this share of the hours.
_MOST_OVER_EXPECTED = 2
_PEAK_HOURS_SHARE = 0.02


def with_mean(reference: np.ndarray, rows: np.ndarray, mean_kw: float, factor: float) -> np.ndarray:
    """kW on these days of a year's shape, which `factor` brings to the year's energy.

    Otherwise one warm day in April would take all of that month's cooling.
    """
    own, usual_day = reference[rows], reference.mean(axis=0)
    if not usual_day.any():
        return np.full(own.shape, mean_kw)
    shaped = min(mean_kw, _MOST_OVER_EXPECTED * factor * own.mean())
    return own * shaped / (own.mean() or 1) + (mean_kw - shaped) * usual_day / usual_day.mean()


def with_peak(load: np.ndarray, peak_kw: float, beside: np.ndarray) -> np.ndarray:
    """The same energy, so that its sum with what is `beside` it has this peak, if it can.

    It is mixed with a level load to lower the peak, and with its highest hours to raise it. That
    leaves the base load, which sizes a generator, nearly as it was.
    """
    if not load.any():
        return load
    is_low = (load + beside).max() < peak_kw
    other = _highest(load + beside, load.sum() / peak_kw) if is_low else peak_kw - beside
    other = np.maximum(other, 0)
    if not other.any():
        return load
    other *= load.sum() / other.sum()
    low, high = 0.0, 1.0
    for _ in range(55):
        share = (low + high) / 2
        top = (load + share * (other - load) + beside).max()
        low, high = (share, high) if (top < peak_kw) == is_low else (low, share)
    return (1 - high) * load + high * other


def _highest(load: np.ndarray, steps_at_peak: float) -> np.ndarray:
    """Weights that fall away with each step's rank, fast enough to reach the peak."""
    width = max(min(_PEAK_HOURS_SHARE * load.size, (steps_at_peak - 1) / 2), 1e-3)
    ranks = np.argsort(np.argsort(-load.ravel(), kind="stable"))
    return np.exp(-ranks / width).reshape(load.shape)
