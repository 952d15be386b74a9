"""Units whose waste heat can be recovered: fuel cells, engines and electrolysers."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Discriminator, StrictBool, Tag, model_validator

from ..base import PositiveShare
from .ageing import StackAgeing
from .converters import MAX_FUEL_EFFICIENCY, Converter, DeviceUnit, DrivenConverter, FuelBurner
from .devices import CellDevice
from .efficiency import Efficiency, FuelLine, efficiency_at, efficiency_range


class HeatRecovery(Converter):
    heat_efficiency: Efficiency = 0.0
    """Recovered heat / input."""
    heat_carrier: Annotated[
        Annotated[str, Tag("<name>")] | Annotated[dict[str, PositiveShare], Tag("<shares>")],
        Discriminator(lambda value: "<shares>" if isinstance(value, dict) else "<name>"),
    ] = "heat"
    """Where that heat goes: one carrier, or shares such as `{ steam = 0.4, heat = 0.6 }`."""
    vent_heat: StrictBool = True
    """Whether recovered heat may be thrown away."""

    @property
    def recovered_efficiency(self) -> Efficiency:
        return self.heat_efficiency

    @property
    def heat_shares(self) -> dict[str, float]:
        own = self.heat_carrier
        return {own: 1.0} if isinstance(own, str) else own

    @model_validator(mode="after")
    def _check_heat(self) -> Self:
        if isinstance(self.heat_efficiency, FuelLine):
            raise ValueError("heat_efficiency is a share of the input, and cannot be a fuel line")
        lowest, _ = efficiency_range(self.heat_efficiency, self.min_load)
        if lowest < 0:
            raise ValueError(f"heat_efficiency must not be negative, but falls to {lowest:.4g}")
        loads = np.linspace(self.min_load, 1, 101)
        main = efficiency_at(self.main_efficiency, loads)
        total = (main + efficiency_at(self.recovered_efficiency, loads)).max()
        if total > MAX_FUEL_EFFICIENCY:
            raise ValueError(
                f"{self.efficiency_key} + heat_efficiency reaches {total:.4g}, "
                "more energy than the fuel holds"
            )
        if abs((whole := sum(self.heat_shares.values())) - 1) > 1e-9:
            raise ValueError(f"the shares of heat_carrier total {whole:g}, and must total 1")
        if same := {self.carrier, self.input_carrier} & self.heat_shares.keys():
            raise ValueError(f"heat_carrier: {same.pop()!r} is the unit's own input or output")
        return self


class Generator(HeatRecovery, FuelBurner):
    """Size in kW of electricity."""

    efficiency_key = "electric_efficiency"

    carrier: str = "electricity"
    electric_efficiency: Efficiency
    """Electricity / fuel."""

    @property
    def recovered_efficiency(self) -> Efficiency:
        return self._on_lower_value(self.heat_efficiency)


class FuelCell(DeviceUnit, Generator):
    """Size in kW of electricity."""

    kind: Literal["fuel_cell"]
    device: CellDevice | None = None
    """Derives both efficiencies."""
    ageing: StackAgeing | None = None

    @model_validator(mode="after")
    def _check_device(self) -> Self:
        if self.device and self.heating_value == "higher":
            raise ValueError("a device gives its efficiencies on the lower heating_value")
        return self


class Engine(Generator):
    """Size in kW of electricity. The kinds differ only in what the report calls them."""

    kind: Literal["engine", "turbine", "microturbine", "generator"]


class Electrolyser(HeatRecovery, DrivenConverter):
    """Size in kW of hydrogen, at its lower heating value."""

    efficiency_key = "efficiency"

    kind: Literal["electrolyser"]
    carrier: str = "hydrogen"
    input: str = "electricity"
    efficiency: Efficiency
    """Hydrogen / electricity."""

    @model_validator(mode="after")
    def _check_share(self) -> Self:
        if (highest := efficiency_range(self.efficiency, self.min_load)[1]) > 1:
            raise ValueError(f"efficiency reaches {highest:.4g}; give a share, as 0.65 for 65%")
        return self
