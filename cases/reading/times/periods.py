"""Intervals that are numbered within their day, which has 23 or 25 hours when clocks change."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ..cells.numbers import is_blank, parse_number
from ..source import Source
from .stamps import DAY
from .zones import clock_change

STEPS_A_DAY = (288, 144, 96, 72, 48, 24)
SPARE = 0
"""In place of the time of a row that stands for no interval."""


def steps_a_day(most: int) -> int | None:
    """From the most intervals that any day has."""
    return next((steps for steps in STEPS_A_DAY if most in (steps, steps + steps // 24)), None)


def period_minutes(
    source: Source,
    days: np.ndarray,
    periods: np.ndarray,
    steps: int,
    values: Sequence[Sequence[str]],
    lines: Sequence[int],
    last_repeats: int | None = None,
) -> np.ndarray:
    """When each row starts on the wall clock. `periods` count from 0.

    The periods of a long day run on in order, unless `last_repeats` gives the minute that the last
    of them has for the second time.
    """
    step, hour = DAY // steps, steps // 24
    minutes = periods * step
    is_spare = periods >= steps

    def are_empty(rows: np.ndarray) -> bool:
        cells = {column[row] for column in values for row in np.flatnonzero(rows).tolist()}
        return all(is_blank(c) or _is_zero(c) for c in cells)

    for day in np.unique(days).tolist():
        if (change := clock_change(source, day)) is None:
            continue
        own, (shift, at) = days == day, change
        if shift < 0 and not are_empty(own & is_spare):
            if last_repeats is None:
                minutes[own & (minutes >= at)] -= 60
            else:
                minutes[own & is_spare] += last_repeats + step - DAY - 60
            is_spare &= ~own
        elif shift > 0 and last_repeats is None:
            last_hour = own & (periods >= steps - hour)
            evening = own & (periods == steps - hour - 1)
            if are_empty(last_hour) and not are_empty(evening):
                minutes[own & (minutes >= at)] += 60
                is_spare |= last_hour
    for row in np.flatnonzero(is_spare).tolist():
        if not all(is_blank(column[row]) or _is_zero(column[row]) for column in values):
            cause = f"has over {steps} intervals, but clocks do not go back that day"
            cause, advice = f"{date.fromordinal(days[row])} {cause}", "a zone in which they do"
            raise source.question(cause, "timezone", [], f"{advice}, or mend it", lines[row])
    return np.where(is_spare, SPARE, DAY * days + minutes)


def _is_zero(cell: str) -> bool:
    return parse_number(cell.replace(",", "."), ".") == 0


def implied_periods(
    source: Source, days: np.ndarray, lines: Sequence[int]
) -> tuple[np.ndarray, int] | None:
    """Where a day's rows have only its date: each row's place in the day, and the steps a day."""
    starts = np.flatnonzero(np.diff(days, prepend=-1))
    lengths = np.diff(starts, append=len(days))
    if (steps := int(np.bincount(lengths).argmax())) not in STEPS_A_DAY:
        return None
    if len(starts) > 1 and days[0] > days[starts[1]]:
        raise source.error(
            "its dates run backwards and have no times, so the order of a day's rows is unclear; "
            "add a column of hours"
        )
    for start, length in zip(starts.tolist(), lengths.tolist(), strict=True):
        shift = (clock_change(source, int(days[start])) or (0, 0))[0]
        is_cut_off = start + length == len(days) and length < steps
        if length not in (steps, steps - shift * steps // DAY) and not is_cut_off:
            raise source.error(
                f"{date.fromordinal(days[start])} has {length} rows and most days have {steps}, so "
                "their times are unclear; add a column of hours",
                lines[start],
            )
    return np.arange(len(days)) - np.repeat(starts, lengths), steps
