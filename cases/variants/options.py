"""From one of a case's `[options]` to a case with only that plant."""

import math
from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from ..errors import InputError
from ..loading.loader import laid_over
from ..messages import Problem, dotted, hint, quoted
from ..schema import Appliance, Case, Converter, CostTable, SizedUnit, StorePower
from ..schema.comparisons import MAX_OPTIONS, RESERVED_NAMES, Option
from ..schema.grid import Window
from ..schema.units.lineup import is_bought, power_name
from ..tariffs.profiles import day_kinds, kinds_in

WORKS = "#works"
"""The unit that carries the price of an option that builds none."""
_POWER = power_name("")


def option_problems(case: Case) -> Iterator[Problem]:
    if len(case.options) > MAX_OPTIONS:
        yield Problem(("options",), f"has {len(case.options)}, and the limit is {MAX_OPTIONS}")
        return
    for name, option in case.options.items():
        if not name.strip() or name in RESERVED_NAMES:
            yield Problem(("options", name), "needs a name other than baseline and recommended")
        found = list(_naming_problems(case, option))
        if option.stages and not case.stages:
            found.append(Problem(("stages",), "needs the case to have these stages too"))
        try:
            if case.stages:
                from .plans import plan_problems  # which builds on this module

                found = found or list(plan_problems(case, name))
            else:
                found = found or list(_plant_problems(case, option, option_case(case, name)))
        except InputError as error:
            found = [Problem((), text.partition(": ")[2]) for text in error.problems]
        yield from (Problem(("options", name, *place), cause) for place, cause in found)


def option_case(case: Case, name: str) -> Case:
    """The case under the option's keys. It offers every unit, so that it has the same days."""
    option = case.options[name]
    keys = deepcopy(option.keys)
    units = {n: own for n, own in keys.get("units", {}).items() if own is not False}
    for unit, size in option.sizes.items():
        if size and unit.endswith(_POWER):
            units.setdefault(unit.removesuffix(_POWER), {}).update(power=size, max_power=size)
        elif size:
            units.setdefault(unit, {})["size"] = size
    for unit, count in option.counts.items():
        if count > 1 or (count and getattr(case.stated_units.get(unit), "max_count", None)):
            units.setdefault(unit, {}).update(max_count=count, min_count=0)
    for unit in units.keys() & case.stated_units.keys():
        if "size" in units[unit] and case.stated_units[unit].module_size:
            units[unit].setdefault("module_size", False)
    return laid_over(case, keys | {"units": units, "one_of": []})


def option_sizes(case: Case, option: Option) -> dict[str, float]:
    """Of the units that stand, by their names in `case.units`. The case is from `option_case`."""
    sizes: dict[str, float] = {}
    for name, unit in case.stated_units.items():
        is_there = not is_bought(unit)
        if (is_there or name in _built(option)) and name not in _left_out(option):
            members = case.members(name)[: None if is_there or name in option.counts else 1]
            sizes |= dict.fromkeys(members, unit.size or 0.0)
            if power_name(name) in case.units:
                sizes[power_name(name)] = unit.power or 0.0
    return {name: size for name, size in sorted(sizes.items()) if size}


def at_lump_price(
    listed_units: Mapping[str, Any], price: float, list_prices: dict[str, float]
) -> dict[str, Any]:
    """The price is shared among the new units in proportion to their own, so that each part has
    its unit's life, upkeep, credit and depreciation."""
    units = dict(listed_units)
    listed = sum(list_prices.values())
    for name in list_prices:
        if listed:
            units[name] = repriced(units[name], price / listed)
        else:
            units[name] = units[name].model_copy(update={"fixed_cost": price / len(list_prices)})
    if not list_prices:
        units[WORKS] = StorePower(carrier="electricity", size=1, fixed_cost=price)
    return units


def repriced(part: Any, factor: float) -> Any:
    cost = part.capital_cost
    if isinstance(cost, CostTable):
        cost = cost.model_copy(update={"value": tuple(factor * own for own in cost.value)})
    keys = {"capital_cost": cost if isinstance(cost, CostTable) else factor * cost}
    if isinstance(part, SizedUnit):
        components = {name: repriced(own, factor) for name, own in part.components.items()}
        keys |= {"fixed_cost": factor * part.fixed_cost, "components": components}
    return part.model_copy(update=keys)


def _built(option: Option) -> set[str]:
    sized = (name for name, own in option.units.items() if own and "size" in own)
    return {*option.sizes, *option.counts, *sized}


def _left_out(option: Option) -> set[str]:
    tables = (option.sizes, option.counts, option.units)
    return {name for table in tables for name, own in table.items() if own in (0, False)}


def _naming_problems(case: Case, option: Option) -> Iterator[Problem]:
    stated = case.stated_units
    changes = (option, *case.stages.values())
    known = [*stated, *(name for change in changes for name, own in change.units.items() if own)]
    for name, own in option.units.items():
        if not (isinstance(own, dict) or (own is False and name in stated)):
            yield Problem(("units", name), "must be a table of a unit's keys, or false for one")
    for key, table in (("sizes", option.sizes), ("counts", option.counts)):
        for name in table:
            if (name.removesuffix(_POWER) if key == "sizes" else name) not in known:
                yield Problem((key, name), f"is not a unit{hint(name, known)}")
    for name, count in option.counts.items():
        if count > 1 and name in stated and not isinstance(stated[name], Converter):
            yield Problem(("counts", name), "only converters are counted; give its total in sizes")


def _plant_problems(case: Case, option: Option, changed: Case) -> Iterator[Problem]:
    for name, unit in changed.stated_units.items():
        before, place = case.stated_units.get(name), ("units", name)
        is_built = name in _built(option) - _left_out(option)
        if unit.existing != bool(before and before.existing):
            yield Problem((*place, "existing"), "cannot differ in an option")
        elif unit.existing and _outgrows(changed, case, name):
            cause = f"{quoted(name)} exists, so it can only be kept or taken out; add another unit"
            yield Problem(place, cause)
        elif not serves_alike(None if name in _left_out(option) else unit, before):
            yield Problem(place, "is a load, and every option must meet the same demand")
        elif is_built and unit.size is None:
            yield Problem(("sizes", name), "is required, as the unit has no fixed size")
        elif is_built and getattr(unit, "power_cost", None) is not None and not unit.power:
            cause = f"its kW are sized apart; give {dotted((*place, 'power'))}"
            yield Problem(("sizes", name), cause)
        elif option.units.get(name) and is_bought(unit) and not is_built:
            yield Problem(place, "has no effect, as the option does not name it in sizes")


def _outgrows(changed: Case, case: Case, name: str) -> bool:
    now, before = changed.stated_units[name], case.stated_units[name]
    has_more = len(changed.members(name)) > len(case.members(name))
    return has_more or any(getattr(now, k, 0) != getattr(before, k, 0) for k in ("size", "power"))


def serves_alike(*pair: SizedUnit | None) -> bool:
    """The same useful kWh, on the same days."""
    kwh, other_kwh = (u.daily_service_kwh if isinstance(u, Appliance) else 0 for u in pair)
    days, other_days = (kinds_in(u) if isinstance(u, Window) else {*day_kinds()} for u in pair)
    return math.isclose(kwh, other_kwh) and (not kwh or days == other_days)
