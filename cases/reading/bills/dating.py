"""The dates or months in a table of bills."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ...errors import InputError
from ...messages import quoted
from ..cells.numbers import is_blank
from ..layout import Records
from ..meaning.headers import side_named
from ..meaning.words import is_word, says
from ..source import Source
from ..times.stamps import day_numbers, is_date, split_stamp
from .months import Month, is_day_or_month, month_in, span_in
from .table import read_rows

_USUAL_DAYS = range(20, 200)
_UNDATED_YEAR = 2017
_CELLS_TRIED = 2000
_LARGEST_BYTES = 200_000  # of a file that is tried as bills unasked


class Dating(NamedTuple):
    """What a table says of each row's days."""

    columns: list[int]
    """All that hold times."""
    header: str
    firsts: list[date]
    lasts: list[date] | None
    """None where each row has one date."""
    has_years: bool = True


def holds_bills(source: Source) -> bool:
    """Whether a file that was given as a meter's has a row a week, or fewer."""
    with suppress(InputError, OSError):
        if source.path.stat().st_size < _LARGEST_BYTES:
            days = sorted(read_dating(read_rows(source)).firsts)
            return len(days) > 2 and median(days_apart(days)) > 1
    return False


def read_dating(records: Records) -> Dating:
    source, names = records.source, records.names
    places, header, texts = _time_columns(records)
    if source.options.date_format or is_date(_example(texts[0])):
        firsts, *lasts = _dates(records, texts)
        return Dating(places, header, firsts, lasts[0] if lasts else None)
    years = next((n for n, name in enumerate(names) if is_word(name, "year")), None)
    starts, ends = (_months(records, cells, years) for cells in (texts[0], texts[-1]))
    if not (has_years := any(month.year for month in starts)):
        usual = source.options.year or _UNDATED_YEAR
        starts = [month._replace(year=usual) for month in starts]
    firsts, closes = [], []
    for start, end, text, line in zip(starts, ends, texts[0], records.lines, strict=True):
        if start.year is None:
            raise source.error(f"{quoted(text)} has no year, but other months do", line)
        firsts.append(date(start.year, start.number, 1))
        year = end.year or start.year + (end.number < start.number)
        closes.append(months_on(date(year, end.number, 1), 1) - timedelta(1))
    return Dating(places if years is None else [*places, years], header, firsts, closes, has_years)


def _example(cells: Sequence[str]) -> str:
    return next(filter(is_day_or_month, cells), "")


def _holding(records: Records, test: Callable[[str], object]) -> list[int]:
    filled = [[c for c in cells if not is_blank(c)][:_CELLS_TRIED] for cells in records.columns]
    return [n for n, own in enumerate(filled) if 2 * sum(bool(test(c)) for c in own) > len(own)]


def _time_columns(records: Records) -> tuple[list[int], str, list[Sequence[str]]]:
    """Every column of times, and the header and cells that date the bills: one column, or two."""
    source, names, columns = records.source, records.names, records.columns
    pattern = source.options.date_format
    dates = _holding(records, (lambda cell: _by_pattern(cell, pattern)) if pattern else is_date)
    spans = _holding(records, span_in)
    months = [n for n in _holding(records, month_in) if n not in dates]
    months = months or [n for n, name in enumerate(names) if is_word(name, "month")]
    every = [*dates, *spans, *months]
    if stated := source.options.time_column:
        every.append(place := records.find(stated))
        chosen = [place]
    else:
        sides = {side_named(names[n]): n for n in reversed([*dates, *months])}
        read = [n for n in dates if side_named(names[n]) or says(names[n], "reading")]
        if "start" in sides and "end" in sides:
            chosen = [sides["start"], sides["end"]]
        else:
            chosen = spans[:1] or read or (dates if len(dates) == 2 else months[:1] or dates)
    if not chosen:
        closing = 'how they are written, such as "%d%b%y", or add one'
        raise source.question("has no column of dates or months", "date_format", [], closing)
    if len(chosen) > 2:
        listed = ", ".join(quoted(names[n]) for n in chosen[:6])
        raise source.error(f'{listed} all hold dates; head two of them "from" and "to"')
    if chosen[0] not in spans:
        return every, names[chosen[0]], [columns[n] for n in chosen]
    cells = columns[chosen[0]]
    return (
        every,
        names[chosen[0]],
        list(zip(*(span_in(cell) or (cell, cell) for cell in cells), strict=True)),
    )


