"""What one source of demand takes out of a base that has another."""

from typing import Any

from ..schema import CARRIERS
from ..schema.demand import BUILDING_KEYS, FILE_KEYS, Meter
from .raw import table_of


def only_scales(table: Any) -> bool:
    """Whether a carrier's table states nothing but `scale`. A saved case also has the defaults."""
    stated, usual = table_of(table), Meter().model_dump()
    return "scale" in stated and all(k == "scale" or v == usual.get(k) for k, v in stated.items())


def demand_displaces(base: dict[str, Any], top: dict[str, Any]) -> dict[str, tuple[str, ...]]:
    """Files and the building replace one another. Bills and a mere scale stay with the building."""
    if (base | top).get("fill_unmetered") is True:
        return {}
    had_bills = tuple(name for name in CARRIERS if "bills" in table_of(base.get(name)))
    stated = {name: table_of(top.get(name)) for name in CARRIERS}
    metered = [
        name
        for name, own in stated.items()
        if "file" in own or not ("bills" in own or name in had_bills or only_scales(own))
    ]
    scaled = [name for name in CARRIERS if "building" in base and only_scales(base.get(name))]
    # The keys that say how to read the base's bills are of use as long as those are.
    is_for_bills = had_bills and "file" not in base
    of_files = (*(name for name in CARRIERS if name not in had_bills), "file")
    dropped = of_files if is_for_bills else FILE_KEYS
    return dict.fromkeys(metered, BUILDING_KEYS) | {
        "file": (*BUILDING_KEYS, *had_bills),
        "building": tuple(k for k in dropped if k not in (*scaled, "timezone")),
    }
