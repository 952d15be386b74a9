"""The size and price of any unit."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import (
    Discriminator,
    Field,
    PrivateAttr,
    PydanticUserError,
    StrictBool,
    Tag,
    model_validator,
)

from ..base import (
    SIZE,
    TIME,
    Dimension,
    Duration,
    Money,
    NonNegative,
    Number,
    Positive,
    Ratio,
    Share,
    SignedRatio,
    Size,
    Table,
    UnitPrice,
    check_points,
)
from .service import Services

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(Table)

Exponent = Annotated[SignedRatio, Field(ge=0.1, le=1)]
CapitalCost = Annotated[
    NonNegative, Dimension("price", money=1, power=lambda part, _: -part.capital_exponent)
]


class Component(Table):
    """A part that is bought with its unit and has a cost law of its own."""

    capital_cost: CapitalCost
    """Per unit of the whole unit's size."""
    capital_exponent: Exponent = 1
    """The part costs `capital_cost` × size to this power."""
    maintenance_share: Share = 0
    """Paid each year, as a share of the part's capital."""


class CostTable(Table):
    """The whole price is linear between these sizes. Beyond them, the nearest value holds."""

    size: tuple[Annotated[Positive, SIZE], ...] = Field(min_length=1, max_length=20)
    """Rising sizes."""
    value: tuple[UnitPrice, ...]
    """The price per unit of size, at each of them."""

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        check_points(self.size, "sizes", self.value)
        for (_, small), (size, large) in pairwise(zip(self.size, self.prices, strict=True)):
            if large < small:
                raise ValueError(f"makes a unit of {size:g} cheaper in all than a smaller one")
        return self

    @property
    def prices(self) -> list[float]:
        """Of a whole unit of each size."""
        return [size * value for size, value in zip(self.size, self.value, strict=True)]


def _cost_form(value: Any) -> str:
    return "<table>" if isinstance(value, dict | CostTable) else "<number>"


def _macrs(years: int) -> np.ndarray:
    """A declining balance, until a straight line gives more. The first year counts as half."""
    rate = (2 if years <= 10 else 1.5) / years
    shares = [rate / 2]
    for years_left in np.arange(years - 0.5, 0, -1):
        shares.append((1 - sum(shares)) * min(max(rate, 1 / years_left), 1))
    return np.array(shares)


class _Kind(ModelMetaclass):
    """A kind's usual carriers can be read from its class, as `Boiler.carrier`."""

    def __new__(cls, name: str, bases: tuple[type, ...], keys: dict[str, Any], **more: Any) -> Any:
        """A kind may also set `carrier` and `input_carrier` as plain class attributes."""
        try:
            return super().__new__(cls, name, bases, dict(keys), **more)
        except PydanticUserError:
            keys = dict(keys)
            if source := keys.pop("input_carrier", None):
                keys["input"] = source
            plain = {key: str for key in ("carrier", "input") if key in keys}
            keys["__annotations__"] = plain | keys.get("__annotations__", {})
            return super().__new__(cls, name, bases, keys, **more)

    def __getattr__(cls, name: str) -> Any:
        fields = vars(cls).get("__pydantic_fields__", {})
        is_asked = name == "carrier" and "kind" in fields
        return fields[name].default if is_asked else super().__getattr__(name)  # type: ignore[misc]

    @property
    def input_carrier(cls) -> Any:
        field = cls.model_fields.get("input")
        return None if field is None or field.is_required() else field.default


