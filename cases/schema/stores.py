"""Batteries and tanks."""

from typing import Literal

from .base import Positive, PositiveShare, Share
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


class Battery(Store):
    carrier = "electricity"

    kind: Literal["battery"]


class HeatStorage(Store):
    carrier = "heat"

    kind: Literal["heat_storage"]


class ColdStorage(Store):
    carrier = "cooling"

    kind: Literal["cold_storage"]
