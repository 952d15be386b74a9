"""One class for each kind of unit."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, StrictBool, StrictInt, Tag, model_validator

from .base import Carrier, NonNegative, Number, Positive, PositiveShare, Share, Table
from .efficiency import Efficiency, efficiency_at, efficiency_range

# Fuel is counted at its lower heating value, so condensing plant passes 1: hydrogen reaches 1.18.
MAX_FUEL_EFFICIENCY = 1.2


class SizedUnit(Table):
    """Keys of every unit."""

    carrier: ClassVar[Carrier]
    size_unit: ClassVar[str] = "kW"

    size: NonNegative | None = None
    """A fixed size. It still pays its capital cost."""
    max_size: NonNegative | None = None
    """The largest size that may be chosen."""
    min_size: NonNegative = 0
    """The smallest size, if the unit is built at all."""
    module_size: Positive | None = None
    """The size is a whole number of modules of this size. They run as one unit."""
    at_least_size_of: str | None = None
    """The name of a unit whose size this one must match or exceed, number for number."""
    capital_cost: NonNegative = 0
    """Per unit of size."""
    fixed_cost: NonNegative = 0
    """Capital paid once if the unit is built, whatever its size."""
    maintenance_cost: NonNegative = 0
    """Per kWh of main output; for a store, per kWh discharged."""

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.size is not None and self.max_size is not None and self.size > self.max_size:
            raise ValueError(f"size {self.size:g} is above max_size {self.max_size:g}")
        key, largest = ("max_size", self.max_size) if self.size is None else ("size", self.size)
        if largest and self.min_size > largest:
            raise ValueError(f"min_size {self.min_size:g} is above {key} {largest:g}")
        if largest and self.module_size:
            modules = largest / self.module_size
            if self.size is not None and abs(modules - round(modules)) > 1e-9:
                raise ValueError(f"size {largest:g} is not a whole number of modules")
            if modules < 1:
                raise ValueError(f"module_size {self.module_size:g} is above {key} {largest:g}")
        return self


class Converter(SizedUnit):
    """Keys of every unit that turns fuel or one carrier into another."""

    input_carrier: ClassVar[Carrier | None] = None
    """None where the input is a fuel."""
    efficiency_key: ClassVar[str]

    min_load: Share = 0
    """Least output while on, as a share of size. Starts and up/down times need it above 0."""
    max_starts_per_day: Annotated[StrictInt, Field(ge=0)] | None = None
    """Starts allowed in a day. With 0 the unit is on or off for whole days."""
    start_cost: NonNegative = 0
    """Per start."""
    min_up_hours: NonNegative = 0
    """Hours that the unit stays on after a start."""
    min_down_hours: NonNegative = 0
    """Hours that the unit stays off after a stop."""
    ramp_per_hour: NonNegative | None = None
    """Greatest change of output in an hour, as a share of size."""

    @property
    def main_efficiency(self) -> Efficiency:
        """Main output / input."""
        return getattr(self, self.efficiency_key)

    @property
    def has_switching_rules(self) -> bool:
        limited = self.max_starts_per_day is not None
        return limited or bool(self.start_cost or self.min_up_hours or self.min_down_hours)

    @model_validator(mode="after")
    def _check_efficiency(self) -> Self:
        lowest, _ = efficiency_range(self.main_efficiency, self.min_load)
        if lowest <= 0:
            raise ValueError(
                f"{self.efficiency_key} must be above 0 from load {self.min_load:g} (min_load) "
                f"to 1, but falls to {lowest:.4g}"
            )
        return self


class FuelBurner(Converter):
    fuel: str
    """The name of a table under `[fuels]`."""

    @model_validator(mode="after")
    def _check_not_percent(self) -> Self:
        _, highest = efficiency_range(self.main_efficiency, self.min_load)
        if highest > MAX_FUEL_EFFICIENCY:
            raise ValueError(
                f"{self.efficiency_key} reaches {highest:.4g}; give a share, as 0.85 for 85%"
            )
        return self


class FuelCell(FuelBurner):
    """Size in kW of electricity."""

    carrier = "electricity"
    efficiency_key = "electric_efficiency"

    kind: Literal["fuel_cell"]
    electric_efficiency: Efficiency
    """Electricity / fuel."""
    heat_efficiency: Efficiency = 0.0
    """Recovered heat / fuel."""
    vent_heat: StrictBool = True
    """Whether recovered heat may be thrown away."""

    @model_validator(mode="after")
    def _check_heat(self) -> Self:
        lowest, _ = efficiency_range(self.heat_efficiency, self.min_load)
        if lowest < 0:
            raise ValueError(f"heat_efficiency must not be negative, but falls to {lowest:.4g}")
        loads = np.linspace(self.min_load, 1, 101)
        electric = efficiency_at(self.electric_efficiency, loads)
        total = (electric + efficiency_at(self.heat_efficiency, loads)).max()
        if total > MAX_FUEL_EFFICIENCY:
            raise ValueError(
                f"electric_efficiency + heat_efficiency reaches {total:.4g}, "
                "more energy than the fuel holds"
            )
        return self


class Boiler(FuelBurner):
    """Size in kW of heat."""

    carrier = "heat"
    efficiency_key = "efficiency"

    kind: Literal["boiler"]
    efficiency: Efficiency
    """Heat / fuel."""


class CopConverter(Converter):
    efficiency_key = "cop"

    cop: Efficiency
    """Output / input."""


class HeatPump(CopConverter):
    """Size in kW of heat."""

    carrier = "heat"
    input_carrier = "electricity"

    kind: Literal["heat_pump"]


class ElectricChiller(CopConverter):
    """Size in kW of cooling."""

    carrier = "cooling"
    input_carrier = "electricity"

    kind: Literal["electric_chiller"]


class AbsorptionChiller(CopConverter):
    """Size in kW of cooling."""

    carrier = "cooling"
    input_carrier = "heat"

    kind: Literal["absorption_chiller"]


class SolarUnit(SizedUnit):
    """A unit on the roof. Its output may be curtailed."""

    @property
    def area_per_size(self) -> float:
        """m² of roof for each unit of size."""
        return 1.0


class DurischModel(Table):
    durisch: tuple[Number, Number, Number, Number, Number]
    """P1 to P5 in P1·[(G/1000)^P2 + P3·G/1000]·[1 + P4·T/25 + P5·AM/1.5], T in °C."""

    @property
    def rated(self) -> float:
        """Efficiency at 1000 W/m², 25 °C and air mass 1.5."""
        p1, _, p3, p4, p5 = self.durisch
        return p1 * (1 + p3) * (1 + p4 + p5)

    @model_validator(mode="after")
    def _check_rated(self) -> Self:
        if not 0 < self.rated <= 1:
            raise ValueError(f"gives an efficiency of {self.rated:.4g} at standard conditions")
        return self


def _pv_form(value: Any) -> str:
    return "<durisch>" if isinstance(value, dict | DurischModel) else "<number>"


class Pv(SolarUnit):
    """Size in kW peak."""

    carrier = "electricity"
    size_unit = "kWp"

    kind: Literal["pv"]
    efficiency: Annotated[
        Annotated[PositiveShare, Tag("<number>")] | Annotated[DurischModel, Tag("<durisch>")],
        Discriminator(_pv_form),
    ] = 0.2
    """Module efficiency, which sets the roof area of a kW peak; `{ durisch = [...] }` makes it
    follow irradiance, air temperature and air mass."""
    performance_ratio: PositiveShare = 1
    """Share of the modules' output that is left after inverter, wiring and dirt."""

    @property
    def area_per_size(self) -> float:
        efficiency = self.efficiency
        return 1 / (efficiency.rated if isinstance(efficiency, DurischModel) else efficiency)