class SizedUnit(Table, metaclass=_Kind):
    """Keys of every unit."""

    size_unit: ClassVar[str] = "kW"
    _origin: str | None = PrivateAttr(None)
    _stated: "SizedUnit | None" = PrivateAttr(None)
    """The table that it was made from, for as long as that still describes it."""
    _number: int = PrivateAttr(0)

    carrier: str
    """What it supplies or holds: electricity, heat, cooling, or a name under `[carriers]`."""
    catalogue: str | None = None
    """The [entry](catalogue.md) that gives every key which the unit does not state itself."""
    size: Size | None = None
    """A fixed size. It still pays its capital cost."""
    max_size: Size | None = None
    """The largest size that may be chosen."""
    min_size: Size = 0
    """The smallest size, if the unit is built at all."""
    offered_up_to: Size | None = None
    """Written by Trigen: the `max_size` that a fixed `size` has replaced, as that of a base or
    a catalogue entry. The days are still chosen as for it."""
    module_size: Annotated[Positive, SIZE] | None = None
    """The size is a whole number of modules of this size. They run as one unit."""
    at_least_size_of: str | None = None
    """The name of a unit whose size this one must match or exceed, number for number."""
    capital_cost: Annotated[
        Annotated[CapitalCost, Tag("<number>")] | Annotated[CostTable, Tag("<table>")],
        Discriminator(_cost_form),
    ] = 0.0
    """Per unit of size, or a table of sizes and such prices."""
    capital_exponent: Exponent = 1
    """Economy of scale: capital is `capital_cost` × size to this power."""
    components: dict[str, Component] = Field(default_factory=dict)
    """Parts by any name, such as a ground loop or an inverter. Their capital adds to the unit's."""
    fixed_cost: Money = 0
    """Capital paid once if the unit is built, whatever its size."""
    maintenance_cost: UnitPrice = 0
    """Per kWh of main output; for a store, per kWh discharged."""
    maintenance_share: Share = 0
    """Paid each year, as a share of the capital of a new unit without its components."""
    maintenance_per_size: UnitPrice = 0
    """Paid each year, per unit of size."""
    existing: StrictBool = False
    """Already installed and paid for, at `size`. Only its replacements cost capital."""
    may_retire: StrictBool = False
    """An existing unit may be taken out on the first day, for nothing. It is then not kept up or
    renewed. With stages it is true by default, and holds for the first day of each."""
    age_years: Duration = 0
    """How long an existing unit has served. It brings the first replacement forward."""
    lifetime_years: Annotated[Number, Field(ge=0.1), TIME] | None = None
    """Years between replacements; by default the project's life. Life that is left over at the
    project's end is credited in proportion."""
    replacement_share: Ratio = 1
    """What a replacement costs, as a share of the capital of a new unit."""
    rebate_per_size: UnitPrice = 0
    """Received at once for each unit of size that is built. It is not taxed, and lowers the sum
    that is depreciated."""
    macrs_years: Literal[3, 5, 7, 10, 15, 20] | None = None
    """Its class under the US MACRS (half-year convention), in place of a straight line."""
    bonus_depreciation: Share = 0
    """The share that is written off in the first year, before the rest is depreciated."""
    service: Services = ()
    """Its stops in each year, such as `[{ start = "03-14", hours = 48 }]`; or a number of hours."""

    @property
    def parts(self) -> tuple["SizedUnit | Component", ...]:
        """All that has a cost law: the unit itself, then its components."""
        return (self, *self.components.values())

    @property
    def is_priced(self) -> bool:
        return bool(self.fixed_cost or any(part.capital_cost for part in self.parts))

    @property
    def flows(self) -> bool:
        """False for what only has a size and a price, and no column in the dispatch."""
        return True

    @property
    def origin(self) -> str | None:
        """The name that the case gives it, if that stands for several units."""
        return self._origin

    @property
    def number(self) -> int:
        """Its place among the like units of `max_count`, from 1; otherwise 0."""
        return self._number

    @property
    def typical_capital_cost(self) -> float:
        """Per unit of size; a rough figure where there is a table."""
        cost = self.capital_cost
        return float(np.median(cost.value)) if isinstance(cost, CostTable) else cost

    def write_offs(self, straight_years: int) -> np.ndarray:
        """The share that is depreciated in each year from the first."""
        years = self.macrs_years
        shares = _macrs(years) if years else np.full(straight_years, 1 / straight_years)
        shares *= 1 - self.bonus_depreciation
        shares[0] += self.bonus_depreciation
        return shares

    @model_validator(mode="after")
    def _check_history(self) -> Self:
        if isinstance(self.capital_cost, CostTable) and self.capital_exponent != 1:
            raise ValueError("capital_cost is a table, so it cannot have a capital_exponent")
        if self.existing and self.size is None:
            raise ValueError("an existing unit needs its size")
        if self.may_retire and not self.existing:
            raise ValueError("may_retire needs existing = true")
        if self.age_years and not (self.existing and self.lifetime_years):
            raise ValueError("age_years needs existing = true and lifetime_years")
        return self

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.size is not None and self.max_size is not None and self.size > self.max_size:
            raise ValueError(f"size {self.size:g} is above max_size {self.max_size:g}")
        key, largest = ("max_size", self.max_size) if self.size is None else ("size", self.size)
        if largest and self.min_size > largest:
            raise ValueError(f"min_size {self.min_size:g} is above {key} {largest:g}")
        if largest and self.module_size:
            modules = largest / self.module_size
            if self.size is not None and abs(modules - round(modules)) > 1e-9:
                raise ValueError(f"size {largest:g} is not a whole number of modules")
            if modules < 1:
                raise ValueError(f"module_size {self.module_size:g} is above {key} {largest:g}")
        return self
