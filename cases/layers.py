"""Laying a case file over its base, and overrides over both."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any, NamedTuple

from .messages import Place, dotted, hint

# Tables that merge key by key. Anything else, such as a curve or a price, is replaced whole.
_MERGED = {
    "finance", "demand", "demand.annual_mwh", "demand.peak_kw", "weather", "time", "grid", "roof",
    "fuels", "fuels.*", "units", "units.*", "baseline", "baseline.heat", "baseline.cooling",
    "baseline.grid",
}  # fmt: skip

_SIZES = {"size": ("max_size", "min_size"), "max_size": ("size",), "min_size": ("size",)}
# For each table: stating this key takes those keys out of the base.
_DISPLACES: dict[str, dict[str, tuple[str, ...]]] = {
    "": {"days": ("demand", "weather", "time"), "demand": ("days",)},
    "demand": {"file": ("building", "annual_mwh", "peak_kw"), "building": ("file",)},
    "weather": {"file": ("climate",), "climate": ("file",)},
    "units.*": _SIZES,
    "baseline.heat": _SIZES,
    "baseline.cooling": _SIZES,
}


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
        if data.get("baseline") is False:
            data["baseline"] = {"enabled": False}
        problems += [f"{origin}: {problem}" for problem in _lay(merged, data, ())]
    return merged, problems


def origin_of(place: Place, layers: Sequence[Layer]) -> str:
    """The last layer to state this key, or else the nearest table around it."""
    return max(reversed(layers), key=lambda layer: _depth(layer.data, place)).origin


def _depth(value: Any, place: Place) -> int:
    for depth, part in enumerate(place):
        try:
            value = value[part]
        except (LookupError, TypeError):
            return depth
    return len(place)


def _pattern(place: tuple[str, ...]) -> str:
    if len(place) > 1 and place[0] in ("units", "fuels"):
        place = (place[0], "*", *place[2:])
    return ".".join(place)


def _lay(base: dict[str, Any], top: dict[str, Any], place: tuple[str, ...]) -> list[str]:
    if (
        "kind" in base
        and _pattern(place) != "units"
        and top.get("kind") not in (None, base["kind"])
    ):
        base.clear()
    for key, displaced in _DISPLACES.get(_pattern(place), {}).items():
        if top.get(key, False) is not False and top[key] != []:
            for other in displaced:
                base.pop(other, None)
    problems = []
    for key, value in top.items():
        here = (*place, key)
        is_table = _pattern(here) in _MERGED
        if value is False and not isinstance(base.get(key, False), bool):
            del base[key]
            if place == ("units",):
                _forget_unit(base, key)
        elif value is False and place in (("units",), ("fuels",)):
            problems.append(f"{dotted(here)}: there is none to remove{hint(key, base)}")
        elif value is False and is_table:
            continue
        elif is_table and isinstance(value, dict):
            if not isinstance(base.get(key), dict):
                base[key] = {}
            problems += _lay(base[key], value, here)
        else:
            base[key] = value
    return problems


def _forget_unit(units: dict[str, Any], name: str) -> None:
    for unit in units.values():
        if isinstance(unit, dict) and unit.get("at_least_size_of") == name:
            del unit["at_least_size_of"]
