"""How full a store must be kept by a controller that cannot see its service stops coming."""

import numpy as np

from ..cases import Horizon
from ..cases.schema import Store

_HOURS_TO_FILL = 24  # in no hurry, so that little spare capacity is needed


def least_levels(horizon: Horizon, name: str, unit: Store) -> np.ndarray:
    """Days × steps: a share of its size as each step ends. It goes on leaking while it is out."""
    hours, shape = horizon.step_hours, (horizon.days, horizon.steps_per_day)
    levels, kept = np.full(shape, float(unit.min_level)).ravel(), (1 - unit.loss_per_hour) ** hours
    available = horizon.series.get(f"available.{name}")
    pace = 1 / _HOURS_TO_FILL + unit.loss_per_hour
    if available is not None and unit.min_level and 0 < kept < 1:
        gains = available.ravel() * min(unit.power_ratio * unit.charge_efficiency, pace) * hours
        # Twice round, for a stop that runs over the year's end.
        for step in [*reversed(range(len(levels)))] * 2:
            needed = (levels[step] - gains[step]) / kept
            levels[step - 1] = min(max(needed, unit.min_level), unit.max_level)
    return levels.reshape(shape)
