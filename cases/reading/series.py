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
from .cures import with_tried_cures
from .layout import Records, read_records
from .meaning.units import rate_scale, unit_statements
from .meaning.words import folded, says
from .parts import Part, read_parts
from .quality import long_zeros, zeros_note
from .report import Reading
from .source import Source, count
from .times.days import (
    MAX_MISSING_DAYS,
    at_steps,
    lay_out,
    match_days,
    missing_note,
    take_days,
    with_absences,
)
from .times.summer import on_clock
from .times.zones import DAY

_LONG_ZEROS_HOURS = 72  # longer than a free weekend
_LONGEST_CLOSING_DAYS = 10  # of an exchange, as at the Chinese new year
_MOST_MISSING_SHARE = 0.255  # any three months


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
    return with_tried_cures(lambda own: _reading(own, dates, zone), stated)


def _reading(stated: SeriesFile, dates: Sequence[date], zone: str | None) -> Reading:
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
        scale = _stated_scale(records, part, found)
        if scale != 1:
            found.append(source.about(f"{quoted(header)} is multiplied by {scale:g}, to per kWh"))
    at_end = timeline.marks_ends(plain=False)
    values = timeline.levelled(values, at_end, is_energy=False)
    if timeline.step == DAY:
        values = _held_while_closed(source, values, found)
    with np.errstate(over="ignore"):
        values = values * scale
    if np.nanmax(np.abs(values)) > LARGEST:
        raise source.error(f"{quoted(header)} goes beyond the limit of {LARGEST:g} per kWh")
    days = replace(lay_out(timeline, values, at_end, quoted(header)), has_invalid=part.has_invalid)
    days = with_absences(days)
    missing = [day for day, row in zip(dates, match_days(days, dates), strict=True) if row is None]
    if len(missing) > _MOST_MISSING_SHARE * len(dates):
        raise source.error(
            f"covers {days.first} to {days.last}, and lacks {count(len(missing), 'day')} of the "
            f"demand's {dates[0]} to {dates[-1]}; at most a quarter is made up"
        )
    is_dated, is_short = records.stamps is not None, len(missing) > MAX_MISSING_DAYS
    taken, repairs = take_days(days, dates, conserve=False, dated=is_dated, varied=is_short)
    if missing:
        repairs.append(missing_note(days, missing, "copied from the nearest weeks" * is_short))
    meaning = f"× {scale:g}, stamps at the {'end' if at_end else 'start'}"
    notes = (*records.notes, *found, *repairs)
    form = records.sheet.form
    return Reading(
        source.path, form, header, meaning, days.step, days.first, days.last, taken, notes,
        days.clock,
    )  # fmt: skip


def _held_while_closed(source: Source, daily: np.ndarray, notes: list[str]) -> np.ndarray:
    """If some day of the week has hardly any price, each price holds until the next."""
    is_given, rows = ~np.isnan(daily), np.arange(len(daily))
    if len(daily) < 14 or min(is_given[day::7].mean() for day in range(7)) > 0.1:
        return daily
    latest = np.maximum.accumulate(np.where(is_given, rows, 0))
    longest = max(_LONGEST_CLOSING_DAYS, source.options.max_gap_hours / 24)
    notes.append(source.about("has values on trading days only; each holds until the next"))
    return np.where(rows - latest <= longest, daily[latest], np.nan)


def _only_column(records: Records) -> int:
    numeric = [n for n in records.numeric if not says(records.names[n], "status", "identifier")]
    if len(numeric := numeric or records.numeric) == 1:
        return numeric[0]
    if not numeric:
        raise records.source.error("has no column of numbers")
    names = [records.key_of(index) for index in numeric[:6]]
    closing = ", or another" * (len(numeric) > 6)
    raise records.source.question(f"{len(numeric)} columns hold numbers", "column", names, closing)


def _stated_scale(records: Records, part: Part, notes: list[str]) -> float:
    """By the header, its column of units, the titles if they agree, or the file's own name."""
    for text in (part.header, part.unit):
        if (scale := rate_scale(text)) is not None:
            return scale
    titled = set(map(rate_scale, unit_statements(records.titles))) - {None}
    if len(titled) == 1:
        return titled.pop() or 1
    source, said = records.source, folded(f"{part.header} {part.unit}")
    if titled or re.search(r"mwh|therm|btu|\bgj\b|¢|\b(?:ct|cents?|pence)\b", said):
        cause = f"the unit of {quoted(part.header)} is unclear"
        raise source.question(cause, "scale", [], "what turns it into money or kg per kWh")
    for name in (records.sheet.name, source.path.stem):
        if (scale := rate_scale(name.replace("-", " "))) not in (None, 1):
            doubt = f"{quoted(part.header)} names no unit, so it is taken from {quoted(name)}"
            advice = source.setting("scale", f"{scale:g} if that is right, or 1 if it is per kWh")
            notes.append(warning(source.about(f"{doubt}; {advice}")))
            return scale or 1
    return 1
