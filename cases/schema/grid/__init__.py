"""The grid connection and its tariff."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    StrictBool,
    Tag,
    field_validator,
    model_validator,
)

from ..base import MONEY, Money, Number, Power, Ratio, SignedPrice, SignedRatio, Table, UnitPrice
from ..meter import SeriesFile
from ..times import Holidays, Hours
from .charges import CoincidentPeak, EnergyCharge
from .charges import DemandCharge as DemandCharge
from .charges import Window as Window


class Period(Window):
    """One period of a tariff. Where periods overlap, the first in the list holds."""

    price: SignedPrice
    """Per kWh."""
    name: str | None = None
    """Under net metering, periods of one price are netted apart if their names differ."""

    @property
    def value(self) -> float:
        return self.price


class EmissionPeriod(Window):
    """Where periods overlap, the first in the list holds."""

    value: Ratio
    """kg CO2 per kWh."""


class PriceFile(SeriesFile):
    """Prices that change through the year, such as those of a spot market."""

    factor: SignedRatio = 1
    """Multiplies each of the file's prices, as for losses or a tax."""
    levy: SignedPrice = 0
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


def _metering_rule(value: Any) -> Any:
    if isinstance(value, bool) or value in ("kwh", "money"):
        return value
    if isinstance(value, str) and value.lower() == "kwh":
        return "kwh"
    raise ValueError('must be "kwh", "money", true or false')


def _charge_form(value: Any) -> str:
    return "<periods>" if isinstance(value, list | tuple) else "<number>"


Price = Annotated[
    Annotated[SignedPrice, Tag("<number>")]
    | Annotated[tuple[SignedPrice, ...], Field(min_length=1), Tag("<list>")]
    | Annotated[tuple[Period, ...], Tag("<periods>")]
    | Annotated[PriceFile, Tag("<file>")],
    Discriminator(_rate_form),
]
EmissionFactor = Annotated[
    Annotated[Ratio, Tag("<number>")]
    | Annotated[tuple[Ratio, ...], Field(min_length=1), Tag("<list>")]
    | Annotated[tuple[EmissionPeriod, ...], Tag("<periods>")]
    | Annotated[SeriesFile, Tag("<file>")],
    Discriminator(_rate_form),
]
DemandCharges = Annotated[
    Annotated[UnitPrice, Tag("<number>")] | Annotated[tuple[DemandCharge, ...], Tag("<periods>")],
    Discriminator(_charge_form),
]


def _least(price: Price) -> float:
    """A file may hold any price."""
    if isinstance(price, SeriesFile):
        return -math.inf
    items = price if isinstance(price, tuple) else (price,)
    return min((item.price if isinstance(item, Period) else item for item in items), default=0)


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
    net_metering: Annotated[
        Literal[False, "kwh", "money", True], BeforeValidator(_metering_rule)
    ] = False
    """What a month's surplus in a period earns: `"kwh"` for the same period of later months, or
    `"money"` that lapses at the year's end. With `true`, exports earn the import price up to the
    year's imported kWh, and the rest `export_price`."""
    no_export_hours: Hours = ()
    """Spans of the day in which nothing may be exported."""
    holidays: Holidays = ()
    """Dates that count as Sundays, such as `"2017-04-14"`, or `"12-25"` for every year."""
    emission_factor: EmissionFactor = 0.0
    """kg CO2 per kWh imported, in the forms of a price."""
    primary_energy_factor: Ratio = 2.5
    """kWh of primary energy per kWh imported."""
    credit_exports: StrictBool = False
    """Whether exports earn the emission and primary energy factors back."""
    max_import_kw: Power | None = None
    """Capacity of the connection for import."""
    max_export_kw: Power | None = None
    """Capacity of the connection for export."""
    energy_charge: tuple[EnergyCharge, ...] = ()
    """Charges per kWh on top of `import_price`, which may have tiers."""
    demand_charge: DemandCharges = 0.0
    """Per kW of each month's highest import, or a list of charges with their own times."""
    demand_interval_minutes: Literal[5, 10, 15, 20, 30, 60, 120, 180, 240] | None = None
    """Peaks are means over these intervals of the clock; by default over one step."""
    coincident_peak: tuple[CoincidentPeak, ...] = ()
    """Charges on the import at the times when the whole grid peaks."""
    standing_charge_per_month: Annotated[Number, MONEY] = 0
    """Paid for each month, whatever is imported. Below 0, it is a credit."""
    standing_charge_per_day: Annotated[Number, MONEY] = 0
    """Paid for each day, whatever is imported."""
    minimum_bill_per_month: Money | None = None
    """A month's bill, with its standing charges and export credits, is made up to this."""
    minimum_bill_per_year: Money | None = None
    """The year's bill is made up to this."""
    standby_charge: UnitPrice = 0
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
        has_file = any(
            isinstance(own, SeriesFile) for own in (self.import_price, self.export_price)
        )
        if self.net_metering:
            if has_file:
                raise ValueError(
                    "net_metering needs prices by period; for a file, give export_price that file"
                )
            vars(self)["export_price"] = self.export_price or 0.0
        return self

    @property
    def credits(self) -> Literal["kwh", "money"] | None:
        """What passes from month to month, where each period of a month is netted by itself."""
        if isinstance(self.net_metering, bool):
            return None
        return "money" if self.net_metering == "money" else "kwh"

    @property
    def nets_the_year(self) -> bool:
        return self.net_metering is True

    @property
    def rewards_peaks(self) -> bool:
        """Whether some charge, taken alone, may fall as a month's peak rises."""
        on_energy = any(charge.rewards_peaks for charge in self.energy_charge)
        return on_energy or any(charge.rewards_peaks for charge in self.demand_charges)

    @property
    def has_negative_price(self) -> bool:
        """Whether a kWh could cost less than nothing, as far as the keys show."""
        return min(_least(self.import_price), *(min(c.prices) for c in self.energy_charge), 0) < 0

    @property
    def has_minimum(self) -> bool:
        """Whether a minimum bill could ever be more than the charges."""
        prices = [self.standing_charge_per_day, *(min(own.prices) for own in self.demand_charges)]
        is_paid_out = self.export_price is not None and not self.credits
        may_fall = is_paid_out or self.has_negative_price or min(prices) < 0
        least = -1 if may_fall else self.standing_charge_per_month
        minimums = (self.minimum_bill_per_month, self.minimum_bill_per_year)
        return any(own is not None and own > least for own in minimums)

    @property
    def ties_days(self) -> bool:
        """Whether the bill needs every step in one model: what a kWh costs on one day depends on
        the kWh of others, beyond a choice of tier for the month or an allowance for the day."""
        if self.credits:  # an allowance needs a bill that never falls as the kWh rise
            may_fall = self.has_negative_price or _least(self.export_price or 0) < 0
            needs_steps = self.rewards_peaks or (self.has_minimum and bool(self.coincident_peak))
            return may_fall or needs_steps
        rises = (rise > 0 for charge in self.energy_charge for rise in charge.rises.values())
        return self.nets_the_year or self.has_minimum or self.rewards_peaks or any(rises)

    @property
    def demand_charges(self) -> tuple[DemandCharge, ...]:
        if isinstance(self.demand_charge, tuple):
            return self.demand_charge
        return (DemandCharge(price=self.demand_charge),) if self.demand_charge else ()
