"""Problems with a case, worded for the person who wrote the file."""

import json
import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from inspect import get_annotations
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ValidationError

from .schema import Case
from .schema.comparisons import Option

Place = tuple[str | int, ...]

_FORM_TAGS = {"<number>", "<list>", "<periods>", "<durisch>", "[key]", "<name>", "<shares>"}
_TABLE_TAGS = {
    "PointsCurve": "<points>", "PolynomialCurve": "<polynomial>", "FuelLine": "<line>",
    "SeriesFile": "<file>", "CostTable": "<table>", "PricedChoice": "<table>",
    "PriceFile": "<file>",
}  # fmt: skip
_WARNING = "warning: "
_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "tuple_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
    "model_attributes_type": "a table",
}


class Problem(NamedTuple):
    place: Place
    cause: str


def quoted(value: Any) -> str:
    """A value much as TOML writes it: short, on one line, with control characters escaped."""
    text = json.dumps(value, ensure_ascii=False, default=str)
    text = "".join(c if c.isprintable() else f"\\u{ord(c):04x}" for c in text)
    return text if len(text) <= 60 else f"{text[:57]}..."


def warning(note: str) -> str:
    """A note that casts doubt on the answer. It is shown first, and again beside the answer."""
    return _WARNING + note


def warnings_in(notes: Iterable[str]) -> list[str]:
    """Without their mark."""
    return [note.removeprefix(_WARNING) for note in dict.fromkeys(notes) if is_warning(note)]


def is_warning(note: str) -> bool:
    return note.startswith(_WARNING)


def dotted(place: Place) -> str:
    """Such as `days[2].heat`. List items count from 1."""
    text = ""
    for part in place:
        if isinstance(part, int):
            text += f"[{part + 1}]"
        else:
            text += "." + (part if re.fullmatch(r"[\w-]+", part) else quoted(part))
    return text.removeprefix(".")


def hint(word: Any, choices: Iterable[str]) -> str:
    """The end of a message: the nearest spelling, or else all the choices."""
    known = list(choices)
    if close := get_close_matches(str(word).lower(), known, n=1):
        return f"; did you mean {quoted(close[0])}?"
    return f"; choose from {', '.join(dotted((name,)) for name in known)}" if known else ""


def schema_problems(error: ValidationError) -> Iterator[Problem]:
    for detail in error.errors():
        # pydantic counts only the valid items of a list, and the bad ones are reported already.
        if detail["type"] == "too_short" and detail["input"]:
            continue
        place, table = _follow(detail["loc"])
        if detail["type"].startswith("union_tag"):
            place += (detail["ctx"]["discriminator"].strip("'"),)
        yield Problem(place, _cause(dict(detail), place, table))


def _cause(detail: dict[str, Any], place: Place, table: type[BaseModel]) -> str:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "extra_forbidden" and table is Option and place[-1] in Case.model_fields:
        return f"cannot differ in an option, which may state {', '.join(Option.model_fields)}"
    if kind == "extra_forbidden":
        keys = [*table.model_fields, *(["base"] if table is Case else [])]
        return "unknown key" + hint(place[-1], keys)
    if kind in ("missing", "union_tag_not_found"):
        return "is required"
    if kind == "union_tag_invalid":
        kinds = re.findall(r"'(\w+)'", context["expected_tags"])
        return f"unknown {place[-1]} {quoted(context['tag'])}" + hint(context["tag"], kinds)
    if kind == "literal_error":
        choices = re.findall(r"'(\w+)'", context["expected"]) or [context["expected"]]
        return f"{quoted(value)} is not known" + hint(value, choices)
    if kind == "value_error":
        return str(context["error"])
    if kind == "too_short":
        return "must not be empty"
    if kind == "too_long":
        return f"may hold at most {context['max_length']} values"
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind]}, not {quoted(value)}"
    return f"{detail['msg'].replace('Input should', 'must')}, not {quoted(value)}"


def tables_in(annotation: Any) -> list[type[BaseModel]]:
    """The tables that a key of this type can hold."""
    if get_origin(annotation) is None and isinstance(annotation, type):
        return [annotation] if issubclass(annotation, BaseModel) else []
    return [table for argument in get_args(annotation) for table in tables_in(argument)]


def _follow(location: Place) -> tuple[Place, type[BaseModel]]:
    """A pydantic location without its union tags, and the table that its last key is in."""
    place: list[str | int] = []
    holder: type[BaseModel] = Case
    tables: list[type[BaseModel]] = [Case]
    name_follows = False
    for part in location:
        if name_follows or isinstance(part, int):
            name_follows = False
        elif tagged := [table for table in tables if part in _tags(table)]:
            tables = tagged
            continue
        elif part in _FORM_TAGS:
            continue
        elif tables:
            holder = tables[0]
            field = holder.model_fields.get(part)
            tables = tables_in(field.annotation if field else by_carrier(holder))
            name_follows = field is not None and get_origin(field.annotation) is dict
        place.append(part)
    return tuple(place), holder


def by_carrier(table: type[BaseModel]) -> Any:
    """The type of what it holds under a declared carrier's name, if anything."""
    extra = get_annotations(table).get("__pydantic_extra__")
    return get_args(extra)[1] if extra else None


def _tags(table: type[BaseModel]) -> tuple[str, ...]:
    for key in ("kind", "model"):
        field = table.model_fields.get(key)
        if field and get_origin(field.annotation) is Literal:
            return get_args(field.annotation)
    return (_TABLE_TAGS[table.__name__],) if table.__name__ in _TABLE_TAGS else ()


def led_by(lead: str, note: str) -> str:
    """A warning stays one."""
    return warning(f"{lead}: {warnings_in([note])[0]}") if is_warning(note) else f"{lead}: {note}"
