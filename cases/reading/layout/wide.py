"""A table with a row for each day and a column for each interval."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..cells.numbers import is_number
from ..meaning.headers import is_status
from ..meaning.words import says
from ..times.columns import sample
from ..times.periods import STEPS_A_DAY, period_minutes
from ..times.stamps import DAY, Stamps, clock_minutes, day_numbers, is_clock, is_date, split_stamp
from ..times.zones import zone_named
from .records import Records

_MOST_LEADING = 12
_COUNT = re.compile(r"\D{0,20}(\d{1,3})\D{0,12}")


class Intervals(NamedTuple):
    columns: list[int]
    steps: int
    """In a day of 24 hours. Any more columns are for the day on which clocks go back."""
    stride: int
    """Above 1, each value is followed by its flag."""
    last_minute: int | None
    """When the last column starts, unless the columns are only counted."""


def interval_columns(row: list[str]) -> Intervals | None:
    """Of a header that has one for each interval of the day."""
    if len(row) < 25 or any(map(is_date, row[:_MOST_LEADING])):
        return None
    clocks = [_clock(cell) for cell in row]
    counts = [int(m[1]) if (m := _COUNT.fullmatch(cell)) else -1 for cell in row]
    for stride in (1, 2, 3):
        for first in range(1, _MOST_LEADING):
            places = range(first, len(row), stride)
            for steps in STEPS_A_DAY:
                if found := _timed(clocks, places, steps):
                    return Intervals(
                        found, steps, stride, (clocks[found[-1]] - clocks[first]) % DAY
                    )
                if found := _with_numbered_twin(counts, places, steps):
                    last = (counts[found[-1]] - counts[first]) * DAY // steps
                    return Intervals(found, steps, stride, last)
                if found := _numbered(counts, places, steps):
                    return Intervals(found, steps, stride, None)
    return None


def _clock(cell: str) -> int:
    """Of a header such as "00:30", "kWh 00:30" or "02:00 (DST)"; -1 for any other."""
    text = cell if is_clock(cell) else split_stamp(cell[:40])[1]
    return clock[0] % DAY if text and (clock := clock_minutes(text)) else -1


def _timed(clocks: list[int], places: range, steps: int) -> list[int]:
    """A repeated hour of the night stands beside its twin, or after the day's last column."""
    step, spare = DAY // steps, steps // 24
    if len(places) < steps or clocks[places[0]] not in (0, step):
        return []
    day = [(clocks[places[0]] + step * n) % DAY for n in range(steps)]
    found = [clocks[place] for place in places[: steps + spare]]
    for at in range(spare, 5 * spare):
        twin = day[at - spare : at]
        if found == [*day[:at], *twin, *day[at:]]:
            return [*places[:at], *places[at + spare : steps + spare], *places[at : at + spare]]
        if found == day + twin and at > spare:
            return list(places[: steps + spare])
    return list(places[:steps]) if found[:steps] == day else []


def _with_numbered_twin(counts: list[int], places: range, steps: int) -> list[int]:
    """H1 to H24, with H2DST or 2B for the hour that comes twice."""
    if len(places) <= steps or counts[places[0]] not in (0, 1):
        return []
    found = _timed([n * DAY // steps % DAY if n >= 0 else -1 for n in counts], places, steps)
    is_twin = len(found) > steps and counts[found[-1]] < steps
    return found if is_twin else []


def _numbered(counts: list[int], places: range, steps: int) -> list[int]:
    if len(places) < steps or (one := counts[places[0]]) not in (0, 1):
        return []
    length = next((n for n, place in enumerate(places) if counts[place] != n + one), len(places))
    return list(places[:length]) if length in (steps, steps + steps // 24) else []


def unfolded(records: Records, intervals: Intervals) -> tuple[Records, Stamps]:
    """From one row a day to one row an interval."""
    source, places, width = records.source, intervals.columns, len(intervals.columns)
    leading = range(min(places))
    dated = next((n for n in leading if any(map(is_date, sample(records.columns[n])))), None)
    if dated is None:
        raise source.error("has a column for each interval of the day, but no column of dates")

    def spread(shift: int) -> list[str]:
        blank = [""] * len(records.lines)
        own = [(records.columns[p + shift : p + shift + 1] or [blank])[0] for p in places]
        return [cell for row in zip(*own, strict=True) for cell in row]

    days = day_numbers(source, [split_stamp(d)[0] for d in records.columns[dated]], records.lines)
    cells, lines = spread(0), np.repeat(records.lines, width).tolist()
    heading = records.names[places[0]]
    minutes = period_minutes(
        source, np.repeat(days, width), np.tile(np.arange(width), len(days)), intervals.steps,
        [cells], lines, last_repeats=intervals.last_minute,
    )  # fmt: skip
    others = [n for n in leading if n != dated]
    fixed = [records.columns[n][0] for n in others if len(set(records.columns[n])) == 1]
    unit = re.sub(r"(?i)[\d:]+|\b[ap]m\b|^he?(?=\d)", "", heading).strip(" -_")
    name = " ".join([*(label for label in fixed if not is_number(label)), unit]).strip()
    names: list[str] = [name or "values"]
    columns: list[Sequence[str]] = [cells]
    for shift in range(1, intervals.stride):
        names.append("unit" if says(records.names[places[0] + shift], "unit") else "flag")
        columns.append(spread(shift))
    trailing = range(max(places) + intervals.stride, len(records.names))
    flags = [n for n in (*others, *trailing) if is_status(records.names[n])]
    labels = [n for n in others if n in records.labels or _is_label(records, n)]
    for n in dict.fromkeys(labels + flags):
        names.append(records.names[n])
        columns.append([cell for cell in records.columns[n] for _ in places])
    stamps = Stamps(minutes, side="start", zone=zone_named(records.names[dated]))
    return replace(records, names=names, columns=columns, lines=lines), stamps


def _is_label(records: Records, index: int) -> bool:
    return records.is_text(index) and len(set(records.columns[index])) > 1
