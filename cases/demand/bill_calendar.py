"""Which bill each day of the case's year belongs to."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ..messages import warning
from ..reading.bills import Bills
from ..reading.source import count
from ..reading.times.days import MAX_MISSING_DAYS
from ..schema import Demand
from .completion import FEWEST_DAYS, expected_use
from .metered import year_on

_MOST_ESTIMATED_DAYS = 65  # a two-monthly bill


class Stretch(NamedTuple):
    """The days of the year that one bill covers, or that none does."""

    rows: np.ndarray
    mean_kw: float
    peak_kw: float
    """NaN if it is not known."""
    has_peak_day: bool = False
    """Whether most of the bill is here. If not, its peak is only a limit."""
    line: int | None = None


def billed_dates(demand: Demand, bills: Bills) -> list[date]:
    """The latest year of the bills, or the one from `demand.start`."""
    first, stop = bills.periods[0].first, bills.periods[-1].stop
    if not bills.has_years:
        first, stop = date(first.year, 1, 1), date(first.year + 1, 1, 1)
    start = demand.start or max(first, year_on(stop, -1))
    if not first - timedelta(MAX_MISSING_DAYS) <= start < stop:
        cause = f"covers {first} to {stop - timedelta(1)}, but demand.start is {start}"
        raise bills.source.error(cause)
    end = min(year_on(start), stop) if demand.part_year == "keep" else year_on(start)
    return [start + timedelta(day) for day in range((end - start).days)]


def stretches(
    demand: Demand,
    bills: Bills,
    dates: Sequence[date],
    notes: list[str],
    warmth: np.ndarray | None,
    kind: str,
) -> list[Stretch]:
    """A day that the bills lack is that of the same month and day in the nearest year.

    `warmth` and `kind` are for completing a part of a year; see `completed`.
    """
    source = bills.source
    billed = {
        period.first + timedelta(day): number
        for number, period in enumerate(bills.periods)
        for day in range(period.days)
    }
    alike: dict[tuple[int, int], list[date]] = {}
    for day in billed:
        alike.setdefault((day.month, day.day), []).append(day)
    alike.setdefault((2, 29), alike.get((2, 28), []))
    matched = [_nearest(alike.get((day.month, day.day), []), day) for day in dates]
    numbers = np.array([billed[day] if day else -1 for day in matched])
    used, found = set(matched), []
    for number in np.unique(numbers[numbers >= 0]).tolist():
        period, rows = bills.periods[number], np.flatnonzero(numbers == number)
        days = [period.first + timedelta(day) for day in range(period.days)]
        # A bill keeps all its energy where only a leap day is more or less.
        is_whole = all(day in used or (day.month, day.day) == (2, 29) for day in days)
        mean = bills.kwh[number] / 24 / (len(rows) if is_whole else period.days)
        has_peak_day = 2 * len(rows) > period.days
        found.append(Stretch(rows, mean, bills.peak_kw[number], has_peak_day, bills.lines[number]))
        if not is_whole:
            note = (
                f"{len(rows)} of this bill's {period.days} days are in the year, with their share"
            )
            notes.append(source.about(note, bills.lines[number]))
    if unused := len(bills.periods) - len(found):
        note = f"{count(unused, 'bill')} outside the year from {dates[0]}; see demand.start"
        notes.append(source.about(note))
    if bills.has_years and (
        moved := sum(m not in (None, d) for m, d in zip(matched, dates, strict=True))
    ):
        notes.append(
            source.about(f"{count(moved, 'day')} matched by month and day to another year")
        )
    if (numbers < 0).any():
        found += _estimated(demand, bills, dates, found, warmth, kind, notes)
    return found


def _estimated(
    demand: Demand, bills: Bills, dates: Sequence[date], billed: list[Stretch],
    warmth: np.ndarray | None, kind: str, notes: list[str],
) -> list[Stretch]:  # fmt: skip
    """The days that no bill covers."""
    daily = np.full(len(dates), np.nan)
    for own in billed:
        daily[own.rows] = own.mean_kw
    known, missing = ~np.isnan(daily), np.flatnonzero(np.isnan(daily))
    since = dates[missing[0]]
    lack = f"no bill covers {count(len(missing), 'day')} of the year, from {since.day} {since:%B}"
    if not billed:
        raise bills.source.error(f"{lack}; add them")
    if len(missing) <= _MOST_ESTIMATED_DAYS or demand.part_year == "repeat":
        note = bills.source.about(f"{lack}; their use is estimated from the bills on either side")
        notes.append(warning(note) if len(missing) > MAX_MISSING_DAYS else note)
        period = max(len(dates), 365)
        between = np.interp(missing, np.flatnonzero(known), daily[known], period=period)
        return [Stretch(missing, float(between.mean()), np.nan)]
    can_complete = warmth is not None and known.sum() >= FEWEST_DAYS
    if demand.part_year != "complete" or warmth is None or not can_complete:
        cures = '"complete" (by the weather) or ' * bool(can_complete) + '"repeat"'
        raise bills.source.error(
            f"{lack}; add them, or set demand.part_year = {cures} to estimate them. A row "
            'for several months needs "from" and "to"'
        )
    notes.append(warning(bills.source.about(f"{lack}; their use is estimated from the weather")))
    if mean := daily[known].mean():
        daily = mean * expected_use(daily, known, warmth, kind)
    months = np.array([dates[row].month for row in missing.tolist()])
    by_month = (missing[months == month] for month in np.unique(months))
    return [Stretch(rows, float(daily[rows].mean()) if mean else 0, np.nan) for rows in by_month]


def _nearest(days: list[date], day: date) -> date | None:
    return min(days, key=lambda other: abs(other - day), default=None)
