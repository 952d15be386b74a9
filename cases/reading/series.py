"""Prices and emission factors from a file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from ..messages import quoted, warning
from ..schema.base import LARGEST
from ..schema.meter import SeriesFile
from .layout import Records, read_records
from .meaning.units import rate_scale, unit_statements
from .meaning.words import folded, says
from .parts import Part, read_parts
from .quality import long_zeros, zeros_note
from .report import Reading
from .source import Source, count
from .times.days import MAX_MISSING_DAYS, at_steps, lay_out, match_days, take_days
from .times.summer import on_clock

_LONG_ZEROS_HOURS = 72  # longer than a free weekend


def read_series(
    source: SeriesFile, dates: Sequence[date], steps: int, zone: str | None = None
) -> tuple[np.ndarray, tuple[str, ...]]:
    """A file's prices or factors per kWh, as days × steps, and notes on what was repaired.

    Args:
        source: The file and its reading options, as a case states them.
        dates: The days wanted. They are matched by date, or else by month and day.
        steps: Equal steps a day.
        zone: The building's clock, such as "Europe/Berlin", if the file's options give none.
    """
    reading = series_reading(source, dates, zone)
    (values,), notes = on_clock([reading], dates, zone)
    return at_steps(values, steps), (*reading.notes, *notes)


def series_reading(stated: SeriesFile, dates: Sequence[date], zone: str | None = None) -> Reading:
    """A file's prices or factors per kWh at its own step, with what was understood of it.

    Args:
        stated: The file and its reading options, as a case states them.
        dates: The days wanted. They are matched by date, or else by month and day.
        zone: The building's clock, such as "Europe/Berlin", if the file's options give none.
    """
    source = Source(Path(stated.file), stated, building_zone=zone)
    records = read_records(source)
    index = records.find(stated.column) if stated.column else _only_column(records)
    found: list[str] = []
    timeline, (part,) = read_parts(records, [index], None, found)
    header, (values, repeats) = part.header, timeline.spread(part.numbers)
    found += repeats
    if runs := long_zeros(values, timeline.step, _LONG_ZEROS_HOURS):
        found.append(warning(zeros_note(timeline, runs, quoted(header), "check that it is so")))
    scale = stated.scale
    if scale is None:
        scale = _stated_scale(records, part)
        if scale != 1:
            found.append(source.about(f"{quoted(header)} is multiplied by {scale:g}, to per kWh"))
    at_end = timeline.marks_ends(plain=False)
    with np.errstate(over="ignore"):
        values = values * scale
    if np.nanmax(np.abs(values)) > LARGEST:
        raise source.error(f"{quoted(header)} goes beyond the limit of {LARGEST:g} per kWh")
    days = replace(lay_out(timeline, values, at_end, quoted(header)), has_invalid=part.has_invalid)
    if (missing := match_days(days, dates).count(None)) > min(MAX_MISSING_DAYS, len(dates) / 10):
        raise source.error(
            f"covers {days.first} to {days.last}, and lacks {count(missing, 'day')} of the "
            f"demand's {dates[0]} to {dates[-1]}"
        )
    taken, repairs = take_days(days, dates, conserve=False, dated=records.stamps is not None)
    meaning = f"× {scale:g}, stamps at the {'end' if at_end else 'start'}"
    notes = (*records.notes, *found, *repairs)
    form = records.sheet.form
    return Reading(
        source.path, form, header, meaning, days.step, days.first, days.last, taken, notes,
        days.clock,
    )  # fmt: skip


def _only_column(records: Records) -> int:
    numeric = [n for n in records.numeric if not says(records.names[n], "status", "identifier")]
    if len(numeric := numeric or records.numeric) == 1:
        return numeric[0]
    if not numeric:
        raise records.source.error("has no column of numbers")
    names = " or ".join(quoted(records.key_of(index)) for index in numeric[:6])
    advice = records.source.setting("column", names)
    raise records.source.error(f"{len(numeric)} columns hold numbers; {advice}")


def _stated_scale(records: Records, part: Part) -> float:
    """By the header, the column's own column of units, or the titles if they agree."""
    for text in (part.header, part.unit):
        if (scale := rate_scale(text)) is not None:
            return scale
    titled = set(map(rate_scale, unit_statements(records.titles))) - {None}
    if len(titled) == 1:
        return titled.pop() or 1
    said = folded(f"{part.header} {part.unit}")
    if titled or re.search(r"mwh|therm|btu|\bgj\b|¢|\b(?:ct|cents?|pence)\b", said):
        advice = records.source.setting("scale", "what turns it into money or kg per kWh")
        raise records.source.error(f"the unit of {quoted(part.header)} is unclear; {advice}")
    return 1
