"""A plant's sizes by the names that the case gives: like units together, a store with its kW."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from ...cases import Case
from ...cases.schema import Store
from ...solvers.solution import Solution
from ..figures import amount


@dataclass(frozen=True)
class Built:
    size: float
    """Of all its like units together."""
    measure: str
    count: int | None = None
    """For a unit with `max_count`."""
    power: float | None = None
    """A store's kW."""
    has_own_power: bool = False

    @property
    def figure(self) -> str:
        return (
            f"{self.count} × {amount(self.size / self.count)}" if self.count else amount(self.size)
        )

    @property
    def after_figure(self) -> str:
        return self.measure + f", {amount(self.power or 0)} kW" * self.has_own_power


def built_units(case: Case, sizes: Mapping[str, float]) -> dict[str, Built]:
    """A unit that `sizes` lacks has none."""
    built, sizes = {}, dict.fromkeys(case.units, 0.0) | dict(sizes)
    for name, unit in case.stated_units.items():
        own = [sizes[member] for member in case.members(name)]
        built[name] = Built(sum(own), unit.size_unit)
        if isinstance(unit, Store):
            power, is_own = case.power_of(name, sizes), unit.power_cost is not None
            built[name] = replace(built[name], power=power, has_own_power=is_own)
        elif getattr(unit, "max_count", None):
            built[name] = replace(built[name], count=sum(size > 0 for size in own))
    return built


def plant_words(sizes: Mapping[str, float], case: Case) -> str:
    built = built_units(case, sizes).items()
    parts = (f"{name} {own.figure} {own.after_figure}" for name, own in built if own.size)
    return ", ".join(parts) or "no units"


@dataclass(frozen=True)
class GivenPlant:
    """What a solve has built, to be run elsewhere; and its cost and proven bound there."""

    sizes: dict[str, float]
    vintages: dict[str, float]
    cost: float
    bound: float | None = None

    @classmethod
    def of(cls, plant: Solution, bound: float | None = None) -> Self:
        first = plant.futures[0] if plant.futures else plant
        return cls(first.sizes, first.vintages, plant.cost, bound)
