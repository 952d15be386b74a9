"""Rules on carriers: their names, and that each one that a key names exists."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from ..messages import Place, Problem, hint, quoted, tables_in
from ..schema import CARRIERS, Baseline, Case, Day, Demand, Network, Unit, efficiency_range
from ..schema.base import ByCarrier
from ..schema.carriers import grades_below
from .raw import days_of, table_of

_HOLDERS: dict[str, type[ByCarrier]] = {"demand": Demand, "baseline": Baseline, "days": Day}
_DEFAULTS = {
    kind: {k: f.default for k, f in table.model_fields.items() if k in ("carrier", "input")}
    for table in tables_in(Unit)
    for kind in get_args(table.model_fields["kind"].annotation)
}
# Columns of the results, besides the keys of those tables.
_TAKEN = {"fuel", "on", "stored_kwh", "vented_heat", "moved_kw", "owed_kwh"}


def without_unknown_keys(data: dict[str, Any]) -> list[Problem]:
    """Takes them out of the tables that also hold declared carriers, where a slip would pass."""
    declared, problems = table_of(data.get("carriers")).keys() - set(CARRIERS), []
    tables: dict[Place, Any] = {(name,): data.get(name) for name in ("demand", "baseline")}
    tables |= {("days", number): day for number, day in enumerate(days_of(data))}
    for place, table in tables.items():
        known = [*_HOLDERS[str(place[0])].model_fields, *sorted(declared)]
        for key in [key for key in table if key not in known] if isinstance(table, dict) else ():
            problems.append(Problem((*place, key), "unknown key" + hint(key, known)))
            del table[key]
    return problems


def carrier_problems(data: dict[str, Any]) -> Iterator[Problem]:
    declared = table_of(data.get("carriers"))
    known = list(dict.fromkeys((*CARRIERS, *declared)))
    for place, name in _uses(data):
        if isinstance(name, str) and name not in known:
            cause = f"{quoted(name)} is not a carrier{hint(name, known)}"
            is_near = cause.endswith("?")
            yield Problem(place, cause if is_near else f"{cause}, or declare it under [carriers]")
    for name, table in declared.items():
        yield from _declaration_problems(str(name), table_of(table), data)


def meaning_problems(case: Case) -> Iterator[Problem]:
    """Those that only the whole case shows."""
    for name, network in case.carriers.items():
        if name in grades_below(case.carriers, name):
            yield Problem(("carriers", name, "cascades_to"), f"leads back to {quoted(name)}")
        if network.max_import_kw is not None and network.import_price is None:
            yield Problem(("carriers", name, "max_import_kw"), "needs import_price")
    for cascade in case.cascades:
        if cascade.name in case.units:
            cause = "the results use this name for what is let down; rename it"
            yield Problem(("units", cascade.name), cause)
    units: dict[Place, Any] = {("units", name): unit for name, unit in case.stated_units.items()}
    usual = {("baseline", carrier): unit for carrier, unit in case.baseline.units.items()}
    units |= usual.items()
    for place, unit in units.items():
        if place[0] == "baseline" and getattr(unit, "input", "electricity") != "electricity":
            yield Problem((*place, "input"), "must be electricity, as the baseline makes no other")
        if (fuel := getattr(unit, "fuel", None)) is None:
            continue
        if fuel in (unit.carrier, *unit.heat_shares) and unit.input_carrier:
            yield Problem((*place, "fuel"), "is what the unit itself gives")
        if place[0] == "baseline" and unit.input_carrier:
            yield Problem((*place, "fuel"), "must be under [fuels], as the baseline makes none")
        table = case.fuels.get(fuel) or case.carriers.get(fuel) or Network()
        if unit.heating_value == "higher":
            yield from _higher_value_problems(place, unit, table.heating_ratio(fuel))


def _higher_value_problems(place: Place, unit: Any, ratio: float | None) -> Iterator[Problem]:
    if ratio is None:
        cause = f"give {quoted(unit.fuel)} a substance or higher_over_lower, to convert from it"
        yield Problem((*place, "heating_value"), cause)
    elif efficiency_range(getattr(unit, unit.efficiency_key), unit.min_load)[1] > 1:
        yield Problem(
            (*place, unit.efficiency_key), "cannot be above 1 on the higher heating value"
        )


def _uses(data: dict[str, Any]) -> Iterator[tuple[Place, Any]]:
    for name, stated in table_of(data.get("units")).items():
        unit = table_of(stated)
        unit = _DEFAULTS.get(str(unit.get("kind")), {}) | unit
        yield from ((("units", name, key), unit.get(key)) for key in ("carrier", "input"))
        heat = unit.get("heat_carrier")
        for carrier in heat if isinstance(heat, dict) else [heat]:
            yield ("units", name, "heat_carrier"), carrier
    for name, table in table_of(data.get("carriers")).items():
        yield ("carriers", name, "cascades_to"), table_of(table).get("cascades_to")
        part_of = table_of(table_of(data.get("demand")).get(name)).get("part_of")
        yield ("demand", name, "part_of"), part_of
    lists: dict[Place, Any] = {
        ("redundancy",): data.get("redundancy"),
        ("outage", "carriers"): table_of(data.get("outage")).get("carriers"),
    }
    for place, names in lists.items():
        yield from ((place, name) for name in (names if isinstance(names, list | tuple) else ()))


def _declaration_problems(
    name: str, table: dict[str, Any], data: dict[str, Any]
) -> Iterator[Problem]:
    place = ("carriers", name)
    keys = {key for holder in _HOLDERS.values() for key in holder.model_fields}
    if not re.fullmatch(r"\w[\w -]{0,39}", name):
        yield Problem(place, "a name has up to 40 letters, digits, spaces, _ and -")
    elif name in _TAKEN | keys - set(CARRIERS):
        yield Problem(place, "this name is taken by a key or a column; rename it")
    elif name in table_of(data.get("fuels")):
        yield Problem(place, "is a fuel too; keep the carrier, and buy it by its import_price")
    if name == "electricity" and table.keys() & {"import_price", "cascades_to"}:
        yield Problem(place, "is bought under [grid], and becomes heat in an electric_boiler")
    if table.get("cascades_to") == "electricity":
        yield Problem((*place, "cascades_to"), "electricity is no lower grade; use a converter")
    part_of = table_of(table_of(data.get("demand")).get(name)).get("part_of")
    if part_of == name:
        yield Problem(("demand", name, "part_of"), "must name another carrier")
