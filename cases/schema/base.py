"""What all tables of a case file share."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag

ZERO_CELSIUS = 273.15
LARGEST = 1e15
"""No figure of a case is larger. Solvers take 1e20 for infinity."""

Carrier = Literal["electricity", "heat", "cooling"]
CARRIERS: tuple[Carrier, ...] = get_args(Carrier)
"""Those that every case has. `Case.carrier_names` and `Horizon.carriers` give all of a case's."""

Objective = Literal["cost", "emissions", "primary_energy"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)

# Strict, so that `true` or "5" is not taken for a number.
Number = Annotated[float, Field(strict=True)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Positive = Annotated[float, Field(strict=True, gt=0)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
PositiveShare = Annotated[float, Field(strict=True, gt=0, le=1)]


class Table(BaseModel):
    """A frozen TOML table. The text under each key is its line in the key reference."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid", allow_inf_nan=False)

    def __hash__(self) -> int:
        """Tables of names, such as a unit's components, cannot be hashed and are left out."""
        return hash(tuple(value for value in vars(self).values() if not isinstance(value, dict)))


class ByCarrier(Table):
    """A table that also takes the name of each declared carrier as a key."""

    model_config = ConfigDict(extra="allow")

    def of_carrier(self, name: str) -> Any:
        """None if it is not stated."""
        return getattr(self, name, None) if name in CARRIERS else self.declared.get(name)

    @property
    def declared(self) -> dict[str, Any]:
        return self.model_extra or {}


def _number_or_list(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<number>"


# Tags in angle brackets name a form, not a key; error messages leave them out of the place.
DayValues = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[tuple[Number, ...], Field(min_length=1), Tag("<list>")],
    Discriminator(_number_or_list),
]
NonNegativeDayValues = Annotated[
    Annotated[NonNegative, Tag("<number>")]
    | Annotated[tuple[NonNegative, ...], Field(min_length=1), Tag("<list>")],
    Discriminator(_number_or_list),
]


def check_points(
    places: Sequence[float], name: str, values: Sequence[float], value_name: str = "values"
) -> None:
    """A table of points has a value for each place, and its places rise. Names are plural."""
    if len(places) != len(values):
        raise ValueError(f"has {len(places)} {name} but {len(values)} {value_name}")
    if any(left >= right for left, right in pairwise(places)):
        raise ValueError(f"{name} must rise from each point to the next")
