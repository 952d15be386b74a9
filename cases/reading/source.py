"""A file with its reading options, and the limits on its size."""

from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from ..schema.meter import ReadingOptions

MAX_ROWS = 1_100_000  # above a full Excel sheet, and ten years of five-minute steps
MAX_CELLS = 10_000_000
MAX_UNPACKED_MB = 100


@dataclass(frozen=True)
class Source:
    path: Path
    options: ReadingOptions
    table: str | None = ""
    """The case's table that holds the options, such as `demand`; None if there is no case."""
    building_zone: str | None = None
    """The clock of the demand, for a file that states no `timezone` of its own."""

    def about(self, text: str, line: int | None = None) -> str:
        return f"{self.path}: line {line}: {text}" if line else f"{self.path}: {text}"

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(self.about(cause, line))

    def setting(self, key: str, values: str, otherwise: str = "") -> str:
        """The end of a message: the key that settles it, or what to do where there are no keys."""
        if self.table is None:
            return otherwise
        if self.table:
            return f"set {self.table}.{key} = {values}"
        return f"beside its file key, set {key} = {values}"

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


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
