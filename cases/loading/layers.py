"""Laying a case file over its base, and overrides over both."""

import re
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any, NamedTuple

from ..catalogue.entries import entries
from ..messages import Place, Problem, dotted, hint
from ..schema import CARRIERS, Demand, Grid
from ..schema.demand import BILL_KEYS
from ..schema.rules.stages import Change
from .demand_layers import demand_displaces

# Tables that merge key by key. Anything else, such as a curve or a price, is replaced whole.
_MERGED = {
    "finance", "demand", "demand.*", "weather", "time", "grid", "roof", "carriers", "carriers.*",
    "fuels", "fuels.*", "units", "units.*", "baseline", "baseline.*", "outage", "compare",
    "compare.sizes", "units.*.components", "units.*.components.*", "options", "options.*",
    "options.*.sizes", "options.*.counts", "emission_limit", "stages", "stages.*",
    "options.*.stages", "options.*.stages.*", "options.*.stages.*.sizes",
    "options.*.stages.*.counts", "futures", "futures.*", "risk", "risk.ranges",
}  # fmt: skip
CHANGES = ("options", "stages", "futures")
_BLANK_IN_GRID = {key for key, field in Grid.model_fields.items() if field.default is None}

_CURVES = ("electric_efficiency", "heat_efficiency", "cop", "cop_by_temperature", "derived_from")
_SIZES = {
    "size": ("max_size", "min_size"),
    "max_size": ("size", "offered_up_to"),
    "min_size": ("size",),
}
# For each table: stating this key takes those keys out of the base.
_DISPLACES: dict[str, dict[str, tuple[str, ...]]] = {
    "": {"days": ("demand", "weather", "time"), "demand": ("days",), "currency": ("usd_rate",)},
    "weather": {"file": ("climate",), "climate": ("file",)},
    "units.*": _SIZES
    | {"device": _CURVES}
    | dict.fromkeys(_CURVES[:-1], ("device", "derived_from"))
    | {"power_cost": ("power_ratio",), "power_ratio": ("power_cost", "power", "max_power")},
    "baseline.*": _SIZES,
    "demand.*": {
        "file": ("kw", "share", *BILL_KEYS),
        "kw": ("file", "share", *BILL_KEYS),
        "share": ("file", "kw", *BILL_KEYS),
        "bills": ("file", "kw", "share"),
    },
}
# The keys of [demand] and [baseline] that are not a table for one carrier, or like one.
_OWN_KEYS = {
    "demand": Demand.model_fields.keys() - {*CARRIERS, "annual_mwh", "peak_kw"},
    "baseline": {"enabled"},
}

# Stands where `false` took a key out of a unit that has an entry, so that the entry's goes too.
_REMOVED: Any = object()


class Layer(NamedTuple):
    origin: str
    """The file or `--set` that messages name."""
    data: dict[str, Any]


def merge(layers: Sequence[Layer]) -> tuple[dict[str, Any], list[str]]:
    """The layers as one case, base first, and the problems met on the way."""
    merged: dict[str, Any] = {}
    problems: list[str] = []
    for origin, data in layers:
        data = deepcopy(data)
        _forget_compared_sizes(merged, data)
        if data.get("baseline") is False:
            data["baseline"] = {"enabled": False}
        problems += [f"{origin}: {problem}" for problem in _lay(merged, data, ())]
    return merged, problems


def over_entry(entry: dict[str, Any], unit: dict[str, Any]) -> dict[str, Any]:
    """A unit's own keys laid over those of its catalogue entry."""
    whole = entry | {"kind": unit.get("kind") or entry["kind"]}
    own = {key: value for key, value in unit.items() if value is not None}
    own |= {key: False for key, value in unit.items() if value is _REMOVED}
    _lay(whole, own, ("units", ""))
    return {k: v for k, v in whole.items() if _REMOVED not in (v, unit.get(k))}


def drop_removed(unit: dict[str, Any]) -> None:
    """From a unit that takes nothing more from an entry."""
    for key in [key for key, value in unit.items() if value is _REMOVED]:
        del unit[key]


def origin_of(problem: Problem, layers: Sequence[Layer], merged: dict[str, Any]) -> str:
    """The layer that states the key, or that is most likely at fault for a whole table."""
    depth, value = _reach(merged, problem.place)
    place = problem.place[:depth]
    reached = [(layer.origin, *_reach(layer.data, place)) for layer in reversed(layers)]
    stated = [(origin, own) for origin, own_depth, own in reached if own_depth == depth]
    if isinstance(value, dict) and (not place or _pattern(tuple(map(str, place))) in _MERGED):
        # Several layers may have written this table: the keys that the message names decide.
        named = value.keys() & re.findall(r"\w+", problem.cause)
        for keys in (named, {"kind"}, {"name"}):
            for origin, own in stated:
                if isinstance(own, dict) and keys & own.keys():
                    return origin
    return stated[0][0] if stated else layers[-1].origin


