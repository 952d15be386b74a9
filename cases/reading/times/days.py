"""A column laid out in equal days on the building's clock, and the days taken from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from ...messages import warning
from ...schema.meter import LONGEST_GAP_HOURS
from ..flaws import Flaws, judged
from ..source import Source, count
from .stamps import DAY
from .timeline import Timeline, stamp_text
from .zones import FileClock

MAX_MISSING_DAYS = 14
_MAX_FILLED_SHARE = 0.1
_INTERPOLATED_MINUTES = 360
_DAILY_GAP_HOURS = 72


@dataclass(frozen=True)
class Days:
    source: Source
    name: str
    first: date
    values: np.ndarray
    """Days × steps; NaN where there is no value."""
    lines: np.ndarray
    """The line of each step, or 0 for one outside the file or skipped by the clock."""
    skipped: np.ndarray
    """Booleans: the hour that is lost when clocks go forward."""
    doubled: np.ndarray
    """The second pass through the hour when clocks go back; NaN elsewhere."""
    notes: tuple[str, ...]
    clock: FileClock
    interval: int
    """The minutes from one of the file's values to the next."""
    flaws: Sequence[Flaws]
    has_invalid: bool = False
    """Whether some of the gaps are readings that the file flags."""
    absent: frozenset[int] = frozenset()
    """The rows that count as not covered, and not as gaps."""

    @property
    def last(self) -> date:
        return self.first + timedelta(len(self.values) - 1)

    @property
    def step(self) -> int:
        return DAY // self.values.shape[1]


def longest_gap_hours(source: Source, interval: int) -> float:
    """A few readings may be missing from a daily file, too."""
    stated = source.options.max_gap_hours
    return max(stated, _DAILY_GAP_HOURS) if interval == DAY and stated else stated


