"""Limits on the whole plant."""

from typing import Annotated

from pydantic import Field, StrictBool

from ..base import CARRIERS, TIME, Dimension, NonNegative, Number, Share, Size, Table, UnitPrice


class Roof(Table):
    area_m2: Size
    """Area shared by all PV and solar collectors."""


class Outage(Table):
    """The plant must be able to carry the load without the grid, from any hour of the year."""

    hours: Annotated[Number, Field(gt=0, le=336), TIME]
    """How long the grid is away. Fuel still arrives."""
    load_share: Share = 1
    """The share of each carrier's demand that must be met."""
    carriers: tuple[str, ...] = Field(CARRIERS, min_length=1)
    """The demands that must be met, by default those of declared carriers too. The others are
    dropped during the outage."""
    count_solar: StrictBool = False
    """Whether to rely on the sun that shone in those hours."""
    unannounced: StrictBool = False
    """Stores cannot be filled for it, so they hold a reserve all year. By default they are full."""
    use_min_level: StrictBool = False
    """Whether stores may go below their `min_level` during it."""


class EmissionLimit(Table):
    """On each year's CO2, from fuel and from the grid."""

    tonnes: Annotated[NonNegative, Dimension("emissions", power=1)]
    """The most in a year."""
    fine_per_tonne: UnitPrice | None = None
    """Paid on each tonne above the limit. Without it, the limit must be kept."""
