"""Finding the bills among a sheet's rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ...schema.energy_units import unit_named
from ..cells.numbers import is_blank, is_number
from ..cells.sheets import read_sheet
from ..layout import Records
from ..layout.shape import header_of
from ..meaning.labels import stated_rows
from ..meaning.words import is_word, says
from ..source import Sheet, Source, count
from ..times.columns import EXCEL_EPOCH
from ..times.stamps import DAY
from .months import names_period

_ROWS_SEARCHED, _MOST_COLUMNS = 2000, 200
_FEWEST_ACROSS = 4  # quarters
_YEAR = re.compile(r"20\d\d")
_WITH_UNIT = re.compile(r"(.{0,40}\d) ?([^\W\d][\w³/-]{0,12})")


def read_rows(source: Source) -> Records:
    """One row for each bill. Its dates are still among the columns."""
    sheet = read_sheet(source)
    if any(any(row[_MOST_COLUMNS:]) for row in sheet.rows):
        raise source.error(f"has over {_MOST_COLUMNS} columns, too many for bills")
    sheet = _upright(replace(sheet, rows=[row[:_MOST_COLUMNS] for row in sheet.rows]))
    start = _first_bill(source, sheet.rows[:_ROWS_SEARCHED])
    width = max(map(len, sheet.rows[start:]))
    header, above = header_of(sheet.rows[:start]) if start else ([""] * width, 0)
    is_dated = any(map(names_period, sheet.rows[start]))
    rows, lines, skipped, headings = [], [], [], set(map(tuple, sheet.rows[:start]))
    for row, line in zip(sheet.rows[start:], sheet.lines[start:], strict=True):
        if tuple(row) in headings or _is_remark(row, is_dated, line == sheet.lines[-1]):
            skipped.append(line)
            continue
        if any(row[len(header) :]):
            cause = f"has {len(row)} cells, but the header has {len(header)}"
            raise source.error(f"{cause}; put a number with a comma in quotation marks", line)
        rows.append((row + [""] * len(header))[: len(header)])
        lines.append(line)
    if not rows:
        raise _no_bills(source)
    note = f"{count(len(skipped), 'row')} of totals or remarks left out"
    notes = [*sheet.notes, *(source.about(note, line) for line in skipped[:1])]
    if sheet.doubt:
        notes.append(source.about(f"{sheet.doubt}, if a name looks wrong"))
    named = [
        _with_unit_in_header(
            name or f"column {n}", list(cells) if is_dated else _as_dates(name, cells)
        )
        for n, (name, cells) in enumerate(zip(header, zip(*rows, strict=True), strict=True), 1)
    ]
    records = Records(
        source, sheet, sheet.rows[:above], [name for name, _ in named],
        [cells for _, cells in named], lines, None, tuple(notes),
    )  # fmt: skip
    return _without_repeats(records.only(np.flatnonzero(stated_rows(records)[0]).tolist()))


def _without_repeats(records: Records) -> Records:
    """Two exports that were joined may both hold a bill."""
    firsts: dict[tuple[str, ...], int] = {}
    rows = enumerate(zip(*records.columns, strict=True))
    again = [row for row, cells in rows if firsts.setdefault(cells, row) != row]
    if not 0 < len(again) <= len(firsts):
        return records
    note = f"{count(len(again), 'repeated row')} left out"
    notes = (*records.notes, records.source.about(note, records.lines[again[0]]))
    return replace(records.only(list(firsts.values())), notes=notes)


def _no_bills(source: Source) -> Exception:
    return source.error("needs a row for each bill, with its dates or its month and its energy")


def _upright(sheet: Sheet) -> Sheet:
    """A table with the months across the top is turned."""
    for number, row in enumerate(sheet.rows[:20]):
        if sum(map(names_period, row)) >= _FEWEST_ACROSS and not any(map(_is_figure, row)):
            below = [(own + [""] * len(row))[: len(row)] for own in sheet.rows[number:]]
            turned = [list(cells) for cells in zip(*below, strict=True) if any(cells)]
            lines = sheet.lines[:number] + [sheet.lines[number]] * len(turned)
            return replace(sheet, rows=sheet.rows[:number] + turned, lines=lines)
    return sheet


def _is_figure(cell: str) -> bool:
    return is_number(_figure_and_unit(cell)[0])


def _figure_and_unit(cell: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and unit_named(match[2]) else (cell, "")


def _with_unit_in_header(name: str, cells: list[str]) -> tuple[str, list[str]]:
    """For a column of "1,200 kWh". Mixed units stay, and are refused as numbers."""
    split = [_figure_and_unit(cell) for cell in cells]
    units = {unit_named(unit) for _, unit in split} - {None}
    if len(units) != 1 or not any(is_number(figure) for figure, unit in split if unit):
        return name, cells
    unit = next(unit for _, unit in split if unit)
    return name if unit in name else f"{name} ({unit})", [figure for figure, _ in split]


def _as_dates(name: str, cells: Sequence[str]) -> list[str]:
    """A spreadsheet's day numbers, under a header that can only be a date's."""
    is_time = says(name, "time") or any(is_word(name, own) for own in ("start", "end", "month"))
    if is_time and all(re.fullmatch(r"[3-6]\d{4}", cell) for cell in cells):
        return [str(date.fromordinal(EXCEL_EPOCH // DAY + int(cell))) for cell in cells]
    return list(cells)


def _first_bill(source: Source, rows: list[list[str]]) -> int:
    dated = [{n for n, cell in enumerate(row) if names_period(cell)} for row in rows]
    figures = [sum(map(_is_figure, row)) for row in rows]
    bills = [n for n in range(len(rows)) if dated[n] and figures[n]]
    # A title may hold a date and a number too, but the row below it does not.
    start = next((n for n in bills if n + 1 < len(rows) and dated[n] & dated[n + 1]), None)
    if start is None:  # months by their numbers, or a single bill
        numbered = (n for n in range(len(rows) - 1) if min(figures[n : n + 2]) > 1)
        start = next(numbered, bills[-1] if bills else None)
    if start is None:
        raise _no_bills(source)
    # Bills with a blank or a slip in them may come first.
    while start and (dated[start - 1] & dated[start] or _has_amount(*rows[start - 1 : start + 1])):
        start -= 1
    return start


def _has_amount(row: list[str], below: list[str]) -> bool:
    """Above another. A year may head a column."""
    pairs = zip(row, below, strict=False)
    return any(_is_figure(a) and _is_figure(b) and not _YEAR.fullmatch(a) for a, b in pairs)


def _is_remark(row: list[str], is_dated: bool, is_last: bool) -> bool:
    first = next(cell for cell in row if cell)
    if first.startswith("# ") or (says(first, "totals") and not names_period(first)):
        return True
    if any(map(names_period, row)):
        return False
    is_bare_total = is_dated and is_last and (is_blank(row[0]) or says(first, "year"))
    return is_bare_total or not any(map(_is_figure, row))
