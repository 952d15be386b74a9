"""Where demand and weather come from, and how the year is reduced."""

from typing import Literal

from .base import Carrier, DayValues, NonNegative, NonNegativeDayValues, Positive, Table


class Demand(Table):
    """Give `file` or `building`."""

    file: str | None = None
    """CSV with the columns time, electricity, heat and cooling: mean kW from each stamp on."""
    building: Literal["hotel", "hospital"] | None = None
    """A built-in shape that responds to the weather."""
    annual_mwh: dict[Carrier, NonNegative] = {}  # noqa: RUF012 (pydantic copies defaults)
    """With `building`: each carrier's demand in a year."""
    peak_kw: dict[Carrier, Positive] = {}  # noqa: RUF012
    """With `building`: each carrier's peak. The shape is sharpened or flattened to have it."""


class Weather(Table):
    """Give `file` or `climate`."""

    file: str | None = None
    """An EPW file."""
    climate: Literal["beijing", "shanghai", "xiamen"] | None = None
    """A built-in year made from monthly climate figures."""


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
