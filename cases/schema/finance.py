"""The price of money, and how the investment is paid for."""

from typing import Annotated

from pydantic import Field

from .base import NonNegative, Number, Share, Table

Rate = Annotated[Number, Field(ge=0, lt=1)]
Growth = Annotated[Number, Field(gt=-1, lt=1)]
Years = Annotated[int, Field(strict=True, ge=1, le=200)]


class Finance(Table):
    """The first four keys shape the plant. The rest shape only its cash flows."""

    interest_rate: Rate = 0.06
    """A year, as a share: 0.06 for 6%. Cash flows are discounted at this rate too."""
    years: Annotated[Number, Field(gt=0, le=200)] = 10
    """Life of the project."""
    carbon_price_per_tonne: NonNegative = 0
    """Paid on all CO2, from fuel and from the grid."""
    capital_budget: NonNegative | None = None
    """The most that the new units may cost to build, before any credit."""
    inflation: Growth = 0
    """Yearly rise of every price that has no escalation of its own."""
    electricity_escalation: Growth | None = None
    """Yearly rise of the whole electricity bill, inflation included."""
    fuel_escalation: Growth | None = None
    """Yearly rise of fuel prices, inflation included."""
    salvage_share: Share = 0
    """Of the investment, received at the project's end, besides any life left in the units."""
    credit_share: Share = 0
    """Of the investment, received at once as a grant or tax credit."""
    credit_units: tuple[str, ...] | None = None
    """The units that earn the credit; by default all. The baseline earns none."""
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
