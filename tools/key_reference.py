"""Write docs/keys.md, the reference of case-file keys, from the schema.

python tools/key_reference.py
"""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from trigen.cases.loading.template import inline
from trigen.cases.messages import by_carrier, tables_in
from trigen.cases.schema import Case
from trigen.cases.schema.meanings import meanings

PAGE = Path(__file__).resolve().parents[1] / "docs" / "keys.md"
INTRODUCTION = """\
# Keys of a case file

`make docs` writes this page from the schema in `cases/schema/`. [Case files](case-files.md)
explains how the tables work together. A dash means that the key may be left out.
"""
# Read before the schema is applied, so it is in no table.
BASE_ROW = "| `base` | text | – | A built-in case or a file that this one is laid over. |"
PLAIN = {float: "number", int: "whole number", str: "text", bool: "true or false", Any: "value"}
BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}

Table = type[BaseModel]


def title(table: Table) -> str:
    if table is Case:
        return "Top level"
    words = re.sub(r"(?<!^)(?=[A-Z])", " ", table.__name__).capitalize()
    return re.sub(r"\b(Pv|Cop)\b", lambda match: match[0].upper(), words)


def link(table: Table) -> str:
    return f"[{title(table)}](#{title(table).lower().replace(' ', '-')})"


def bounds(metadata: Any) -> list[str]:
    found = []
    for item in metadata:
        if isinstance(item, FieldInfo):
            found += bounds(item.metadata)
        else:
            limits = {sign: getattr(item, name, None) for name, sign in BOUNDS.items()}
            found += [
                f"{sign} {limit:{'' if isinstance(limit, date) else 'g'}}"
                for sign, limit in limits.items()
                if limit is not None
            ]
    return found


def forms(annotation: Any, metadata: Any = ()) -> list[str]:
    """Each form that a value may take, in words."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return forms(arguments[0], (*metadata, *arguments[1:]))
    if origin in (Union, UnionType):
        options = [option for option in arguments if option is not NoneType]
        return list(dict.fromkeys(form for option in options for form in forms(option, metadata)))
    if origin is Literal:
        return [f"`{inline(value)}`" for value in arguments]
    if origin is tuple:
        count = "" if arguments[-1] is ... else f"{len(arguments)} × "
        return [f"list of {count}{grouped(arguments[0])}"]
    if origin is dict:
        names = "name" if arguments[0] is str else grouped(arguments[0])
        return [f"{grouped(arguments[1])} by {names}"]
    if tables_in(annotation):
        return [link(annotation)]
    name = PLAIN.get(annotation, annotation.__name__)
    return [f"{name} {' and '.join(bounds(metadata))}".strip()]


def grouped(annotation: Any) -> str:
    options = forms(annotation)
    return options[0] if len(options) == 1 else f"({', '.join(options)})"


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, (), {}) or isinstance(value, BaseModel):
        return "–"
    return f"`{inline(value)}`"


def one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def row(key: str, table: Table) -> str:
    field = table.model_fields[key]
    kind = "; ".join(forms(field.annotation, field.metadata))
    meaning = meanings(table).get(key, "").replace("|", r"\|")
    return f"| `{key}` | {kind} | {default(field)} | {meaning} |"


def places(table: Table, path: str = "") -> Iterator[tuple[Table, str]]:
    """Every table inside this one, with the key that holds it."""
    annotations = {key: field.annotation for key, field in table.model_fields.items()}
    for key, annotation in (annotations | {"CARRIER": by_carrier(table)}).items():
        here = path + key + (".NAME" if get_origin(annotation) is dict else "")
        for inner in dict.fromkeys(tables_in(annotation)):
            yield inner, here
            yield from places(inner, f"{here}.")


def parents(table: Table) -> list[Table]:
    """The classes that it inherits keys from, the most general first."""
    bases = [base for base in table.__mro__[:0:-1] if issubclass(base, BaseModel)]
    return [base for base in bases if base is not BaseModel and own_keys(base)]


def own_keys(table: Table) -> list[str]:
    return [key for key in table.model_fields if key in table.__annotations__]


def section(table: Table, at: list[str]) -> Iterator[str]:
    yield f"## {title(table)}\n"
    where = f"At {', '.join(f'`{place}`' for place in at)}." if at else ""
    shared = ", ".join(map(link, parents(table)))
    parts = (where, one_line(table.__doc__), f"Also takes the keys of {shared}." if shared else "")
    if text := " ".join(filter(None, parts)):
        yield f"{text}\n"
    if keys := own_keys(table):
        rows = [row(key, table) for key in keys]
        rows = [BASE_ROW, *rows] if table is Case else rows
        yield "\n".join(["| Key | Type | Default | Meaning |", "|---|---|---|---|", *rows, ""])


def page() -> str:
    tables: dict[Table, list[str]] = {Case: []}
    for table, place in places(Case):
        for parent in parents(table):
            tables.setdefault(parent, [])
        if place not in tables.setdefault(table, []):
            tables[table].append(place)
    return "\n".join([INTRODUCTION, *(p for t, at in tables.items() for p in section(t, at))])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
