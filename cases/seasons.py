"""A year reduced to three mean days and the real peak days."""

import numpy as np

from .horizon import Horizon
from .schema import CARRIERS

SEASONS = ("winter", "summer", "transition")
_STEPS_FROM_MIDWINTER = np.array([0, 2, 4, 6, 8, 10, 11, 9, 7, 5, 3, 1])


def seasonal_days(year: Horizon) -> Horizon:
    """Keeps each carrier's energy and peak, and each solar unit's yield."""
    peaks = _peak_days(year)
    season = _season_of_days(year)
    season[list(peaks)] = ""
    groups = {name: np.flatnonzero(season == name) for name in SEASONS if name in season}
    for day, carriers in peaks.items():
        groups[f"{' and '.join(carriers)} peak ({year.labels[day]})"] = np.array([day])

    def reduced(name: str, days: np.ndarray) -> np.ndarray:
        values = year.series[name][days]
        if name.endswith("grid.export_allowed"):
            return values.min(axis=0)
        # Measured from the first day, so that what never varies comes through without rounding.
        mean = values[0] + np.average(values - values[0], axis=0, weights=year.weights[days])
        return np.clip(mean, values.min(axis=0), values.max(axis=0))

    return Horizon(
        series={
            name: np.array([reduced(name, d) for d in groups.values()]) for name in year.series
        },
        weights=np.array([year.weights[days].sum() for days in groups.values()]),
        labels=tuple(groups),
        months=np.array([year.months[days].any(axis=0) for days in groups.values()]),
        notes=year.notes,
    )


def _peak_days(year: Horizon) -> dict[int, list[str]]:
    """Where a peak recurs, the day that serves most carriers, and then the busiest."""
    loads = {carrier: year.demand(carrier) for carrier in CARRIERS if year.demand(carrier).any()}
    at_peak = {carrier: load.max(axis=1) == load.max() for carrier, load in loads.items()}
    served = np.sum(list(at_peak.values()), axis=0)
    peaks: dict[int, list[str]] = {}
    for carrier, load in loads.items():
        tied = np.flatnonzero(at_peak[carrier]).tolist()
        day = max(tied, key=lambda day: (day in peaks, served[day], load[day].sum()))
        peaks.setdefault(day, []).append(carrier)
    return peaks


def _season_of_days(year: Horizon) -> np.ndarray:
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
