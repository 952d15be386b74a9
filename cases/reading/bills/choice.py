"""Which rows of a table are the bills: those of one meter, and a year of sound ones."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from statistics import median

import numpy as np

from ...errors import InputError
from ...messages import warning
from ...schema.demand import Meter
from ..layout import Records
from ..meaning.headers import is_status
from ..meaning.labels import rows_question
from ..meaning.words import says
from ..refusals import FileError, Question
from ..source import Source, count
from .amounts import Bills, bills_in
from .dating import days_apart, read_dating
from .table import read_rows

_MOST_BILLS = 2000
_MOST_CUTS = 12
_YEAR = timedelta(365)


def read_bills(
    source: Source, carrier: str, meter: Meter, shared_unit: str | None, start: date | None = None
) -> Bills:
    """As billed, times `scale`. The year from `start`, or else the latest, must be sound."""

    def read(rows: Records) -> Bills:
        if len(rows.lines) > _MOST_BILLS:
            cause = f"has over {_MOST_BILLS:,} rows, too many for bills"
            raise source.error(f"{cause}; a meter's readings go under the key file")
        return bills_in(rows, carrier, meter, shared_unit)

    records = read_rows(source)
    try:
        return read(records)
    except FileError as error:
        if question := _which_meter(records):
            raise question from None
        if bills := _beside_flaws(records, read, start):
            return bills
        raise error


def _which_meter(records: Records) -> InputError | None:
    """If some column tells apart the bills of several meters, which run side by side."""
    try:
        dating = read_dating(records)
    except InputError:
        return None
    apart = median(days_apart(sorted(dating.firsts)) or [0])
    found = []
    for place, cells in enumerate(records.columns):
        if place in dating.columns or is_status(records.names[place]):
            continue
        groups: dict[str, list[date]] = {}
        for cell, first in zip(cells, dating.firsts, strict=True):
            groups.setdefault(cell, []).append(first)
        is_label = records.is_text(place) or (not apart and all(map(str.isalnum, groups)))
        if not is_label or len(groups) < 2 or any(says(cell, "estimated") for cell in groups):
            continue
        steps = [median(days_apart(sorted(own))) for own in groups.values() if len(own) > 2]
        if 2 * len(steps) > len(groups) and (min(steps) >= 1.5 * apart > 0 or not apart):
            found.append((not min(steps), len(groups), place, list(groups)))
    if not found:
        return None
    *_, place, values = min(found)
    return rows_question(records, None, place, values, np.ones(len(records.lines), bool), False)


def _beside_flaws(
    records: Records, read: Callable[[Records], Bills], start: date | None
) -> Bills | None:
    """The table is cut off at each flaw. None unless the year that is wanted is left."""
    errors: list[FileError] = []
    kept = records
    while kept.lines and len(errors) < _MOST_CUTS:
        try:
            bills = read(kept)
        except FileError as error:
            is_of_all = isinstance(error, Question) and error.key != "peak_column"
            if is_of_all or error.line not in kept.lines:
                return None
            errors.append(error)
            kept = kept.only(_rows_beyond(kept, kept.lines.index(error.line), start))
            continue
        first, stop = bills.periods[0].first, bills.periods[-1].stop
        if not first <= (start or stop - _YEAR) <= stop - _YEAR:
            return None
        rows = count(len(records.lines) - len(kept.lines), "row")
        note = f"{errors[0].cause}. That is outside the year that is used; {rows} left out"
        note = records.source.about(note, errors[0].line)
        return replace(bills, notes=(*bills.notes, warning(note)))
    return None


def _rows_beyond(records: Records, flawed: int, start: date | None) -> list[int]:
    """Those on the wanted year's side. The flawed row goes last: it may only follow a gap."""
    others = [row for row in range(len(records.lines)) if row != flawed]
    with suppress(InputError):
        firsts = read_dating(records).firsts
        if start and firsts[flawed] > start:
            return [row for row in others if firsts[row] < firsts[flawed]]
        if min(firsts) < firsts[flawed] < max(firsts):
            return [row for row, first in enumerate(firsts) if first >= firsts[flawed]]
    return others
