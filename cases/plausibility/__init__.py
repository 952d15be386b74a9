"""Figures that are allowed but unlikely, as when a price per MWh is taken for one per kWh."""

import numpy as np

from ..messages import warning
from ..schema import Case
from .money import money_doubts
from .physics import physics_doubts
from .temperatures import uphill_doubts

__all__ = ["plausibility_warnings"]


def plausibility_warnings(case: Case, series: dict[str, np.ndarray]) -> list[str]:
    """`series` holds the tariffs step by step, so that those from files are judged too."""
    doubts = (*money_doubts(case, series), *physics_doubts(case, series), *uphill_doubts(case))
    return [warning(text) for text in doubts]
