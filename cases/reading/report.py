"""What was read from one column, for `trigen inspect`."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .times.zones import FileClock


class Reading(NamedTuple):
    path: Path
    form: str
    column: str
    meaning: str
    """The unit, and how the values were taken."""
    step: int
    """Minutes."""
    first: date
    last: date
    values: np.ndarray
    """For the case's dates, at the file's own step."""
    notes: tuple[str, ...]
    clock: FileClock | None = None
