"""What a stage offers, and which offers run alike."""

from typing import Any

from ..schema import Appliance, Case, Converter, SizedUnit, Store
from ..schema.units.lineup import alone, lined_up, power_name

UNPRICED: dict[str, Any] = {
    "capital_cost": 0.0, "capital_exponent": 1, "components": {}, "fixed_cost": 0,
    "maintenance_share": 0, "maintenance_per_size": 0, "rebate_per_size": 0,
}  # fmt: skip
_SIZES = {
    "size", "max_size", "min_size", "offered_up_to", "module_size", "at_least_size_of", "max_count",
    "min_count", "power", "max_power",
}  # fmt: skip
_OWNING = {
    *UNPRICED, "power_cost", "existing", "may_retire", "age_years", "lifetime_years",
    "replacement_share", "macrs_years", "bonus_depreciation", "catalogue",
}  # fmt: skip


def offers_of(case: Case) -> dict[str, SizedUnit]:
    """The stated units, with each store's kW apart, and each `max_size` what the roof allows."""
    offers = {}
    for name, unit in case.stated_units.items():
        if unit.size is None:
            unit = unit.model_copy(update={"max_size": case.largest_size(case.members(name)[0])})
        offers[name] = alone(unit)
        if isinstance(unit, Store) and unit.power_cost is not None:
            power = lined_up({name: unit})[power_name(name)]
            offers[power_name(name)] = alone(
                power.model_copy(update={"may_retire": unit.may_retire})
            )
    return offers


def count_of(unit: SizedUnit) -> int:
    """Its `max_count`; 0 if it is not one of like units."""
    return (unit.max_count or 0) if isinstance(unit, Converter) else 0


def largest(unit: SizedUnit) -> float:
    return (unit.max_size or 0.0) if unit.size is None else unit.size


def is_given(unit: SizedUnit) -> bool:
    """Whether the case leaves no choice of how much of a new unit stands."""
    is_counted = count_of(unit) == getattr(unit, "min_count", 0)
    return not largest(unit) or (unit.size is not None and is_counted)


def running_figures(unit: SizedUnit) -> dict[str, Any]:
    """Vintages that have the same run as one unit, or as like units."""
    if isinstance(unit, Appliance):
        return {}  # it is a load, so its keys hold for all of it
    figures = unit.model_dump(exclude=_SIZES | _OWNING)
    return figures | {"size": unit.size if count_of(unit) else None}


def goes_by_age(unit: SizedUnit) -> bool:
    """Whether each vintage runs in its own way, whatever its figures."""
    bonus = getattr(unit, "bonus", None)
    return bool(getattr(unit, "yield_loss_per_year", 0) or (bonus and bonus.years))
