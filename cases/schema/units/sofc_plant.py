"""The keys of a whole SOFC plant, solved as a flowsheet."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, model_validator

from ..base import Number, Positive, Share, Table

Water = Annotated[Number, Field(ge=5, le=95)]
MachineEfficiency = Annotated[Number, Field(ge=0.3, le=1)]


class SofcPlantDevice(Table):
    """A steam reformer, a stack, a combustor and their exchangers and machines, on methane.
    The defaults are Arsalis and Georghiou's plant."""

    model: Literal["sofc_plant"]
    cells: Annotated[StrictInt, Field(ge=1, le=10**9)] = 12000
    """Scales the stream table, not the curves."""
    cell_area_cm2: Annotated[Positive, Field(le=1e6)] = 144
    """Scales the stream table, not the curves."""
    rated_current_density: Annotated[Number, Field(ge=100)] = 1228
    """A/m² at full load."""
    limiting_current_density: Positive = 8800
    """A/m²."""
    resistance_ohm_cm2: Annotated[Number, Field(ge=0, le=10)] = 0.6
    """The cell's ohmic resistance."""
    anode_exchange_factor: Annotated[Number, Field(ge=1)] = 5.5e8
    """γ of the anode's exchange current, A/m²."""
    cathode_exchange_factor: Annotated[Number, Field(ge=1)] = 7e8
    """γ of the cathode's exchange current, A/m²."""
    anode_activation_energy: Annotated[Number, Field(ge=0, le=250)] = 100
    """kJ/mol."""
    cathode_activation_energy: Annotated[Number, Field(ge=0, le=250)] = 120
    """kJ/mol."""
    hydrogen_utilisation: Annotated[Number, Field(ge=0.5, le=0.97)] = 0.92
    """Hydrogen oxidised / (that + the hydrogen that leaves the anode)."""
    steam_to_carbon: Annotated[Number, Field(ge=1.5, le=5)] = 2.5
    """Moles of steam for each of methane, into the reformer."""
    preheat_temperature: Annotated[Number, Field(ge=150, le=700)] = 450
    """Of the methane and steam that enter the reformer, °C."""
    reformer_temperature: Annotated[Number, Field(ge=500, le=900)] = 650
    """At its outlet, °C."""
    cathode_inlet_temperature: Annotated[Number, Field(ge=300, le=950)] = 650
    """°C. The air flow is what holds the stack at its temperature."""
    stack_temperature: Annotated[Number, Field(ge=600, le=1000)] = 750
    """°C."""
    combustor_temperature: Annotated[Number, Field(ge=600, le=1300)] = 1005
    """°C. Methane is added to reach it; if none is needed, the combustor runs hotter."""
    exhaust_temperature: Annotated[Number, Field(ge=20, le=300)] = 55
    """After the water heater, °C. Below the dew point, the latent heat is recovered too."""
    feed_water_temperature: Water = 40
    """Of the water that is raised to steam, °C."""
    return_temperature: Water = 40
    """Of the water that comes from the building, °C."""
    supply_temperature: Water = 65
    """Of the water that goes to the building, °C."""
    exhaust_pressure_pa: Annotated[Number, Field(ge=101325, le=300000)] = 110757
    """The pressures upstream are higher by fixed losses."""
    heat_loss_share: Annotated[Number, Field(ge=0, le=0.2)] = 0.02
    """Lost by each of reformer, stack and combustor, of the heating value that enters it."""
    standing_loss_share: Share = 0
    """The part of those losses that does not fall with the current."""
    machine_efficiency: MachineEfficiency = 0.8
    """Of the blower and the compressor (isentropic), and of the pumps."""
    inverter_efficiency: MachineEfficiency = 0.97
    """Alternating current / the stack's direct current."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        for lower, higher in (
            ("rated_current_density", "limiting_current_density"),
            ("cathode_inlet_temperature", "stack_temperature"),
            ("return_temperature", "supply_temperature"),
            ("return_temperature", "exhaust_temperature"),
        ):
            if getattr(self, lower) >= getattr(self, higher):
                raise ValueError(
                    f"{lower} ({getattr(self, lower):g}) must be below "
                    f"{higher} ({getattr(self, higher):g})"
                )
        return self
