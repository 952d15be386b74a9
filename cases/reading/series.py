"""Prices and emission factors from a file."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np

from ..messages import quoted
from ..schema.meter import SeriesFile
from .headers import folded
from .layout import Records, read_records
from .report import Reading
from .source import Source, count
from .times.days import MAX_MISSING_DAYS, at_steps, lay_out, match_days, take_days
from .times.timeline import build_timeline

_PER = re.compile(r"(?:/|\bper\b|每) ?(kwh|mwh|gwh|千瓦时|兆瓦时|度)|[a-z$€£] (kwh|mwh)\b")
_DENOMINATORS = {"mwh": 1e-3, "兆瓦时": 1e-3, "gwh": 1e-6}
_NUMERATORS = {
    r"\b(?:ct|cts|cents?|c|p|pence|øre|öre|ore|rp)\b|¢|分(?= ?/)": 0.01,
    r"\b(?:g|grams?)(?: ?co2\w*)?\b|(?<!千)克": 1e-3,
    r"\b(?:t|tonnes?)(?: ?co2\w*)?\b|吨": 1e3,
    r"\blbs?(?: ?co2\w*)?\b": 0.45359237,
}


def read_series(
    source: SeriesFile, dates: Sequence[date], steps: int
) -> tuple[np.ndarray, tuple[str, ...]]:
    """A file's prices or factors per kWh, as days × steps, and notes on what was repaired.

    Args:
        source: The file and its reading options, as a case states them.
        dates: The days wanted. They are matched by date, or else by month and day.
        steps: Equal steps a day.
    """
    reading = series_reading(source, dates)
    return at_steps(reading.values, steps), reading.notes


def series_reading(stated: SeriesFile, dates: Sequence[date]) -> Reading:
    """A file's prices or factors per kWh at its own step, with what was understood of it.

    Args:
        stated: The file and its reading options, as a case states them.
        dates: The days wanted. They are matched by date, or else by month and day.
    """
    source = Source(Path(stated.file), stated)
    records = read_records(source)
    index = records.find(stated.column) if stated.column else _only_column(records)
    header, timeline = records.names[index], build_timeline(records)
    values, repeats = timeline.spread(records.numbers(index))
    scale = stated.scale
    if scale is None:
        scale = _header_scale(records, header)
        if scale != 1:
            repeats.append(source.about(f"{quoted(header)} is multiplied by {scale:g}, to per kWh"))
    at_end = timeline.marks_ends(plain=False)
    days = lay_out(timeline, values * scale, at_end, quoted(header))
    if (missing := match_days(days, dates).count(None)) > min(MAX_MISSING_DAYS, len(dates) / 10):
        raise source.error(
            f"covers {days.first} to {days.last}, and lacks {count(missing, 'day')} of the "
            f"demand's {dates[0]} to {dates[-1]}"
        )
    taken, repairs = take_days(days, dates, conserve=False, dated=records.stamps is not None)
    meaning = f"× {scale:g}, stamps at the {'end' if at_end else 'start'}"
    notes = (*records.notes, *repeats, *repairs)
    form = records.sheet.form
    return Reading(
        source.path, form, header, meaning, days.step, days.first, days.last, taken, notes
    )


def _only_column(records: Records) -> int:
    if len(records.numeric) == 1:
        return records.numeric[0]
    if not records.numeric:
        raise records.source.error("has no column of numbers")
    names = " or ".join(quoted(records.names[index]) for index in records.numeric[:6])
    advice = records.source.setting("column", names)
    raise records.source.error(f"{len(records.numeric)} columns hold numbers; {advice}")


def _header_scale(records: Records, header: str) -> float:
    """From a unit such as EUR/MWh, ct/kWh or gCO2/kWh."""
    for text in map(folded, (header, records.unit_column(), *records.titles)):
        if per := _PER.search(text):
            above = re.split(r"[(\[]", text[: per.start() + 1])[-1][-14:]
            factor = next((f for words, f in _NUMERATORS.items() if re.search(words, above)), 1.0)
            return factor * _DENOMINATORS.get(per[1] or per[2], 1)
    if re.search(r"mwh|therm|btu|\bgj\b|¢|\b(?:ct|cents?|pence)\b", folded(header)):
        advice = records.source.setting("scale", "what turns it into money or kg per kWh")
        raise records.source.error(f"the unit of {quoted(header)} is unclear; {advice}")
    return 1
