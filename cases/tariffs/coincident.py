"""Charges on the import at the grid's own peaks, as a price per kWh in those minutes."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ..errors import InputError
from ..schema import Grid
from ..schema.times import MINUTES_PER_DAY


def coincident_prices(grid: Grid, dates: Sequence[date], place: str) -> np.ndarray:
    """Days × minutes."""
    days = {text: n for n, day in enumerate(dates) for text in (str(day), f"{day:%m-%d}")}
    prices = np.zeros(len(dates) * MINUTES_PER_DAY)
    for peak in grid.coincident_peak:
        hours = len(peak.times) * peak.minutes / 60
        for time in peak.times:
            day, clock = time.split()
            if day not in days:
                raise InputError(
                    f"{place}.coincident_peak: {day} is not in the year, which runs from "
                    f"{dates[0]} to {dates[-1]}"
                )
            first = days[day] * MINUTES_PER_DAY + 60 * int(clock[:2]) + int(clock[3:])
            prices[(first + np.arange(peak.minutes)) % len(prices)] += peak.price / hours
    return prices.reshape(len(dates), -1)
