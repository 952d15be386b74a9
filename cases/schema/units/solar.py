"""PV, solar collectors, and other units that give what the weather lets them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from ..base import NonNegative, Number, PositiveShare, Ratio, Share, SignedRatio, Table
from ..finance import Bonus
from ..meter import SeriesFile
from .devices import SingleDiodeDevice
from .sized import SizedUnit


class Renewable(SizedUnit):
    """It gives up to its size times a yield, and may be curtailed."""

    yield_loss_per_year: Annotated[SignedRatio, Field(ge=0, le=0.2)] = 0
    """By ageing, such as 0.005. Every year is given the one yield that is worth as much."""
    bonus: Bonus | None = None
    """Such as `{ price = 0.08, hours_per_year = 3500, total_hours = 30000 }`."""


def _yield_form(value: Any) -> str:
    if isinstance(value, dict | SeriesFile):
        return "<file>"
    return "<list>" if isinstance(value, list | tuple) else "<number>"


class Source(Renewable):
    """Wind, a stream, waste heat, or anything else whose yield is known. Size in kW."""

    kind: Literal["source", "wind"]
    carrier: str = "electricity"
    yields: Annotated[
        Annotated[Ratio, Tag("<number>")]
        | Annotated[tuple[Ratio, ...], Field(min_length=1, max_length=1440), Tag("<list>")]
        | Annotated[SeriesFile, Tag("<file>")],
        Discriminator(_yield_form),
    ]
    """kW for each kW of size: a number, a list of equal steps across the day, or a file."""


class SolarUnit(Renewable):
    """A unit on the roof."""

    tilt: Annotated[Number, Field(ge=0, le=90)] = 0
    """Degrees from the horizontal."""
    azimuth: Annotated[Number, Field(ge=0, le=360)] | None = None
    """The way that the panels face, in degrees clockwise from north: 90 is east and 180 south. By
    default, the equator."""
    albedo: Share = 0.2
    """Share of the light that the ground before tilted panels reflects."""

    @property
    def area_per_size(self) -> float:
        """m² of roof for each unit of size."""
        return 1.0


class DurischModel(Table):
    durisch: tuple[Number, Number, Number, Number, Number]
    """P1 to P5 in P1·[(G/1000)^P2 + P3·G/1000]·[1 + P4·T/25 + P5·AM/1.5], T in °C."""

    @property
    def rated(self) -> float:
        """Efficiency at 1000 W/m², 25 °C and air mass 1.5."""
        p1, _, p3, p4, p5 = self.durisch
        return p1 * (1 + p3) * (1 + p4 + p5)

    @model_validator(mode="after")
    def _check_rated(self) -> Self:
        if not 0 < self.rated <= 1:
            raise ValueError(f"gives an efficiency of {self.rated:.4g} at standard conditions")
        return self


def _pv_form(value: Any) -> str:
    return "<durisch>" if isinstance(value, dict | DurischModel) else "<number>"


class Pv(SolarUnit):
    """Size in kW peak."""

    size_unit = "kWp"

    kind: Literal["pv"]
    carrier: str = "electricity"
    efficiency: Annotated[
        Annotated[PositiveShare, Tag("<number>")] | Annotated[DurischModel, Tag("<durisch>")],
        Discriminator(_pv_form),
    ] = 0.2
    """Module efficiency, which sets the roof area of a kW peak; `{ durisch = [...] }` makes it
    follow irradiance, air temperature and air mass."""
    device: SingleDiodeDevice | None = None
    """Makes the output follow irradiance and temperature. `efficiency` then sets only the area."""
    performance_ratio: PositiveShare = 1
    """Share of the modules' output that is left after inverter, wiring and dirt."""

    @property
    def area_per_size(self) -> float:
        efficiency = self.efficiency
        return 1 / (efficiency.rated if isinstance(efficiency, DurischModel) else efficiency)


class SolarThermal(SolarUnit):
    """Size in m²."""

    size_unit = "m²"

    kind: Literal["solar_thermal"]
    carrier: str = "heat"
    optical_efficiency: PositiveShare = 0.73
    """Efficiency with the fluid at air temperature."""
    linear_loss: NonNegative = 1.26
    """W/(m²·K)."""
    quadratic_loss: NonNegative = 0.004
    """W/(m²·K²)."""
    fluid_temperature: Number = 60
    """Mean temperature of the fluid, °C."""
