"""Where the demand comes from."""

from typing import Literal

from .base import Carrier, NonNegative, Positive, Table


class Demand(Table):
    """Give `file` or `building`."""

    file: str | None = None
    """CSV with the columns time, electricity, heat and cooling: mean kW from each stamp on."""
    building: Literal["hotel", "hospital", "office", "apartment"] | None = None
    """A built-in shape that responds to the weather."""
    annual_mwh: dict[Carrier, NonNegative] = {}  # noqa: RUF012 (pydantic copies defaults)
    """With `building`: each carrier's demand in a year."""
    peak_kw: dict[Carrier, Positive] = {}  # noqa: RUF012
    """With `building`: each carrier's peak. The shape is sharpened or flattened to have it."""
