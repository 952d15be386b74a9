"""Files that are whole or absent, and in which users' text stays text."""

import hashlib
import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...cases import InputError
from ...cases.files import write_atomically

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_DEVICE_NAMES = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")


def write_json(path: Path, data: Any, indent: int | None = 2) -> None:
    text = json.dumps(data, indent=indent, ensure_ascii=False, allow_nan=False)
    write_atomically(path, text + "\n")


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None


def file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def finite_or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None


def write_csv(path: Path, table: pd.DataFrame) -> None:
    table = table.rename(columns=_as_text)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        table[column] = table[column].map(_as_text)
    if all(kind in (np.float64, np.int64) for kind in table.dtypes) and table.shape[1] > 1:
        rows = zip(*(_digits(values.to_numpy()) for _, values in table.items()), strict=True)
        text = table[:0].to_csv(index=False, lineterminator="\n")
        text += "".join(",".join(row) + "\n" for row in rows)
    else:
        floats = table.select_dtypes("float64") if table.columns.is_unique else table[[]]
        table[floats.columns] = floats + 0.0  # no "-0.0"
        text = table.to_csv(index=False, lineterminator="\n")
    # Without the mark, Excel reads Chinese names in the local code page.
    write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def read_csv(path: Path, text: Sequence[str] = ()) -> pd.DataFrame:
    """A table of our own, from `write_csv`. The `text` columns hold users' names."""
    names = dict.fromkeys(text, lambda cell: cell.removeprefix("'"))
    try:
        table = pd.read_csv(
            path, encoding="utf-8-sig", float_precision="round_trip", converters=names
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: not a readable table: {str(error).strip()}") from None
    return table.rename(columns=lambda name: name.removeprefix("'"))


def file_name(text: str) -> str:
    """A name that is one harmless path component on every system."""
    name = re.sub(r"[^\w.=+-]+", "-", text).encode()[:120].decode(errors="ignore").strip("-.")
    return f"case-{name}".strip("-") if not name or _DEVICE_NAMES.fullmatch(name) else name


def _digits(values: np.ndarray) -> list[str]:
    """As pandas writes them. Most values of a dispatch recur, and each is formatted only once."""
    codes, distinct = pd.factorize(values + 0)
    return list(np.array([*map(repr, distinct.tolist()), ""], dtype=object)[codes])


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
