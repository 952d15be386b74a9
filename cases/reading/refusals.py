"""The errors of the readers, with what is needed to try a cure or to leave a row out."""

import json
from collections.abc import Sequence
from typing import Any

from ..errors import InputError

_LONGEST_CHOICE = 400


class FileError(InputError):
    """About one file, and perhaps one of its lines."""

    cause: str = ""
    line: int | None = None


class Question(FileError):
    """A refusal that a key settles. Its message is `opening`, the choices, and `closing`."""

    table: str
    key: str
    choices: Sequence[Any]
    """Empty if only the user can know the value, as for a time zone."""
    unlisted: Sequence[Any] = ()
    """Further choices, for which the message has no room."""
    opening: str
    closing: str
    file_bytes: int


def written(value: Any) -> str:
    """As TOML. Unlike `quoted`, it is not shortened, so that it can be pasted into a case."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{written(k)} = {written(v)}' for k, v in value.items())} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(written, value))}]"
    text = json.dumps(value, ensure_ascii=False)[:_LONGEST_CHOICE]
    return "".join(c if c.isprintable() else f"\\u{ord(c):04x}" for c in text)


def either(choices: Sequence[Any]) -> str:
    return " or ".join(map(written, choices))
