"""Heat pumps and chillers, whose COP may follow the temperatures that they work between."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..base import ZERO_CELSIUS, NonNegative, Number, Positive, SignedRatio, Table
from .converters import CopConverter, DeviceUnit, TemperatureCurve
from .devices import HeaterDevice
from .efficiency import Efficiency, PolynomialCurve, efficiency_at

TEMPERATURE_KEYS = ("cop_by_temperature", "carnot_fraction", "rated_at")


class RatingPoint(Table):
    source: Annotated[Number, Field(ge=-60, le=100)]
    """Temperature of the air or the ground, °C."""
    supply: Annotated[Number, Field(ge=-60, le=200)]
    """Temperature of the hot or chilled water, °C."""


class CompressionUnit(CopConverter):
    """With `cop_by_temperature` or `carnot_fraction`, the full-load COP follows the temperature
    of the source, and `cop` gives only the shape of the part-load curve. With `rated_at`, it
    follows from `cop` at the same exergy efficiency."""

    heats: ClassVar[bool]

    input: str = "electricity"
    cop_by_temperature: TemperatureCurve | None = None
    """Data-sheet points of the COP against the temperature of the source."""
    carnot_fraction: Annotated[Number, Field(ge=0.01, le=1)] | None = None
    """The COP as a share of the ideal one between the source and `supply_temperature`."""
    rated_at: RatingPoint | None = None
    """The temperatures at which `cop` holds, as `{ source = 10, supply = 35 }` for W10/W35."""
    supply_temperature: Annotated[Number, Field(ge=-60, le=200)] | None = None
    """With `carnot_fraction` or `rated_at`: the hot or chilled water delivered, °C."""
    degradation: Annotated[SignedRatio, Field(ge=0, le=0.9)] = 0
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
        return supply - source if self.heats else source - supply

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
        if self.source == "ground" and not (stated or self.capacity_by_temperature):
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

    heats = True

    kind: Literal["heat_pump"]
    carrier: str = "heat"
    device: HeaterDevice | None = None
    """Derives the COP."""


class ElectricChiller(CompressionUnit):
    """Size in kW of cooling."""

    heats = False

    kind: Literal["electric_chiller"]
    carrier: str = "cooling"
