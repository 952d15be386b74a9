"""How a year is reduced, or the days typed in its place."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool

from .base import ByCarrier, DayValues, NonNegativeDayValues, Positive, Table
from .times import MINUTES_PER_DAY, Dates, Months, Weekdays


def _checked_typical_days(value: Any) -> Any:
    if value in ("seasons", "all") or (type(value) is int and value >= 1):
        return value
    raise ValueError(f'must be a whole number from 1 up, "seasons" or "all", not {value!r:.60}')


def _checked_step(minutes: int) -> int:
    if MINUTES_PER_DAY % minutes:
        raise ValueError(f"must divide the day into equal steps, as 15, 30 or 60 do, not {minutes}")
    return minutes


class Time(Table):
    typical_days: Annotated[
        int | Literal["seasons", "all"], BeforeValidator(_checked_typical_days)
    ] = "seasons"
    """A number of clusters, `"seasons"` (three mean days) or `"all"`. Peak days come on top."""
    link_days: StrictBool | None = None
    """True: the days follow the calendar, and store levels and on/off carry over midnight. False:
    each day is a cycle. By default they are linked wherever cycles could mislead."""
    extra_days: Dates = ()
    """Dates that are kept as real days, such as `["2017-01-05"]`."""
    design_days: StrictBool = True
    """With a number of typical days and a thermal store: size the plant for a day made of the
    year's worst hours too. False uses the hardest real days instead."""
    hard_days: StrictBool = True
    """A run tests each plant on every step of the real year, and adds the days that it fails on."""
    step_minutes: Annotated[int, Field(strict=True, ge=1), AfterValidator(_checked_step)] = 60
    """The step of the optimised days. It is never finer than the data."""


class Day(ByCarrier):
    """In place of `[demand]`, `[weather]` and `[time]`. n values are n steps of 24/n hours. A
    declared carrier's kW go under its name, as those of `heat` do."""

    __pydantic_extra__: dict[str, NonNegativeDayValues] = Field(init=False)

    weight: Positive
    """Days a year that this day stands for."""
    name: str | None = None
    """A label for tables and messages."""
    weekday: Weekdays = ("mon-sun",)
    """Such as `"sat"` or `"mon-fri"`; needed if the tariff depends on it."""
    months: Months = ("jan-dec",)
    """The months in which it occurs, such as `"jun-sep"`; needed if the tariff depends on them."""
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
