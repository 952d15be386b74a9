"""Fuels that are bought, and the carriers that flow between units."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from .base import Celsius, PositiveRatio, Power, Ratio, SignedPrice, SignedRatio, Table, UnitPrice
from .energy_units import unit_named
from .finance import PricePath
from .grid import PriceFile
from .meter import SeriesFile

_BTU, _MJ = 1055.05585262 / 3.6e6, 1 / 3.6  # kWh
_GALLON, CUBIC_FOOT = 3.785411784, 0.028316846592  # litres; m³
_AT_60_F = 273.15 / 288.706  # the share of the gas at 0 °C that fills the same volume at 60 °F
# How each is measured, and how much of that it is.
_AMOUNTS = {
    "m3": ("m3", 1.0), "ccf": ("ft3", 100.0), "Mcf": ("ft3", 1e3),
    "litre": ("litre", 1.0), "gallon": ("litre", _GALLON), "kg": ("kg", 1.0), "tonne": ("kg", 1e3),
}  # fmt: skip
_SPELLINGS = {"m³": "m3", "liter": "litre", "l": "litre", "gal": "gallon", "mmbtu": "MMBtu"}


class Substance(NamedTuple):
    higher_over_lower: float
    """Of its heating values."""
    names: str
    """A pattern for the names that mean it."""
    kwh: Mapping[str, float]
    """At the lower heating value: in a kg, and in a litre of liquid, or in a m³ of gas at 0 °C and
    a cubic foot at 60 °F, as they are billed."""

    def kwh_in(self, unit: str) -> float | None:
        """For a volume or a mass as `per` names it; None if that is not known."""
        measure, amount = _AMOUNTS[unit]
        return amount * self.kwh[measure] if measure in self.kwh else None


# Hydrogen Analysis Resource Center, "Lower and Higher Heating Values of Hydrogen and Fuels", from
# Argonne's GREET model. Diesel is its low-sulfur diesel, and propane its liquefied petroleum gas.
# A cubic foot of natural gas has the US EIA's mean for deliveries: 1,038 Btu at the higher value.
SUBSTANCES = {
    "natural_gas": Substance(
        1.108,
        r"(natural )?gas|ng|cng|erdgas",
        {"m3": 983 * _BTU / CUBIC_FOOT, "ft3": 1038 * _BTU / 1.108, "kg": 47.13 * _MJ},
    ),
    "hydrogen": Substance(
        1.183,
        r"(\w+ )?(hydrogen|h2)",
        {"m3": 290 * _BTU / CUBIC_FOOT, "ft3": 290 * _BTU * _AT_60_F, "kg": 119.96 * _MJ},
    ),
    "diesel": Substance(
        1.070,
        r"diesel|(fuel |heating |gas ?)?oil",
        {"litre": 129_488 * _BTU / _GALLON, "kg": 42.602 * _MJ},
    ),
    "propane": Substance(
        1.076, r"propane|lpg", {"litre": 84_950 * _BTU / _GALLON, "kg": 46.596 * _MJ}
    ),
    # Assumed to have natural gas's ratio. What a m³ holds is too far from it to be assumed.
    "other_methane": Substance(1.108, r"lng|(bio)?methane|biogas", {}),
}


def _twelve(prices: tuple[float, ...]) -> tuple[float, ...]:
    if len(prices) != 12:
        raise ValueError(f"has {len(prices)} prices; give twelve, from January to December")
    return prices


def _price_form(value: Any) -> str:
    if isinstance(value, dict | SeriesFile):
        return "<file>"
    return "<list>" if isinstance(value, list | tuple) else "<number>"


def _spelt(unit: Any) -> Any:
    return _SPELLINGS.get(unit.lower(), unit) if isinstance(unit, str) else unit


BoughtPrice = Annotated[
    Annotated[SignedPrice, Tag("<number>")]
    | Annotated[tuple[UnitPrice, ...], AfterValidator(_twelve), Tag("<list>")]
    | Annotated[PriceFile, Tag("<file>")],
    Discriminator(_price_form),
]
Billed = Literal[
    "kWh", "MWh", "GJ", "therm", "MMBtu", "m3", "ccf", "Mcf", "litre", "gallon", "kg", "tonne"
]


class Burnt(Table):
    price_key: ClassVar[str]

    substance: Literal["natural_gas", "hydrogen", "diesel", "propane"] | None = None
    """Gives its heating values. By default its name says which, as gas, hydrogen or diesel do."""
    higher_over_lower: Annotated[SignedRatio, Field(ge=1, le=2)] | None = None
    """The ratio of its two heating values, in place of the substance's."""
    per: Annotated[Billed, BeforeValidator(_spelt)] = "kWh"
    """What the price is for, as on the bill. A gallon is the US one. A m³ is taken at 0 °C, and
    cubic feet at 60 °F."""
    heating_value: Literal["lower", "higher"] | None = None
    """The one on which the bill counts energy, and `kwh_per_unit` is stated. By default higher
    for therm and MMBtu, and otherwise lower."""
    kwh_per_unit: PositiveRatio | None = None
    """In each m³, litre, kg or the like that is billed, in place of the substance's."""
    price_path: PricePath | None = None
    """Factors on the price over the years, on top of its yearly rise: a list from year 1, or
    `{ year = [1, 20], factor = [1, 1.5] }`."""

    @property
    def stated_price(self) -> Any:
        """As billed. `cases.money.prices.price_of` gives it per kWh."""
        return getattr(self, self.price_key)

    def priced_at(self, price: float) -> Self:
        """Per kWh, at the lower heating value."""
        keys = {"per": "kWh", "heating_value": None, "kwh_per_unit": None, "price_path": None}
        return self.model_copy(update=keys | {self.price_key: price})

    def kwh_billed(self, name: str) -> float:
        """In one `per`, at the lower heating value. Raises ValueError if that is not known."""
        ratio, is_higher = self.heating_ratio(name), self.heating_value == "higher"
        if self.per not in _AMOUNTS:
            if self.kwh_per_unit:
                raise ValueError(f"is priced per {self.per}; set per to what kwh_per_unit is for")
            kwh = getattr(unit_named(self.per), "factor", 1.0)
            # Steam or chilled water has no heating value.
            if self.per in ("therm", "MMBtu") and (ratio or isinstance(self, Fuel)):
                is_higher = self.heating_value != "lower"
        elif (kwh := self.kwh_per_unit) is None:
            substance = self.substance_of(name)
            if not (known := substance and substance.kwh_in(self.per)):
                raise ValueError(f"has no known kWh in a {self.per}; give kwh_per_unit")
            return known
        if is_higher and ratio is None:
            raise ValueError(
                "is billed on the higher heating value; give it a substance or higher_over_lower"
            )
        return float(kwh / (ratio if is_higher and ratio else 1))

    def substance_of(self, name: str) -> Substance | None:
        """`name` is what the case calls it."""
        if self.substance:
            return SUBSTANCES[self.substance]
        words = re.sub(r"[_-]", " ", name.lower())
        return next((own for own in SUBSTANCES.values() if re.fullmatch(own.names, words)), None)

    def heating_ratio(self, name: str) -> float | None:
        substance = self.substance_of(name)
        return self.higher_over_lower or (substance.higher_over_lower if substance else None)


