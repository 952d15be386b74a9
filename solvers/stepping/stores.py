"""A store in one step. Its flow is in kW into the network, and negative while it charges."""

from typing import Any

import numpy as np

from ...cases.schema import Store


def after_loss(unit: Store, level: Any, hours: float) -> Any:
    """The kWh that it keeps through a step without any flow."""
    return level * (1 - unit.loss_per_hour) ** hours


def flow_range(
    unit: Store, kept: Any, least_kwh: Any, size: Any, power: Any, hours: float
) -> tuple[Any, Any]:
    """The least and the greatest flow. What has leaked below `least_kwh` must be put back, so the
    greatest is then negative, and is below the least if the power is too small for that."""
    spare = (kept - least_kwh) / hours
    most = np.minimum(spare * unit.discharge_efficiency, spare / unit.charge_efficiency)
    least = (kept - unit.max_level * size) / hours / unit.charge_efficiency
    return np.maximum(least, -power), np.minimum(most, power)


def level_after(unit: Store, kept: Any, flow: Any, hours: float) -> Any:
    released = np.maximum(flow / unit.discharge_efficiency, flow * unit.charge_efficiency)
    return kept - hours * released
