"""Spans of the day, weekdays, months and dates, as a case file writes them."""

import re
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

MINUTES_PER_DAY = 1440
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip

_SPAN = re.compile(r"\s*(\d{1,2})(?::([0-5]\d))?\s*[-–]\s*(\d{1,2})(?::([0-5]\d))?\s*")
_PARTS_OF_THE_WEEK = {"weekday": "mon-fri", "weekend": "sat-sun"}


def span_minutes(span: str) -> tuple[int, int]:
    """Start and end of a span such as "8:30-11:30" or "23-7", in minutes after midnight."""
    if match := _SPAN.fullmatch(span):
        start_hour, start_minute, end_hour, end_minute = (int(part or 0) for part in match.groups())
        start, end = 60 * start_hour + start_minute, 60 * end_hour + end_minute
        if start < MINUTES_PER_DAY and end <= MINUTES_PER_DAY and start != end:
            return start, end
    raise ValueError(f'{span!r} is not a span of the day such as "8:30-11:30", "23-7" or "0-24"')


def weekday_indices(names: tuple[str, ...]) -> list[int]:
    """Monday is 0."""
    found: set[int] = set()
    for name in names:
        text = str(name).strip().lower()
        members = _members(_PARTS_OF_THE_WEEK.get(text.removesuffix("s"), text), WEEKDAYS)
        if not members:
            raise ValueError(f'{name!r} is not a weekday such as "sat", "mon-fri" or "weekend"')
        found.update(members)
    return sorted(found)


def month_indices(names: tuple[int | str, ...]) -> list[int]:
    """January is 0."""
    found: set[int] = set()
    numbered = {str(number): month for number, month in enumerate(MONTHS, 1)}
    for name in names:
        text = re.sub(r"\d+", lambda n: numbered.get(n[0].lstrip("0"), ""), str(name).lower())
        if not (members := _members(text, MONTHS)):
            raise ValueError(f'{name!r} is not a month such as 7, "jul", "6-9" or "nov-mar"')
        found.update(members)
    return sorted(found)


def _members(text: str, cycle: tuple[str, ...]) -> list[int]:
    """Of a name or of a range, which may wrap round; none if it is neither."""
    words = [word.strip() for word in re.split("[-–]", text)]
    ends = [
        index
        for word in words
        for index, name in enumerate(cycle)
        if len(word) >= 3 and name.startswith(word)
    ]
    if len(ends) != len(words) or len(ends) > 2:
        return []
    return [(ends[0] + n) % len(cycle) for n in range((ends[-1] - ends[0]) % len(cycle) + 1)]


def _checked_span(span: str) -> str:
    span_minutes(span)
    return span


def _checked_weekday(name: Any) -> Any:
    weekday_indices((name,))
    return name


def _checked_month(name: Any) -> Any:
    month_indices((name,))
    return name


def _iso_date(value: Any) -> str:
    try:
        return date.fromisoformat(str(value)).isoformat()
    except ValueError:
        raise ValueError(f'{str(value)!r} is not a date such as "2017-01-05"') from None


def _holiday(value: Any) -> str:
    try:
        # In a leap year every month and day exists.
        yearly = re.fullmatch(r"\d\d-\d\d", str(value))
        return _iso_date(f"2000-{value}")[5:] if yearly else _iso_date(value)
    except ValueError:
        raise ValueError(f'{str(value)!r} is not a date such as "2017-04-14" or "12-25"') from None


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value,)


_ONE_OR_A_LIST = BeforeValidator(_listed)
_NOT_EMPTY = Field(min_length=1)

Hours = Annotated[tuple[Annotated[str, AfterValidator(_checked_span)], ...], _ONE_OR_A_LIST]
Weekdays = Annotated[
    tuple[Annotated[str, BeforeValidator(_checked_weekday)], ...], _NOT_EMPTY, _ONE_OR_A_LIST
]
Months = Annotated[
    tuple[Annotated[int | str, BeforeValidator(_checked_month)], ...], _NOT_EMPTY, _ONE_OR_A_LIST
]
Dates = Annotated[tuple[Annotated[str, BeforeValidator(_iso_date)], ...], _ONE_OR_A_LIST]
Holidays = Annotated[tuple[Annotated[str, BeforeValidator(_holiday)], ...], _ONE_OR_A_LIST]


def minutes_in(spans: tuple[str, ...]) -> np.ndarray:
    inside = np.zeros(MINUTES_PER_DAY, dtype=bool)
    for start, end in map(span_minutes, spans):
        if start < end:
            inside[start:end] = True
        else:
            inside[start:] = inside[:end] = True
    return inside