class Fuel(Burnt):
    price_key = "price"

    price: BoughtPrice = 0
    """Per kWh at the lower heating value, unless `per` or `heating_value` says otherwise: a
    number, a list of twelve months, or a file."""
    emission_factor: Ratio = 0
    """kg CO2 per kWh, lower heating value."""
    primary_energy_factor: Ratio = 1
    """kWh of primary energy per kWh."""


class Network(Burnt):
    """A carrier of any name. Electricity, heat and cooling exist without a table."""

    price_key = "import_price"

    cascades_to: str | None = None
    """A lower grade, to which it may be let down kWh for kWh."""
    temperature: Annotated[Celsius, Field(ge=-273, le=2000)] | None = None
    """°C at which it is delivered. It serves only to warn of heat that would flow uphill."""
    import_price: BoughtPrice | None = None
    """Per kWh bought in, as from a district network, in the forms of a fuel's price. Leave it out
    if none can be."""
    max_import_kw: Power | None = None
    """The most that can be bought in."""
    emission_factor: Ratio = 0
    """kg CO2 per kWh bought in."""
    primary_energy_factor: Ratio = 1
    """kWh of primary energy per kWh bought in."""


class Cascade(NamedTuple):
    source: str
    target: str

    @property
    def name(self) -> str:
        """The owner of its two columns in the dispatch."""
        return f"{self.source}_to_{self.target}"


def grades_below(networks: Mapping[str, Network], name: str) -> list[str]:
    """Those that it can be let down to, nearest first. A circle ends with the name itself."""
    below: list[str] = []
    while name in networks and (name := networks[name].cascades_to or "") and name not in below:
        below.append(name)
    return below
