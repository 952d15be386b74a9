"""Filling in each unit that names an entry, and noting what it took."""

from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

from ..catalogue.entries import CURRENCY, MONEY_KEYS, Entry, described, entries, repriced
from ..catalogue.used import entries_used
from ..messages import Problem, dotted, hint, quoted
from ..schema import Case
from .layers import Layer, drop_removed, over_entry
from .raw import table_of

# Declared for an entry that supplies them, unless the case has its own table.
_CARRIERS: dict[str, dict[str, str]] = {"steam": {"cascades_to": "heat"}, "hydrogen": {}}
# Beside these the entry's COP table would clash, or leave the user's COP without effect.
_OWN_COP = {"cop", "carnot_fraction", "rated_at"}


def take_entries(data: dict[str, Any]) -> tuple[list[Layer], list[Problem]]:
    """Completes the merged case in place. The layers hold what each entry gave, for messages."""
    layers, problems = [], []
    stated_rate = data.get("usd_rate")
    is_number = isinstance(stated_rate, int | float) and 0 < stated_rate < 1e15
    rate: Any = stated_rate if is_number else 1  # a faulty one is reported by the schema
    is_foreign = str(data.get("currency", CURRENCY)).upper() != CURRENCY
    records = table_of(data.get("catalogue_taken"))
    for place, unit in _named(data):
        name, record = unit["catalogue"], table_of(records.get(dotted(place)))
        if record.get("entry") == name:
            drop_removed(unit)
            records[dotted(place)] = _at_rate(unit, record, rate)
            continue
        if name not in entries():
            cause = f"{quoted(name)} is not an entry{hint(name, entries())}"
            problems.append(Problem((*place, "catalogue"), f"{cause} (see trigen catalogue)"))
            continue
        entry = entries()[name]
        if unit.get("service") is True and "service" not in entry.keys:
            problems.append(Problem((*place, "service"), f"{name} has no stops; give your own"))
        given = _fill(unit, entry, rate, is_sized=place[0] == "units")
        if is_foreign and stated_rate is None and given.keys() & MONEY_KEYS:
            cause = (
                f"the catalogue's prices are in {CURRENCY}; at the top of the case, give usd_rate, "
                f"the worth of 1 {CURRENCY} in {quoted(data['currency'])}"
            )
            problems.append(Problem(("currency",), cause))
        _declare_carriers(data, given)
        layers.append(Layer(f"catalogue entry {name}", {place[0]: {place[1]: given}}))
        records[dotted(place)] = _record(name, entry, given, rate)
    if records:
        data["catalogue_taken"] = records
    return layers, problems


def forget_taken(data: dict[str, Any], case: Case, change: dict[str, Any]) -> None:
    """From a complete case's tables, what its units would not have taken under the change."""
    used = entries_used(case)
    for name, own in table_of(change.get("units")).items():
        if (taken := used.get(place := dotted(("units", name)))) is None:
            continue
        if table_of(own).get("catalogue", False) not in (taken.entry, False):
            keys = case.stated_units[name].model_dump(mode="json", exclude_defaults=True)
            entry = entries()[taken.entry].keys if taken.entry in entries() else {}
            stated = {k: v for k, v in keys.items() if k not in taken.figures and v != entry.get(k)}
            stated.pop("offered_up_to", None)
            data["units"][name] = stated | ({"service": True} if "service" in taken.figures else {})
            del data["catalogue_taken"][place]
        elif table_of(own).keys() & _OWN_COP and "cop_by_temperature" in taken.figures:
            del data["units"][name]["cop_by_temperature"]


def _named(data: dict[str, Any]) -> Iterator[tuple[tuple[str, str], dict[str, Any]]]:
    for holder in ("units", "baseline"):
        for name, unit in table_of(data.get(holder)).items():
            if isinstance(table_of(unit).get("catalogue"), str):
                yield (holder, name), unit


def _fill(unit: dict[str, Any], entry: Entry, rate: float, is_sized: bool) -> dict[str, Any]:
    """Returns the keys that the entry gave."""
    keys = deepcopy(entry.keys)
    keys |= {key: repriced(keys[key], rate) for key in MONEY_KEYS if key in keys}
    if unit.get("service") is True:
        del unit["service"]
    else:
        keys.pop("service", None)
    if unit.keys() & _OWN_COP:
        keys.pop("cop_by_temperature", None)
    if not is_sized:  # the baseline is as large as the peak
        keys = {key: own for key, own in keys.items() if key not in ("min_size", "max_size")}
    whole = over_entry(keys, unit)
    given = {key: value for key, value in whole.items() if unit.get(key) is None}
    unit.clear()
    unit |= whole
    return given


def _declare_carriers(data: dict[str, Any], given: dict[str, Any]) -> None:
    for name in _CARRIERS.keys() & {given.get("carrier"), *given.get("heat_carrier", ())}:
        if isinstance(carriers := data.setdefault("carriers", {}), dict):
            carriers.setdefault(name, dict(_CARRIERS[name]))


def _record(name: str, entry: Entry, given: dict[str, Any], rate: float) -> dict[str, Any]:
    figures = {
        key: {"value": described(given[key]), "source": source}
        for key, source in entry.sources.items()
        if key in given
    }
    about = {"entry": name, "title": entry.title, "sizes": list(entry.sizes)}
    return about | {"usd_rate": rate, "figures": figures}


def _at_rate(unit: dict[str, Any], record: dict[str, Any], rate: float) -> dict[str, Any]:
    """The prices that a complete unit took follow a new rate, as when that is varied."""
    with suppress(KeyError, TypeError, ZeroDivisionError):  # a malformed record is reported later
        for key in MONEY_KEYS if rate != record["usd_rate"] else ():
            figure = table_of(record["figures"]).get(key)
            if figure and figure["value"] == described(unit.get(key)):
                unit[key] = repriced(unit[key], rate / record["usd_rate"])
                figure["value"] = described(unit[key])
        return record | {"usd_rate": rate}
    return record
