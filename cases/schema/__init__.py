"""The tables and keys of a case file."""

from .base import CARRIERS, Carrier
from .carriers import Fuel, Network
from .case import Baseline, Case, Finance, Roof
from .days import Day, Time
from .demand import Demand
from .grid import Grid, Period
from .units import Unit
from .units.appliances import Appliance, ElectricCar, FlexibleDemand, Freezer
from .units.compression import ElectricChiller, HeatPump
from .units.converters import (
    AbsorptionChiller,
    Boiler,
    Converter,
    ElectricBoiler,
    FuelBurner,
    PlainConverter,
)
from .units.efficiency import (
    Efficiency,
    FuelLine,
    PointsCurve,
    PolynomialCurve,
    efficiency_at,
    efficiency_range,
)
from .units.generators import Electrolyser, Engine, FuelCell, Generator, HeatRecovery
from .units.sized import CostTable, SizedUnit
from .units.solar import DurischModel, Pv, Renewable, SolarThermal, SolarUnit, Source
from .units.stores import Battery, ColdStorage, HeatStorage, Storage, Store, StorePower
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
    "CostTable",
    "Day",
    "Demand",
    "DurischModel",
    "Efficiency",
    "ElectricBoiler",
    "ElectricCar",
    "ElectricChiller",
    "Electrolyser",
    "Engine",
    "Finance",
    "FlexibleDemand",
    "Freezer",
    "Fuel",
    "FuelBurner",
    "FuelCell",
    "FuelLine",
    "Generator",
    "Grid",
    "HeatPump",
    "HeatRecovery",
    "HeatStorage",
    "Network",
    "Period",
    "PlainConverter",
    "PointsCurve",
    "PolynomialCurve",
    "Pv",
    "Renewable",
    "Roof",
    "SizedUnit",
    "SolarThermal",
    "SolarUnit",
    "Source",
    "Storage",
    "Store",
    "StorePower",
    "Time",
    "Unit",
    "Weather",
    "efficiency_at",
    "efficiency_range",
]  # fmt: skip
