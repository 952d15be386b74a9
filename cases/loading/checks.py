"""Rules that span several keys.

They read the raw tables and pass over whatever is malformed, so that their findings can be shown
together with the schema's.
"""

import unicodedata
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from ..days.typed import MAX_STEPS_PER_DAY, steps_needed
from ..messages import Place, Problem, hint, quoted
from ..schema import CARRIERS, Day, Grid
from ..schema.grid import Price
from ..schema.units.compression import TEMPERATURE_KEYS
from ..tariffs.checks import calendar_problems, standby_problems
from ..tariffs.rates import uncovered_hours
from .carrier_checks import carrier_problems
from .demand_layers import only_scales
from .raw import days_of, table_of

_RESERVED_NAMES = ("grid", "demand")
_SOLAR_KINDS = ("pv", "solar_thermal")
_PRICE: TypeAdapter[Price] = TypeAdapter(Price)

T = TypeVar("T", Day, Grid)


def cross_problems(data: dict[str, Any]) -> Iterator[Problem]:
    yield from _source_problems(data)
    yield from _credit_problems(data)
    yield from _one_of_problems(data)
    yield from _compare_problems(data)
    yield from _demand_problems(data)
    yield from carrier_problems(data)
    baseline = table_of(data.get("baseline"))
    for name, unit in table_of(data.get("units")).items():
        yield from _name_problems(str(name))
        if isinstance(unit, dict):
            yield from _unit_problems(name, unit, data)
    for carrier in (key for key in baseline if key != "grid"):
        yield from _cop_problems(("baseline", carrier), table_of(baseline[carrier]), data)
        yield from _fuel_problems(("baseline", carrier), table_of(baseline[carrier]), data)
    grids: dict[Place, Any] = {
        ("grid",): data.get("grid"),
        ("baseline", "grid"): baseline.get("grid"),
    }
    price_problems = [p for place, grid in grids.items() for p in _price_problems(place, grid)]
    yield from calendar_problems(grids, days_of(data))
    yield from standby_problems(data.get("grid"), table_of(data.get("units")))
    yield from price_problems or _step_problems(days_of(data), list(grids.values()))


def _valid(table: type[T], values: list[Any]) -> Iterator[T]:
    for value in values:
        try:
            yield table.model_validate(value)
        except ValidationError:
            continue


def _one_of_problems(data: dict[str, Any]) -> Iterator[Problem]:
    groups, units = data.get("one_of"), table_of(data.get("units"))
    for group in (g for g in groups if isinstance(g, list)) if isinstance(groups, list) else ():
        names = [name for name in group if isinstance(name, str)]
        if not names or len(set(names)) < len(names):
            yield Problem(("one_of",), "each group must name some units, each of them once")
        for name in names:
            if name not in units:
                yield Problem(("one_of",), f"{quoted(name)} is not a unit{hint(name, units)}")
            elif not _is_an_option(table_of(units[name])):
                yield Problem(
                    ("units", name), "is in one_of, so it needs min_size and no fixed size"
                )


def _is_an_option(unit: dict[str, Any]) -> bool:
    if "size" in unit:
        return bool(
            unit["size"] and unit.get("may_retire" if unit.get("existing") else "max_count")
        )
    return bool(unit.get("min_size"))


def _compare_problems(data: dict[str, Any]) -> Iterator[Problem]:
    units = table_of(data.get("units"))
    for name in table_of(table_of(data.get("compare")).get("sizes")):
        if name not in units and name.removesuffix("#kW") not in units:
            yield Problem(("compare", "sizes", name), f"is not a unit{hint(name, units)}")


def _credit_problems(data: dict[str, Any]) -> Iterator[Problem]:
    names, units = table_of(data.get("finance")).get("credit_units"), table_of(data.get("units"))
    for name in names if isinstance(names, list) else ():
        if isinstance(name, str) and name not in units:
            cause = f"{quoted(name)} is not a unit{hint(name, units)}"
            yield Problem(("finance", "credit_units"), cause)


def _source_problems(data: dict[str, Any]) -> Iterator[Problem]:
    if not data.get("days") and data.get("demand") is None:
        yield Problem(("demand",), "the case has no demand; give [demand] or [[days]]")
    carriers = (*CARRIERS, *table_of(data.get("carriers")))
    for name, other in (("demand", "building"), ("weather", "climate")):
        if not isinstance(data.get(name), dict):
            continue
        table = table_of(data[name])
        file = table.get("file")
        if data.get("days"):
            yield Problem((name,), f"cannot be used with [[days]], which state their own {name}")
        elif "file" in table and other in table and not table.get("fill_unmetered"):
            yield Problem((name,), f"give file or {other}, not both")
        elif not {"file", other, *(carriers if name == "demand" else ())} & table.keys():
            yield Problem((name,), f"give file or {other}")
        elif isinstance(file, str) and (not file or "\0" in file):
            yield Problem((name, "file"), f"{quoted(file)} is not a file name")


