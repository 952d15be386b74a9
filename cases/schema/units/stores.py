"""Batteries and tanks."""

from typing import Literal, Self

from pydantic import model_validator

from ..base import Number, Positive, PositiveShare, Share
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
    power_ratio: Positive = 1
    """Greatest charge or discharge, in kW at the network per kWh of size."""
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


class Battery(Store):
    carrier = "electricity"

    kind: Literal["battery"]


class HeatStorage(Store):
    carrier = "heat"

    kind: Literal["heat_storage"]
    temperatures: tuple[Number, Number] | None = None
    """Of the tank when empty and when full, °C. They only label its level in comparisons."""


class ColdStorage(Store):
    carrier = "cooling"

    kind: Literal["cold_storage"]