class SolarThermal(SolarUnit):
    """Size in m²."""

    carrier = "heat"
    size_unit = "m²"

    kind: Literal["solar_thermal"]
    optical_efficiency: PositiveShare = 0.73
    """Efficiency with the fluid at air temperature."""
    linear_loss: NonNegative = 1.26
    """W/(m²·K)."""
    quadratic_loss: NonNegative = 0.004
    """W/(m²·K²)."""
    fluid_temperature: Number = 60
    """Mean temperature of the fluid, °C."""


class Store(SizedUnit):
    """Size in kWh."""

    size_unit = "kWh"

    charge_efficiency: PositiveShare = 1
    """Share of the energy drawn that reaches the store."""
    discharge_efficiency: PositiveShare = 1
    """Share of the energy released that reaches the network."""
    loss_per_hour: Share = 0
    """Share of the content lost in an hour."""
    power_ratio: Positive = 1
    """Greatest charge or discharge, in kW at the network per kWh of size."""


class Battery(Store):
    carrier = "electricity"

    kind: Literal["battery"]


class HeatStorage(Store):
    carrier = "heat"

    kind: Literal["heat_storage"]


class ColdStorage(Store):
    carrier = "cooling"

    kind: Literal["cold_storage"]


Unit = Annotated[
    FuelCell
    | Boiler
    | HeatPump
    | ElectricChiller
    | AbsorptionChiller
    | Pv
    | SolarThermal
    | Battery
    | HeatStorage
    | ColdStorage,
    Field(discriminator="kind"),
]
