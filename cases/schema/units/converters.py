"""Units that turn fuel or one carrier into another."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, StrictInt, model_validator

from ..base import ZERO_CELSIUS, Carrier, NonNegative, Number, Positive, Share, Table
from .ageing import StackAgeing
from .devices import CellDevice, HeaterDevice
from .efficiency import Efficiency, PolynomialCurve, efficiency_at, efficiency_range
from .sized import SizedUnit

# Fuel is counted at its lower heating value, so condensing plant passes 1: hydrogen reaches 1.18.
MAX_FUEL_EFFICIENCY = 1.2
TEMPERATURE_KEYS = ("cop_by_temperature", "carnot_fraction", "rated_at")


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


class DeviceUnit(Table):
    """A unit whose curves may come from a `device` instead of being typed."""

    derived_from: str | None = None
    """Written by Trigen beside derived curves. They are derived again when it no longer fits."""

    @model_validator(mode="before")
    @classmethod
    def _derive_curves(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or keys.get("device") is None:
            return keys
        from ...devices.curves import with_derived_curves

        return with_derived_curves(keys, cls.model_fields["device"])


class FuelCell(DeviceUnit, FuelBurner):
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
    device: CellDevice | None = None
    """Derives both efficiencies."""
    ageing: StackAgeing | None = None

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


class TemperatureCurve(Table):
    temperature: tuple[Number, ...] = Field(min_length=1, max_length=101)
    """Rising temperatures of the source, °C. The COP is linear between them and flat beyond."""
    value: tuple[Annotated[Number, Field(ge=0.1, le=100)], ...]
    """The full-load COP at each temperature."""

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.temperature) != len(self.value):
            raise ValueError(
                f"has {len(self.temperature)} temperatures but {len(self.value)} values"
            )
        if any(left >= right for left, right in pairwise(self.temperature)):
            raise ValueError("temperatures must rise from each point to the next")
        return self


class RatingPoint(Table):
    source: Annotated[Number, Field(ge=-60, le=100)]
    """Temperature of the air or the ground, °C."""
    supply: Annotated[Number, Field(ge=-60, le=200)]
    """Temperature of the hot or chilled water, °C."""


class CompressionUnit(CopConverter):
    """With `cop_by_temperature` or `carnot_fraction`, the full-load COP follows the temperature
    of the source, and `cop` gives only the shape of the part-load curve. With `rated_at`, it
    follows from `cop` at the same exergy efficiency."""

    input_carrier = "electricity"

    cop_by_temperature: TemperatureCurve | None = None
    """Data-sheet points of the COP against the temperature of the source."""
    carnot_fraction: Annotated[Number, Field(ge=0.01, le=1)] | None = None
    """The COP as a share of the ideal one between the source and `supply_temperature`."""
    rated_at: RatingPoint | None = None
    """The temperatures at which `cop` holds, as `{ source = 10, supply = 35 }` for W10/W35."""
    supply_temperature: Annotated[Number, Field(ge=-60, le=200)] | None = None
    """With `carnot_fraction` or `rated_at`: the hot or chilled water delivered, °C."""
    degradation: Annotated[Number, Field(ge=0, le=0.9)] = 0
    """EN 14825's Cd, 0.25 if not measured. At load x the COP is `cop` × (1 − Cd × (1 − x))."""
    source: Literal["air", "ground"] = "air"
    """Where a heat pump takes its heat from, or a chiller sends it."""
    ground_temperature: Annotated[Number, Field(ge=-60, le=100)] | None = None
    """A constant temperature of the ground, °C. By default it follows from the weather."""
    ground_depth_m: NonNegative = 2
    """Depth at which the ground's temperature is computed."""
    ground_diffusivity: Positive = 0.05
    """Thermal diffusivity of the soil, m² a day."""

    @property
    def follows_temperature(self) -> bool:
        return any(getattr(self, key) is not None for key in TEMPERATURE_KEYS)

    @property
    def main_efficiency(self) -> Efficiency:
        if not self.degradation or not isinstance(self.cop, int | float):
            return self.cop
        lost = self.degradation * self.cop
        return PolynomialCurve(polynomial=(self.cop - lost, lost))

    @property
    def exergy_efficiency(self) -> float | None:
        """The COP as a share of the ideal one, where that is held constant."""
        if self.rated_at is None:
            return self.carnot_fraction
        lift = self.lift(self.rated_at.source, self.rated_at.supply)
        rated = float(efficiency_at(self.cop, np.ones(1))[0])
        return rated * lift / (self.rated_at.supply + ZERO_CELSIUS)

    def lift(self, source: Any, supply: float) -> Any:
        """The kelvin that the compressor works across."""
        return supply - source if self.carrier == "heat" else source - supply

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        stated = [key for key in TEMPERATURE_KEYS if getattr(self, key) is not None]
        if len(stated) > 1:
            raise ValueError(f"give {stated[0]} or {stated[1]}, not both (false removes a base's)")
        if (self.exergy_efficiency is None) != (self.supply_temperature is None):
            key = "rated_at" if self.rated_at else "carnot_fraction"
            raise ValueError(f"{key} and supply_temperature go together")
        if self.rated_at and not 0 < (share := self.exergy_efficiency or 0) <= 1:
            raise ValueError(
                f"rated_at makes cop {share:.3g} times the ideal COP; check its source and supply"
            )
        if self.degradation and not isinstance(self.cop, int | float):
            raise ValueError("degradation makes the part-load curve, so cop must be a number")
        if self.source == "ground" and not stated:
            raise ValueError(
                "source has no effect without cop_by_temperature, carnot_fraction or rated_at"
            )
        fields = type(self).model_fields
        for key in ("ground_temperature", "ground_depth_m", "ground_diffusivity"):
            if self.source != "ground" and getattr(self, key) != fields[key].default:
                raise ValueError(f'{key} needs source = "ground"')
        return self


class HeatPump(DeviceUnit, CompressionUnit):
    """Size in kW of heat."""

    carrier = "heat"

    kind: Literal["heat_pump"]
    device: HeaterDevice | None = None
    """Derives the COP."""


class ElectricChiller(CompressionUnit):
    """Size in kW of cooling."""

    carrier = "cooling"

    kind: Literal["electric_chiller"]


class AbsorptionChiller(CopConverter):
    """Size in kW of cooling."""

    carrier = "cooling"
    input_carrier = "heat"

    kind: Literal["absorption_chiller"]
