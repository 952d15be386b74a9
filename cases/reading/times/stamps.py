"""Dates and times of day, however they are written."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from ...messages import quoted
from ..meaning.words import is_weekday, month_number
from ..source import Source
from .zones import DAY, ZONE_HOURS, Zone

_NAME = r"[^\W\d_年月日]{3,10}"
_DATE = re.compile(
    rf"(\d{{1,4}}|{_NAME})[-/., 年月년]+(\d{{1,2}}|{_NAME})(?:[-/., 月월]+(\d{{1,4}}))?"
)
_DATE_WITHIN = re.compile(
    rf"\d{{1,4}}[-/.年]\d\d?[-/.月]\d{{1,4}}|\d\d?\.?[ -]{_NAME}\.?[ -]\d{{4}}"
    rf"|{_NAME} \d\d?, \d{{4}}"
)
_DAY_END = re.compile(r"(?:[T\s,_]|(?<=\d)-|(?<= )(?:kl|klo|à|at|um)\b\.?){1,12}$")
_HOUR_RANGE = re.compile(r"(?:^|(?<=\s))(\d\d?)\s*[-–]\s*(\d\d?)$")
_COMPACT = re.compile(r"((?:19|20)\d{6})[T _:]?(\d\d)(\d\d)?(\d\d)?(Z|[+-]\d{4})?")
_CLOCK_START = re.compile(
    r"(?:[上下]午\s*)?(?<![\d:])\d{1,2}(?:[:：h]\d\d|\s*[AaPp]\.?[Mm]|[时点])"
    r"|(?<= )\d\d?\.\d\d(?:\.00)?$"
)
_CLOCK = re.compile(
    r"(?P<chinese>[上下]午)?\s*(?P<hour>\d{1,2})(?:[:.h时点](?:(?P<minute>[0-5]\d)分?)?"
    r"(?:[:.]?(?P<second>[0-5]\d)(?:[.,]\d+)?秒?)?)?\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<rest>.*)"
)
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+-])([01]?\d)(?::?([0-5]\d))?")
_RANGE_END = re.compile(r"(?:\(\w{2,5}\)\s*)?(?:[-–~至/]|[a-zà]{1,5}\b)\s*\d.*")


class Stamps(NamedTuple):
    minutes: np.ndarray
    """As written: the date's ordinal × 1440 + the minute of the day."""
    offsets: np.ndarray | None = None
    """Minutes ahead of UTC, where the file states them."""
    side: str | None = None
    """`start` or `end`, where the file shows which the stamps mark."""
    zone: Zone | None = None
    """As a header or a title names it."""

    @property
    def instants(self) -> np.ndarray:
        return self.minutes if self.offsets is None else self.minutes - self.offsets

    def take(self, rows: np.ndarray) -> "Stamps":
        offsets = None if self.offsets is None else self.offsets[rows]
        return self._replace(minutes=self.minutes[rows], offsets=offsets)


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time of day. Either may be empty."""
    if compact := _COMPACT.fullmatch(text):
        day, hour, minute, _, zone = compact.groups("")
        return day, f"{hour}:{minute or '00'}{zone}"
    clock = _CLOCK_START.search(text[:200])
    if not clock and (hours := _HOUR_RANGE.search(text[:200])):
        clock = hours if (int(hours[2]) - int(hours[1])) % 24 == 1 else None
    if clock:
        return _DAY_END.sub("", text[: clock.start()]), text[clock.start() :]
    return text, ""


def date_within(row: Sequence[str]) -> str:
    """The first date that a title holds; empty if there is none."""
    found = (date[0] for cell in row[:12] for date in _DATE_WITHIN.finditer(cell[:200]))
    return next(filter(is_date, found), "")


def is_zone(text: str) -> bool:
    return len(text) < 12 and (_offset(text.casefold(), set()) is not None or text == "CST")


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
    return 60 * ZONE_HOURS[name] if (name := rest.strip("()")) in ZONE_HOURS else None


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
            cause, line = f"{quoted(distinct[at])} may be {one} or {two}", texts.index(distinct[at])
            raise source.question(cause, "date_order", [best, other], line=lines[line])
    numbers = dict(zip(distinct, found[best], strict=True))
    return np.array([numbers[text] for text in texts])


def _neighbours(days: list[int]) -> int:
    return int((np.diff(np.unique(days)) == 1).sum())


def _fields(text: str) -> tuple[str, ...] | None:
    text = _without_weekday(unicodedata.normalize("NFKC", text[:80]).casefold()).strip(" ,.日일()'")
    if re.fullmatch(r"(?:19|20)\d{6}", text):
        return text[:4], text[4:6], text[6:]
    match = _DATE.fullmatch(re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b| de\b", "", text))
    return match.groups("") if match else None


def _without_weekday(text: str) -> str:
    """Where a name is a month's too, as "mar" is, it is a weekday only beside a whole date."""
    text = re.sub(r"(?:星期|周).|\(.\)", "", text)
    parts = len(re.findall(r"\w+", text))
    return re.sub(
        r"^[^\W\d]{2,12}\b|\b[^\W\d]{2,12}(?=\)?$)",
        lambda m: "" if is_weekday(m[0]) and (parts > 3 or not month_number(m[0])) else m[0],
        text,
    )


def _dates(fields: tuple[str, ...], default_year: int) -> dict[str, int]:
    """The ordinal in each order that gives a date."""
    first, second, third = fields
    orders = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": fields}
    found = {}
    for order, (year, month, day) in orders.items():
        if len(first) == 4:  # no one writes year, day, month
            year, month, day = fields
        with suppress(ValueError):
            number = month_number(month) or 0 if month.isalpha() else int(month)
            full = int(year or default_year) + (2000 if len(year) == 2 else 0)
            if 1900 <= full <= 2200:
                found[order] = date(full, number, int(day)).toordinal()
    return found
