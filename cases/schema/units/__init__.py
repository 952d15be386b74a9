"""Every kind of unit."""

from typing import Annotated

from pydantic import Field

from .appliances import ElectricCar, Freezer
from .converters import AbsorptionChiller, Boiler, ElectricChiller, FuelCell, HeatPump
from .solar import Pv, SolarThermal
from .stores import Battery, ColdStorage, HeatStorage

Unit = Annotated[
    FuelCell
    | Boiler
    | HeatPump
    | ElectricChiller
    | AbsorptionChiller
    | Pv
    | SolarThermal
    | Battery
    | HeatStorage
    | ColdStorage
    | ElectricCar
    | Freezer,
    Field(discriminator="kind"),
]
