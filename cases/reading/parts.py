"""The series that some columns of a file hold, on one timeline."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .layout import Records
from .meaning.companions import flagged_invalid, stated_unit
from .meaning.labels import row_groups
from .times.alignment import aligned
from .times.timeline import Timeline


class Part(NamedTuple):
    header: str
    unit: str
    """What its column of units says, if it has one."""
    numbers: np.ndarray
    """For each of the timeline's rows, in the file's order; NaN for a gap."""
    has_invalid: bool


def read_parts(
    records: Records, columns: Sequence[int], carrier: str | None, notes: list[str]
) -> tuple[Timeline, list[Part]]:
    """One part for each column, and for each label of rows that are stacked in it."""
    parts, owned = [], []
    for index in columns:
        cells = records.columns[index]
        for rows in row_groups(records, index, carrier, notes).values():
            invalid = flagged_invalid(records, index, rows, notes)
            if (wanted := rows & ~invalid).all():
                numbers = records.numbers(index)
            else:
                own = [cell if keep else "" for cell, keep in zip(cells, wanted, strict=True)]
                numbers = records.numbers_in(index, own)
            unit = stated_unit(records, index, ~np.isnan(numbers))
            parts.append(Part(records.names[index], unit, numbers, bool(invalid.any())))
            owned.append(rows)
    timeline, series = aligned(records, owned, [part.numbers for part in parts], notes)
    return timeline, [p._replace(numbers=own) for p, own in zip(parts, series, strict=True)]
