"""A TOML text as its headers, keys and other lines, each with its exact text.

An edit then touches only the statements that it is about. tomlkit would do much of this, but it can
move a key into another table, and it drops the comments that follow a table which is removed.
"""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

Path = tuple[str, ...]


class Statement(NamedTuple):
    text: str
    """With its line's end."""
    table: Path
    """The header that it stands under, or that it is."""
    key: Path | None = None
    """Within the table. It is empty for a header, and None for a blank line or a comment."""

    @property
    def place(self) -> Path | None:
        return None if self.key is None else self.table + self.key

    def parts(self) -> tuple[str, str, str]:
        """Of a key: the text up to its value, the value with the spaces after it, the comment."""
        start = _value_start(self.text)
        marks = (found.start() for found in re.finditer("#", self.text))
        last_line = max(self.text.rfind("\n", 0, -1), start)
        end = next((at for at in marks if at > last_line and parsed(self.text[:at])), -1)
        return self.text[:start], self.text[start:end], self.text[end:-1]


def statements(text: str) -> Iterator[Statement]:
    """Of valid TOML whose lines end in line feeds."""
    table: Path = ()
    pending: list[str] = []
    for line in (f"{line}\n" for line in text.removesuffix("\n").split("\n") if text):
        if not pending and line.lstrip(" \t")[0] in "#\n":
            yield Statement(line, table)
        elif not pending and line.lstrip(" \t")[0] == "[":
            yield Statement(line, table := _path(parsed(line)), ())
        else:
            pending.append(line)
            may_end = len(pending) == 1 or re.search(r"""[\]}"']""", line)
            if may_end and parsed(whole := "".join(pending)):
                yield Statement(whole, table, _path(parsed(whole[: _value_start(whole)] + "0")))
                pending = []


def parsed(text: str) -> dict[str, Any] | None:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError):
        return None


def _value_start(text: str) -> int:
    ends = (found.end() for found in re.finditer(r"=[ \t]*", text))
    return next(end for end in ends if parsed(text[:end] + "0"))


def _path(nested: Any) -> Path:
    """The keys that lead to its one value."""
    if not (isinstance(nested, dict) and nested):
        return ()
    ((key, inner),) = nested.items()
    return (key, *_path(inner))
