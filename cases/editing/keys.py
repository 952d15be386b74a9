"""The schema's keys as a form shows them: how each is typed, its unit and its meaning."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel

from ..loading.layers import CHANGES
from ..loading.raw import table_of
from ..loading.template import inline
from ..messages import Place, by_carrier, tables_in
from ..schema import Case
from ..schema.meanings import meanings, unit_of
from .edits import value_at
from .statements import Path, parsed

Table = type[BaseModel]
_BY_NAME = ("carriers", "fuels", "units", *CHANGES)


class Key(NamedTuple):
    form: Literal["text", "words", "choice", "value"] = "value"
    """`words` are a list of texts, with commas between. A `value` is typed as in TOML."""
    choices: tuple[Any, ...] = ()
    unit: str = ""
    """It may hold `{currency}`, `{size}` for a unit's size, and `{per}` for what is billed."""
    meaning: str = ""
    default: Any = None

    def read(self, text: str) -> Any:
        """What is not understood stays text, for the schema to refuse. None if it is empty."""
        if not (text := text.strip()):
            return None
        is_plain = not text.startswith(("[", "{")) and text != "false"
        if self.form == "text" and is_plain:
            return text
        if self.form == "words" and is_plain and not re.fullmatch(r'"[^"]*"', text):
            words = filter(None, (word.strip(' "') for word in text.split(",")))
            return [int(w) if w.isdecimal() and self.unit == "months" else w for w in words]
        if (found := parsed(f"value = {text}")) and found.keys() == {"value"}:
            return found["value"]
        with suppress(ValueError):
            return number if math.isfinite(number := float(text)) else text
        return text

    def written(self, value: Any) -> str:
        """The inverse of `read`."""
        if value is None:
            return ""
        plain = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        plain = inline(value) if isinstance(value, float) else plain
        return plain if self.read(plain) == value and not isinstance(value, bool) else inline(value)


def key_at(tables: dict[str, Any], place: Place) -> Key:
    """`tables` are the case's, which give each unit's kind."""
    if place[0] in CHANGES and len(place) > 3 and place[2] in Case.model_fields:
        return key_at(tables, place[2:])
    table, rest = _deepest(tables, place)
    if len(rest) == 2 and get_origin(_annotation(table, rest[0])) is dict:
        return key_of(table, str(rest[0]))._replace(form="value", default=None)
    return key_of(table, str(rest[0])) if len(rest) == 1 else Key()


def table_at(tables: dict[str, Any], place: Place) -> Table | None:
    table, rest = _deepest(tables, (*place, ""))
    return table if len(rest) == 1 else None


@cache
def key_of(table: Table, name: str) -> Key:
    if (field := table.model_fields.get(name)) is None:
        return Key(meaning="For this declared carrier, as for `heat`." * bool(by_carrier(table)))
    forms = set(_forms(field.annotation))
    choices = tuple(dict.fromkeys(_choices(field.annotation)))
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    default = list(default) if isinstance(default, tuple) else default
    inner = tables_in(field.annotation)
    meaning = meanings(table).get(name) or " ".join(((inner and inner[0].__doc__) or "").split())
    meaning = meaning or "What sort of thing this is; the other keys follow it." * (name == "kind")
    key = Key(
        "value", (), unit_of(table, name), re.sub(r"\[([^][]+)\]\([^)]*\)", r"\1", meaning),
        None if isinstance(default, BaseModel) or default in ([], {}) else default,
    )  # fmt: skip
    if forms == {"choice"}:
        return key._replace(form="choice", choices=choices)
    if name in ("months", "hours", "weekdays", "weekday") and "words" in forms:
        return key._replace(form="words")
    return key._replace(
        form="text" if "text" in forms else "words" if "words" in forms else "value"
    )


def sections(tables: dict[str, Any]) -> Iterator[tuple[Path, Table, list[str]]]:
    """Every table that is edited key by key, with those of its keys that are no such table."""

    def within(place: Path, table: Table) -> Iterator[tuple[Path, Table, list[str]]]:
        declared = table_names(tables.get("carriers")) if by_carrier(table) else ()
        names = [*table.model_fields, *declared]
        nests = not place or place in (("demand",), ("baseline",))
        inner: list[Path] = []
        for name in dict.fromkeys(names) if nests else ():
            if not place and name in _BY_NAME:
                inner += [(name, own) for own in table_names(tables.get(name))]
            elif len(_tables(tables, table, (*place, name))) == 1 and name not in _WHOLE:
                inner.append((*place, name))
        own = [n for n in dict.fromkeys(names) if (*place, n) not in inner and n not in _UNSHOWN]
        yield place, table, [name for name in own if place or name not in _BY_NAME]
        for path in inner:
            yield from within(path, found) if (found := table_at(tables, path)) else ()

    return within((), Case)


_WHOLE = ("days", "recommend")
_UNSHOWN = ("catalogue_taken", "offered_up_to", "derived_from")  # Trigen writes these


def table_names(holder: Any) -> list[str]:
    return [name for name, own in table_of(holder).items() if isinstance(own, dict)]


def _annotation(table: Table, name: str | int) -> Any:
    field = table.model_fields.get(str(name))
    return field.annotation if field else by_carrier(table)


def _tables(tables: dict[str, Any], holder: Table, place: Place, key: Any = None) -> list[Table]:
    """Those that the place may hold. Of several kinds, that of the one which stands there."""
    found = list(dict.fromkeys(tables_in(_annotation(holder, key or place[-1]))))
    kind = value_at(tables, (*place, "kind"))
    kinds = (own for own in found if "kind" in own.model_fields)
    return [own for own in kinds if kind in get_args(own.model_fields["kind"].annotation)] or found


def _deepest(tables: dict[str, Any], place: Place) -> tuple[Table, Place]:
    """The last table of the schema on the way to the place, and the rest of the way."""
    table: Table = Case
    at = 0
    while True:
        is_named = get_origin(_annotation(table, place[at])) is dict
        end = at + 1 + (is_named or isinstance([*place, ""][at + 1], int))
        if end >= len(place) or not (found := _tables(tables, table, place[:end], place[at])):
            return table, place[at:]
        table, at = next((own for own in found if place[end] in own.model_fields), found[0]), end


def _options(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _options(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        yield from (own for part in get_args(annotation) for own in _options(part))
    elif annotation is not NoneType:
        yield annotation


def _forms(annotation: Any) -> Iterator[str]:
    for own in _options(annotation):
        if own is bool or get_origin(own) is Literal:
            yield "choice"
        elif get_origin(own) is tuple and str in _options(get_args(own)[0]):
            yield "words"
        else:
            yield "text" if own is str else "value"


def _choices(annotation: Any) -> Iterator[Any]:
    for own in _options(annotation):
        yield from (True, False) if own is bool else get_args(own) * (get_origin(own) is Literal)
