"""Which columns hold the time, and the stamps that they make together."""

import re
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from ...messages import hint, quoted
from ..cells.numbers import is_blank, parse_number
from ..headers import folded, side_named
from ..source import Source
from .stamps import DAY, Stamps, is_clock, is_date, parse_stamps, split_stamp

UNIX_EPOCH = date(1970, 1, 1).toordinal() * DAY
_EXCEL_EPOCH = date(1899, 12, 30).toordinal() * DAY
_TIME_NAME = re.compile(r"time|date|epoch|unix|zeit|datum|时间|日期|时刻")
_HOUR_NAME = re.compile(r"(?:hour|hr\b|he\b|time|period|interval|stunde|小时|时).*")
_PART_NAMES = (("year", "年"), ("month", "月"), ("day", "日"), ("minute", "分"))

Columns = Sequence[Sequence[str]]


def sample(cells: Sequence[str]) -> list[str]:
    """Some filled cells from all through a column."""
    filled = [cell for cell in cells if not is_blank(cell)]
    return filled[:: len(filled) // 40 + 1]


def read_times(
    source: Source, names: list[str], columns: Columns, lines: list[int]
) -> tuple[Stamps | None, set[int]]:
    """None for bare values; and the columns that hold times."""
    samples = [sample(cells) for cells in columns]

    def holding(test: Callable[[str], bool]) -> list[int]:
        return [n for n, cells in enumerate(samples) if 2 * sum(map(test, cells)) > len(cells)]

    keys, dates, clocks = [folded(name) for name in names], holding(is_date), holding(is_clock)
    named = [n for n, key in enumerate(keys) if _TIME_NAME.search(key) and n not in clocks]
    if wanted := source.options.time_column:
        if folded(wanted) not in keys:
            raise source.error(f"has no column {quoted(wanted)}{hint(wanted, names[:20])}")
        named = [keys.index(folded(wanted))]
    hours = clocks or [n for n in holding(str.isdecimal) if _HOUR_NAME.fullmatch(keys[n])]
    year, month, day, minute = (
        next((n for n, k in enumerate(keys) if k in p), -1) for p in _PART_NAMES
    )
    used = {*dates, *clocks}
    # Of a UTC column and a local one, the local one is the clock that tariffs use.
    choices = named if wanted else sorted(dates, key=lambda n: "utc" in keys[n])
    if choices and choices[0] in dates:
        main, texts = choices[0], columns[choices[0]]
    elif min(month, day) >= 0 and hours:
        years = columns[year] if year >= 0 else [str(source.options.year or 2023)] * len(lines)
        main, used = day, used | {year, month, day}
        texts = ["-".join(ymd) for ymd in zip(years, columns[month], columns[day], strict=True)]
    else:
        return _numbered_times(source, named, columns, lines, clocks)
    days, times = map(list, zip(*map(split_stamp, texts), strict=True))
    heading = names[main]
    if hours and len(set(times)) == 1:
        minutes = columns[minute] if minute >= 0 else None
        times, side = _times_of_day(source, columns[hours[0]], minutes, lines)
        used, heading = used | {hours[0], minute}, f"{names[hours[0]]} {heading}"
        for n in range(1, len(days)):  # a date may be written only once for its day
            days[n] = days[n] or days[n - 1]
    else:
        side = None
    stamps = parse_stamps(source, days, times, lines)
    if stamps.offsets is None and re.search(r"\b(?:utc|gmt)\b(?! ?[+-])", folded(heading)):
        stamps = stamps._replace(offsets=np.zeros(len(lines), dtype=int))
    return stamps._replace(side=side or stamps.side or side_named(heading)), used


def _times_of_day(
    source: Source, cells: Sequence[str], minutes: Sequence[str] | None, lines: list[int]
) -> tuple[list[str], str | None]:
    """From clock times, hours, or the numbers of the day's intervals."""
    if "" in cells:
        raise source.error("has no time of day", lines[cells.index("")])
    if not all(cell.isdecimal() and len(cell) < 5 for cell in set(cells)):
        return [split_stamp(cell)[1] or cell for cell in cells], None
    numbers = [int(cell) for cell in cells]
    first, last = min(numbers), max(numbers)
    if minutes:
        return [f"{hour}:{m:0>2}" for hour, m in zip(numbers, minutes, strict=True)], None
    if last >= 2300:
        return [f"{number // 100}:{number % 100:02}" for number in numbers], None
    if first <= 1 and (steps := last + 1 - first) in (48, 96, 144, 288):
        starts = (divmod((number - first) * DAY // steps, 60) for number in numbers)
        return [f"{hour}:{m:02}" for hour, m in starts], "start"
    return [f"{number}:00" for number in numbers], None


def _numbered_times(
    source: Source, named: list[int], columns: Columns, lines: list[int], clocks: list[int]
) -> tuple[Stamps | None, set[int]]:
    """A spreadsheet's day numbers, or Unix time; None if the rows are only counted."""
    for index in named:
        cells = columns[index]
        values = np.array([parse_number(cell.replace(",", "."), ".") for cell in cells], float)
        if np.isnan(values).any():
            at = int(np.isnan(values).argmax())
            raise source.error(f"{quoted(cells[at])} is not like 2023-01-31 14:00", lines[at])
        low, high = values.min(), values.max()
        if low > 25_000 and high < 80_000 and not clocks:
            return Stamps(_EXCEL_EPOCH + np.rint(values * DAY).astype(int)), {index}
        for per_second in (1, 1000):
            if low > 5e8 * per_second and high < 5e9 * per_second:
                minutes = UNIX_EPOCH + np.rint(values / per_second / 60).astype(int)
                return Stamps(minutes, np.zeros_like(minutes)), {index}
    return None, {*named, *clocks}
