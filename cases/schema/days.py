"""How a year is reduced, or the days typed in its place."""

from typing import Literal

from .base import DayValues, NonNegativeDayValues, Positive, Table


class Time(Table):
    typical_days: Literal["seasons", "all"] = "seasons"
    """`"seasons"` (three mean days and each carrier's peak day) or `"all"`."""


class Day(Table):
    """In place of `[demand]`, `[weather]` and `[time]`. n values are n steps of 24/n hours."""

    weight: Positive
    """Days a year that this day stands for."""
    name: str | None = None
    """A label for tables and messages."""
    electricity: NonNegativeDayValues = 0.0
    """kW."""
    heat: NonNegativeDayValues = 0.0
    """kW."""
    cooling: NonNegativeDayValues = 0.0
    """kW."""
    irradiance: NonNegativeDayValues = 0.0
    """W/m² on the panels."""
    temperature: DayValues = 25.0
    """Air temperature, °C."""
