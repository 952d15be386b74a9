"""The grid connection and its tariff."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, StrictBool, Tag

from .base import NonNegative, Number, Table

MINUTES_PER_DAY = 1440
_SPAN = re.compile(r"\s*(\d{1,2})(?::([0-5]\d))?\s*[-–]\s*(\d{1,2})(?::([0-5]\d))?\s*")


def span_minutes(span: str) -> tuple[int, int]:
    """Start and end of a span such as "8:30-11:30" or "23-7", in minutes after midnight."""
    if match := _SPAN.fullmatch(span):
        start_hour, start_minute, end_hour, end_minute = (int(part or 0) for part in match.groups())
        start, end = 60 * start_hour + start_minute, 60 * end_hour + end_minute
        if start < MINUTES_PER_DAY and end <= MINUTES_PER_DAY and start != end:
            return start, end
    raise ValueError(f'{span!r} is not a span of the day such as "8:30-11:30", "23-7" or "0-24"')


def _checked_span(span: str) -> str:
    span_minutes(span)
    return span


def _listed(value: Any) -> Any:
    return (value,) if isinstance(value, str) else value


Hours = Annotated[
    tuple[Annotated[str, AfterValidator(_checked_span)], ...], BeforeValidator(_listed)
]


class Period(Table):
    """One period of a tariff. Where periods overlap, the first in the list holds."""

    price: Number
    """Per kWh."""
    hours: Hours = ("0-24",)
    """Spans of the day, such as `["8:30-11:30", "23-7"]`."""


def _price_form(value: Any) -> str:
    if not isinstance(value, list | tuple):
        return "<number>"
    return "<periods>" if any(isinstance(item, dict | Period) for item in value) else "<list>"


Price = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[tuple[Number, ...], Field(min_length=1), Tag("<list>")]
    | Annotated[tuple[Period, ...], Tag("<periods>")],
    Discriminator(_price_form),
]


class Grid(Table):
    """Leave the table out for an island."""

    import_price: Price = 0.0
    """Per kWh: a number, a list of equal steps across the day, or a list of periods."""
    export_price: Price | None = None
    """Per kWh, in the same forms. Leave it out for no export."""
    no_export_hours: Hours = ()
    """Spans of the day in which nothing may be exported."""
    emission_factor: NonNegative = 0
    """kg CO2 per kWh imported."""
    credit_exports: StrictBool = False
    """Whether exports earn the emission factor back."""
    max_import_kw: NonNegative | None = None
    """Capacity of the connection for import."""
    max_export_kw: NonNegative | None = None
    """Capacity of the connection for export."""
    demand_charge: NonNegative = 0
    """Per kW of each month's highest import."""
    standing_charge_per_month: NonNegative = 0
    """Paid for each month, whatever is imported."""
    standing_charge_per_day: NonNegative = 0
    """Paid for each day, whatever is imported."""
