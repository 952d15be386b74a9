"""From the units that a case states to those that are sized and run.

`max_count` makes `chp` into `chp#1`, `chp#2` and so on, and `power_cost` adds `battery#kW`. All
that follows then knows only units that have one size each.
"""

from collections.abc import Mapping
from typing import Any

from ..carriers import Burnt
from .converters import Converter, FuelBurner
from .sized import SizedUnit
from .stores import Store, StorePower

_MOST_KW_PER_KWH = 12  # empties a store in five minutes
_SHARED_WITH_POWER = (
    "carrier", "existing", "age_years", "lifetime_years", "replacement_share", "maintenance_share",
    "macrs_years", "bonus_depreciation",
)  # fmt: skip


def power_name(store: str) -> str:
    return f"{store}#kW"


def lined_up(stated: Mapping[str, SizedUnit]) -> dict[str, Any]:
    units: dict[str, SizedUnit] = {}
    for name, unit in stated.items():
        made = _made_from(name, unit)
        for own_name, own in made.items():
            if own_name != name and own_name in stated:
                raise ValueError(f"{own_name!r} is the name of a part of {name!r}; rename it")
            if own is not unit:
                own._origin, own._stated = name, unit
        units |= made
    return units


def as_stated(units: Mapping[str, SizedUnit]) -> dict[str, Any]:
    return {(u._stated and u.origin) or name: u._stated or u for name, u in units.items()}


def alone(unit: Any) -> Any:
    """A copy that is no longer one of several."""
    unit = unit.model_copy()
    unit._origin, unit._stated, unit._number = None, None, 0
    return unit


def with_fuel(unit: Any, fuels: Mapping[str, Burnt], carriers: Mapping[str, Burnt]) -> Any:
    """A burner that knows whether its fuel is made on site, and that fuel's heating values."""
    if not isinstance(unit, FuelBurner):
        return unit
    unit, table = unit.model_copy(), fuels.get(unit.fuel) or carriers.get(unit.fuel)
    unit._made_on_site = unit.fuel not in fuels
    if unit.heating_value == "higher":
        unit._higher_over_lower = (table and table.heating_ratio(unit.fuel)) or 1.0
    return unit


def _made_from(name: str, unit: SizedUnit) -> dict[str, SizedUnit]:
    if isinstance(unit, Converter) and unit.max_count:
        return {f"{name}#{n}": _member(unit, n) for n in range(1, unit.max_count + 1)}
    if isinstance(unit, Store) and unit.power_cost is not None:
        most = _MOST_KW_PER_KWH * (unit.size or unit.max_size or 0)
        power = StorePower.model_construct(
            size=unit.power,
            max_size=unit.power or (most if unit.max_power is None else unit.max_power),
            capital_cost=unit.power_cost,
            **{key: getattr(unit, key) for key in _SHARED_WITH_POWER},
        )
        return {name: unit.model_copy(update={"power_cost": None}), power_name(name): power}
    return {name: unit}


def _member(unit: Converter, number: int) -> Converter:
    keys: dict[str, Any] = {"max_count": None}
    if unit.size is not None and not unit.existing:
        keys |= {"size": None, "min_size": unit.size, "max_size": unit.size}
    member = unit.model_copy(update=keys)
    member._number = number
    return member
