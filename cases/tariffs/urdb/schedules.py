"""From a rate's tables of months and hours to the windows of `[grid]`."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from ...schema.times import MONTHS

Table = dict[str, Any]


def price_periods(prices: np.ndarray, numbers: np.ndarray | None = None) -> float | list[Table]:
    """Of months × (weekday, weekend) × hours. Given their `numbers`, the periods are named."""
    if numbers is None and not np.ptp(prices):
        return float(prices.flat[0])
    labels = np.zeros(prices.shape, dtype=int) if numbers is None else numbers + 1
    pairs = set(zip(prices.ravel().tolist(), labels.ravel().tolist(), strict=True))
    return [
        window | {"price": price} | ({"name": f"period {label}"} if label else {})
        for price, label in sorted(pairs, reverse=True)
        for days in _by_weekday((prices == price) & (labels == label))
        for window in windows(days)
    ]


def _by_weekday(inside: np.ndarray) -> list[np.ndarray]:
    """Apart where weekdays and weekends differ."""
    same = (inside[:, :1] == inside[:, 1:]).all(axis=2, keepdims=True)
    return [inside & same, *(inside & ~same & (np.arange(2) == n)[:, None] for n in range(2))]


def windows(inside: np.ndarray) -> Iterator[Table]:
    """One for each set of months with the same times, from months × (weekday, weekend) × hours."""
    months_of: dict[tuple[tuple[str, ...], ...], list[int]] = {}
    for month, days in enumerate(inside):
        spans = tuple(tuple(f"{a}-{b + 1}" for a, b in _runs(hours)) for hours in days)
        months_of.setdefault(spans, []).append(month)
    for (week, weekend), months in months_of.items():
        if week or weekend:
            weekdays = "mon-sun" if week and weekend else "mon-fri" if week else "sat-sun"
            window = {"hours": list(week or weekend), "weekdays": weekdays}
            if week and weekend and week != weekend:
                window["weekend_hours"] = list(weekend)
            yield window | {"months": month_names(months)}


def _runs(inside: np.ndarray) -> list[tuple[int, int]]:
    runs = (list(run) for is_in, run in groupby(range(len(inside)), inside.__getitem__) if is_in)
    return [(run[0], run[-1]) for run in runs]


def month_names(months: list[int]) -> list[str]:
    ends = _runs(np.isin(range(12), months))
    return ["-".join(dict.fromkeys(MONTHS[month][:3] for month in run)) for run in ends]
