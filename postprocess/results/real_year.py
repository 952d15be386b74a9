"""How a result stands to the real year: solved on it, or replayed through it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...cases import Horizon, InputError
from ..audit.table import expected_columns
from ..money.schedule import Schedule
from .csv_json import read_csv
from .result import Result

BASELINE = "baseline"
"""Stands for a point's number, in the baseline's replay."""


def is_solved_on_year(result: Result) -> bool:
    year = result.year
    return year is not None and all(map(is_whole_year, result.horizon.years, year.years))


def is_whole_year(horizon: Horizon, year: Horizon) -> bool:
    """Whether the horizon is the whole year in order, at the data's own step."""
    if not horizon.is_linked or horizon.calendar:
        return False
    return all(np.array_equal(horizon.series[n][: year.days], v) for n, v in year.series.items())


def replay_folder(folder: Path, number: int | str) -> Path:
    return folder / BASELINE / "replay" if number == BASELINE else folder / "replay" / str(number)


def solved_year(result: Result, number: int) -> Schedule:
    """Of a result that was solved on the year: without the days that only size the plant."""
    assert result.year is not None
    year = result.year.linked(range(result.year.days))
    return Schedule(year, result.solutions[number].dispatch[: year.days * year.steps_per_day])


def replayed_year(result: Result, replay: dict[str, Any], folder: Path) -> Schedule | None:
    """None if the replay's table is gone, or no longer that of the plant."""
    if (year := result.year) and replay["point"] == BASELINE and (usual := result.baseline):
        plant, year = usual.case, usual.makeup.days(result.case, year)
    elif year and replay["point"] in range(len(result.points)):
        sizes = result.solutions[replay["point"]].sizes
        plant = result.case.with_sizes({name: size for name, size in sizes.items() if size > 0})
    else:
        return None
    first = year.days - 1 if replay.get("is_closed") else -1
    with suppress(InputError, KeyError, ValueError):
        table = read_csv(replay_folder(folder, replay["point"]) / "dispatch.csv")
        table = table[[*expected_columns(plant), *table.filter(regex=r"^unmet_\w+_kw$")]]
        table = table.astype(float)
        if len(table) == year.days * year.steps_per_day and np.isfinite(table).all(axis=None):
            return Schedule(replace(year, follows=(first, *range(year.days - 1))), table)
    return None
