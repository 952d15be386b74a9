"""Named changes to a case: a stage, and what an option shares with one."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from ..base import Table

MAX_STAGES = 30
OWN_FINANCE = (
    "credit_share", "credit_units", "credit_lowers_basis", "loan_share", "loan_rate", "loan_years",
    "salvage_share", "depreciation_years",
)  # fmt: skip
"""The terms of one purchase."""
_STAGE_FINANCE = (*OWN_FINANCE, "rebate_lowers_credit", "capital_budget", "carbon_price_per_tonne")


def _checked_year(name: str) -> str:
    if not (name.isascii() and name.isdigit() and len(name) == 4):
        raise ValueError("a stage is named by its first year, as in [stages.2030]")
    return name


Year = Annotated[str, AfterValidator(_checked_year)]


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
        return self._stated(Change)

    def _stated(self, table: type[Table]) -> dict[str, Any]:
        return {
            k: value for k in table.model_fields if (value := getattr(self, k)) not in ({}, None)
        }


class Stage(Change):
    """[From this year on](stages.md), over the stage before. A unit's keys hold for what is built
    from then on. `finance` may also have `capital_budget` and `carbon_price_per_tonne`."""

    emission_limit: dict[str, Any] | Literal[False] = Field(default_factory=dict)
    """Keys of `emission_limit`; or `false`, to lift it."""
    demand: dict[str, Any] = Field(default_factory=dict)
    """Keys of `[demand]`, such as `demand.cooling.scale`."""
    weather: dict[str, Any] = Field(default_factory=dict)
    """Keys of `[weather]`."""
    days: list[Any] | None = None
    """In place of the case's `[[days]]`."""
    outage: dict[str, Any] | Literal[False] = Field(default_factory=dict)
    """Keys of `[outage]`; or `false`, for none."""
    roof: dict[str, Any] = Field(default_factory=dict)
    """Keys of `[roof]`."""
    redundancy: list[Any] | None = None
    """In place of the case's."""
    baseline: dict[str, Any] = Field(default_factory=dict)
    """Keys of `[baseline]`: its tariff, or the prices of its units."""

    @property
    def keys(self) -> dict[str, Any]:
        return self._stated(Stage)

    @field_validator("finance")
    @classmethod
    def _on_one_clock(cls, keys: dict[str, Any]) -> dict[str, Any]:
        if others := [key for key in keys if key not in _STAGE_FINANCE]:
            raise ValueError(
                f"{others[0]} cannot differ in a stage, as it holds for the whole project; a stage "
                f"may state {', '.join(_STAGE_FINANCE)}"
            )
        return keys
