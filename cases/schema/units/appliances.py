"""Units that only draw energy, on top of the demand."""

from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from ..base import NonNegative, Positive
from ..times import MINUTES_PER_DAY, Hours, minutes_in
from .sized import SizedUnit


class Appliance(SizedUnit):
    """It needs a fixed `size`. Its `maintenance_cost` is per kWh drawn."""

    @property
    def daily_service_kwh(self) -> float:
        raise NotImplementedError

    @model_validator(mode="after")
    def _check_fixed(self) -> Self:
        if not self.size:
            raise ValueError("needs a fixed size above 0")
        if self.may_retire:
            raise ValueError("is a load, so it cannot have may_retire")
        if self.service:
            raise ValueError("is a load, so it has no service stops")
        return self


class ElectricCar(Appliance):
    """Size in kW of the charger. The baseline charges it evenly."""

    kind: Literal["electric_car"]
    carrier: str = "electricity"
    """What it draws."""
    daily_kwh: NonNegative
    """Drawn in each calendar day."""
    hours: Hours = Field(min_length=1)
    """When it is plugged in, such as `"20-4"`."""
    flexible: StrictBool = False
    """Whether it may charge at any rate within those hours, rather than evenly."""

    @property
    def plugged_hours(self) -> float:
        return 24 * int(minutes_in(self.hours).sum()) / MINUTES_PER_DAY

    @property
    def daily_service_kwh(self) -> float:
        return self.daily_kwh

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

    kind: Literal["freezer"]
    carrier: str = "heat"
    """What it draws."""
    cop: Positive
    """Cooling / heat drawn."""
    electric_cop: Positive = 2
    """Of the electric freezer that the baseline has in its place."""

    @property
    def daily_service_kwh(self) -> float:
        return 24 * (self.size or 0)
