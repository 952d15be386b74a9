"""Finding the header, the times and the values among a sheet's rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..messages import hint, quoted
from ..schema.energy_units import unit_named
from .cells.numbers import decimal_mark, is_blank, is_number, is_totals_label, parse_number
from .cells.sheets import read_sheet
from .headers import folded
from .source import Sheet, Source, count
from .times.columns import read_times, sample
from .times.stamps import DAY, Stamps, clock_minutes, day_numbers, is_clock, is_date, split_stamp

_ROWS_SEARCHED = 200
_COLUMNS_SEARCHED = 1500
_UNIT_COLUMNS = ("unit", "units", "uom", "unit of measure", "单位")


@dataclass(frozen=True)
class Records:
    """A file as one row for each interval."""

    source: Source
    sheet: Sheet
    titles: list[str]
    names: list[str]
    columns: list[Sequence[str]]
    """All but those that hold the time."""
    lines: list[int]
    stamps: Stamps | None
    notes: tuple[str, ...]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold numbers, other than a count of the rows."""
        found = []
        for index, cells in enumerate(self.columns):
            filled = sample(cells)
            if 2 * sum(map(is_number, filled)) >= len(filled) > 0:
                found.append(index)
        return [index for index in found if not _counts_rows(self.columns[index])] or found

    def find(self, name: str) -> int:
        """By its whole header, or by the header without its unit."""
        for spelled in (folded, lambda text: re.split(r" ?[(\[]", folded(text))[0]):
            found = [i for i, own in enumerate(self.names) if spelled(own) == folded(name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise self.source.error(f"{len(found)} columns are called {quoted(name)}")
        doubt = f"; the file {self.sheet.doubt}" if self.sheet.doubt else ""
        raise self.source.error(f"has no column {quoted(name)}{hint(name, self.names[:20])}{doubt}")

    def numbers(self, index: int) -> np.ndarray:
        """NaN for a blank cell. Any other text is an error."""
        cells = self.columns[index]
        others = (self.columns[other] for other in self.numeric if other != index)
        mark = decimal_mark(self.source, cells, self.lines, others, self.sheet.separator)
        values = {text: parse_number(text, mark) for text in dict.fromkeys(cells)}
        for text, value in values.items():
            if value is None and not is_blank(text):
                cause = f"{quoted(text)} in column {quoted(self.names[index])} is not a number"
                cause += f" with {quoted(mark)} as its decimal mark" if is_number(text) else ""
                raise self.source.error(cause, self.lines[cells.index(text)])
        return np.array([values[text] for text in cells], dtype=float)

    def unit_column(self) -> str:
        """What a column of units says, if there is one."""
        for name, cells in zip(self.names, self.columns, strict=True):
            if folded(name) in _UNIT_COLUMNS:
                units = sorted({cell.casefold() for cell in set(cells)} - {""})
                if len(units) > 1:
                    raise self.source.error(f"column {quoted(name)} mixes units: {quoted(units)}")
                return "".join(units)
        return ""


def _counts_rows(cells: Sequence[str]) -> bool:
    return any(all(cell == str(n) for n, cell in enumerate(cells, one)) for one in (0, 1))


def read_records(source: Source) -> Records:
    sheet = read_sheet(source)
    top = [row[:_COLUMNS_SEARCHED] for row in sheet.rows[:_ROWS_SEARCHED]]
    wide = next(((n, span) for n, row in enumerate(top) if (span := _intervals(row))), None)
    start = wide[0] + 1 if wide else _first_data_row(source, top)
    header, above = _header(top[:start]) if start else ([""] * len(top[0]), 0)
    rows, lines, notes = _body(source, sheet, start, header)
    names = [name or f"column {n}" for n, name in enumerate(header, 1)]
    columns: list[Sequence[str]] = list(zip(*rows, strict=True))
    titles = [" ".join(row).strip() for row in top[:above]]
    if sheet.doubt:
        notes.append(source.about(f"{sheet.doubt}, if a name looks wrong"))
    records = Records(
        source, replace(sheet, rows=[]), titles, names, columns, lines, None, tuple(notes)
    )
    if wide:
        return _unfolded(records, wide[1])
    stamps, used = read_times(source, names, columns, lines)
    kept = [n for n, cells in enumerate(columns) if n not in used and (header[n] or any(cells))]
    names, columns = [names[n] for n in kept], [columns[n] for n in kept]
    return replace(records, names=names, columns=columns, stamps=stamps)


def _has_stamp(row: list[str]) -> bool:
    return any(is_date(cell) or is_clock(cell) for cell in row[:12])


def _is_data(row: list[str]) -> bool:
    numbers = sum(map(is_number, row))
    return numbers > 0 and (2 * numbers > sum(not is_blank(c) for c in row) or _has_stamp(row))


def _first_data_row(source: Source, top: list[list[str]]) -> int:
    start = next((n for n in range(len(top)) if all(map(_is_data, top[n : n + 2]))), None)
    if start is None:
        start = next((n for n in range(len(top)) if all(map(_has_stamp, top[n : n + 3]))), None)
    if start is None:
        raise source.error("needs a header and rows of times and numbers")
    # Rows with a blank or mistyped cell may come first.
    while start and (
        _has_stamp(row := top[start - 1])
        or (all(map(is_blank, row)) and not _has_stamp(top[start]))
        or (start > 1 and any(map(is_number, row)) and len(row) == len(top[start]) > 1)
    ):
        start -= 1
    return start


def _header(rows: list[list[str]]) -> tuple[list[str], int]:
    """The names, joined with a row of units under them, and the number of title rows."""
    last = [" ".join(cell.split()) for cell in rows[-1]]
    units = [n for n, cell in enumerate(last) if unit_named(cell.strip("()[]（）"))]
    above = rows[-2] if len(rows) > 1 else []
    if is_blank(last[0]):  # nothing under the name of the time, so the rest are units of any kind
        units = [0, *(n for n, cell in enumerate(last) if cell)]
        last = ["" if is_blank(cell) else cell for cell in last]
    if units and all(n < len(above) and above[n] and not is_number(above[n]) for n in units):
        last += [""] * (len(above) - len(last))
        above = above + [""] * (len(last) - len(above))
        joined = [
            f"{name} ({cell.strip('()[]（）')})" if name and cell else name or cell
            for name, cell in zip(above, last, strict=True)
        ]
        return joined, len(rows) - 2
    return last, len(rows) - 1


def _body(
    source: Source, sheet: Sheet, start: int, header: list[str]
) -> tuple[list[list[str]], list[int], list[str]]:
    """The rows of data, as wide as the header; without totals, repeated headers and a footer."""
    end, width = len(sheet.rows), len(header)
    source.check_size(0, width * (end - start))
    dated = start < end and _has_stamp(sheet.rows[start])
    while end > max(start, len(sheet.rows) - _ROWS_SEARCHED) and _is_footer(
        sheet.rows[end - 1], dated
    ):
        end -= 1
    rows, lines, skipped = [], [], []
    headings = sheet.rows[:start]
    for row, line in zip(sheet.rows[start:end], sheet.lines[start:end], strict=True):
        if not all(cell[:1].isdigit() for cell in row[:2]) and (
            row in headings or row[0].startswith("# ") or any(map(is_totals_label, row[:2]))
        ):
            skipped.append(line)
            continue
        if len(row) != width:
            if any(row[width:]):
                raise source.error(f"has {len(row)} cells, but the header has {width}", line)
            row = (row + [""] * width)[:width]
        rows.append(row)
        lines.append(line)
    if not rows:
        raise source.error("needs a header and rows of times and numbers")
    skipped += sheet.lines[end:]
    note = f"{count(len(skipped), 'row')} of totals or remarks left out"
    return rows, lines, [source.about(note, skipped[0])] if skipped else []


def _is_footer(row: list[str], dated: bool) -> bool:
    if dated:
        return not _has_stamp(row) and not (row[0][:1].isdigit() and any(map(is_number, row[1:])))
    return not any(map(is_number, row)) and not all(map(is_blank, row))


def _intervals(row: list[str]) -> range | None:
    """The columns of a header that has one for each interval of the day."""
    if len(row) < 25 or any(map(is_date, row[:12])):
        return None
    clocks = [(clock_minutes(cell) or (-1,))[0] if is_clock(cell) else -1 for cell in row]
    counts = [int(m[1]) if (m := re.fullmatch(r"\D{0,12}(\d{1,3})\D{0,8}", c)) else -1 for c in row]
    for first in range(1, min(12, len(row) - 23)):
        for steps in (288, 144, 96, 72, 48, 24):
            span, step = range(first, first + steps), DAY // steps
            for one in (0, 1):
                times = [(n + one) * step % DAY for n in range(steps)]
                if [c % DAY if c >= 0 else c for c in clocks[first : span.stop]] == times:
                    return span
                after = counts[span.stop : span.stop + 1]
                if counts[first : span.stop] == [*range(one, steps + one)] and after != [
                    steps + one
                ]:
                    return span
    return None


def _unfolded(records: Records, span: range) -> Records:
    """From one row a day to one row an interval."""
    source, steps = records.source, len(span)
    leading = records.columns[: span.start]
    days = next((cells for cells in leading if any(map(is_date, sample(cells)))), None)
    if days is None:
        raise source.error("has a column for each interval of the day, but no column of dates")
    numbers = day_numbers(source, [split_stamp(day)[0] for day in days], records.lines)
    minutes = (DAY * numbers[:, None] + np.arange(0, DAY, DAY // steps)).ravel()
    cells = [
        cell for row in zip(*records.columns[span.start : span.stop], strict=True) for cell in row
    ]
    labels = [column[0] for column in leading if column is not days and len(set(column)) == 1]
    unit = re.sub(r"(?i)[\d:]+|\b[ap]m\b|^he?(?=\d)", "", records.names[span.start]).strip(" -_")
    name = " ".join([*(label for label in labels if not is_number(label)), unit]).strip()
    return replace(
        records,
        names=[name or "values"],
        columns=[cells],
        lines=np.repeat(records.lines, steps).tolist(),
        stamps=Stamps(minutes, side="start"),
    )
