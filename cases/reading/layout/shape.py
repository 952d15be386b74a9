"""Finding the header, the times and the values among a sheet's rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...schema.energy_units import unit_named
from ..cells.numbers import is_blank, is_number
from ..flaws import left_out, tolerated
from ..formats.known import read_known
from ..refusals import FileError, Question
from ..source import LINES_A_SHEET, Source
from ..times.columns import read_times, sample
from ..times.stamps import Stamps, date_within, is_clock, is_date
from ..times.zones import zone_in_titles
from .body import ROWS_SEARCHED, has_stamp, read_body
from .records import Records
from .wide import interval_columns, unfolded

_COLUMNS_SEARCHED = 1500
_CELLS_SEARCHED = 30_000
_MOST_READINGS = 8  # of all the times, each without one more bad line


def read_records(source: Source) -> Records:
    sheet = read_known(source)
    top = [row[:_COLUMNS_SEARCHED] for row in sheet.rows[:ROWS_SEARCHED]]
    top = top[: _CELLS_SEARCHED // max(map(len, top), default=1)]
    wide = next(((n, span) for n, row in enumerate(top) if (span := interval_columns(row))), None)
    start = wide[0] + 1 if wide else _first_data_row(source, top)
    below = start - (not wide and _is_date_of_block(top, start - 1))
    if wide and start < len(top) and not any(map(is_number, top[start])):  # a row of units
        start = below = start + (not has_stamp(top[start]))
    header, above = header_of(top[:below]) if below else ([""] * len(top[start]), 0)
    body = read_body(source, sheet, start, header, top[:above] + top[below:start])
    notes = [*sheet.notes, *body.notes]
    if sheet.doubt:
        notes.append(source.about(f"{sheet.doubt}, if a name looks wrong"))
    names = [name or f"column {n}" for n, name in enumerate(body.header, 1)]
    records = Records(
        source, replace(sheet, rows=[]), top[:above], names, body.columns, body.lines, None,
        tuple(notes),
    )  # fmt: skip
    named = [bool(name or any(cells)) for name, cells in zip(*body[:2], strict=True)]

    def timed(own: Records) -> Records:
        own, stamps = unfolded(own, wide[1]) if wide else _with_times_apart(own, named)
        if stamps and stamps.offsets is None and stamps.zone is None:
            stamps = stamps._replace(zone=zone_in_titles(own.titles))
        return own.with_stamps(stamps)

    records = _without_bad_times(records, timed)
    if records.stamps is None and records.lines[-1] > LINES_A_SHEET:
        raise source.error("its sheets have no dates, so they cannot be joined; name one as sheet")
    return records


def _with_times_apart(records: Records, named: list[bool]) -> tuple[Records, Stamps | None]:
    stamps, used = read_times(records.source, records.names, records.columns, records.lines)
    kept = [n for n, is_named in enumerate(named) if is_named and n not in used]
    names, columns = [records.names[n] for n in kept], [records.columns[n] for n in kept]
    return replace(records, names=names, columns=columns), stamps


def _without_bad_times(records: Records, timed: Callable[[Records], Records]) -> Records:
    """The line that an error names is left out, for as long as those are few."""
    errors: list[FileError] = []
    rows = len(records.lines)
    while True:
        try:
            found = timed(records)
            break
        except FileError as error:
            if isinstance(error, Question) and error.key == "date_order":
                raise
            errors.append(error)
            if not (error.line and tolerated(rows)) or len(errors) > _MOST_READINGS:
                raise errors[0] from None
            bad = {error.line, *(() if errors[1:] else _lines_without_dates(records))}
            records = records.only([n for n, line in enumerate(records.lines) if line not in bad])
            if rows - len(records.lines) > tolerated(rows):
                raise errors[0] from None
    if not errors:
        return found
    if found.stamps is None:
        raise errors[0]
    note = left_out(found.source, errors[0], rows - len(records.lines))
    return replace(found, notes=(*found.notes, note))


def _lines_without_dates(records: Records) -> Iterator[int]:
    """In the first column of dates."""
    for cells in records.columns[:12]:
        if 2 * sum(map(is_date, some := sample(cells))) > len(some):
            bad = {cell for cell in set(cells) if cell and not is_date(cell)}
            yield from (own for own, cell in zip(records.lines, cells, strict=True) if cell in bad)
            return


def _is_data(row: list[str]) -> bool:
    numbers = sum(map(is_number, row))
    return numbers > 0 and (2 * numbers > sum(not is_blank(c) for c in row) or has_stamp(row))


def _is_date_of_block(top: list[list[str]], number: int) -> bool:
    """A line with only the date, above rows that have only the time of day."""
    if number < 0:
        return False
    row, below = top[number], top[number + 1][:12]
    is_undated = any(map(is_clock, below)) and not any(map(is_date, below))
    is_short = sum(map(bool, row)) <= 2 and not any(map(is_clock, row))
    return is_undated and is_short and bool(date_within(row))


def _first_data_row(source: Source, top: list[list[str]]) -> int:
    signs = ((_is_data, 2), (has_stamp, 3), (lambda row: any(map(is_number, row)), 8))
    starts = (n for sign, run in signs for n in range(len(top)) if all(map(sign, top[n : n + run])))
    start = next(starts, None)
    if start is None:
        raise source.error("needs a header and rows of times and numbers")
    # Rows with a blank or mistyped cell may come first.
    while (
        start
        and not _is_date_of_block(top, start - 1)
        and (
            has_stamp(row := top[start - 1])
            or (all(map(is_blank, row)) and not has_stamp(top[start]))
            or (start > 1 and any(map(is_number, row)) and len(row) == len(top[start]) > 1)
        )
    ):
        start -= 1
    return start


def header_of(rows: list[list[str]]) -> tuple[list[str], int]:
    """The names, joined with a row of units under them, and the number of title rows."""
    last = [" ".join(cell.split()) for cell in rows[-1]]
    units = [n for n, cell in enumerate(last) if unit_named(cell.strip("()[]（）"))]
    above = rows[-2] if len(rows) > 1 else []
    lead = next((n for n, cell in enumerate(above) if cell), 0)  # a table may start in column B
    if all(
        map(is_blank, last[: lead + 1])
    ):  # no unit for the time, so the rest are units of any kind
        units = [lead, *(n for n, cell in enumerate(last) if not is_blank(cell))]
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