def _demand_problems(data: dict[str, Any]) -> Iterator[Problem]:
    demand = table_of(data.get("demand"))
    for carrier in (carrier for carrier in CARRIERS if carrier in demand):
        own = table_of(demand[carrier])
        if "bills" in own or ("building" in demand and only_scales(own)):
            continue
        needs_file = isinstance(demand[carrier], dict) and own.get("scale") != 0
        if "building" in demand and not demand.get("fill_unmetered"):
            cause = "reads a file, and cannot be used with building unless fill_unmetered is true"
            yield Problem(("demand", carrier), cause)
        elif needs_file and "file" not in own and "file" not in demand:
            yield Problem(("demand", carrier), "needs file, or a file in [demand]")
    for name in sorted(demand.keys() & table_of(data.get("carriers")).keys() - set(CARRIERS)):
        own = table_of(demand[name])
        has_source = own.keys() & {"file", "bills", "kw", "share"} or "file" in demand
        if isinstance(demand[name], dict) and not has_source and own.get("scale") != 0:
            yield Problem(("demand", name), "needs file, kw, or share and part_of")
    if "building" not in demand:
        for key in ("annual_mwh", "peak_kw", "fill_unmetered"):
            if {"file", *CARRIERS} & demand.keys() and demand.get(key):
                yield Problem(("demand", key), "goes with building; a file is used as it is")
    elif data.get("weather") is None and not data.get("days"):
        yield Problem(("demand", "building"), "follows the weather, so the case needs [weather]")


def _name_problems(name: str) -> Iterator[Problem]:
    if not name.strip():
        yield Problem(("units", name), "a unit needs a name")
    elif any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in name):
        yield Problem(("units", name), "a name must not hold control characters")
    elif name in _RESERVED_NAMES:
        yield Problem(("units", name), "the results use this name for other columns; rename it")


def _unit_problems(name: str, unit: dict[str, Any], data: dict[str, Any]) -> Iterator[Problem]:
    place, unit = ("units", name), table_of(unit)
    yield from _fuel_problems(place, unit, data)
    yield from _cop_problems(place, unit, data)
    target, others = unit.get("at_least_size_of"), [n for n in data["units"] if n != name]
    if isinstance(target, str) and target not in others:
        cause = f"no other unit is called {quoted(target)}{hint(target, others)}"
        yield Problem((*place, "at_least_size_of"), cause)
    if unit.get("service") and days_of(data):
        yield Problem((*place, "service"), "needs the dates of a year; give [demand], not [[days]]")
    if isinstance(unit.get("yields"), dict) and days_of(data):
        yield Problem((*place, "yields"), "a file needs dates, and [[days]] have none; use a list")
    solar = unit.get("kind") in _SOLAR_KINDS
    if not ({"size", "max_size"} & unit.keys() or (solar and data.get("roof") is not None)):
        yield Problem(place, "needs size or max_size" + (", or a [roof]" if solar else ""))
    if solar and days_of(data):
        if not any("irradiance" in table_of(day) for day in days_of(data)):
            yield Problem(place, "needs sun: give irradiance in [[days]], or remove the unit")
    elif solar and data.get("weather") is None:
        yield Problem(place, "needs sun: give [weather], or remove the unit")


def _cop_problems(place: Place, unit: dict[str, Any], data: dict[str, Any]) -> Iterator[Problem]:
    follows = unit.keys() & {*TEMPERATURE_KEYS, "capacity_by_temperature"}
    if "ground_temperature" in unit or not follows:
        return
    what = "capacity" if follows == {"capacity_by_temperature"} else "COP"
    other = ", or ground_temperature" if unit.get("source") == "ground" else ""
    if days_of(data):
        if any(table_of(day).get("temperature") is None for day in days_of(data)):
            yield Problem(place, f"its {what} needs a temperature in each of [[days]]{other}")
    elif data.get("weather") is None:
        yield Problem(place, f"its {what} needs a temperature: give [weather]{other}")


def _fuel_problems(place: Place, unit: dict[str, Any], data: dict[str, Any]) -> Iterator[Problem]:
    fuel, fuels = unit.get("fuel"), table_of(data.get("fuels"))
    carriers = table_of(data.get("carriers"))
    if isinstance(fuel, str) and fuel not in fuels | carriers:
        tables = "[fuels]" + " or [carriers]" * bool(carriers)
        cause = f"{quoted(fuel)} has no table under {tables}{hint(fuel, fuels | carriers)}"
        yield Problem((*place, "fuel"), cause)


def _price_problems(place: Place, grid: Any) -> Iterator[Problem]:
    for key in ("import_price", "export_price"):
        try:
            price = _PRICE.validate_python(table_of(grid).get(key))
        except ValidationError:
            continue
        if isinstance(price, tuple) and len(price) > MAX_STEPS_PER_DAY:
            cause = f"has {len(price)} values; a list spans one day, in {MAX_STEPS_PER_DAY} at most"
            yield Problem((*place, key), cause)
        elif spans := uncovered_hours(price):
            cause = f"no period covers {', '.join(spans)}; a last one without hours takes the rest"
            yield Problem((*place, key), cause)


def _step_problems(days: list[Any], grids: list[Any]) -> Iterator[Problem]:
    if not days:
        return
    steps = steps_needed(list(_valid(Day, days)), list(_valid(Grid, grids)))
    if steps > MAX_STEPS_PER_DAY:
        yield Problem(
            ("days",),
            f"the lists and tariff hours only fit a day of {steps} steps, and the limit is "
            f"{MAX_STEPS_PER_DAY}; give the lists the same length",
        )
