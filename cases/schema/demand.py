"""Where the demand comes from."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from .base import CARRIERS, ByCarrier, Carrier, NonNegative, NonNegativeDayValues, Positive, Share
from .energy_units import unit_named
from .meter import FileName, ReadingOptions, Texts

Building = Literal[
    "hotel", "hospital", "office", "apartment", "small-hotel", "house",
    "school", "supermarket", "shop", "warehouse",
]  # fmt: skip
BILL_KEYS = ("bills", "peak_column", "efficiency", "includes", "shape")


def _unit(name: str) -> str:
    if unit_named(name) is None:
        raise ValueError(
            "is not a unit such as kW, MW, kWh, MWh, GJ, MMBtu, therm, ton or ton-hour; "
            'for a volume of fuel, give "kWh" and its heating value as scale'
        )
    return name


class MeterOptions(ReadingOptions):
    unit: Annotated[str, AfterValidator(_unit)] | None = None
    """A power, such as `"kW"` or `"ton"`, or an energy per step, such as `"kWh"` or `"MMBtu"`."""
    cumulative: StrictBool | None = None
    """Whether the values are a meter's running total."""
    negatives: Literal["zero", "gaps", "reverse"] | None = None
    """Whether values below 0 are a net meter's export, missing readings, or the use itself."""
    zeros: Literal["keep", "gaps"] | None = None
    """Whether a day or more of zeros is true, or a meter that was out of order."""


class Meter(MeterOptions):
    """One carrier's column, in the demand file or in a file of its own; or its bills."""

    file: FileName | None = None
    """By default the demand file."""
    column: Texts | None = None
    """The header of the values, or a list of them to add up; needed if none names the carrier."""
    scale: NonNegative = 1
    """Multiplies the values, as 0.85 turns a boiler's gas into heat. 0 leaves the carrier out."""
    bills: FileName | None = None
    """In place of `file`: a table with the dates, the energy and perhaps the peak of each bill."""
    peak_column: str | None = None
    """With `bills`: the header of the peaks, or `""` for none; needed if several may be."""
    efficiency: Positive | None = None
    """With `bills` for a fuel: the kWh of this carrier that each kWh billed gave."""
    includes: dict[Literal["heat", "cooling"], Positive] | None = None
    """With `bills`: what else they paid for, and its kWh for each kWh billed, such as
    `{ cooling = 4 }` for chillers of that COP. It is taken out, and becomes that demand."""
    shape: Literal["electricity", "heat", "cooling", "flat"] | None = None
    """With `bills`: which of the building's demands gives the hours. By default the carrier's own;
    for a declared one that of `part_of`, the one that its name suggests, or else `"flat"`."""

    @model_validator(mode="after")
    def _check_bills(self) -> Self:
        if self.bills and self.file:
            raise ValueError("give file or bills, not both")
        if not self.bills and (keys := [k for k in BILL_KEYS if getattr(self, k) is not None]):
            raise ValueError(f"{keys[0]} goes with bills")
        return self


class DeclaredDemand(Meter):
    """A declared carrier's demand: from a file as for any other, or else by these keys."""

    kw: NonNegativeDayValues | None = None
    """The same on every day: a number, or a list of equal steps across the day."""
    part_of: str | None = None
    """The carrier whose demand includes this one, and is lowered by it."""
    share: Share | None = None
    """In place of `kw` or a file: this share of the demand of `part_of`, in every step."""

    @property
    def is_metered(self) -> bool:
        return self.kw is None and self.share is None and self.bills is None

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        sources = (self.kw, self.share, self.file or self.bills or self.column)
        if sum(own is not None for own in sources) > 1:
            raise ValueError(
                "give only one of kw, share and a file" + " of bills" * bool(self.bills)
            )
        if self.share is not None and not self.part_of:
            raise ValueError("share needs part_of, the carrier that it is a share of")
        return self


class Demand(ByCarrier, MeterOptions):
    """Give `file`, a file for each carrier, or `building`, which bills may shape. A declared
    carrier has a [table of its own](#declared-demand) under its name, which goes with any of
    those."""

    __pydantic_extra__: dict[str, DeclaredDemand] = Field(init=False)
    model_config = ByCarrier.model_config

    file: str | None = None
    """A meter file. The columns time, electricity, heat and cooling mean kW from each stamp on."""
    electricity: Meter | None = None
    heat: Meter | None = None
    cooling: Meter | None = None
    start: Annotated[date, Field(ge=date(1900, 1, 1), le=date(2200, 1, 1))] | None = None
    """The first day of the year to take from the files; by default the latest whole year."""
    part_year: Literal["refuse", "complete", "repeat", "keep"] = "refuse"
    """If over 14 days of a year are missing: `"complete"` it from the weather and the weekday,
    `"repeat"` the nearest days, or `"keep"` the part."""
    building: Building | None = None
    """A built-in shape that responds to the weather."""
    fill_unmetered: StrictBool = False
    """Whether files go together with `building`, which then gives the carriers that they lack."""
    annual_mwh: dict[Carrier, NonNegative] = {}  # noqa: RUF012 (pydantic copies defaults)
    """With `building`: each carrier's demand in a year; one that is left out has none. Without
    the table, what the reference building needs in the case's weather."""
    peak_kw: dict[Carrier, Positive] = {}  # noqa: RUF012
    """With `building`: each carrier's peak. The shape is sharpened or flattened to have it."""

    @property
    def meters(self) -> dict[str, Meter]:
        """The carriers that have a table, and are read from a file."""
        usual = {carrier: meter for carrier in CARRIERS if (meter := getattr(self, carrier))}
        usual = {c: own for c, own in usual.items() if not own.bills and c not in self.scales}
        return usual | {name: own for name, own in self.declared.items() if own.is_metered}

    @property
    def scales(self) -> dict[str, float]:
        """Of the carriers whose table has nothing to read, and so only scales the building's."""
        tables = {c: getattr(self, c) for c in CARRIERS if self.building and not self.file}
        return {c: own.scale for c, own in tables.items() if own and not (own.file or own.bills)}

    @property
    def billed(self) -> dict[str, Meter]:
        tables = {name: self.of_carrier(name) for name in (*CARRIERS, *self.declared)}
        return {name: own for name, own in tables.items() if own and own.bills}

    @property
    def from_bills(self) -> set[str]:
        """The carriers that have bills, or that another's include."""
        return {n for name, own in self.billed.items() for n in (name, *(own.includes or ()))}

    @model_validator(mode="after")
    def _check_bills(self) -> Self:
        taken = [name for own in self.billed.values() for name in own.includes or ()]
        for name, own in self.billed.items():
            shape = own.shape or (name if name in CARRIERS else "flat")
            if not self.building and (shape != "flat" or own.includes):
                raise ValueError(f'{name}.bills needs a building, such as "hotel", for its hours')
            for part in own.includes or ():
                other = self.of_carrier(part)
                if part == name:
                    raise ValueError(f"{name}.includes: must name another carrier")
                if other and (other.efficiency or other.includes or taken.count(part) > 1):
                    raise ValueError(
                        f"{name}.includes: {part} is also made from what another table bills, so "
                        "its part in these bills is not known"
                    )
        return self

    @property
    def building_zone(self) -> str | None:
        tables = (self, *self.meters.values(), *self.billed.values())
        return next(filter(None, (table.timezone for table in tables)), None)

    @property
    def has_files(self) -> bool:
        return bool(self.file or self.meters)


BUILDING_KEYS = ("building", "annual_mwh", "peak_kw")
FILE_KEYS = tuple(key for key in Demand.model_fields if key not in BUILDING_KEYS)
