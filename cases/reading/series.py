"""Prices and emission factors from a file."""

import io
import math
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import read_text
from ..schema.meter import SeriesFile


def read_series(
    source: SeriesFile, dates: Sequence[date], steps: int
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Days × steps, and notes. Days are matched by date, or else by month and day."""
    import pandas as pd

    table = pd.read_csv(io.StringIO(read_text(Path(source.file))), index_col=0, parse_dates=True)
    column = table[source.column or table.columns[0]] * (source.scale or 1)
    days = {day: rows.to_numpy(float) for day, rows in column.groupby(column.index.date)}
    by_month_and_day = {(day.month, day.day): rows for day, rows in days.items()}
    matched = [days.get(day, by_month_and_day.get((day.month, day.day))) for day in dates]
    if missing := [day for day, rows in zip(dates, matched, strict=True) if rows is None]:
        raise InputError(f"{source.file}: has no values for {missing[0]}")
    values = np.array(matched)
    fine = np.repeat(values, math.lcm(values.shape[1], steps) // values.shape[1], axis=1)
    return fine.reshape(len(dates), steps, -1).mean(axis=2), ()
