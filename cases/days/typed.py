"""The `[[days]]` of a case, brought to one step length."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..schema import CARRIERS, Day, Grid
from ..schema.times import month_indices
from ..tariffs.rates import tariff_steps

MAX_STEPS_PER_DAY = 1440
_KEYS = (*CARRIERS, "irradiance", "temperature")


def steps_needed(days: Sequence[Day], grids: Iterable[Grid]) -> int:
    """The fewest equal steps that every list and every tariff boundary fits."""
    lengths = [np.size(_stated(day, key)) for day in days for key in (*_KEYS, *day.declared)]
    return math.lcm(*lengths, *map(tariff_steps, grids))


def day_months(days: Sequence[Day]) -> np.ndarray:
    """Booleans, days × 12."""
    return np.array([np.isin(range(12), month_indices(day.months)) for day in days])


def day_values(days: Sequence[Day], key: str, steps: int) -> np.ndarray:
    rows = [np.array(_stated(day, key), dtype=float) for day in days]
    return np.array([np.repeat(row, steps // row.size) for row in rows])


def _stated(day: Day, key: str) -> Any:
    return getattr(day, key) if key in _KEYS else day.declared.get(key, 0.0)
