"""Which columns hold the time, and the stamps that they make together."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta

import numpy as np

from ...messages import hint, quoted
from ..cells.numbers import is_blank, is_number, parse_number
from ..meaning.headers import side_named
from ..meaning.words import folded, is_word, month_number, says
from ..refusals import written
from ..source import Source
from .periods import implied_periods, period_minutes, steps_a_day
from .stamps import Stamps, day_numbers, is_clock, is_date, is_zone, parse_stamps, split_stamp
from .zones import DAY, UNIX_EPOCH, clock_change, zone_named

EXCEL_EPOCH = date(1899, 12, 30).toordinal() * DAY
_MOST_SEARCHED = 60
_NEARLY_A_YEAR = 300  # different cells, in a column that may hold dates

Columns = Sequence[Sequence[str]]


def sample(cells: Sequence[str]) -> list[str]:
    """Some filled cells from all through a column."""
    filled = [cell for cell in cells[:: len(cells) // 997 | 1] if not is_blank(cell)]
    if len(filled) < 40:
        filled = [cell for cell in cells if not is_blank(cell)]
    return filled[:: len(filled) // 40 + 1]


def counts_rows(cells: Sequence[str]) -> bool:
    return any(all(cell == str(n) for n, cell in enumerate(cells, one)) for one in (0, 1))


def read_times(
    source: Source, names: list[str], columns: Columns, lines: list[int]
) -> tuple[Stamps | None, set[int]]:
    """None for bare values; and the columns that hold times."""
    finder = _Finder(source, names, columns, lines)
    stamps = finder.stamps()
    if stamps and stamps.offsets is None:
        stamps = stamps._replace(zone=zone_named(finder.heading))
    if stamps and not stamps.side:
        stamps = stamps._replace(side=side_named(finder.heading))
    return stamps, finder.used


class _Finder:
    def __init__(self, source: Source, names: list[str], columns: Columns, lines: list[int]):
        self.source, self.names, self.columns, self.lines = source, names, columns, lines
        self.samples = [sample(cells) for cells in columns[:_MOST_SEARCHED]]
        self.dates, self.clocks = self.holding(is_date), self.holding(is_clock)
        self.used = {*self.dates, *self.clocks}
        self.heading = ""
        self.stated = None
        if wanted := source.options.time_column:
            keys = [folded(name) for name in names]
            if folded(wanted) not in keys:
                raise source.error(f"has no column {quoted(wanted)}{hint(wanted, names[:20])}")
            self.stated = keys.index(folded(wanted))

    def holding(self, test: Callable[[str], bool]) -> list[int]:
        return [n for n, cells in enumerate(self.samples) if 2 * sum(map(test, cells)) > len(cells)]

    def part(self, concept: str) -> Sequence[str] | None:
        """The column of a year, a month or the like."""
        for n, name in enumerate(self.names[:_MOST_SEARCHED]):
            if n not in self.used and is_word(name, concept):
                self.used.add(n)
                return self.columns[n]
        return None

    def stamps(self) -> Stamps | None:
        # Of a UTC column and a local one, the local one is the clock that tariffs use.
        choices = sorted(self.dates, key=lambda n: "utc" in folded(self.names[n]))
        main = self.stated if self.stated is not None else next(iter(choices), None)
        if pattern := self.source.options.date_format:
            main = main or 0
            texts = self._by_pattern(self.columns[main], pattern)
        elif main is not None and main in self.dates:
            texts = self.columns[main]
        elif not (texts := self._from_parts()):
            return self._numbered()
        if main is not None:
            self.used.add(main)
            self.heading = self.names[main]
        days, times = map(list, zip(*map(split_stamp, texts), strict=True))
        if len(set(times)) > 1:
            return self._parsed(days, times)
        for n in range(1, len(days)):  # a date may be written only once for its day
            days[n] = days[n] or days[n - 1]
        return self._with_hours(days, times)

    def _by_pattern(self, cells: Sequence[str], pattern: str) -> Sequence[str]:
        known = {"": ""}
        for cell, line in zip(cells, self.lines, strict=True):
            if cell not in known:
                try:
                    moment = datetime.strptime(cell, pattern)
                except ValueError:
                    cause = f"{quoted(cell)} does not fit date_format {quoted(pattern)}"
                    raise self.source.error(cause, line) from None
                year = "" if moment.year == 1900 else f"{moment.year}-"
                known[cell] = f"{year}{moment:%m-%d %H:%M%z}"
        return [known[cell] for cell in cells]

    def _from_parts(self) -> Sequence[str]:
        used = set(self.used)
        usual_year = 2023 if len(self.lines) % 366 else 2024
        years = self.part("year") or [str(self.source.options.year or usual_year)] * len(self.lines)
        if (months := self.part("month")) and (days := self.part("day")):
            return ["-".join(ymd) for ymd in zip(years, months, days, strict=True)]
        if days := self.part("day_of_year"):
            return [_day_of_year(year, day) for year, day in zip(years, days, strict=True)]
        self.used = used
        return []

    def _parsed(self, days: list[str], times: list[str]) -> Stamps:
        for n in self.holding(is_zone):
            if says(self.names[n], "zone") or "offset" in folded(self.names[n]):
                self.used.add(n)
                if not any(map(zone_named, set(times))) and not any("+" in t for t in set(times)):
                    times = [
                        f"{t or '0:00'} {z}" for t, z in zip(times, self.columns[n], strict=True)
                    ]
                break
        return parse_stamps(self.source, days, times, self.lines)

    def _with_hours(self, days: list[str], times: list[str]) -> Stamps:
        """From a column of clock times, hours or the day's intervals, or else the rows' order."""
        if (place := self._hour_column()) is None:
            ordinals = day_numbers(self.source, days, self.lines)
            if implied := implied_periods(self.source, ordinals, self.lines):
                return self._of_periods(ordinals, *implied)
            return self._parsed(days, times)
        self.used.add(place)
        self.heading = f"{self.names[place]} {self.heading}"
        cells = self.columns[place]
        if "" in cells:
            raise self.source.error("has no time of day", self.lines[cells.index("")])
        if not all(cell.isdecimal() and len(cell) < 5 for cell in set(cells)):
            return self._parsed(days, _clock_texts(cells))
        numbers = np.array([int(cell) for cell in cells])
        if minutes := self.part("minute") or self.part("month"):  # MM is either
            return self._parsed(days, [f"{h}:{m:0>2}" for h, m in zip(cells, minutes, strict=True)])
        if numbers.max() >= 2300:
            return self._parsed(days, [f"{n // 100}:{n % 100:02}" for n in numbers.tolist()])
        first, ordinals = numbers.min(), day_numbers(self.source, days, self.lines)
        steps = steps_a_day(numbers.max() + 1 - first) if first <= 1 else None
        if steps == 24:  # plain hours, unless there is a 25th
            long = np.unique(ordinals[numbers - first == 24]).tolist()
            if not any(clock_change(self.source, day) for day in long) and numbers.max() < 25:
                steps = None
        if steps:
            return self._of_periods(ordinals, numbers - first, steps)
        return self._parsed(days, [f"{number}:00" for number in numbers.tolist()])

    def _hour_column(self) -> int | None:
        if self.clocks:
            return self.clocks[0]
        free = [n for n in self.holding(is_number) if n not in self.used]
        named = [n for n in free if says(self.names[n], "hour") and _are_hours(self.columns[n])]
        return next(iter(named or [n for n in free if _counts_intervals(self.columns[n])]), None)

    def _of_periods(self, days: np.ndarray, periods: np.ndarray, steps: int) -> Stamps:
        numeric = [self.columns[n] for n in self.holding(is_number) if n not in self.used]
        values = [cells for cells in numeric if len(set(cells)) > 2] or numeric
        minutes = period_minutes(self.source, days, periods, steps, values, self.lines)
        return Stamps(minutes, side="start")

    def _numbered(self) -> Stamps | None:
        """A spreadsheet's day numbers, or Unix time; None if the rows are at most counted."""
        searched = [n for n in range(len(self.samples)) if n not in self.clocks]
        named = [n for n in searched if says(self.names[n], "time")]
        named = named if self.stated is None else [self.stated]
        others = searched if len(searched) > 1 and self.stated is None else []
        for index in dict.fromkeys([*named, *others]):
            cells = self.columns[index]
            if index not in named and not _may_hold_dates(self.names[index], cells):
                continue
            self.used.add(index)
            self.heading = self.names[index]
            values = np.array([parse_number(cell.replace(",", "."), ".") for cell in cells], float)
            if np.isnan(values).any():
                raise self._not_understood(index, int(np.isnan(values).argmax()))
            low, high = values.min(), values.max()
            if low > 25_000 and high < 80_000 and (high - low < 5000):
                if not (values % 1).any():
                    days = [str(date.fromordinal(EXCEL_EPOCH // DAY + int(v))) for v in values]
                    return self._with_hours(days, [""] * len(days))
                return Stamps(EXCEL_EPOCH + np.rint(values * DAY).astype(int))
            for per_second in (1, 1e3, 1e6, 1e9):
                if low > 5e8 * per_second and high < 5e9 * per_second:
                    minutes = UNIX_EPOCH + np.rint(values / per_second / 60).astype(int)
                    return Stamps(minutes, np.zeros_like(minutes))
            if values[0] > max(1, values[1:2].sum() - values[0]):  # not counted from the start
                raise self._not_understood(index, 0)
        return None

    def _not_understood(self, index: int, row: int) -> Exception:
        name = self.names[index]
        cause = "is not like 2023-01-31 14:00, so the dates are not understood"
        keys = f'how they are written, such as "%d%b%y %H:%M", with time_column = {written(name)}'
        cause = f"{quoted(self.columns[index][row])} {cause}"
        return self.source.question(cause, "date_format", [], keys, self.lines[row])


def _day_of_year(year: str, day: str) -> str:
    try:
        return str(date(int(year), 1, 1) + timedelta(int(day) - 1))
    except (ValueError, OverflowError):
        return f"{year} day {day}"


def _clock_texts(cells: Sequence[str]) -> list[str]:
    """From clock times, from hours such as 13.5, or from a spreadsheet's shares of a day."""
    numbers = {cell: parse_number(cell.replace(",", "."), ".") for cell in set(cells)}
    known = {cell: number for cell, number in numbers.items() if number is not None}
    minutes_written = all(cell[-3:-2] == "." and cell[-2] < "6" for cell in known)
    if len(known) < len(numbers) or minutes_written or min(known.values()) < 0:
        return [split_stamp(cell)[1] or cell for cell in cells]
    each = DAY if max(known.values()) <= 1 else 60
    texts = {c: "{}:{:02}".format(*divmod(round(min(v, 99) * each), 60)) for c, v in known.items()}
    return [texts[cell] for cell in cells]


def _are_hours(cells: Sequence[str]) -> bool:
    """Not the length of an interval, nor a value under a header such as "Hourly use"."""
    kinds = set(cells)
    return 1 < len(kinds) <= 300 and len(kinds) <= max(len(cells) / 2, 300 * _rises(cells))


def _rises(cells: Sequence[str]) -> bool:
    numbers = [parse_number(cell.replace(",", "."), ".") or 0 for cell in cells[:2000]]
    steps = np.sign(np.diff(numbers))
    return abs(steps.sum()) > 0.8 * np.abs(steps).sum()


def _counts_intervals(cells: Sequence[str]) -> bool:
    """Under a header that is not understood."""
    return counts_rows(cells[:24]) and len(cells) > 24 and len(set(cells)) <= 300


def _may_hold_dates(name: str, cells: Sequence[str]) -> bool:
    """Text with digits that changes every day, a month, or numbers that move in even steps."""
    some = sample(cells)
    if is_word(name, "month") or (some and all(map(month_number, some))):
        return not (cells[0].lstrip("0") == "1" or month_number(cells[0]) == 1)
    if len(set(cells)) < _NEARLY_A_YEAR:
        return False
    if not all(map(is_number, some)):
        return sum(not is_number(c) and any(map(str.isdigit, c)) for c in some) > len(some) / 2
    steps = np.diff([parse_number(cell.replace(",", "."), ".") or 0 for cell in cells[:2000]])
    usual = np.isclose(steps, np.median(steps), rtol=0.02).mean()
    return bool(usual > 0.7 and abs(np.sign(steps).sum()) > 0.9 * (steps != 0).sum() > 0)
