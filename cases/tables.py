"""A user's table of labels and numbers."""

import csv
import io
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError
from .files import read_text
from .messages import quoted

_BLANKS = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null"}
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([%％]?)")
# The apostrophe that keeps a spreadsheet from running a cell is not part of its text.
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@'])")


@dataclass(frozen=True)
class Table:
    path: Path
    header: list[str]
    """No two names differ by letter case alone."""
    rows: list[list[str]]
    """Each as long as the header."""
    lines: list[int]
    """Where each row is in the file."""

    def texts(self, column: str) -> list[str]:
        index = self.header.index(column)
        return [row[index] for row in self.rows]

    def number(self, text: str) -> float | None:
        """None if it is not a finite number. 24% is 0.24."""
        if not (match := _NUMBER.fullmatch(text.replace("−", "-"))):
            return None
        value = float(match[1]) / (100 if match[2] else 1)
        return value if math.isfinite(value) else None

    def holds_numbers(self, column: str) -> bool:
        """Half is enough, so that a typing slip is reported and does not make a label."""
        filled = [text for text in self.texts(column) if text.lower() not in _BLANKS]
        return 2 * sum(self.number(text) is not None for text in filled) >= len(filled) > 0

    def numbers(self, column: str) -> list[float | None]:
        """None for a blank cell. Any other text is an error."""
        texts = self.texts(column)
        values = [self.number(text) for text in texts]
        percentages = any(text.endswith(("%", "％")) for text in texts)
        for line, text, value in zip(self.lines, texts, values, strict=True):
            place = f"{self.path}: line {line}, column {quoted(column)}: {quoted(text)}"
            if value is None and text.lower() not in _BLANKS:
                raise InputError(f"{place} is not a number")
            if percentages and abs(value or 0) > 1 and not text.endswith(("%", "％")):
                raise InputError(f"{place} has no % sign, but other cells of the column do")
        return values


def read_table(path: Path) -> Table:
    """A CSV file. Empty rows and columns, and `# ` lines above the header, are skipped."""
    records = _records(path)
    if len(records) < 2:
        raise InputError(f"{path}: needs a header and at least one row")
    (first, header), *body = records
    for line, cells in body:
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}: line {line}: {len(cells)} cells, but the header has {len(header)}; "
                "separate cells with commas and write decimals with a point"
            )
        cells += [""] * (len(header) - len(cells))
    kept = [i for i, name in enumerate(header) if name or any(cells[i] for _, cells in body)]
    names = [header[i] or f"column {i + 1}" for i in kept]
    for name, count in Counter(name.casefold() for name in names).items():
        if count > 1:
            raise InputError(f"{path}: line {first}: {count} columns are called {quoted(name)}")
    rows = [[cells[i] for i in kept] for _, cells in body]
    return Table(path, names, rows, [line for line, _ in body])


def _records(path: Path) -> list[tuple[int, list[str]]]:
    lines = io.StringIO(read_text(path), newline="").readlines()
    start = next((i for i, line in enumerate(lines) if line.strip() and line[:2] != "# "), 0)
    reader = csv.reader(lines[start:], skipinitialspace=True)
    try:
        return [
            (start + reader.line_num, [_FORMULA_GUARD.sub("", cell.strip()) for cell in cells])
            for cells in reader
            if any(cell.strip() for cell in cells)
        ]
    except csv.Error as error:
        raise InputError(f"{path}: line {start + reader.line_num}: not CSV: {error}") from None
