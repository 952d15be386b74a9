"""A tariff from the OpenEI Utility Rate Database, turned into the keys of `[grid]`."""

import os
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...messages import dotted


def expand_urdb(data: dict[str, Any], folder: Path, origin: str) -> None:
    """In one file's or one override's tables. Its own keys win, and a base's charges give way."""
    holders = {"grid": data, "baseline.grid": data.get("baseline")}
    for kind in ("options", "stages"):
        for name, change in changes.items() if isinstance(changes := data.get(kind), dict) else ():
            holders[dotted((kind, name, "grid"))] = change
            if isinstance(change, dict):
                holders[dotted((kind, name, "baseline", "grid"))] = change.get("baseline")
    for place, holder in holders.items():
        table = holder.get("grid") if isinstance(holder, dict) else None
        if not isinstance(table, dict) or "urdb" not in table:
            continue
        from .keys import grid_keys
        from .rate import read_rate

        name = table.pop("urdb")
        if not isinstance(name, str) or not name or "\0" in name:
            raise InputError(f"{origin}: {place}.urdb: must be the name of a JSON file, in quotes")
        path = folder / os.path.expanduser(name)  # noqa: PTH111
        lead = f"{origin}: {place}.urdb: "
        try:
            rate = read_rate(path)
            lead += f"{path}: "
            keys = grid_keys(rate, table)
        except InputError as error:
            raise InputError(*(lead + problem for problem in error.problems)) from None
        table.update(keys | table)
