"""What no real case reaches. These checks come first, and are quick on any input."""

import math
import re
import sys
from collections.abc import Iterator
from typing import Any

from ..messages import Place, Problem
from ..schema import Case
from ..schema.base import LARGEST

MAX_DEPTH = 12
MAX_UNITS = 200
MAX_TABLES = 1000
"""In one list or under one key: days, periods, fuels, components."""
MAX_TOML_MB = 10
_SMALLEST = 1e-12
_LEAST_YEARS = 0.01
# A huge size is a way to say that there is no limit, and no sum is made of the others.
_ANY_SIZE = re.compile(
    r"max_.*|size|offered_up_to|area_m2|time_limit|ramp_per_hour|temperature|polynomial"
)
_DIVISORS = re.compile(r".*efficiency|cop|value|module_size|power_ratio|.*years|weight")
_FREE_TEXT = ("notes", "assumptions", "file", "bills", "column", "time_column", "peak_column")
# Tabs and line ends do no harm in a label.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_NOT_TEXT = re.compile(r"[\ud800-\udfff]")  # bytes of a name or an argument that are not UTF-8


def is_too_deep(text: str) -> bool:
    """Before it is parsed, as a long dotted key takes the parser very long."""
    return bool(re.search(r"(?m)^[ \t\[]*+(?:[\w \t\"'-]++\.){100}", text))


def shape_problem(data: Any) -> str | None:
    """Why the tables are too many or too deep to look at."""
    level = [data]
    for _ in range(MAX_DEPTH):
        items = [list(item.values()) if isinstance(item, dict) else item for item in level]
        level = [inner for own in items for inner in own if isinstance(inner, dict | list | tuple)]
    if level:
        return f"its tables and lists are nested more than {MAX_DEPTH} deep"
    for place, value in _walk(data, ()):
        if isinstance(value, dict | list | tuple):
            inner = value.values() if isinstance(value, dict) else value
            most = MAX_UNITS if place == ("units",) else MAX_TABLES
            if (found := sum(isinstance(item, dict) for item in inner)) > most:
                name = ".".join(map(str, place))[:60].encode("unicode_escape").decode()
                return f"{name}: has {found:,} entries, and the limit is {most:,}"
    return None


def too_many_units(case: Case) -> list[Problem]:
    count = sum(unit.flows for unit in case.units.values())
    cause = f"are {count} with those of each max_count, and the limit is {MAX_UNITS}"
    return [Problem(("units",), cause)] * (count > MAX_UNITS)


def value_problems(data: dict[str, Any]) -> Iterator[Problem]:
    for place, value in _walk(data, ()):
        key = next((part for part in reversed(place) if isinstance(part, str)), "")
        name, text = str(place[-1]) if place else "", value if isinstance(value, str) else ""
        if _NOT_TEXT.search(name + text):
            yield Problem(place, "is not UTF-8 text")
        elif _CONTROL.search(name) or (key not in _FREE_TEXT and _CONTROL.search(text)):
            yield Problem(place, "a name must not hold control characters")
        elif type(value) in (int, float) and abs(value) < math.inf:
            yield from _number_problems(place, key, abs(value))


def _number_problems(place: Place, key: str, size: float) -> Iterator[Problem]:
    if size > (sys.float_info.max if _ANY_SIZE.fullmatch(key) else LARGEST):
        yield Problem(place, f"is beyond the limit of {LARGEST:g}")
    elif place == ("finance", "years") and 0 < size < _LEAST_YEARS:
        yield Problem(place, f"must be at least {_LEAST_YEARS}")
    elif 0 < size < _SMALLEST and _DIVISORS.fullmatch(key):
        yield Problem(place, f"is below {_SMALLEST:g}, and too small to compute with")


def _walk(value: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    yield place, value
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _walk(item, (*place, key))
