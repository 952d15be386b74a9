"""The tables and keys of a case file."""

from .appliances import Appliance, ElectricCar, Freezer
from .base import CARRIERS, Carrier
from .case import Baseline, Case, Finance, Fuel, Roof
from .converters import (
    AbsorptionChiller,
    Boiler,
    Converter,
    ElectricChiller,
    FuelBurner,
    FuelCell,
    HeatPump,
)
from .days import Day, Time
from .demand import Demand
from .efficiency import Efficiency, PointsCurve, PolynomialCurve, efficiency_at, efficiency_range
from .grid import Grid, Period
from .sized import SizedUnit
from .solar import DurischModel, Pv, SolarThermal, SolarUnit
from .stores import Battery, ColdStorage, HeatStorage, Store
from .units import Unit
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
