"""The grid connection and its tariff."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, StrictBool, Tag

from .base import NonNegative, Number, Table
from .meter import SeriesFile
from .times import Holidays, Hours, Months, Weekdays


class Window(Table):
    """The times that meet all three keys."""

    hours: Hours = ("0-24",)
    """Spans of the day, such as `["8:30-11:30", "23-7"]`."""
    weekdays: Weekdays = ("mon-sun",)
    """Names or ranges, such as `"mon-fri"` or `"weekend"`. A day ends at midnight."""
    months: Months = ("jan-dec",)
    """Numbers, names or ranges, such as `[6, 7]` or `"nov-mar"`."""


class Period(Window):
    """One period of a tariff. Where periods overlap, the first in the list holds."""

    price: Number
    """Per kWh."""

    @property
    def value(self) -> float:
        return self.price


class EmissionPeriod(Window):
    """Where periods overlap, the first in the list holds."""

    value: NonNegative
    """kg CO2 per kWh."""


class DemandCharge(Window):
    """Paid each month on the highest import at these times. Charges add up."""

    price: NonNegative
    """Per kW."""


def _rate_form(value: Any) -> str:
    if isinstance(value, dict | SeriesFile):
        return "<file>"
    if not isinstance(value, list | tuple):
        return "<number>"
    return "<periods>" if any(isinstance(item, dict | Window) for item in value) else "<list>"


def _charge_form(value: Any) -> str:
    return "<periods>" if isinstance(value, list | tuple) else "<number>"


Price = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[tuple[Number, ...], Field(min_length=1), Tag("<list>")]
    | Annotated[tuple[Period, ...], Tag("<periods>")]
    | Annotated[SeriesFile, Tag("<file>")],
    Discriminator(_rate_form),
]
EmissionFactor = Annotated[
    Annotated[NonNegative, Tag("<number>")]
    | Annotated[tuple[NonNegative, ...], Field(min_length=1), Tag("<list>")]
    | Annotated[tuple[EmissionPeriod, ...], Tag("<periods>")]
    | Annotated[SeriesFile, Tag("<file>")],
    Discriminator(_rate_form),
]
DemandCharges = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[tuple[DemandCharge, ...], Tag("<periods>")],
    Discriminator(_charge_form),
]


class Grid(Table):
    """Leave the table out for an island."""

    import_price: Price = 0.0
    """Per kWh: a number, a list of equal steps across the day, a list of periods, or a file."""
    export_price: Price | None = None
    """Per kWh, in the same forms. Leave it out for no export."""
    no_export_hours: Hours = ()
    """Spans of the day in which nothing may be exported."""
    holidays: Holidays = ()
    """Dates that count as Sundays, such as `"2017-04-14"`, or `"12-25"` for every year."""
    emission_factor: EmissionFactor = 0.0
    """kg CO2 per kWh imported, in the forms of a price."""
    primary_energy_factor: NonNegative = 2.5
    """kWh of primary energy per kWh imported."""
    credit_exports: StrictBool = False
    """Whether exports earn the emission and primary energy factors back."""
    max_import_kw: NonNegative | None = None
    """Capacity of the connection for import."""
    max_export_kw: NonNegative | None = None
    """Capacity of the connection for export."""
    demand_charge: DemandCharges = 0.0
    """Per kW of each month's highest import, or a list of charges with their own times."""
    standing_charge_per_month: NonNegative = 0
    """Paid for each month, whatever is imported."""
    standing_charge_per_day: NonNegative = 0
    """Paid for each day, whatever is imported."""

    @property
    def demand_charges(self) -> tuple[DemandCharge, ...]:
        if isinstance(self.demand_charge, tuple):
            return self.demand_charge
        return (DemandCharge(price=self.demand_charge),) if self.demand_charge else ()
