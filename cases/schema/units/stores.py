"""Batteries and tanks."""

from typing import Literal, Self

from pydantic import model_validator

from ..base import Celsius, PositiveRatio, PositiveShare, Power, Share, UnitPrice
from .ageing import StoreAgeing
from .sized import SizedUnit


class Store(SizedUnit):
    """Size in kWh."""

    size_unit = "kWh"

    charge_efficiency: PositiveShare = 1
    """Share of the energy drawn that reaches the store."""
    discharge_efficiency: PositiveShare = 1
    """Share of the energy released that reaches the network."""
    loss_per_hour: Share = 0
    """Share of the content lost in an hour."""
    power_ratio: PositiveRatio = 1
    """Greatest charge or discharge, in kW at the network per kWh of size."""
    power_cost: UnitPrice | None = None
    """Capital per kW. The kW are then sized apart from the kWh, in place of `power_ratio`."""
    power: Power | None = None
    """With `power_cost`: fixed kW."""
    max_power: Power | None = None
    """With `power_cost`: the most kW that may be chosen. By default, 12 for each kWh that may."""
    min_level: Share = 0
    """The least state of charge, as a share of size."""
    max_level: Share = 1
    """The greatest state of charge."""
    ageing: StoreAgeing | None = None

    @model_validator(mode="after")
    def _check_levels(self) -> Self:
        if self.min_level >= self.max_level:
            raise ValueError("min_level must be below max_level")
        return self

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        if self.power_cost is None and (self.power, self.max_power) != (None, None):
            raise ValueError("power and max_power need power_cost, which may be 0")
        if self.power_cost is not None and self.power_ratio != 1:
            raise ValueError("give power_cost or power_ratio, not both")
        if self.power_cost is not None and self.existing and self.power is None:
            raise ValueError("an existing store with power_cost needs its power")
        if self.power is not None and self.max_power is not None and self.power > self.max_power:
            raise ValueError(f"power {self.power:g} is above max_power {self.max_power:g}")
        return self


class StorePower(SizedUnit):
    """The kW of a store that has `power_cost`. No case states one: it is made from the store."""

    kind: Literal["store_power"] = "store_power"

    @property
    def flows(self) -> bool:
        return False


class Storage(Store):
    """A store of any carrier."""

    kind: Literal["storage"]


class Battery(Store):
    kind: Literal["battery"]
    carrier: str = "electricity"


class HeatStorage(Store):
    kind: Literal["heat_storage"]
    carrier: str = "heat"
    temperatures: tuple[Celsius, Celsius] | None = None
    """Of the tank when empty and when full, °C. They only label its level in comparisons."""


class ColdStorage(Store):
    kind: Literal["cold_storage"]
    carrier: str = "cooling"
