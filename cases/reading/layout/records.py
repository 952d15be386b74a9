"""A file as one row for each interval."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...messages import hint, quoted
from ..cells.numbers import decimal_mark, is_blank, is_number, parse_number
from ..flaws import Flaws
from ..meaning.units import unit_in
from ..meaning.words import folded
from ..refusals import FileError, either
from ..source import Sheet, Source
from ..times.columns import counts_rows, sample
from ..times.stamps import Stamps

_MOST_LABELS = 500
_SAME_TOTAL = 0.005
_DIGITS_OF_AN_ID = 8


@dataclass(frozen=True)
class Records:
    source: Source
    sheet: Sheet
    titles: list[list[str]]
    """The rows above the header."""
    names: list[str]
    columns: list[Sequence[str]]
    """All but those that hold the time."""
    lines: list[int]
    stamps: Stamps | None
    notes: tuple[str, ...]
    _numbers: dict[int, np.ndarray] = field(default_factory=dict, init=False)

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold numbers, other than a count of the rows or a meter's number."""
        found = [n for n, name in enumerate(self.names) if _holds_numbers(name, self.columns[n])]
        return [n for n in found if not _only_identifies(self.columns[n])] or found

    @cached_property
    def labels(self) -> list[int]:
        """The columns that may tell one series from another."""
        most = min(_MOST_LABELS, len(self.lines) // 20)
        return [n for n, cells in enumerate(self.columns[:50]) if _holds_labels(cells, most)]

    def is_text(self, index: int) -> bool:
        cells = sample(self.columns[index])
        return bool(cells) and not any(is_number(cell) or cell[0].isdigit() for cell in cells)

    def filled(self, index: int) -> np.ndarray:
        blanks = {cell for cell in set(self.columns[index]) if is_blank(cell)}
        return np.array([cell not in blanks for cell in self.columns[index]])

    def codes(self, index: int) -> np.ndarray:
        """A number for each different text."""
        known: dict[str, int] = {}
        return np.array([known.setdefault(cell, len(known)) for cell in self.columns[index]])

    def key_of(self, index: int) -> str:
        """What a case calls the column: a header that appears twice ends in #1 or #2."""
        name = self.names[index]
        twins = [n for n, other in enumerate(self.names) if folded(other) == folded(name)]
        return f"{name} #{twins.index(index) + 1}" if len(twins) > 1 else name

    def find(self, name: str) -> int:
        """By its whole header, by the header without its unit, or with #1 or #2."""
        wanted, nth = folded(name), re.fullmatch(r"(.*) #(\d{1,4})", folded(name))
        own = [folded(header) for header in self.names]
        found = (
            [n for n, header in enumerate(own) if header == wanted]
            or [n for n, header in enumerate(own) if re.split(r" ?[(\[]", header)[0] == wanted]
            or [n for n, header in enumerate(own) if nth and header == nth[1]][
                int(nth[2]) - 1 if nth else 0 :
            ][:1]
        )
        if not found:
            doubt = f"; the file {self.sheet.doubt}" if self.sheet.doubt else ""
            cause = f"has no column {quoted(name)}{hint(name, self.names[:20])}{doubt}"
            raise self.source.error(cause)
        if (index := found[0] if len(found) == 1 else self.finest(found)) is None:
            keys = either([self.key_of(n) for n in found[:6]])
            cause = f"{len(found)} columns are called {quoted(name)}, and they differ"
            raise self.source.error(f"{cause}; in its place write {keys}")
        return index

    def finest(self, twins: list[int]) -> int | None:
        """Of columns that hold the same use at different steps, the one with most values."""
        if not set(twins) <= set(self.numeric):
            return None
        series = [self.legible(n) for n in twins]
        sums, counts = np.nansum(series, axis=1), (~np.isnan(series)).sum(axis=1)
        if len(set(counts)) == 1:
            is_same = all(np.array_equal(series[0], other, equal_nan=True) for other in series)
        else:
            is_same = np.ptp(sums) <= _SAME_TOTAL * np.abs(sums).max()
        return twins[counts.argmax()] if is_same else None

    def numbers(self, index: int) -> np.ndarray:
        """NaN for a blank cell. Any other text is an error."""
        numbers, flaws = self.numbers_in(index, self.columns[index])
        if flaws.lines.size:
            raise flaws.error(0)
        return numbers

    def legible(self, index: int) -> np.ndarray:
        """NaN for any cell that is no number."""
        if index not in self._numbers:
            self._numbers[index] = self.numbers_in(index, self.columns[index])[0]
        return self._numbers[index]

    def numbers_in(self, index: int, cells: Sequence[str]) -> tuple[np.ndarray, Flaws]:
        """Of the column, perhaps with some cells blanked; and the cells that hold other text."""
        others = (self.columns[other] for other in self.numeric if other != index)
        mark = decimal_mark(self.source, cells, self.lines, others, self.sheet.separator)
        values = {text: parse_number(text, mark) for text in dict.fromkeys(cells)}
        texts = {text for text, value in values.items() if value is None and not is_blank(text)}
        rows = [row for row, text in enumerate(cells) if text in texts] if texts else []

        def error(nth: int) -> FileError:
            text = cells[rows[nth]]
            cause = f"{quoted(text)} in column {quoted(self.names[index])} is not a number"
            cause += f" with {quoted(mark)} as its decimal mark" if is_number(text) else ""
            return self.source.error(cause, self.lines[rows[nth]])

        flaws = Flaws(np.array([self.lines[row] for row in rows]), error)
        return np.array([values[text] for text in cells], dtype=float), flaws

    def only(self, rows: Sequence[int]) -> "Records":
        return replace(
            self,
            columns=[[cells[row] for row in rows] for cells in self.columns],
            lines=[self.lines[row] for row in rows],
            stamps=self.stamps.take(np.array(rows, dtype=int)) if self.stamps else None,
        )

    def with_stamps(self, stamps: Stamps | None) -> "Records":
        """Without the spare rows that a file keeps for the day on which clocks go back."""
        if stamps is None or (is_real := stamps.minutes > 0).all():
            return replace(self, stamps=stamps)
        return replace(self, stamps=stamps).only(np.flatnonzero(is_real).tolist())


def _holds_numbers(name: str, cells: Sequence[str]) -> bool:
    """Under a unit of energy, "12 kWh" counts too, so that it is refused and not passed over."""
    some, has_unit = sample(cells), unit_in(name) is not None
    found = sum(is_number(cell) or (has_unit and cell[0].isdigit()) for cell in some)
    return 2 * found >= len(some) > 0


def _only_identifies(cells: Sequence[str]) -> bool:
    some = set(sample(cells))
    is_id = len(some) < 9 and all(c.isdecimal() and len(c) >= _DIGITS_OF_AN_ID for c in some)
    return is_id or counts_rows(cells)


def _holds_labels(cells: Sequence[str], most: int) -> bool:
    """Text or whole numbers, of a few kinds."""
    kinds = set(cells)
    return 1 < len(kinds) <= most and all(c.isdecimal() or not is_number(c) for c in kinds)
