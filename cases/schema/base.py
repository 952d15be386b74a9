"""What all tables of a case file share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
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


@dataclass(frozen=True)
class Dimension:
    """What a key measures. Solvers restate a case by it, and the JSON schema names it.

    A key is in the unit of money and the unit of power, each to this exponent. Time is never
    restated, so a kWh, a size and a kg of CO2 all go as a kW does.
    """

    name: str
    money: float = 0
    power: float | Callable[[Any, Any], float] = 0
    """Where other keys decide it: a function of the key's table, and of the table around that."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return handler(schema) | {"dimension": self.name}


POWER = Dimension("power", power=1)
ENERGY = Dimension("energy", power=1)
SIZE = Dimension("size", power=1)
MONEY = Dimension("money", money=1)
PRICE = Dimension("price", money=1, power=-1)
"""Money for each kWh, kW, unit of size or tonne."""
TIME = Dimension("time")
TEMPERATURE = Dimension("temperature")
RATIO = Dimension("ratio")
"""A share, a count, an efficiency, or any other figure that is the same for a plant of any size."""

# Strict, so that `true` or "5" is not taken for a number.
Number = Annotated[float, Field(strict=True)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Positive = Annotated[float, Field(strict=True, gt=0)]
Share = Annotated[float, Field(strict=True, ge=0, le=1), RATIO]
PositiveShare = Annotated[float, Field(strict=True, gt=0, le=1), RATIO]

# A key that a model reads has a dimension: by one of these types, or as `Annotated[Number, PRICE]`.
Power = Annotated[NonNegative, POWER]
Energy = Annotated[NonNegative, ENERGY]
Size = Annotated[NonNegative, SIZE]
Money = Annotated[NonNegative, MONEY]
UnitPrice = Annotated[NonNegative, PRICE]
SignedPrice = Annotated[Number, PRICE]
Duration = Annotated[NonNegative, TIME]
Celsius = Annotated[Number, TEMPERATURE]
Ratio = Annotated[NonNegative, RATIO]
PositiveRatio = Annotated[Positive, RATIO]
SignedRatio = Annotated[Number, RATIO]


class Table(BaseModel):
    """A frozen TOML table. The text under each key is its line in the key reference."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> Any:
        from .meanings import meanings, unit_of

        found = handler(schema)
        for key, own in handler.resolve_ref_schema(found).get("properties", {}).items():
            words = {"description": meanings(cls).get(key), "unit": unit_of(cls, key)}
            own |= {name: text for name, text in words.items() if text}
        return found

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


@cache
def dimensions(table: type[BaseModel]) -> dict[str, Dimension]:
    """Of those keys that declare one."""
    return {
        key: dimension
        for key, field in table.model_fields.items()
        for dimension in _declared((field.annotation, *field.metadata))
    }


def _declared(parts: tuple[Any, ...]) -> Iterator[Dimension]:
    for part in parts:
        yield from [part] if isinstance(part, Dimension) else _declared(get_args(part))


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
