"""When cars are plugged in."""

import math

import numpy as np

from ..schema import Case, ElectricCar
from ..schema.times import MINUTES_PER_DAY, minutes_in


def plugged_series(case: Case, days: int, steps: int) -> dict[str, np.ndarray]:
    """For each car, the share of each step in which it is plugged in."""
    repeats = math.lcm(MINUTES_PER_DAY, steps) // MINUTES_PER_DAY
    return {
        f"plugged.{name}": np.tile(
            np.repeat(minutes_in(unit.hours), repeats).reshape(steps, -1).mean(axis=1), (days, 1)
        )
        for name, unit in case.units.items()
        if isinstance(unit, ElectricCar)
    }
