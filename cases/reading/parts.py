"""The series that some columns of a file hold, on one timeline."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .layout import Records
from .meaning.companions import common_labels, flagged_invalid, stated_unit
from .meaning.labels import row_groups
from .times.alignment import aligned
from .times.timeline import Timeline


class Part(NamedTuple):
    header: str
    unit: str
    """What its column of units says, if it has one."""
    labels: str
    """The texts that all its rows have, such as "Gas"."""
    numbers: np.ndarray
    """For each of the timeline's rows, in the file's order; NaN for a gap."""
    has_invalid: bool


def read_parts(
    records: Records, columns: Sequence[int], carrier: str | None, notes: list[str]
) -> tuple[Timeline, list[Part]]:
    """One part for each column, and for each label of rows that are stacked in it."""
    parts, owned, flaws = [], [], []
    for index in columns:
        cells = records.columns[index]
        for rows in row_groups(records, index, carrier, notes).values():
            invalid = flagged_invalid(records, index, rows, notes)
            own = [cell if keep else "" for cell, keep in zip(cells, rows & ~invalid, strict=True)]
            numbers, texts = records.numbers_in(index, own)
            if len(texts.lines) > (given := ~np.isnan(numbers)).sum():
                raise texts.error(0)
            unit, labels = stated_unit(records, index, given), common_labels(records, given)
            parts.append(Part(records.names[index], unit, labels, numbers, bool(invalid.any())))
            owned.append(rows)
            flaws.append(texts)
    timeline, series = aligned(records, owned, [part.numbers for part in parts], notes)
    for texts in flaws:
        timeline.admit(texts)
    return timeline, [p._replace(numbers=own) for p, own in zip(parts, series, strict=True)]
