"""Dates and times of day, however they are written."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from ...messages import quoted
from ..source import Source

DAY = 1440
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?:星期|周).")
_DATE = re.compile(r"(\d{1,4}|[a-z]{3,9})[-/., 年月]+(\d{1,2}|[a-z]{3,9})(?:[-/., 月]+(\d{1,4}))?")
_COMPACT = re.compile(r"((?:19|20)\d{6})[T _]?(\d\d)(\d\d)?(\d\d)?(Z|[+-]\d{4})?")
_CLOCK_START = re.compile(
    r"(?:[上下]午\s*)?(?<![\d:])\d{1,2}(?:[:：h]\d\d|\s*[AaPp]\.?[Mm]|[时点])"
    r"|(?<= )\d\d?\.\d\d(?:\.00)?$"
)
_CLOCK = re.compile(
    r"(?P<chinese>[上下]午)?\s*(?P<hour>\d{1,2})(?:[:.h时点](?:(?P<minute>[0-5]\d)分?)?"
    r"(?:[:.]?(?P<second>[0-5]\d)(?:[.,]\d+)?秒?)?)?\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<rest>.*)"
)
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+-])([01]?\d)(?::?([0-5]\d))?")
_RANGE_END = re.compile(r"(?:[-–~至]|to)\s*\d.*")
_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1,
    "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6,
    "pst": -8, "pdt": -7, "aest": 10, "aedt": 11, "jst": 9,
}  # fmt: skip


class Stamps(NamedTuple):
    minutes: np.ndarray
    """As written: the date's ordinal × 1440 + the minute of the day."""
    offsets: np.ndarray | None = None
    """Minutes ahead of UTC, where the file states them."""
    side: str | None = None
    """`start` or `end`, where the file shows which the stamps mark."""


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time of day. Either may be empty."""
    if clock := _CLOCK_START.search(text):
        return text[: clock.start()].rstrip("T ,_"), text[clock.start() :]
    if compact := _COMPACT.fullmatch(text):
        day, hour, minute, _, zone = compact.groups("")
        return day, f"{hour}:{minute or '00'}{zone}"
    return text, ""


def is_date(text: str) -> bool:
    """With or without a time. A date with no year needs one, or 12.5 would be a date."""
    if len(text) > 80:
        return False
    day, clock = split_stamp(text)
    fields = _fields(day)
    return bool(fields and (fields[2] or clock) and any(_dates(fields, 2024).values()))


def is_clock(text: str) -> bool:
    return len(text) < 40 and not split_stamp(text)[0] and clock_minutes(text) is not None


def clock_minutes(text: str) -> tuple[int, str] | None:
    """The minute of the day, up to 1440, and what follows it: a zone, or the end of a range."""
    if not (match := _CLOCK.fullmatch(unicodedata.normalize("NFKC", text).casefold())):
        return None
    hour = int(match["hour"])
    if half := match["half"] or match["chinese"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half in ("p", "下午") else 0)
    minutes = 60 * hour + int(match["minute"] or 0) + (int(match["second"] or 0) >= 30)
    return (minutes, match["rest"]) if minutes <= DAY else None


def parse_stamps(
    source: Source, days: Sequence[str], clocks: Sequence[str], lines: Sequence[int]
) -> Stamps:
    """Each distinct date and time is parsed once."""
    parsed: dict[str, tuple[int, str]] = {}
    for text in dict.fromkeys(clocks):
        clock = clock_minutes(text or "0")
        if clock is None or not _is_suffix(clock[1]):
            raise source.error(f"{quoted(text)} is not a time of day", lines[clocks.index(text)])
        parsed[text] = clock
    minutes = np.array([parsed[text][0] for text in clocks])
    rests = {rest for _, rest in parsed.values()}
    starts = DAY * day_numbers(source, days, lines) + minutes
    if len(rests) > 4:  # "08:00-09:00" is a range, as no clock has so many offsets
        return Stamps(starts, side="start")
    written_24 = any(text.startswith("24") for text in parsed) and minutes.all()
    side = "end" if written_24 else None
    if rests <= {"", "cst"}:  # China's or Chicago's: the building's own clock in either case
        return Stamps(starts, side=side)
    offsets = {rest: _offset(rest, rests) for rest in rests}
    for text, (_, rest) in parsed.items():
        if offsets[rest] is None:
            cause = f"{quoted(text)} has no UTC offset, but other times do"
            raise source.error(cause, lines[clocks.index(text)])
    return Stamps(starts, np.array([offsets[parsed[text][1]] for text in clocks]), side)


def _is_suffix(rest: str) -> bool:
    return rest in ("", "cst") or _offset(rest, set()) is not None or bool(_RANGE_END.match(rest))


def _offset(rest: str, others: set[str]) -> int | None:
    if match := _OFFSET.fullmatch(rest):
        return int(f"{match[1]}1") * (60 * int(match[2]) + int(match[3] or 0))
    if rest == "cst" and "cdt" in others:
        return -360
    return 60 * _ZONES[rest] if rest in _ZONES else None


def day_numbers(source: Source, texts: Sequence[str], lines: Sequence[int]) -> np.ndarray:
    """Ordinals. The order is the one in which all dates exist and most follow one another."""
    fields = {text: _fields(text) for text in dict.fromkeys(texts)}
    has_leap_day = any(
        f and not f[2] and {*f[:2]} & {"29"} and {*f} & {"2", "02"} for f in fields.values()
    )
    year = source.options.year or (2024 if has_leap_day else 2023)
    readings = [_dates(parts, year) if parts else {} for parts in fields.values()]
    orders = [source.options.date_order] if source.options.date_order else ["ymd", "dmy", "mdy"]
    found = {order: [reading.get(order, 0) for reading in readings] for order in orders}
    scores = {order: (-days.count(0), _neighbours(days)) for order, days in found.items()}
    best, *others = sorted(found, key=scores.__getitem__, reverse=True)
    distinct = list(fields)
    if 0 in found[best]:
        text = distinct[found[best].index(0)]
        cause = f"{quoted(text)} is not a date in the order of the others ({best})"
        raise source.error(cause, lines[texts.index(text)])
    for other in others:
        if scores[other] == scores[best] and found[other] != found[best]:
            at = int(np.flatnonzero(np.array(found[other]) != found[best])[0])
            one, two = (date.fromordinal(found[order][at]) for order in (best, other))
            advice = source.setting("date_order", f'"{best}" or "{other}"')
            cause = f"{quoted(distinct[at])} may be {one} or {two}; {advice}"
            raise source.error(cause, lines[texts.index(distinct[at])])
    numbers = dict(zip(distinct, found[best], strict=True))
    return np.array([numbers[text] for text in texts])


def _neighbours(days: list[int]) -> int:
    return int((np.diff(np.unique(days)) == 1).sum())


def _fields(text: str) -> tuple[str, ...] | None:
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text).casefold()).strip(" ,.日()'")
    if re.fullmatch(r"(?:19|20)\d{6}", text):
        return text[:4], text[4:6], text[6:]
    match = _DATE.fullmatch(re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text))
    return match.groups("") if match else None


def _dates(fields: tuple[str, ...], default_year: int) -> dict[str, int]:
    """The ordinal in each order that gives a date."""
    first, second, third = fields
    orders = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": fields}
    found = {}
    for order, (year, month, day) in orders.items():
        if len(first) == 4:  # no one writes year, day, month
            year, month, day = fields
        with suppress(ValueError):
            number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
            full = int(year or default_year) + (2000 if len(year) == 2 else 0)
            if 1900 <= full <= 2200:
                found[order] = date(full, number, int(day)).toordinal()
    return found
