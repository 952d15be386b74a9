"""The grid connection and its tariff."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, StrictBool, Tag, field_validator, model_validator

from ..base import NonNegative, Number, Table
from ..meter import SeriesFile
from ..times import Holidays, Hours
from .charges import CoincidentPeak, EnergyCharge
from .charges import DemandCharge as DemandCharge
from .charges import Window as Window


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


class PriceFile(SeriesFile):
    """Prices that change through the year, such as those of a spot market."""

    factor: Number = 1
    """Multiplies each of the file's prices, as for losses or a tax."""
    levy: Number = 0
    """Added after the factor, for each kWh or other unit that is billed."""

    @model_validator(mode="before")
    @classmethod
    def _from_any_series(cls, keys: Any) -> Any:
        return keys.model_dump(exclude_unset=True) if type(keys) is SeriesFile else keys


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
    | Annotated[PriceFile, Tag("<file>")],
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

    urdb: str | None = None
    """A JSON file from the OpenEI Utility Rate Database. It is read into the keys below, and those
    that are stated beside it stay."""
    tariff_name: str | None = None
    """A label for the report."""
    not_modelled: tuple[str, ...] = ()
    """Charges of the real tariff that these keys leave out. Each is a warning in every run."""
    import_price: Price = 0.0
    """Per kWh: a number, a list of equal steps across the day, a list of periods, or a file."""
    export_price: Price | None = None
    """Per kWh, in the same forms. Leave it out for no export."""
    net_metering: StrictBool = False
    """Exports earn the import price, up to the year's imported kWh. The rest earn `export_price`,
    by default 0."""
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
    energy_charge: tuple[EnergyCharge, ...] = ()
    """Charges per kWh on top of `import_price`, which may have tiers."""
    demand_charge: DemandCharges = 0.0
    """Per kW of each month's highest import, or a list of charges with their own times."""
    demand_interval_minutes: Literal[5, 10, 15, 20, 30, 60, 120, 180, 240] | None = None
    """Peaks are means over these intervals of the clock; by default over one step."""
    coincident_peak: tuple[CoincidentPeak, ...] = ()
    """Charges on the import at the times when the whole grid peaks."""
    standing_charge_per_month: NonNegative = 0
    """Paid for each month, whatever is imported."""
    standing_charge_per_day: NonNegative = 0
    """Paid for each day, whatever is imported."""
    minimum_bill_per_month: NonNegative | None = None
    """A month's bill, with its standing charges and export credits, is made up to this."""
    minimum_bill_per_year: NonNegative | None = None
    """The year's bill is made up to this."""
    standby_charge: NonNegative = 0
    """Per month and installed kW of `standby_units`, on top of any minimum."""
    standby_units: tuple[str, ...] | None = None
    """By default the fuel cells, engines, turbines and generators."""

    @field_validator("urdb")
    @classmethod
    def _was_read(cls, urdb: str | None) -> None:
        if urdb is not None:
            raise ValueError("only a case file or --set can name a file; use load_case")

    @model_validator(mode="after")
    def _check_net_metering(self) -> Self:
        if self.net_metering:
            if any(isinstance(own, SeriesFile) for own in (self.import_price, self.export_price)):
                raise ValueError(
                    "net_metering needs prices by period; for a file, give export_price that file"
                )
            vars(self)["export_price"] = self.export_price or 0.0
        return self

    @property
    def has_minimum(self) -> bool:
        """Whether a minimum bill could ever be more than the charges."""
        prices = [price for charge in self.energy_charge for price in charge.prices]
        if isinstance(stated := self.import_price, SeriesFile) or self.export_price is not None:
            prices.append(-1)
        else:
            items = stated if isinstance(stated, tuple) else (stated,)
            prices += [item.price if isinstance(item, Period) else item for item in items]
        least = self.standing_charge_per_month if min(prices, default=0) >= 0 else -1
        minimums = (self.minimum_bill_per_month, self.minimum_bill_per_year)
        return any(own is not None and own > least for own in minimums)

    @property
    def ties_days(self) -> bool:
        """Whether what a kWh costs on one day depends on the kWh of others, beyond a choice of
        tier for the whole month."""
        rises = (rise > 0 for charge in self.energy_charge for _, rise in charge.changes)
        return self.net_metering or self.has_minimum or any(rises)

    @property
    def demand_charges(self) -> tuple[DemandCharge, ...]:
        if isinstance(self.demand_charge, tuple):
            return self.demand_charge
        return (DemandCharge(price=self.demand_charge),) if self.demand_charge else ()
