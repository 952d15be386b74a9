"""What one source of demand takes out of a base that has another."""

from typing import Any

from ..schema import CARRIERS
from ..schema.demand import BUILDING_KEYS, FILE_KEYS
from .raw import table_of


def demand_displaces(base: dict[str, Any], top: dict[str, Any]) -> dict[str, tuple[str, ...]]:
    """Files and the building replace one another. Bills go with the building, and stay with it."""
    if (base | top).get("fill_unmetered") is True:
        return {}
    had_bills = tuple(name for name in CARRIERS if "bills" in table_of(base.get(name)))
    stated = {name: table_of(top.get(name)) for name in CARRIERS}
    metered = [
        name
        for name, own in stated.items()
        if "file" in own or not ("bills" in own or name in had_bills)
    ]
    # The keys that say how to read the base's bills are of use as long as those are.
    is_for_bills = had_bills and "file" not in base
    of_files = (*(name for name in CARRIERS if name not in had_bills), "file")
    return dict.fromkeys(metered, BUILDING_KEYS) | {
        "file": (*BUILDING_KEYS, *had_bills),
        "building": of_files if is_for_bills else FILE_KEYS,
    }
