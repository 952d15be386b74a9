"""The tables and keys of a case file."""

from .base import CARRIERS, Carrier
from .case import Baseline, Case, Finance, Fuel, Roof
from .days import Day, Time
from .demand import Demand
from .grid import Grid, Period
from .units import Unit
from .units.appliances import Appliance, ElectricCar, Freezer
from .units.converters import (
    AbsorptionChiller,
    Boiler,
    Converter,
    ElectricChiller,
    FuelBurner,
    FuelCell,
    HeatPump,
)
from .units.efficiency import (
    Efficiency,
    PointsCurve,
    PolynomialCurve,
    efficiency_at,
    efficiency_range,
)
from .units.sized import SizedUnit
from .units.solar import DurischModel, Pv, SolarThermal, SolarUnit
from .units.stores import Battery, ColdStorage, HeatStorage, Store
from .weather import Weather

__all__ = [
    "CARRIERS",
    "AbsorptionChiller",
    "Appliance",
    "Baseline",
    "Battery",
    "Boiler",
    "Carrier",
    "Case",
    "ColdStorage",
    "Converter",
    "Day",
    "Demand",
    "DurischModel",
    "Efficiency",
    "ElectricCar",
    "ElectricChiller",
    "Finance",
    "Freezer",
    "Fuel",
    "FuelBurner",
    "FuelCell",
    "Grid",
    "HeatPump",
    "HeatStorage",
    "Period",
    "PointsCurve",
    "PolynomialCurve",
    "Pv",
    "Roof",
    "SizedUnit",
    "SolarThermal",
    "SolarUnit",
    "Store",
    "Time",
    "Unit",
    "Weather",
    "efficiency_at",
    "efficiency_range",
]  # fmt: skip