def _reach(value: Any, place: Place) -> tuple[int, Any]:
    """How many parts of the place exist, and what is there."""
    for depth, part in enumerate(place):
        try:
            value = value[part]
        except (LookupError, TypeError):
            return depth, value
    return len(place), value


def _pattern(place: tuple[str, ...]) -> str:
    if len(place) > 1 and place[0] in ("units", "fuels", "carriers", *CHANGES):
        place = (place[0], "*", *place[2:])
    if len(place) > 1 and place[1] not in _OWN_KEYS.get(place[0], place):
        place = (place[0], "*", *place[2:])
    if len(place) > 3 and place[2] in ("components", "stages"):
        place = (*place[:3], "*", *place[4:])
    return ".".join(place)


def _lay(base: dict[str, Any], top: dict[str, Any], place: tuple[str, ...]) -> list[str]:
    if (
        _pattern(place) not in ("units", *CHANGES)
        and _kind(base)
        and _kind(top) not in (None, _kind(base))
    ):
        base.clear()
    if top.get("catalogue") is False:
        drop_removed(base)
    if _pattern(place) == "units.*" and top.get("size", False) is not False:
        base |= {"offered_up_to": base["max_size"]} if _is_number(base.get("max_size")) else {}
    rules = demand_displaces(base, top) if place == ("demand",) else _DISPLACES.get(_pattern(place))
    for key, displaced in (rules or {}).items():
        if top.get(key, False) is not False and top[key] != []:
            for other in displaced:
                base.pop(other, None)
    problems = []
    for key, value in top.items():
        key = str(key) if place[-1:] == ("stages",) else key
        here = (*place, key)
        is_table = _pattern(here) in _MERGED or _amends(here, base.get(key), value)
        if _pattern(place) in ("stages.*", "futures.*") or (
            _pattern(place) == "options.*" and key in Change.model_fields
        ):
            base[key] = _gathered(base.get(key), value, (key,))
        elif value is False and not isinstance(base.get(key, False), bool):
            del base[key]
            if isinstance((base | top).get("catalogue"), str) and len(place) == 2:
                base[key] = _REMOVED
            if place == ("units",):
                _forget_unit(base, key)
        elif value is False and place in (("units",), ("fuels",), ("carriers",)):
            problems.append(f"{dotted(here)}: there is none to remove{hint(key, base)}")
        elif value is False and (is_table or (place[-1:] == ("grid",) and key in _BLANK_IN_GRID)):
            continue
        elif is_table and isinstance(value, dict):
            if not isinstance(base.get(key), dict):
                base[key] = {}
            problems += _lay(base[key], value, here)
        else:
            base[key] = value
    return problems


def gathered(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """One named change over another, as a copy."""
    return deepcopy(old | {key: _gathered(old.get(key), own, (key,)) for key, own in new.items()})


def _gathered(old: Any, new: Any, place: tuple[str, ...]) -> Any:
    """Two layers' keys for one named change. A `false` stays, as it is meant for the case."""
    place = place[2:] if place[0] == "stages" and place[2:] else place  # a future's stage
    if not (_pattern(place) in _MERGED and isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _gathered(old.get(key), own, (*place, key)) for key, own in new.items()}


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _kind(table: dict[str, Any]) -> Any:
    """Its own, or else that of its catalogue entry."""
    entry = entries().get(name) if isinstance(name := table.get("catalogue"), str) else None
    if (own := table.get("kind")) is None or own is _REMOVED:
        return entry and entry.keys["kind"]
    return own


def _amends(place: tuple[str, ...], old: Any, new: Any) -> bool:
    """A device that names its model, or a rate that names its file, is a new one."""
    if not isinstance(new, dict):
        return False
    if _pattern(place) == "units.*.device":
        return "model" not in new
    if place[:2] == ("risk", "ranges"):
        return "times" not in new
    return isinstance(old, dict) and "file" in old and "file" not in new


def _forget_compared_sizes(base: dict[str, Any], top: dict[str, Any]) -> None:
    """Of the units that this layer removes."""
    with suppress(KeyError, TypeError, AttributeError):  # a malformed table is reported later
        for name in [name for name, unit in top["units"].items() if unit is False]:
            base["compare"]["sizes"].pop(name, None)


def _forget_unit(units: dict[str, Any], name: str) -> None:
    for unit in units.values():
        if isinstance(unit, dict) and unit.get("at_least_size_of") == name:
            del unit["at_least_size_of"]
