"""A case as one commented file that stands alone."""

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel

from ..files import read_text
from ..schema.meanings import meanings
from ..schema.units.lineup import as_stated
from .loader import BUILTIN, builtin_names, load_case, read_chain

_SIZE_ON = 'size_on = "cash_flows"            # the greatest NPV, after any tax and incentives'


def case_template(
    source: str | Path, name: str | None = None, building: str | None = None,
    size_on_cash_flows: bool = False,
) -> str:  # fmt: skip
    """The text of a case file that needs no base and works from any folder.

    Args:
        source: A built-in name or a case file, as for `load_case`.
        name: The new case's name; the source's by default.
        building: As for `load_case`.
        size_on_cash_flows: Turns `finance.size_on` on, unless the source states it.
    """
    case = load_case(source, building=building)
    is_turned_on = size_on_cash_flows and "size_on" not in case.finance.model_fields_set
    if is_turned_on:
        case = load_case(source, ["finance.size_on=cash_flows"], building)
    if name:
        case = case.model_copy(update={"name": name})
    paths = [path for path, _ in reversed(read_chain(source, building))]
    if paths[0].parent != BUILTIN or paths[0].stem not in builtin_names():
        return "\n".join(_table_lines(case, "")).lstrip() + "\n"
    # The files of a built-in case share no table, so they join with their comments intact.
    texts = [re.sub(r"(?m)^base = .*\n", "", read_text(p)) for p in paths]
    texts[0] = re.sub(r"(?m)^name = .*", lambda _: f"name = {inline(case.name)}", texts[0], count=1)
    text = "\n\n".join(text.strip() for text in texts) + "\n"
    return re.sub(r"(?m)^\[finance\].*\n", rf"\g<0>{_SIZE_ON}\n", text) if is_turned_on else text


def _table_lines(table: BaseModel, path: str) -> Iterator[str]:
    """The stated keys, each under its description, and then the tables inside."""
    fields = type(table).model_fields
    stated = [key for key in fields if key in table.model_fields_set or key == "format"]
    stated += table.model_extra or ()
    inner: list[tuple[str, str, BaseModel]] = []
    for key in sorted(stated, key=lambda key: key != "kind"):
        value = getattr(table, key)
        if key == "days":
            inner += [("[[days]]", "days.", day) for day in value]
        elif key == "notes":
            yield from _comment(meanings(type(table)).get(key))
            yield from ("notes = [", *(f"    {inline(note)}," for note in value), "]")
        elif key in ("units", "fuels", "carriers"):
            value = as_stated(value) if key == "units" else value
            inner += [
                (f"[{key}.{toml_key(name)}]", f"{key}.", item) for name, item in value.items()
            ]
        elif isinstance(value, BaseModel) and path in ("", "baseline.", "demand."):
            inner.append((f"[{path}{toml_key(key)}]", f"{path}{key}.", value))
        else:
            yield from _comment(meanings(type(table)).get(key))
            yield f"{toml_key(key)} = {inline(value)}"
    for header, inner_path, item in inner:
        yield from ("", header, *_comment(type(item).__doc__))
        yield from _table_lines(item, inner_path)


def _comment(text: str | None) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(" ".join((text or "").split()), 98)]


def toml_key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")


def inline(value: Any) -> str:
    """The value as TOML, on one line."""
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_unset=True)
    if isinstance(value, dict) and not value:
        return "{}"
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_key(k)} = {inline(v)}" for k, v in value.items()) + " }"
    if value is None:  # in a named change, a rate's file lifts a charge that it does not have
        return "false"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n").removesuffix(".0")
