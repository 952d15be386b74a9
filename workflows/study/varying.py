"""A case with some keys changed, and all else as it was, whether typed or left to a default.

`--set` alone does not give that. It replaces some tables whole, such as a unit's `ageing`, and it
begins an absent table empty, though `baseline.heat` defaults to the case's boiler. Such a table is
restated here as it is in force, with the one key changed.
"""

import json
import tomllib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...cases import Case, InputError, build_year
from ...cases.loading import split_key
from ...cases.loading.raw import table_of
from ...cases.loading.template import inline
from ...cases.messages import dotted
from ...cases.schema import CARRIERS, Demand
from ...cases.variants.baseline import conventional_model

Load = Callable[[list[str]], Case]
"""The case under further overrides."""
Place = tuple[str, ...]

# With a size, a unit under [baseline] would stand in for those that exist.
_NOT_COPIED = {
    "size", "min_size", "max_size", "offered_up_to", "min_count", "max_count", "module_size",
    "at_least_size_of", "catalogue", "service", "existing", "may_retire", "age_years",
}  # fmt: skip


class Varier:
    def __init__(self, load: Load, grid: dict[str, list[str]]) -> None:
        self._load = load
        self._tables: dict[str, Place] = {}
        self._off_already: set[str] = set()
        with suppress(InputError):  # the case may be whole only with the varied keys
            case = load([])
            self._tables = {key: place for key in grid if (place := self._to_restate(case, key))}
            self._off_already = {key for key in grid if self._is_off(case, key, grid[key])}

    def case(self, mix: dict[str, str]) -> Case:
        """An error names the `--vary` that is at fault."""
        mix = {k: v for k, v in mix.items() if v != "false" or k not in self._off_already}
        typed = {key: f"{key}={value}" for key, value in mix.items()}
        overrides = [(text, text) for key, text in typed.items() if key not in self._tables]
        try:
            case = self._load([text for text, _ in overrides])
            for key in (key for key in mix if key in self._tables):
                restated = _restated(case, self._tables[key], key, mix[key])
                overrides += [(text, typed[key]) for text in restated]
                case = self._load([text for text, _ in overrides])
        except InputError as error:
            with suppress(InputError):  # a key may also begin another form of its table
                return self._load(list(typed.values()))
            message = str(error)
            for text, as_typed in overrides:
                message = message.replace(f"--set {text}", f"--vary {as_typed}")
            raise InputError(*message.splitlines()) from None
        return case

    def _to_restate(self, case: Case, key: str) -> Place:
        """The table around the key that `--set` would lose, if there is one."""
        parts = tuple(split_key(key))
        if case.days and parts in [("demand", name, "scale") for name in case.carrier_names]:
            return ("days",)
        for place in (parts[:depth] for depth in range(1, len(parts))):
            if table_of(_stated(case, place)):
                if self._loads_as(f"{dotted(place)}={{}}") != case:
                    return place
            elif _default(case, place):
                return place
        return ()

    def _is_off(self, case: Case, key: str, values: list[str]) -> bool:
        """Whether `false` stands beside real values to remove a key that the case lacks anyway."""
        if "false" not in values or set(values) <= {"false", "true"}:
            return False
        return _stated(case, tuple(split_key(key))) is None and not self._loads_as(f"{key}=false")

    def _loads_as(self, override: str) -> Case | None:
        with suppress(InputError):
            return self._load([override])
        return None


def _stated(case: Case, place: Place) -> Any:
    value: Any = case.model_dump(exclude_unset=True)
    for part in place:
        value = table_of(value).get(part)
    return value


def _default(case: Case, place: Place) -> dict[str, Any]:
    """Of the tables whose default is made from the rest of the case."""
    match place:
        case ("baseline", "grid"):
            return table_of(_stated(case, ("grid",)))
        case ("baseline", carrier) if like := conventional_model(case, carrier):
            keys = table_of(_stated(case, ("units", case.units[like].origin or like))).items()
            return {key: value for key, value in keys if key not in _NOT_COPIED}
        case ("demand", "annual_mwh") if case.demand and case.demand.building:
            alone = Demand(building=case.demand.building)
            year = build_year(case.model_copy(update={"demand": alone}))
            assert year is not None
            return {carrier: year.annual(year.demand(carrier)) / 1000 for carrier in CARRIERS}
    return {}


def _restated(case: Case, place: Place, key: str, text: str) -> list[str]:
    parts = split_key(key)
    if place == ("days",):
        return _scaled_days(case, parts[1], text)
    table = table_of(_stated(case, place)) or _default(case, place)
    return [f"{dotted(place)}={_with_key(table, parts[len(place) :], text)}"]


def _with_key(table: dict[str, Any], parts: list[str], text: str) -> str:
    """As TOML."""
    name, *deeper = parts
    if deeper:
        text = _with_key(table_of(table.get(name)), deeper, text)
    try:
        tomllib.loads(f"value = {text}")
    except ValueError:
        text = inline(text)
    values = {key: inline(value) for key, value in table.items()} | {name: text}
    pairs = (f"{json.dumps(key, ensure_ascii=False)} = {value}" for key, value in values.items())
    return "{ " + ", ".join(pairs) + " }"


def _scaled_days(case: Case, carrier: str, text: str) -> list[str]:
    try:
        scale = float(text)
    except ValueError:
        raise InputError(f"--vary demand.{carrier}.scale={text}: must be a number") from None
    days = [table_of(day) for day in _stated(case, ("days",))]
    for day in (day for day in days if carrier in day):
        day[carrier] = tuple((scale * np.atleast_1d(day[carrier])).tolist())
    # New days drop the case's [time].
    return [f"days={inline(tuple(days))}", f"time={inline(table_of(_stated(case, ('time',))))}"]
