"""A plant as given: a vendor's quote, or the client's own idea."""

from typing import Annotated, Any, Literal

from pydantic import Field, StrictInt, field_validator

from .base import NonNegative, Table
from .units.converters import MAX_COUNT

MAX_OPTIONS = 50
RESERVED_NAMES = ("baseline", "recommended")
_OWN_FINANCE = (
    "credit_share", "credit_units", "credit_lowers_basis", "loan_share", "loan_rate", "loan_years",
    "salvage_share", "depreciation_years",
)  # fmt: skip


class Change(Table):
    """Keys that are laid over the case, as those of `--set` are."""

    units: dict[str, Any] = Field(default_factory=dict)
    """Other figures for a unit, such as `units.engine.electric_efficiency`; or a new unit."""
    fuels: dict[str, Any] = Field(default_factory=dict)
    """Keys of `[fuels]`."""
    carriers: dict[str, Any] = Field(default_factory=dict)
    """Keys of `[carriers]`."""
    grid: dict[str, Any] | Literal[False] = Field(default_factory=dict)
    """Keys of `[grid]`, such as another tariff; or `false`, to leave the grid."""
    finance: dict[str, Any] = Field(default_factory=dict)
    """The keys of a credit, a loan, salvage and depreciation."""

    @property
    def keys(self) -> dict[str, Any]:
        """The tables that it states."""
        return {key: own for key in Change.model_fields if (own := getattr(self, key)) != {}}


class Option(Change):
    """A [plant as given](options.md). Existing units stay, and only the named ones are built."""

    sizes: dict[str, NonNegative] = Field(default_factory=dict)
    """By name, the size of one unit. 0 takes an existing unit out."""
    counts: dict[str, Annotated[StrictInt, Field(ge=0, le=MAX_COUNT)]] = Field(default_factory=dict)
    """By name, how many like converters are built, or kept; by default one, or all that exist."""
    price: NonNegative | None = None
    """To build it, in place of the new units' capital costs."""

    @field_validator("finance")
    @classmethod
    def _on_the_same_terms(cls, keys: dict[str, Any]) -> dict[str, Any]:
        if others := [key for key in keys if key not in _OWN_FINANCE]:
            raise ValueError(
                f"{others[0]} cannot differ in an option, as all are valued on the same terms; "
                f"it may state {', '.join(_OWN_FINANCE)}"
            )
        return keys
