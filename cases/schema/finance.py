"""The price of money, and how the investment is paid for."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, PrivateAttr, StrictBool, Tag, model_validator

from .base import (
    TIME,
    Money,
    Number,
    Positive,
    Ratio,
    Share,
    SignedRatio,
    Table,
    UnitPrice,
    check_points,
)

Rate = Annotated[SignedRatio, Field(ge=0, lt=1)]
Growth = Annotated[SignedRatio, Field(gt=-1, lt=1)]
Years = Annotated[int, Field(strict=True, ge=1, le=200), TIME]


class PathPoints(Table):
    """Linear between these years. Beyond them, the nearest factor holds."""

    year: tuple[Years, ...] = Field(min_length=1)
    """Rising years of the project, of which the first is 1."""
    factor: tuple[Ratio, ...]
    """What the stated figure is multiplied by, in each of them."""

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        check_points(self.year, "years", self.factor, "factors")
        return self


def _path_form(value: Any) -> str:
    return "<table>" if isinstance(value, dict | PathPoints) else "<list>"


PricePath = Annotated[
    Annotated[tuple[Ratio, ...], Field(min_length=1, max_length=200), Tag("<list>")]
    | Annotated[PathPoints, Tag("<table>")],
    Discriminator(_path_form),
]


def by_year(path: PricePath | None, years: int) -> np.ndarray:
    """Its factor in each year from the first."""
    if not isinstance(path, PathPoints):
        factors = path or (1.0,)
        return np.interp(range(years), range(len(factors)), factors)
    return np.interp(range(1, years + 1), path.year, path.factor)


class Bonus(Table):
    """Paid on the unit's main output, whether that is used or exported. It is taxed, and does
    not rise with inflation."""

    price: UnitPrice
    """Per kWh."""
    hours_per_year: Annotated[Positive, TIME] | None = None
    """The most full-load hours that are paid for in a year."""
    total_hours: Annotated[Positive, TIME] | None = None
    """The most full-load hours that are paid for in all, from the project's start."""
    years: Years | None = None
    """For how long it is paid; by default the project's life."""

    @property
    def is_capped(self) -> bool:
        return bool(self.hours_per_year or self.total_hours)


class Finance(Table):
    """The keys from `inflation` on shape the plant only with `size_on = "cash_flows"`."""

    _is_levelised: bool = PrivateAttr(False)
    _period: tuple[float, float] | None = PrivateAttr(None)

    size_on: Literal["annual_cost", "cash_flows"] = "annual_cost"
    """With `"cash_flows"`, the cheapest plant is the one with the greatest NPV after tax,
    incentives and changes of price. Otherwise it is chosen at today's prices, before tax."""
    interest_rate: Rate = 0.06
    """A year, as a share: 0.06 for 6%. Cash flows are discounted at this rate too."""
    years: Annotated[Number, Field(gt=0, le=200), TIME] = 10
    """Life of the project."""
    start_year: Annotated[int, Field(strict=True, ge=1000, le=9000), TIME] | None = None
    """The calendar year on whose first day it begins. Stages need it."""
    carbon_price_per_tonne: UnitPrice = 0
    """Paid on all CO2, from fuel and from the grid."""
    capital_budget: Money | None = None
    """The most that the new units may cost to build, before any credit. With stages, in each."""
    grid_emission_path: PricePath | None = None
    """Factors on the grid's CO2: a list from year 1, whose last holds on, or
    `{ year = [1, 20], factor = [1, 0.3] }`. Emissions are then those of the mean year."""
    inflation: Growth = 0
    """Yearly rise of every price that has no escalation of its own."""
    electricity_escalation: Growth | None = None
    """Yearly rise of the whole electricity bill, inflation included."""
    fuel_escalation: Growth | None = None
    """Yearly rise of fuel prices, inflation included."""
    electricity_path: PricePath | None = None
    """Factors on the whole electricity bill, on top of its yearly rise, in the same forms."""
    carbon_price_path: PricePath | None = None
    """Factors on the carbon price, on top of inflation."""
    salvage_share: Share = 0
    """Of the investment, received at the project's end, besides any life left in the units."""
    credit_share: Share = 0
    """Of the investment, received at once as a grant or tax credit."""
    credit_units: tuple[str, ...] | None = None
    """The units that earn the credit; by default all. The baseline earns none."""
    credit_lowers_basis: Share = 0
    """The share of the credit that cannot be depreciated: 0.5 for the US investment credit."""
    rebate_lowers_credit: StrictBool = True
    """Whether the credit is only on what a unit's `rebate_per_size` leaves of its price, as it is
    for a rebate that is not taxed."""
    loan_share: Share = 0
    """Of the investment, borrowed and repaid in equal yearly sums."""
    loan_rate: Rate | None = None
    """By default `interest_rate`."""
    loan_years: Years | None = None
    """By default the project's life, and never longer."""
    tax_rate: Share = 0
    """Income tax, against which running costs, loan interest and depreciation are deducted."""
    depreciation_years: Years | None = None
    """Of straight-line depreciation; by default the project's life."""
    salvage_tax_rate: Share | None = None
    """By default `tax_rate`."""

    @property
    def whole_years(self) -> int:
        """With any part of a year at the end."""
        return max(math.ceil(self.years - 1e-9), 1)

    @property
    def period(self) -> tuple[float, float]:
        """The years from the project's start for which its case's days stand."""
        return self._period or (0, self.years)

    def during(self, start: float, end: float) -> Self:
        finance = self.model_copy()
        finance._period = start, end
        return finance

    @property
    def tax_on_salvage(self) -> float:
        return self.tax_rate if self.salvage_tax_rate is None else self.salvage_tax_rate

    @property
    def is_levelised(self) -> bool:
        """Whether its case has been restated for the models, by `cases.money.levelised`."""
        return self._is_levelised

    def levelised(self, carbon_price: float) -> Self:
        own = self.model_copy(update={"carbon_price_per_tonne": carbon_price})
        own._is_levelised = True
        return own

    def credit_for(self, unit: str) -> float:
        """The share of its price, by the name that the case gives it."""
        return self.credit_share * (self.credit_units is None or unit in self.credit_units)
