"""The exact plants that earlier goals and tries have made. One may serve a later goal."""

import numpy as np

from .year import ExactYear

_MOST_KEPT = 32  # a year's dispatch takes about 2 MB


class KnownPlants(list[ExactYear]):
    """None of them is at least as good as another on every total."""

    def add(self, plant: ExactYear) -> None:
        totals = plant.totals
        if plant.short_blocks or any((own.totals <= totals).all() for own in self):
            return
        self[:] = [own for own in self if not (totals <= own.totals).all()] + [plant]
        if len(self) > _MOST_KEPT:
            ends = np.argmin([own.totals for own in self], axis=0)
            del self[next(number for number in range(len(self)) if number not in ends)]
