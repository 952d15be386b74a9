"""A plant's efficiencies at fixed loads, cached by its inputs so that a run need not wait."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from ...errors import InputError
from ...files import DATA, write_atomically
from ...schema.units.sofc_plant import SofcPlantDevice
from . import operate

# Raise it whenever the same inputs would give other numbers, and run tools/sofc_plant_samples.py.
MODEL_VERSION = 1
LOADS = tuple(percent / 100 for percent in range(100, 5, -5))
SHIPPED = DATA / "sofc_plant.json"

Row = tuple[float, float, float]
"""Load, electric efficiency and heat efficiency."""


def efficiencies(device: SofcPlantDevice, lowest: float) -> list[Row]:
    """From full load down to the first of LOADS that is not above `lowest`."""
    needed = min(1 + sum(load > lowest + 1e-9 for load in LOADS), len(LOADS))
    key = cache_key(device)
    own = cache_folder() / f"sofc-plant-{key}.json"
    for path in (SHIPPED, own):
        if len(rows := _read(path, key)) >= needed:
            return rows[:needed]
    rows = []
    try:
        # All loads are tried, so that a lower min_load needs no new solve.
        for row in solved_rows(device):
            rows.append(row)
    except InputError as error:
        if len(rows) < needed:
            instead = f"; or raise min_load to {rows[-1][0]:g}" if len(rows) > 2 else ""
            raise InputError(f"{error}{instead}") from None
    finally:
        if rows:
            with suppress(OSError):  # without a cache, the next run is only slower
                write(own, key, rows)
    return rows[:needed]


def solved_rows(device: SofcPlantDevice) -> Iterator[Row]:
    for load in LOADS:
        state = operate(device, load)
        yield load, round(state.electric_efficiency, 8), round(state.heat_efficiency, 8)


def cache_key(device: SofcPlantDevice) -> str:
    """Defaults are included, so changing one leaves no stale entry. Size changes no efficiency."""
    inputs = device.model_dump(exclude={"model", "cells", "cell_area_cm2"})
    text = json.dumps([MODEL_VERSION, {k: float(v) for k, v in inputs.items()}], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def cache_folder() -> Path:
    return Path(os.environ.get("TRIGEN_CACHE") or user_cache_path("trigen", appauthor=False))


def write(path: Path, key: str, rows: list[Row]) -> None:
    """All at once, as other processes may be reading."""
    lines = ",\n".join(json.dumps(row) for row in rows)
    write_atomically(path, f'{{"key": "{key}", "load, electric, heat": [\n{lines}\n]}}\n')


def _read(path: Path, key: str) -> list[Row]:
    """Nothing, if the file is missing, damaged or of another plant."""
    try:
        saved = json.loads(path.read_text("utf-8"))
        rows = [(float(a), float(b), float(c)) for a, b, c in saved["load, electric, heat"]]
        sound = all(0 < electric < 1 and 0 <= heat < 1.2 for _, electric, heat in rows)
        in_order = tuple(row[0] for row in rows) == LOADS[: len(rows)]
        return rows if saved["key"] == key and sound and in_order else []
    except (OSError, ValueError, TypeError, KeyError):
        return []
