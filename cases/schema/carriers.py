"""Fuels that are bought, and the carriers that flow between units."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from .base import NonNegative, Number, Table


class Substance(NamedTuple):
    higher_over_lower: float
    """Of its heating values."""
    names: str
    """A pattern for the names that mean it."""


# Heating values from the US Department of Energy's Alternative Fuels Data Center.
SUBSTANCES = {
    "natural_gas": Substance(1.108, r"(natural )?gas|ng|lng|cng|(bio)?methane|biogas|erdgas"),
    "hydrogen": Substance(1.183, r"(\w+ )?(hydrogen|h2)"),
    "diesel": Substance(1.069, r"diesel|(fuel |heating |gas ?)?oil"),
    "propane": Substance(1.085, r"propane|lpg"),
}


class Burnt(Table):
    substance: Literal["natural_gas", "hydrogen", "diesel", "propane"] | None = None
    """Gives its heating values. By default its name says which, as gas, hydrogen or diesel do."""
    higher_over_lower: Annotated[Number, Field(ge=1, le=2)] | None = None
    """The ratio of its two heating values, in place of the substance's."""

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
    price: Number = 0
    """Per kWh, lower heating value."""
    emission_factor: NonNegative = 0
    """kg CO2 per kWh, lower heating value."""
    primary_energy_factor: NonNegative = 1
    """kWh of primary energy per kWh."""


class Network(Burnt):
    """A carrier of any name. Electricity, heat and cooling exist without a table."""

    cascades_to: str | None = None
    """A lower grade, to which it may be let down kWh for kWh."""
    temperature: Annotated[Number, Field(ge=-273, le=2000)] | None = None
    """°C at which it is delivered. It serves only to warn of heat that would flow uphill."""
    import_price: Number | None = None
    """Per kWh bought in, as from a district network. Leave it out if none can be."""
    max_import_kw: NonNegative | None = None
    """The most that can be bought in."""
    emission_factor: NonNegative = 0
    """kg CO2 per kWh bought in."""
    primary_energy_factor: NonNegative = 1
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