def lay_out(timeline: Timeline, values: np.ndarray, at_end: bool, name: str) -> Days:
    source = timeline.source
    starts, lines = timeline.starts(len(values), at_end)
    if not (filled := np.flatnonzero(~np.isnan(values))).size:
        raise source.error(f"{name} holds no values")
    own = slice(filled[0], filled[-1] + 1)
    # Hours of UTC straddle those of a clock that is half an hour off.
    step = math.gcd(timeline.step, int(np.gcd.reduce(starts[own] % DAY)))
    parts = timeline.step // step
    source.check_size(0, len(values) * parts)
    starts = (starts[own, None] + step * np.arange(parts)).ravel()
    values, lines = np.repeat(values[own], parts), np.repeat(lines[own], parts)
    first, steps = starts.min() // DAY, DAY // step
    slots = (starts - first * DAY) // step
    again = np.append(False, slots[1:] <= np.maximum.accumulate(slots)[:-1])
    size = (slots.max() // steps + 1) * steps
    grid, doubled, at = np.full(size, np.nan), np.full(size, np.nan), np.zeros(size, dtype=int)
    grid[slots[~again]], doubled[slots[again]], at[slots] = values[~again], values[again], lines
    skipped = at == 0
    skipped[: slots.min()] = skipped[slots.max() :] = False

    allowed = min(60 * source.options.max_gap_hours, _INTERPOLATED_MINUTES) / step
    begin, end = int(slots.min() > allowed), size // steps - int(size - 1 - slots.max() > allowed)
    if begin >= end:
        raise source.error(f"{name} does not cover a whole day")
    partial = [
        str(date.fromordinal(first + n)) for n in (0, size // steps - 1) if not begin <= n < end
    ]
    notes = (
        [source.about(f"{name}: {' and '.join(partial)} left out, as part of a day")]
        if partial
        else []
    )
    grid, at, skipped, doubled = (
        a.reshape(-1, steps)[begin:end] for a in (grid, at, skipped, doubled)
    )
    return Days(
        source, name, date.fromordinal(first + begin), grid, at, skipped, doubled, tuple(notes),
        timeline.clock, timeline.step, timeline.flaws,
    )  # fmt: skip


def with_absences(days: Days) -> Days:
    """Weeks without a value inside a file are like those beyond its ends."""
    empty = np.isnan(days.values).ravel()
    runs = np.flatnonzero(np.diff(empty, prepend=False, append=False)).reshape(-1, 2) * days.step
    longest = max(MAX_MISSING_DAYS * DAY, 60 * days.source.options.max_gap_hours)
    long = runs[runs[:, 1] - runs[:, 0] > longest].tolist()
    rows = frozenset(row for begin, end in long for row in range(begin // DAY, -(-end // DAY)))
    return replace(days, absent=rows if len(rows) < len(days.values) else frozenset())


def match_days(days: Days, dates: Sequence[date]) -> list[int | None]:
    """For each date its own row, or else that of the same day in the latest other year."""
    own = (days.first + timedelta(row) for row in range(len(days.values)))
    by_day = {(day.month, day.day): row for row, day in enumerate(own) if row not in days.absent}
    if (2, 28) in by_day:
        by_day.setdefault((2, 29), by_day[2, 28])
    inside = set(range(len(days.values))) - days.absent
    return [
        row if (row := (day - days.first).days) in inside else by_day.get((day.month, day.day))
        for day in dates
    ]


def take_days(
    days: Days, dates: Sequence[date], conserve: bool, dated: bool = True, varied: bool = False
) -> tuple[np.ndarray, list[str]]:
    """Dates × steps with no gaps. A date that the file lacks takes its nearest like weekday.

    With `varied`, that is the nearest which has stood in least often.
    """
    matched = match_days(days, dates)
    pairs = list(zip(dates, matched, strict=True))
    shunned = 1e6 * np.isin(np.arange(len(days.values)), list(days.absent))
    rows = []
    for day, row in pairs:
        rows.append(_nearest(days, day, shunned) if row is None else row)
        shunned[rows[-1]] += 100 * (varied and row is None)
    used = np.isin(np.arange(len(days.values)), rows)
    notes = judged(days.source, days.flaws, days.lines[used], used.sum() * DAY // days.interval)
    values, repairs = _filled(days, used)
    notes += repairs + _settle_clock_changes(days, values, used, conserve)
    borrowed = sum(row not in (None, (day - days.first).days) for day, row in pairs)
    if dated and borrowed:
        note = f"{count(borrowed, 'day')} matched by month and day, so weekdays differ"
        notes.append(days.source.about(f"{days.name} covers {days.first} to {days.last}; {note}"))
    return values[rows], [*days.notes, *notes]


def missing_note(days: Days, missing: Sequence[date], fate: str = "") -> str:
    """A warning, beyond two weeks."""
    note = days.source.about(
        f"{days.name} covers {days.first} to {days.last}{', with a break' * bool(days.absent)}; "
        f"{count(len(missing), 'missing day')} of the year, from {missing[0]}, "
        + (fate or "copied from the nearest same weekday")
    )
    return warning(note) if len(missing) > MAX_MISSING_DAYS else note


def _nearest(days: Days, day: date, shunned: np.ndarray) -> int:
    apart = np.arange(len(days.values)) + (days.first - day).days
    season = np.minimum(apart % 365, -apart % 365)
    return int(np.argmin(season + 1000 * (apart % 7 > 0) + shunned))


def _filled(days: Days, used: np.ndarray) -> tuple[np.ndarray, list[str]]:
    source, steps, notes = days.source, days.values.shape[1], []
    values = days.values.copy()
    for row in np.flatnonzero(np.isnan(values).all(axis=1) & used):
        if row and f"{days.first + timedelta(int(row)):%m-%d}" == "02-29":
            values[row] = values[row - 1]
            notes.append(source.about(f"{days.name}: 29 February is missing; the 28th stands in"))
    flat = values.ravel()
    gaps = (np.isnan(values) & ~days.skipped & used[:, None]).ravel()
    begins, ends = np.flatnonzero(np.diff(gaps, prepend=False, append=False)).reshape(-1, 2).T
    if begins.size:
        notes.append(_checked_gaps(days, begins, ends, int(used.sum())))
    for begin, end in zip(begins, ends, strict=True):
        if (end - begin) * days.step > _INTERPOLATED_MINUTES:  # a line would lose the day's shape
            for shift in (7 * steps * weeks * sign for weeks in range(1, 15) for sign in (-1, 1)):
                slots = begin + np.flatnonzero(np.isnan(flat[begin:end]))
                slots = slots[(slots + shift >= 0) & (slots + shift < flat.size)]
                flat[slots] = days.values.ravel()[slots + shift]
    known, holes = np.flatnonzero(~np.isnan(flat)), np.flatnonzero(np.isnan(flat))
    flat[holes] = np.interp(holes, known, flat[known])
    return values, notes


def _checked_gaps(days: Days, begins: np.ndarray, ends: np.ndarray, days_used: int) -> str:
    """Refuses long gaps or too many, and describes the others."""
    source, hours = days.source, (ends - begins) * days.step / 60
    worst = int(hours.argmax())
    since = stamp_text(days.first.toordinal() * DAY + begins[worst] * days.step)
    line = int(days.lines.ravel()[begins[worst]])
    flagged = ", or only ones flagged as invalid," * days.has_invalid
    # One long gap may be allowed by name.
    unasked = hours.sum() - hours[worst] * (60 * hours[worst] > _INTERPOLATED_MINUTES)
    if unasked > max(24 * days_used * _MAX_FILLED_SHARE, 24):
        cause = f"lacks {hours.sum():g} hours in all, and at most {_MAX_FILLED_SHARE:.0%} is filled"
        raise source.error(f"{days.name} {cause}", line)
    if hours[worst] > longest_gap_hours(source, days.interval):
        cause = f"{days.name} has no values{flagged} for {hours[worst]:g} hours from {since}"
        if hours[worst] > LONGEST_GAP_HOURS:
            raise source.error(f"{cause}; supply them", line)
        closing = " to fill them from nearby weeks, or supply them"
        raise source.question(cause, "max_gap_hours", [math.ceil(hours[worst])], closing, line)
    note = f"{count(len(hours), 'gap')} filled, {hours.sum():g} h in all, the longest from {since}"
    note = source.about(f"{days.name}: {note}", line)
    return warning(note) if hours[worst] > 24 * MAX_MISSING_DAYS else note


def _settle_clock_changes(
    days: Days, values: np.ndarray, used: np.ndarray, conserve: bool
) -> list[str]:
    """Gives every day 24 hours, in place. With `conserve`, the sum stays that of the file."""
    lost, extra = days.skipped & used[:, None], ~np.isnan(days.doubled) & used[:, None]
    if not (rows := np.flatnonzero((lost | extra).any(axis=1))).size:
        return []
    if not conserve:
        values[extra] = (values[extra] + days.doubled[extra]) / 2
        how = "a doubled hour is averaged and a lost one interpolated"
    elif lost.sum() == extra.sum():
        # Adding the doubled hour to its twin would make a false peak.
        values[lost] = days.doubled[extra]
        how = "the doubled hour fills the lost one, which keeps the energy"
    else:
        for row in rows:
            energy = values[row, ~lost[row]].sum() + days.doubled[row, extra[row]].sum()
            total = values[row].sum()
            values[row] = values[row] * energy / total if total else energy / values.shape[1]
        how = "the day's energy is spread over 24 hours"
    when = " and ".join(str(days.first + timedelta(int(row))) for row in rows)
    return [days.source.about(f"{days.name}: clocks change on {when}; {how}")]


def at_steps(values: np.ndarray, steps: int) -> np.ndarray:
    """Days × steps, by repeating and averaging."""
    parts = math.lcm(values.shape[1], steps) // values.shape[1]
    fine = np.repeat(values, parts, axis=1).reshape(len(values), steps, -1)
    # Measured from the first part, so that a constant comes through without rounding.
    return fine[:, :, 0] + (fine - fine[:, :, :1]).mean(axis=2)
