"""Units that turn fuel or one carrier into another."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PrivateAttr, StrictInt, model_validator

from ..base import RATIO, Celsius, Duration, Money, Ratio, Share, SignedRatio, Table, check_points
from ..finance import Bonus
from .efficiency import Efficiency, FuelLine, efficiency_range, scaled
from .sized import SizedUnit

# Fuel is counted at its lower heating value, so condensing plant passes 1: hydrogen reaches 1.18.
MAX_FUEL_EFFICIENCY = 1.2
MAX_COUNT = 12


class TemperatureCurve(Table):
    temperature: tuple[Celsius, ...] = Field(min_length=1, max_length=101)
    """Rising temperatures of the source, °C. It is linear between them and flat beyond."""
    value: tuple[Annotated[SignedRatio, Field(ge=0.1, le=100)], ...]
    """The full-load COP, or the share of the size, at each temperature."""

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        check_points(self.temperature, "temperatures", self.value)
        return self


class Converter(SizedUnit):
    """Keys of every unit that turns fuel or one carrier into another."""

    efficiency_key: ClassVar[str]

    max_count: Annotated[StrictInt, Field(ge=1, le=MAX_COUNT), RATIO] | None = None
    """Up to this many like units are built, and each switches by itself. Sizes, prices and stops
    are then those of one. With `existing`, all are there."""
    min_count: Annotated[StrictInt, Field(ge=0, le=MAX_COUNT), RATIO] = 0
    """With `max_count`: at least this many are built or, with `may_retire`, kept."""
    min_load: Share = 0
    """Least output while on, as a share of size. Starts and up/down times need it above 0."""
    max_starts_per_day: Annotated[StrictInt, Field(ge=0), RATIO] | None = None
    """Starts allowed in a day. With 0 the unit is on or off for whole days."""
    start_cost: Money = 0
    """Per start."""
    min_up_hours: Duration = 0
    """Hours that the unit stays on after a start."""
    min_down_hours: Duration = 0
    """Hours that the unit stays off after a stop."""
    ramp_per_hour: Ratio | None = None
    """Greatest change of output in an hour, as a share of size."""
    max_run_hours: Duration | None = None
    """The most hours a year for which it may be on, outages aside. It needs `min_load`."""
    capacity_by_temperature: TemperatureCurve | None = None
    """The share of its size that it can give, against the temperature of the air or of its
    `source`. Its load, and so its curves, `min_load` and ramp, go by what it can give."""
    auxiliary_electricity: Ratio = 0
    """kW for pumps, fans and towers, for each kW of output."""
    bonus: Bonus | None = None
    """Such as `{ price = 0.08, hours_per_year = 3500, total_hours = 30000 }`."""

    @property
    def input_carrier(self) -> str | None:
        """None where the input is a fuel that is bought."""
        return getattr(self, "input", None)

    @property
    def recovered_efficiency(self) -> Efficiency:
        """Recovered heat / input."""
        return 0.0

    @property
    def heat_shares(self) -> dict[str, float]:
        """By carrier, its share of the recovered heat."""
        return {}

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
        if lowest <= 0 and isinstance(self.main_efficiency, FuelLine):
            raise ValueError("a unit with no_load must be able to stop: give min_load above 0")
        if lowest <= 0:
            raise ValueError(
                f"{self.efficiency_key} must be above 0 from load {self.min_load:g} (min_load) "
                f"to 1, but falls to {lowest:.4g}"
            )
        return self

    @model_validator(mode="after")
    def _check_count(self) -> Self:
        if self.min_count > (self.max_count or 0):
            raise ValueError(f"min_count {self.min_count} needs a max_count of at least that")
        least = (self.min_size or self.module_size) if self.size is None else self.size
        if self.min_count and not least:
            raise ValueError("min_count needs a size or min_size above 0")
        return self

    @model_validator(mode="after")
    def _check_running(self) -> Self:
        if self.max_run_hours is not None and not self.min_load:
            raise ValueError("max_run_hours needs min_load above 0, or the unit is never off")
        if self.auxiliary_electricity and self.carrier == "electricity":
            raise ValueError("auxiliary_electricity: give a generator's net efficiency instead")
        if self.input_carrier == self.carrier:
            raise ValueError(f"input and carrier are both {self.carrier!r}")
        return self


class FuelBurner(Converter):
    _made_on_site: bool = PrivateAttr(False)
    _higher_over_lower: float = PrivateAttr(1.0)

    fuel: str
    """The name of a table under `[fuels]`, or of a carrier that is made on site."""
    heating_value: Literal["lower", "higher"] = "lower"
    """The one on which the unit's efficiencies are stated."""

    @property
    def input_carrier(self) -> str | None:
        return self.fuel if self._made_on_site else None

    @property
    def main_efficiency(self) -> Efficiency:
        return self._on_lower_value(getattr(self, self.efficiency_key))

    def _on_lower_value(self, efficiency: Efficiency) -> Efficiency:
        return scaled(efficiency, self._higher_over_lower)

    @model_validator(mode="after")
    def _check_not_percent(self) -> Self:
        _, highest = efficiency_range(self.main_efficiency, self.min_load)
        if highest > MAX_FUEL_EFFICIENCY:
            raise ValueError(
                f"{self.efficiency_key} reaches {highest:.4g}; give a share, as 0.85 for 85%"
            )
        return self


class Boiler(FuelBurner):
    """Size in kW of heat."""

    efficiency_key = "efficiency"

    kind: Literal["boiler"]
    carrier: str = "heat"
    efficiency: Efficiency
    """Heat / fuel."""


class DrivenConverter(Converter):
    input: str
    """The carrier that drives it."""


class PlainConverter(DrivenConverter):
    """Anything else that turns one carrier into another, such as a heat exchanger. Size in kW of
    output."""

    efficiency_key = "efficiency"

    kind: Literal["converter"]
    efficiency: Efficiency
    """Output / input."""


class ElectricBoiler(DrivenConverter):
    """Size in kW of heat."""

    efficiency_key = "efficiency"

    kind: Literal["electric_boiler"]
    carrier: str = "heat"
    input: str = "electricity"
    efficiency: Efficiency = 0.99
    """Heat / electricity."""


class CopConverter(DrivenConverter):
    efficiency_key = "cop"

    cop: Efficiency
    """Output / input."""


class AbsorptionChiller(CopConverter):
    """Size in kW of cooling."""

    kind: Literal["absorption_chiller"]
    carrier: str = "cooling"
    input: str = "heat"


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