def _months(records: Records, cells: Sequence[str], years: int | None) -> list[Month]:
    months, year = [], ""
    for row, (cell, line) in enumerate(zip(cells, records.lines, strict=True)):
        month = month_in(f"{cell[:4]}-{cell[4:]}" if len(cell) == 6 and cell.isdecimal() else cell)
        if not (month := month or month_in(f"{cell}月")):
            raise records.source.error(f"{quoted(cell)} is not a month, as the others are", line)
        if years is not None and not month.year:
            year = records.columns[years][row] or year  # it may be written once for its months
            if not (month := month_in(f"{year}-{month.number}")):
                raise records.source.error(f"{quoted(year)} is not a year", line)
        months.append(month)
    return months


def _by_pattern(cell: str, pattern: str) -> date | None:
    with suppress(ValueError):
        return datetime.strptime(cell, pattern).date()
    return None


def _dates(records: Records, columns: list[Sequence[str]]) -> list[list[date]]:
    """In the order of day and month that sets them apart as bills are."""
    source, rows = records.source, len(records.lines)
    texts, lines = [cell for cells in columns for cell in cells], records.lines * len(columns)
    if pattern := source.options.date_format:
        texts = [str(_by_pattern(text, pattern) or text) for text in texts]
    for text, line in zip(texts, lines, strict=True):
        if not is_date(text):
            raise source.error(f"{quoted(text)} is not a date", line)
    texts = [split_stamp(text)[0] for text in texts]
    # Only a year of four digits, or one before a hyphen and a number, is written first.
    year_first = all(text[:4].isdecimal() or text.replace("-", "").isdecimal() for text in texts)
    orders = [source.options.date_order] if source.options.date_order else ["dmy", "mdy", "ymd"]
    found: dict[str, list[list[date]]] = {}
    errors: list[tuple[int, InputError]] = []
    for order in orders:
        if order == "ymd" and found and not year_first:
            continue
        own = replace(source, options=source.options.model_copy(update={"date_order": order}))
        try:
            days = list(map(date.fromordinal, day_numbers(own, texts, lines).tolist()))
            found[order] = [days[n : n + rows] for n in range(0, len(days), rows)]
        except InputError as error:
            errors.append((sum(_fits(own, text) for text in texts), error))
    if not found:
        raise max(errors, key=lambda own: own[0])[1]
    best, *others = sorted(found, key=lambda order: _oddities(found[order]))
    for other in others:
        if found[other] != found[best] and _oddities(found[other]) == _oddities(found[best]):
            pairs = zip(
                *([d for days in found[o] for d in days] for o in (best, other)), strict=True
            )
            at, (one, two) = next((n, pair) for n, pair in enumerate(pairs) if pair[0] != pair[1])
            cause = f"{quoted(texts[at])} may be {one} or {two}"
            raise source.question(cause, "date_order", [best, other], line=lines[at])
    return sorted(found[best], key=lambda days: sum(map(date.toordinal, days)))


def _fits(source: Source, text: str) -> bool:
    with suppress(InputError):
        return bool(day_numbers(source, [text], [0]).size)
    return False


def days_apart(days: Sequence[date]) -> list[int]:
    return [(later - day).days for day, later in pairwise(days)]


def _oddities(columns: list[list[date]]) -> int:
    lengths = [abs((b - a).days) for a, b in zip(*columns, strict=True)] if columns[1:] else []
    apart = days_apart(sorted(set(columns[0])))
    if apart and median(apart) == 1 and len(apart) > 31:  # a row for each day
        return sum(days != 1 for days in apart)
    return sum(days not in _USUAL_DAYS for days in (*lengths, *apart))


def months_on(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, 1) + timedelta(day.day - 1)
