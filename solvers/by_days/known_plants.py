"""The exact plants that earlier goals and tries have made. One may serve a later goal."""

import numpy as np

from .year import ExactYear

_MOST_KEPT = 32  # a year's dispatch takes about 2 MB


class KnownPlants(list[ExactYear]):
    """None of them is at least as good as another on every total."""

    def add(self, plant: ExactYear) -> None:
        totals = plant.totals
        if plant.short_blocks or any((other.totals <= totals).all() for other in self):
            return
        self[:] = [other for other in self if not (totals <= other.totals).all()] + [plant]
        if len(self) > _MOST_KEPT:
            ends = np.argmin([other.totals for other in self], axis=0)
            del self[next(number for number in range(len(self)) if number not in ends)]
