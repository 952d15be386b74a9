"""The size and price of any unit."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, StrictBool, model_validator

from ..base import Carrier, NonNegative, Number, Positive, Share, Table
from .service import Services

Exponent = Annotated[Number, Field(ge=0.1, le=1)]


class Component(Table):
    """A part that is bought with its unit and has a cost law of its own."""

    capital_cost: NonNegative
    """Per unit of the whole unit's size."""
    capital_exponent: Exponent = 1
    """The part costs `capital_cost` × size to this power."""
    maintenance_share: Share = 0
    """Paid each year, as a share of the part's capital."""


class SizedUnit(Table):
    """Keys of every unit."""

    carrier: ClassVar[Carrier]
    size_unit: ClassVar[str] = "kW"

    size: NonNegative | None = None
    """A fixed size. It still pays its capital cost."""
    max_size: NonNegative | None = None
    """The largest size that may be chosen."""
    min_size: NonNegative = 0
    """The smallest size, if the unit is built at all."""
    module_size: Positive | None = None
    """The size is a whole number of modules of this size. They run as one unit."""
    at_least_size_of: str | None = None
    """The name of a unit whose size this one must match or exceed, number for number."""
    capital_cost: NonNegative = 0
    """Per unit of size."""
    capital_exponent: Exponent = 1
    """Economy of scale: capital is `capital_cost` × size to this power."""
    components: dict[str, Component] = Field(default_factory=dict)
    """Parts by any name, such as a ground loop or an inverter. Their capital adds to the unit's."""
    fixed_cost: NonNegative = 0
    """Capital paid once if the unit is built, whatever its size."""
    maintenance_cost: NonNegative = 0
    """Per kWh of main output; for a store, per kWh discharged."""
    maintenance_share: Share = 0
    """Paid each year, as a share of the capital of a new unit without its components."""
    maintenance_per_size: NonNegative = 0
    """Paid each year, per unit of size."""
    existing: StrictBool = False
    """Already installed and paid for, at `size`. Only its replacements cost capital."""
    age_years: NonNegative = 0
    """How long an existing unit has served. It brings the first replacement forward."""
    lifetime_years: Annotated[Number, Field(ge=0.1)] | None = None
    """Years between replacements; by default the project's life. Life that is left over at the
    project's end is credited in proportion."""
    replacement_share: NonNegative = 1
    """What a replacement costs, as a share of the capital of a new unit."""
    service: Services = ()
    """Its stops in each year, such as `[{ start = "03-14", hours = 48 }]`; or a number of hours."""

    @property
    def parts(self) -> tuple["SizedUnit | Component", ...]:
        """All that has a cost law: the unit itself, then its components."""
        return (self, *self.components.values())

    @model_validator(mode="after")
    def _check_history(self) -> Self:
        if self.existing and self.size is None:
            raise ValueError("an existing unit needs its size")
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
