"""A file with its reading options, and the limits on its size."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..schema.meter import ReadingOptions
from .refusals import FileError, Question, either

MAX_ROWS = 1_100_000  # above a full Excel sheet, and ten years of five-minute steps
MAX_CELLS = 10_000_000
MAX_UNPACKED_MB = 100
LINES_A_SHEET = 10_000_000
"""Where sheets are joined, line 5 of the third is numbered 3 × this + 5."""


@dataclass(frozen=True)
class Source:
    path: Path
    options: ReadingOptions
    table: str | None = ""
    """The case's table that holds the options, such as `demand`; None if there is no case."""
    building_zone: str | None = None
    """The clock of the demand, for a file that states no `timezone` of its own."""
    overriding: tuple[str, frozenset[str]] = ("", frozenset())
    """A carrier's table, and the keys in it that overrule those of `table`."""

    def about(self, text: str, line: int | None = None) -> str:
        return f"{self.path}: {line_text(line)}: {text}" if line else f"{self.path}: {text}"

    def error(self, cause: str, line: int | None = None) -> FileError:
        error = FileError(self.about(cause, line))
        error.cause, error.line = cause, line
        return error

    def question(
        self, cause: str, key: str, choices: Sequence[Any], closing: str = "",
        line: int | None = None, otherwise: str = "",
    ) -> FileError:  # fmt: skip
        """A refusal that `key` settles. `closing` follows the choices, or stands in their place.

        `otherwise` says what to do where there are no keys.
        """
        if self.table is None:
            return self.error(f"{cause}; {otherwise}", line)
        opening = self.about(f"{cause}; {self.setting(key, '')}", line)
        error = Question(opening + either(choices) + closing)
        error.cause, error.line, error.opening, error.closing = cause, line, opening, closing
        error.table, error.key, error.choices = self._table_of(key), key, choices
        error.file_bytes = self.path.stat().st_size if self.path.is_file() else 0
        return error

    def setting(self, key: str, values: str, otherwise: str = "") -> str:
        """The end of a note: the key that settles it, or what to do where there are no keys."""
        if self.table is None:
            return otherwise
        if self.table:
            return f"set {self._table_of(key)}.{key} = {values}"
        return f"beside its file key, set {key} = {values}"

    def _table_of(self, key: str) -> str:
        return self.overriding[0] if key in self.overriding[1] else self.table or ""

    def of_carrier(self, carrier: str) -> "Source":
        """For the keys that belong in the carrier's own table."""
        return replace(self, table=f"demand.{carrier}")

    def check_size(self, rows: int, cells: int) -> None:
        if rows > MAX_ROWS:
            raise self.error(f"has more than the limit of {MAX_ROWS:,} rows")
        if cells > MAX_CELLS:
            raise self.error(f"has more than the limit of {MAX_CELLS:,} cells")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, as trimmed text."""

    rows: list[list[str]]
    lines: list[int]
    form: str
    """For the user: the encoding and separator, or the sheet's name."""
    separator: str = ""
    doubt: str = ""
    """Set if the code page is a guess, so that names may be spelled wrongly."""
    demands: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The headers whose sum is each carrier's demand, where a known format settles that."""
    zone: str | None = None
    """The building's clock, where the file gives it."""
    notes: tuple[str, ...] = ()
    name: str = ""
    """Of a workbook's sheet."""


def line_text(line: int) -> str:
    sheet, own = divmod(line, LINES_A_SHEET)
    return f"sheet {sheet}, line {own}" if sheet else f"line {own}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
