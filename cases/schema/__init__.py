"""The tables and keys of a case file."""

from .base import CARRIERS, Carrier
from .case import Baseline, Case, Finance, Fuel, Roof
from .efficiency import Efficiency, PointsCurve, PolynomialCurve, efficiency_at, efficiency_range
from .grid import Grid, Period
from .profiles import Day, Demand, Time, Weather
from .units import (
    AbsorptionChiller,
    Battery,
    Boiler,
    ColdStorage,
    Converter,
    DurischModel,
    ElectricChiller,
    FuelBurner,
    FuelCell,
    HeatPump,
    HeatStorage,
    Pv,
    SizedUnit,
    SolarThermal,
    SolarUnit,
    Store,
    Unit,
)

__all__ = [
    "CARRIERS", "AbsorptionChiller", "Baseline", "Battery", "Boiler", "Carrier", "Case",
    "ColdStorage", "Converter", "Day", "Demand", "DurischModel", "Efficiency", "ElectricChiller",
    "Finance", "Fuel", "FuelBurner", "FuelCell", "Grid", "HeatPump", "HeatStorage", "Period",
    "PointsCurve", "PolynomialCurve", "Pv", "Roof", "SizedUnit", "SolarThermal", "SolarUnit",
    "Store", "Time", "Unit", "Weather", "efficiency_at", "efficiency_range",
]  # fmt: skip
