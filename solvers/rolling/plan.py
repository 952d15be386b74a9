"""What the days that a plant was sized on tell its operator."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Allowance(NamedTuple):
    """A charge whose price depends on how many kWh a month has."""

    window: str | None
    """The series that says which steps count; by default all."""
    is_net: bool
    """Whether exports count against imports."""
    daily_kwh: np.ndarray
    """What is expected on each day of the year."""
    within: np.ndarray
    """For each month, what is added to the price of a kWh up to those that are expected."""
    beyond: np.ndarray
    """And to that of any more."""
    heirs: tuple[int, ...] = ()
    """Under credits in kWh: for each month, the allowance that its surplus passes to."""


@dataclass(frozen=True, eq=False)
class Plan:
    carbon_price: float
    """Per kg: 0 at the cheap end of the front, infinite at the clean end."""
    daily_kg: np.ndarray
    """The CO2 expected on each day of the year."""
    monthly_peaks: dict[int, np.ndarray]
    """What each demand charge is expected to come to in each month."""
    levels: dict[str, np.ndarray] = field(default_factory=dict)
    """For each store that is steered: the share of its size that it holds as each day ends."""
    running: dict[str, np.ndarray] = field(default_factory=dict)
    """For each unit that pays for starts: whether it is on as each day begins."""
    run_hours: dict[str, np.ndarray] = field(default_factory=dict)
    """For each unit whose hours are limited: those that it runs on each day."""
    full_load_hours: dict[str, np.ndarray] = field(default_factory=dict)
    """For each unit with a bonus: its kWh on each day, over its size."""
    allowances: tuple[Allowance, ...] = ()
