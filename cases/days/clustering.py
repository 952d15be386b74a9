"""Groups of similar days."""

import numpy as np

from ..horizon import Horizon
from ..tariffs.profiles import resampled

# Roughly what a kWh of each carrier is worth, so that the costliest swings count most.
_WORTH, _USUAL_WORTH = {"demand.electricity": 1.0, "demand.cooling": 0.3}, 0.4
# The weights of the other series; the demand that counts most has 1.
_WEIGHTS = {"grid.import_price": 1.0, "grid.": 0.5, "yield.": 0.25, "input_factor.": 0.25}
_WEIGHTS |= {"capacity.": 0.25, "price.": 0.5}
# So far apart that days of different tariffs are the last to be joined.
_PATTERN_DISTANCE = 1e4
_MAX_FEATURE_STEPS = 24


def cluster_days(year: Horizon, days: np.ndarray, patterns: np.ndarray, count: int) -> np.ndarray:
    """A cluster for each of the days, by Ward's method. No cluster mixes tariff patterns."""
    own = np.unique(patterns[days], return_inverse=True)[1]
    if count >= len(days):
        return np.arange(len(days))
    steps = min(year.steps_per_day, _MAX_FEATURE_STEPS)
    features = {name: resampled(name, rows[days], steps) for name, rows in year.series.items()}
    weights = _weights({name: rows for name, rows in features.items() if _varies(rows, own)})
    if count <= own.max() + 1 or not weights:
        return own

    import pandas as pd
    import tsam

    columns = {name: features[name].ravel() for name in weights}
    if own.any():
        columns["pattern"] = np.repeat(own, steps)
        weights["pattern"] = _PATTERN_DISTANCE * own.max()
    # Days that are exactly alike gain nothing from clusters of their own.
    distinct = len(
        np.unique(np.hstack([c.reshape(len(days), -1) for c in columns.values()]), axis=0)
    )
    result = tsam.aggregate(
        pd.DataFrame(columns),
        min(count, distinct),
        period_duration=steps,
        temporal_resolution=1.0,
        cluster=tsam.ClusterConfig(method="hierarchical", representation="mean"),
        weights=weights,
        preserve_column_means=False,
        numerical_tolerance=np.inf,
    )
    return np.asarray(result.cluster_assignments)


def _varies(rows: np.ndarray, patterns: np.ndarray) -> bool:
    first = np.unique(patterns, return_index=True)[1]
    return bool((rows != rows[first[patterns]]).any())


def _weights(features: dict[str, np.ndarray]) -> dict[str, float]:
    """tsam brings each series to the range 0 to 1 before it applies these."""
    demands = [name for name in features if name.startswith("demand.")]
    swings = {name: _WORTH.get(name, _USUAL_WORTH) * np.ptp(features[name]) for name in demands}
    weights = {
        name: max(0.05, float(np.sqrt(swing / max(swings.values()))))
        for name, swing in swings.items()
    }
    for name in features:
        for start, weight in _WEIGHTS.items():
            if name.startswith(start):
                weights.setdefault(name, weight)
    return weights
