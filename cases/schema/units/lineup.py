"""From the units that a case states to those that are sized and run.

`max_count` makes `chp` into `chp#1`, `chp#2` and so on, and `power_cost` adds `battery#kW`. A unit
that may retire is one whose size is all or nothing. All that follows then knows only units that
have one size each.
"""

from collections.abc import Collection, Mapping
from typing import Any

from ..carriers import Burnt
from .appliances import Appliance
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


def lined_up(stated: Mapping[str, SizedUnit], may_retire: Collection[str] = ()) -> dict[str, Any]:
    units: dict[str, SizedUnit] = {}
    for name, unit in stated.items():
        made = _made_from(name, unit, name in may_retire)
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


def is_bought(unit: SizedUnit) -> bool:
    """The others stand in every plant that does not leave them out. An appliance is part of the
    demand, and of no quote."""
    return not (unit.existing or isinstance(unit, Appliance))


def free_to_retire(unit: SizedUnit) -> SizedUnit:
    """The default with stages. An appliance is a load, and stays."""
    is_open = unit.existing and "may_retire" not in unit.model_fields_set
    return (
        unit.model_copy(update={"may_retire": not isinstance(unit, Appliance)}) if is_open else unit
    )


def with_fuel(unit: Any, fuels: Mapping[str, Burnt], carriers: Mapping[str, Burnt]) -> Any:
    """A burner that knows whether its fuel is made on site, and that fuel's heating values."""
    if not isinstance(unit, FuelBurner):
        return unit
    unit, table = unit.model_copy(), fuels.get(unit.fuel) or carriers.get(unit.fuel)
    unit._made_on_site = unit.fuel not in fuels
    if unit.heating_value == "higher":
        unit._higher_over_lower = (table and table.heating_ratio(unit.fuel)) or 1.0
    return unit


def _made_from(name: str, unit: SizedUnit, may_go: bool) -> dict[str, SizedUnit]:
    made = {name: unit}
    if isinstance(unit, Converter) and unit.max_count:
        made = {f"{name}#{n}": _member(unit, n) for n in range(1, unit.max_count + 1)}
        may_go |= not unit.existing
    elif isinstance(unit, Store) and unit.power_cost is not None:
        most = _MOST_KW_PER_KWH * (unit.size or unit.max_size or 0)
        power = StorePower.model_construct(
            size=unit.power,
            max_size=unit.power or (most if unit.max_power is None else unit.max_power),
            capital_cost=unit.power_cost,
            **{key: getattr(unit, key) for key in _SHARED_WITH_POWER},
        )
        made = {name: unit.model_copy(update={"power_cost": None}), power_name(name): power}
    return {own_name: _all_or_nothing(own) if may_go else own for own_name, own in made.items()}


def _member(unit: Converter, number: int) -> Converter:
    member = unit.model_copy(update={"max_count": None})
    member._number = number
    return member


def _all_or_nothing(unit: SizedUnit) -> SizedUnit:
    if unit.size is None:
        return unit
    return unit.model_copy(update={"size": None, "min_size": unit.size, "max_size": unit.size})


def is_free_to_keep(unit: SizedUnit, years: float) -> bool:
    """Whether an existing converter costs nothing for as long as it stands idle."""
    is_renewed = unit.lifetime_years and unit.lifetime_years - unit.age_years < years
    has_upkeep = any(part.maintenance_share for part in unit.parts)
    wears = getattr(unit, "ageing", None)
    return isinstance(unit, Converter) and not (
        (unit.is_priced and (is_renewed or has_upkeep)) or unit.maintenance_per_size or wears
    )
