"""The first choice that is tried for a goal: the sketch's, corrected by how it has erred so far."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....cases.schema.base import OBJECTIVES
from ...solution import Goal
from ..master import Master, Proposal
from .sketch import Hint, Sketch

_PAST_THE_CAP = 0.08  # of the way from the nearest try, with which a mix then meets the cap
_REACHES = (0.0, 0.02, 0.1, 0.5)  # around the sketch's sizes, until the master has a choice


class _Compared(NamedTuple):
    hint: Hint
    x: np.ndarray
    """The master's columns, with the totals that the blocks really had."""


class FirstTries:
    def __init__(self, master: Master, sketch: Sketch) -> None:
        self._master, self.sketch = master, sketch
        self._compared: list[_Compared] = []
        self._last: Hint | None = None

    def proposal(self, plant: np.ndarray | None = None) -> Proposal | None:
        """For the master's goal and box. `plant` is the exact one that the last goal ended with,
        if its patterns are to be kept."""
        master, sizes, capped = self._master, self._master.problem.sizes, self._master.capped
        nearest, caps = self._nearest(), master.caps.copy()
        if plant is not None and self._last:
            nearest = _Compared(self._last, plant)
        if nearest:
            way = (caps - master.values(nearest.x))[capped]
            caps[capped] = nearest.hint.totals[capped] + way * (1 + _PAST_THE_CAP)
        limits = {name: cap for name, cap in zip(OBJECTIVES, caps, strict=True) if cap < np.inf}
        goal = Goal.within(OBJECTIVES[master.objective], limits)
        hint = self.sketch.hint(goal, master.box.lower[sizes], master.box.upper[sizes])
        if hint is None or (at := self.completed(hint.sizes)) is None:
            return None
        self._last = hint
        return at._replace(prices=hint.prices)

    def compare(self, x: np.ndarray) -> None:
        """With what the last proposal came to."""
        assert self._last is not None
        self._compared.append(_Compared(self._last, x))

    def completed(self, wanted: np.ndarray) -> Proposal | None:
        """The master's choice with about those sizes."""
        master, sizes, box = self._master, self._master.problem.sizes, self._master.box
        scale = wanted + master.problem.plant.time.horizon.peak_kw / 10
        try:
            for reach in _REACHES:
                near = replace(box, lower=box.lower.copy(), upper=box.upper.copy())
                ends = wanted - reach * scale, wanted + reach * scale
                near.lower[sizes], near.upper[sizes] = np.clip(
                    ends, box.lower[sizes], box.upper[sizes]
                )
                master.restrict(near)
                if at := master.solve()[1]:
                    return at
            return None
        finally:
            master.restrict(box)

    def _nearest(self) -> _Compared | None:
        master = self._master
        return min(
            self._compared,
            key=lambda known: np.abs(master.values(known.x) - master.caps)[master.capped].sum(),
            default=None,
        )
