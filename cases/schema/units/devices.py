"""Physical models from which a unit's curves are derived."""

from typing import Annotated, Literal

from pydantic import Field, StrictInt

from ..base import NonNegative, Number, Positive, PositiveShare, Share, Table
from .sofc_plant import SofcPlantDevice

Celsius = Annotated[Number, Field(ge=-60, le=150)]


class SofcDevice(Table):
    """A tubular solid oxide cell with internal reforming, anode recycle and an afterburner."""

    model: Literal["sofc"]
    rated_current_density: Positive = 2000
    """A/m² at full load."""
    temperature_k: Annotated[Number, Field(ge=1000, le=1400)] = 1273
    """Of the cell."""
    hydrogen_share: Share = 0
    """Of the fuel, by moles. The rest is methane and `nitrogen_share`."""
    nitrogen_share: Annotated[Number, Field(ge=0, le=0.5)] = 0
    """Of the fuel, by moles."""
    fuel_utilisation: Annotated[Number, Field(ge=0.3, le=0.95)] = 0.85
    """In one pass over the anode."""
    recycle_share: Annotated[Number, Field(ge=0, le=0.9)] = 0.5
    """Of the anode's exhaust, returned to its inlet."""
    air_ratio: Annotated[Number, Field(ge=1.1, le=15)] = 4
    """Air / the air that would just burn the fuel."""
    heat_loss_share: Annotated[Number, Field(ge=0, le=0.3)] = 0
    """Of the fuel's energy, lost through the casing."""
    recovery_effectiveness: tuple[Annotated[Number, Field(gt=0, lt=1)], ...] = (0.8,)
    """Of each exchanger that the exhaust passes in turn, at full load."""
    return_temperature: Annotated[Number, Field(ge=25, le=100)] = 40
    """Of the water that enters them, °C."""
    inverter_efficiency: PositiveShare = 1
    """Alternating current / the stack's direct current."""


class PemDevice(Table):
    """A polymer cell on hydrogen, after Amphlett and Mann."""

    model: Literal["pem"]
    rated_current_density: Positive = 7000
    """A/m² at full load."""
    limiting_current_density: Positive = 15000
    """A/m²."""
    temperature_k: Annotated[Number, Field(ge=290, le=370)] = 343.15
    """Of the cell."""
    hydrogen_atm: Positive = 1
    """Partial pressure of the hydrogen, atm."""
    oxygen_atm: Positive = 1
    """Partial pressure of the oxygen, atm."""
    area_cm2: Positive = 50.6
    """Active area of one cell, cm²."""
    membrane_cm: Positive = 0.0178
    """Its thickness."""
    water_content: Annotated[Number, Field(ge=7, le=25)] = 23
    """The membrane's λ."""
    concentration_volts: NonNegative = 0.016
    """B in −B·ln(1 − J/Jmax)."""
    fuel_utilisation: PositiveShare = 0.95
    """The share of the hydrogen that reacts."""
    heat_recovery: Share = 1
    """The share of the stack's heat that is recovered."""
    inverter_efficiency: PositiveShare = 1
    """Alternating current / the stack's direct current."""


class CompressionDevice(Table):
    """One stage with no superheat or subcooling. R744 is trans-critical, at its best pressure."""

    model: Literal["vapour_compression"]
    refrigerant: str = "R410A"
    """A fluid's name in CoolProp."""
    supply_temperature: Celsius
    """°C."""
    isentropic_efficiency: PositiveShare = 0.7
    """Of the compressor."""
    approach_k: Annotated[Number, Field(ge=0, le=20)] = 0
    """By how much the cycle is colder than the source and hotter than the supply."""


class PeltierDevice(Table):
    """Thermoelectric modules between two fixed temperatures. The defaults are a TEC1-12712's."""

    model: Literal["peltier"]
    supply_temperature: Celsius
    """°C."""
    source_temperature: Celsius
    """°C."""
    seebeck: Positive = 0.0517
    """V/K."""
    resistance: Positive = 1
    """Ω."""
    conductance: Positive = 1.09
    """W/K."""
    max_current: Positive = 12
    """A, at full load."""


class ResistanceDevice(Table):
    """An electric heater: a COP of 1."""

    model: Literal["resistance"]


class SingleDiodeDevice(Table):
    """A module's data sheet, at 1000 W/m² and 25 °C."""

    model: Literal["single_diode"]
    v_mp: Positive
    """V at the maximum power point."""
    i_mp: Positive
    """A at the maximum power point."""
    v_oc: Positive
    """V, open circuit."""
    i_sc: Positive
    """A, short circuit."""
    alpha_sc: Number
    """A/K."""
    beta_voc: Annotated[Number, Field(lt=0)]
    """V/K."""
    cells: Annotated[StrictInt, Field(ge=1)]
    """In series."""
    noct: Annotated[Number, Field(ge=20, le=80)] = 45
    """The cells' temperature at 800 W/m² in air at 20 °C."""


CellDevice = Annotated[SofcDevice | SofcPlantDevice | PemDevice, Field(discriminator="model")]
HeaterDevice = Annotated[
    CompressionDevice | PeltierDevice | ResistanceDevice, Field(discriminator="model")
]
