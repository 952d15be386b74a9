"""Cells that name a month, or a span such as "Jan-Feb 2023", "Q1" or two dates."""

import re
import unicodedata
from typing import NamedTuple

from ..meaning.words import month_number
from ..times.stamps import is_date

_LONGEST = 60
_YEAR, _NUMBER, _NAME = r"(?P<year>(?:19|20)\d\d)", r"(?P<month>0?[1-9]|1[0-2])", r"[^\W\d_]{3,10}"
_MONTHS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/. 年년m]+{_NUMBER}[月월]?",
        rf"{_NUMBER}[-/. ]+{_YEAR}",
        rf"(?P<month>{_NAME})(?:[-/.,' ]|de )*(?P<year>(?:19|20)?\d\d)?",
        rf"{_YEAR}[-/. ]*(?P<month>{_NAME})\.?",
        rf"{_NUMBER}[月월](?P<year>)",
    )
]
_QUARTER = re.compile(r"(\d{4})?[-/ ]*q([1-4])[-/' ]*(\d{4}|\d\d)?")
_THROUGH = re.compile(r"\s*[-–—~/至]\s*|\s+[^\W\d]{1,7}\s+")


class Month(NamedTuple):
    year: int | None
    number: int


def month_in(text: str) -> Month | None:
    text = unicodedata.normalize("NFKC", text[:_LONGEST]).casefold().strip("' ")
    for match in filter(None, (pattern.fullmatch(text) for pattern in _MONTHS)):
        year, month = match["year"], match["month"]
        if number := int(month) if month.isdecimal() else month_number(month):
            return Month(int(year) + 2000 * (len(year) == 2) if year else None, number)
    return None


def is_day_or_month(text: str) -> bool:
    return is_date(text) or month_in(text) is not None


def span_in(text: str) -> tuple[str, str] | None:
    """Its first and last day or month."""
    if len(text) > _LONGEST or is_day_or_month(text):
        return None
    if quarter := _QUARTER.fullmatch(text.casefold()):
        year, number = quarter[1] or quarter[3] or "", int(quarter[2]) - 1
        first, last = ("jan", "apr", "july", "oct")[number], ("march", "june", "sep", "dec")[number]
        return f"{first} {year}".strip(), f"{last} {year}".strip()
    for mark in _THROUGH.finditer(text):
        first, last = text[: mark.start()], text[mark.end() :]
        if is_date(first) and is_date(last):
            return first, last
        if (one := month_in(first)) and (two := month_in(last)):
            if two.year and not one.year:
                first = f"{two.year - (one.number > two.number)}-{one.number}"
            return first, last
    return None


def names_period(text: str) -> bool:
    return is_day_or_month(text) or span_in(text) is not None
