"""Every kind of unit."""

from typing import Annotated

from pydantic import Field

from .appliances import ElectricCar, FlexibleDemand, Freezer
from .compression import ElectricChiller, HeatPump
from .converters import AbsorptionChiller, Boiler, ElectricBoiler, PlainConverter
from .generators import Electrolyser, Engine, FuelCell
from .solar import Pv, SolarThermal, Source
from .stores import Battery, ColdStorage, HeatStorage, Storage

Unit = Annotated[
    FuelCell
    | Engine
    | Boiler
    | ElectricBoiler
    | HeatPump
    | ElectricChiller
    | AbsorptionChiller
    | Electrolyser
    | PlainConverter
    | Pv
    | SolarThermal
    | Source
    | Battery
    | HeatStorage
    | ColdStorage
    | Storage
    | ElectricCar
    | Freezer
    | FlexibleDemand,
    Field(discriminator="kind"),
]
