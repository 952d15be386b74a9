"""Rows that cannot be used. A few are left out with a warning; more refuse the file."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..messages import warning
from .refusals import FileError
from .source import Source, count

_ROWS_FOR_A_FLAW = 200


class Flaws(NamedTuple):
    """Values of one column that have the same thing wrong with them."""

    lines: np.ndarray
    error: Callable[[int], FileError]
    """For the nth of them."""


def tolerated(rows: int) -> int:
    """43 in a year of hours, one in a year of days, and none in a few days."""
    return rows // _ROWS_FOR_A_FLAW


def left_out(source: Source, first: FileError, number: int, where: str = "") -> str:
    """A warning, unless `where` says why they do not matter."""
    note = source.about(f"{first.cause}; {count(number, 'such row')} left out{where}", first.line)
    return note if where else warning(note)


def judged(source: Source, found: Sequence[Flaws], used_lines: np.ndarray, rows: int) -> list[str]:
    """Notes. Only the flaws among the lines that are used, some `rows` of them, can refuse."""
    notes = []
    first, last = used_lines[used_lines > 0].min() - 1, used_lines.max() + 1
    for lines, error in found:
        inside = np.flatnonzero((lines >= first) & (lines <= last))
        if len(inside) > tolerated(rows):
            raise error(inside[0])
        if inside.size:
            notes.append(left_out(source, error(inside[0]), len(inside)))
        else:
            notes.append(left_out(source, error(0), len(lines), ", outside the days that are used"))
    return notes
