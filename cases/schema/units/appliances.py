"""Units that draw energy on top of the demand, or move some of that demand in time."""

import math
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from ..base import TIME, Energy, Positive, PositiveRatio, PositiveShare, UnitPrice
from ..grid.charges import Window
from ..times import MINUTES_PER_DAY, Hours, minutes_in
from .sized import SizedUnit


class Draw(NamedTuple):
    """The kW that an appliance takes on top of the demand: one number, or one for each step."""

    least: Any
    """Below 0, it takes that much of the demand out of the step."""
    usual: Any
    """With nobody steering it."""
    most: Any


class Appliance(SizedUnit):
    """It needs a fixed `size`. Its `maintenance_cost` is per kWh drawn."""

    baseline_carrier: ClassVar[str | None] = None
    """What the baseline's appliance draws in its place, if that is another carrier."""

    def draw(self, plugged: np.ndarray, demand: np.ndarray) -> Draw:
        """All that the model, the baseline, the rules, the checks and the replay know of it.

        Each step's figures follow from that step alone, and none but `least` may fall as an
        argument rises. Between `least` and `most`, each calendar day must get its usual kWh;
        or else, with a `reach_hours`, each kWh must come within that time of its usual step.

        Args:
            plugged: The share of each step that lies in its times, if it is a `Window`; else 1.
            demand: The kW of its carrier's demand.
        """
        raise NotImplementedError

    @property
    def reach_hours(self) -> float | None:
        return None

    @property
    def service_per_kwh(self) -> float:
        """The useful kWh that it gives for each that it draws."""
        return 1.0

    @property
    def baseline_kwh_per_kwh(self) -> float:
        """What the baseline's appliance draws in place of each of its kWh."""
        return 1.0

    @property
    def daily_service_kwh(self) -> float:
        """On a day when it is used."""
        plugged = 1.0 * minutes_in(self.hours if isinstance(self, Window) else ("0-24",))
        return 24 * float(np.mean(self.draw(plugged, 0 * plugged).usual)) * self.service_per_kwh

    def reach_steps(self, step_hours: float) -> int:
        """Rounded down, so that the limit holds."""
        return math.floor((self.reach_hours or 0) / step_hours + 1e-9)

    @model_validator(mode="after")
    def _check_fixed(self) -> Self:
        if not self.size:
            raise ValueError("needs a fixed size above 0")
        if self.may_retire:
            raise ValueError("is a load, so it cannot have may_retire")
        if self.service:
            raise ValueError("is a load, so it has no service stops")
        return self


class ElectricCar(Appliance, Window):
    """Size in kW of the charger. The baseline charges it evenly."""

    kind: Literal["electric_car"]
    carrier: str = "electricity"
    """What it draws."""
    daily_kwh: Energy
    """Drawn in each calendar day on which it is plugged in."""
    hours: Hours = Field(min_length=1)
    """When it is plugged in, such as `"20-4"`: on each of its days, until 4:00 and from 20:00."""
    flexible: StrictBool = False
    """Whether it may charge at any rate within those hours, rather than evenly."""

    @property
    def plugged_hours(self) -> float:
        return 24 * int(minutes_in(self.hours).sum()) / MINUTES_PER_DAY

    def draw(self, plugged: np.ndarray, demand: np.ndarray) -> Draw:
        even, most = plugged * self.daily_kwh / self.plugged_hours, plugged * (self.size or 0)
        return Draw(0, even, most) if self.flexible else Draw(even, even, even)

    @model_validator(mode="after")
    def _check_charger(self) -> Self:
        if self.size and self.daily_kwh > self.size * self.plugged_hours * (1 + 1e-12):
            raise ValueError(
                f"a charger of {self.size:g} kW cannot give {self.daily_kwh:g} kWh in "
                f"{self.plugged_hours:g} hours"
            )
        return self


class Freezer(Appliance):
    """An absorption freezer, driven by heat. Size in kW of its steady cooling load."""

    baseline_carrier = "electricity"

    kind: Literal["freezer"]
    carrier: str = "heat"
    """What it draws."""
    cop: PositiveRatio
    """Cooling / heat drawn."""
    electric_cop: PositiveRatio = 2
    """Of the electric freezer that the baseline has in its place."""

    def draw(self, plugged: np.ndarray, demand: np.ndarray) -> Draw:
        kw = (self.size or 0) / self.cop
        return Draw(kw, kw, kw)

    @property
    def service_per_kwh(self) -> float:
        return self.cop

    @property
    def baseline_kwh_per_kwh(self) -> float:
        return self.cop / self.electric_cop


class FlexibleDemand(Appliance):
    """A share of a demand that may be served earlier or later. Size in kW: the most moved demand
    that can be served at once. The baseline moves none."""

    kind: Literal["flexible_demand"]
    carrier: str = "electricity"
    """Whose demand it moves."""
    share: PositiveShare
    """Of the demand in each step."""
    shift_hours: Annotated[Positive, Field(le=24), TIME]
    """How much earlier or later, rounded down to whole steps."""
    maintenance_cost: UnitPrice = 0
    """Per kWh moved."""

    def draw(self, plugged: np.ndarray, demand: np.ndarray) -> Draw:
        return Draw(-self.share * demand, 0, self.size or 0)

    @property
    def reach_hours(self) -> float:
        return self.shift_hours

    @model_validator(mode="after")
    def _check_new(self) -> Self:
        if self.existing:
            raise ValueError("cannot be existing, as the baseline moves no demand")
        return self
