"""What the days that a plant was sized on tell its operator."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...cases import Case, Horizon

_FIRST_BY_FAR = 1e3  # how far one objective outweighs the other at an end of the front


def working_price(case: Case, year: Horizon, carbon_price: float) -> float:
    """Neither 0 nor infinite, so that at an end of the front the other objective breaks ties."""
    kg = [bought.emission_factor for bought in case.bought.values()]
    money = [abs(bought.stated_price) for bought in case.bought.values()]
    if case.grid:
        kg.append(year.series["grid.emission_factor"].max())
        money.append(np.abs(year.series["grid.import_price"]).mean())
    even = (max(money, default=0) or 1) / (max(kg, default=0) or 1)
    return min(max(carbon_price, even / _FIRST_BY_FAR**2), even * _FIRST_BY_FAR)


def weights_at(carbon_price: float) -> np.ndarray:
    """Of cost and of kg in the objective."""
    return np.array([0.0, 1.0] if carbon_price == math.inf else [1.0, carbon_price])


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
