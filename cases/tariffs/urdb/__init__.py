"""A tariff from the OpenEI Utility Rate Database, turned into the keys of `[grid]`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...messages import dotted


def expand_urdb(data: dict[str, Any], folder: Path, origin: str) -> None:
    """In one file's or one override's tables. Its own keys win, and a base's charges give way."""
    for place, holder in _holders(data, ()):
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


def _holders(table: Any, place: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    """The tables that may have a grid: the case's, its baseline's, and those of named changes."""
    if not isinstance(table, dict):
        return
    yield dotted((*place, "grid")), table
    yield dotted((*place, "baseline", "grid")), table.get("baseline")
    for kind in ("options", "stages", "futures"):
        for name, change in changes.items() if isinstance(changes := table.get(kind), dict) else ():
            yield from _holders(change, (*place, kind, name))
