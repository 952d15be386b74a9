"""Which days are winter, summer and transition."""

import numpy as np

from ..horizon import Horizon

SEASONS = ("winter", "summer", "transition")
_STEPS_FROM_MIDWINTER = np.array([0, 2, 4, 6, 8, 10, 11, 9, 7, 5, 3, 1])


def season_of_days(year: Horizon) -> np.ndarray:
    """The coldest third of the months is winter and the warmest third summer."""
    month = year.months.argmax(axis=1)
    # With fewer than three months, single days are ranked.
    block = month if len(set(month)) >= len(SEASONS) else np.arange(year.days)
    warmth = _warmth(year, month)
    ranked = sorted(set(block), key=lambda member: (warmth[block == member].mean(), member))
    third = round(len(ranked) / 3)
    season = np.full(year.days, "transition")
    season[np.isin(block, ranked[:third])] = "winter"
    season[np.isin(block, ranked[len(ranked) - third :])] = "summer"
    return season


def _warmth(year: Horizon, month: np.ndarray) -> np.ndarray:
    """By what the building needs; failing that the weather; failing that the northern calendar."""
    cooling, heat = year.demand("cooling"), year.demand("heat")
    need = cooling / (cooling.max() or 1) - heat / (heat.max() or 1)
    for signal in (need, year.series.get("temperature")):
        if signal is not None and np.ptp(signal.mean(axis=1)) > 1e-9:
            return signal.mean(axis=1)
    return _STEPS_FROM_MIDWINTER[month]
