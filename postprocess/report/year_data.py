"""A plant's real year: each unit by day and hour, and how much it runs."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...cases.schema import Converter, SizedUnit, Store
from ...cases.variants.baseline import Makeup
from ..figures import amount
from ..money.baseline import solve_baseline
from ..money.schedule import Schedule
from ..results.extras import Extras
from ..results.real_year import is_solved_on_year, replayed_year, solved_year
from ..results.result import Result

_MOST_STEPS = 24  # a day; a chart of a year has no room for more
_IDLE = 1e-6  # of the size


def real_years(result: Result, extras: Extras, folder: Path) -> dict[int, Schedule]:
    """By point: each replay's year, and the recommended point's own if it was solved on it."""
    years = {own["point"]: replayed_year(result, own, folder) for own in extras.replays}
    if is_solved_on_year(result):
        years[result.recommended] = solved_year(result, result.recommended)
    order = sorted(years, key=lambda number: number != result.recommended)
    return {number: year for number in order if (year := years[number])}


def usual_year(
    result: Result, extras: Extras, folder: Path, years: dict[int, Schedule]
) -> Schedule | None:
    """The baseline's real year, to set beside that of the recommended point."""
    if (usual := result.baseline) is None or result.year is None or result.recommended not in years:
        return None
    if usual.point == result.recommended:
        return years[result.recommended]
    if is_solved_on_year(result):
        return Schedule(usual.horizon, usual.dispatch)
    if isinstance(result.doing_nothing, Makeup):  # its folder has no replay of it
        found = solve_baseline(result.case, result.year, result.settings, makeup=usual.makeup)
        return None if isinstance(found, str) else Schedule(found.horizon, found.dispatch)
    return replayed_year(result, own, folder) if (own := extras.baseline_replay) else None


def running_rows(result: Result, number: int, year: Schedule) -> list[tuple[str, ...]]:
    """A header, then a row for each unit that is built."""
    rows: list[tuple[str, ...]] = [("Unit", "Output, MWh", "Run hours", "Starts", "Full cycles")]
    for _, name, unit, size in _built(result, number):
        output = year.output(name, unit)
        switches = isinstance(unit, Converter) and unit.min_load > 0
        runs = year.on(name) if switches else output > _IDLE * size
        kwh, starts = year.horizon.annual(output), np.count_nonzero(runs & ~year.previous(runs))
        cycles = kwh / unit.discharge_efficiency / size if isinstance(unit, Store) else None
        rows.append((
            name, amount(kwh / 1000), amount(year.horizon.annual(runs)),
            f"{starts:,}" if isinstance(unit, Converter) else "-",
            "-" if cycles is None else amount(cycles),
        ))  # fmt: skip
    return rows


def year_maps(result: Result, number: int, year: Schedule) -> list[dict[str, Any]]:
    """`unit` is a place in the list of units, or None for the grid and for unmet demand."""
    maps = []
    for carrier in result.case.carrier_names:
        if (column := f"unmet_{carrier}_kw") in year.dispatch and year[column].any():
            maps.append(_map(f"Unmet {carrier}", "unmet", None, year[column]))
    for place, name, unit, _ in _built(result, number):
        if isinstance(unit, Store):
            maps.append(_map(f"{name}: level", "level", place, year[f"{name}.stored_kwh"]))
        else:
            maps.append(_map(f"{name}: {unit.carrier}", "flow", place, year.output(name, unit)))
    if result.case.grid:
        flow = year["grid.electricity"]
        for title, kw in (("Grid: import", flow), ("Grid: export", -flow)):
            if kw.max() > _IDLE * np.abs(flow).max():
                maps.append(_map(title, "flow", None, np.maximum(kw, 0)))
    return maps


def _built(result: Result, number: int) -> Iterator[tuple[int, str, SizedUnit, float]]:
    for place, (name, unit) in enumerate(result.case.units.items()):
        if (size := result.solutions[number].sizes[name]) > 0 and unit.flows:
            yield place, name, unit, size


def _map(title: str, kind: str, place: int | None, values: np.ndarray) -> dict[str, Any]:
    """A byte for each hour, which is all that a shade can show."""
    steps = values.shape[1]
    if steps > _MOST_STEPS:
        firsts = np.arange(_MOST_STEPS) * steps // _MOST_STEPS
        values = np.add.reduceat(values, firsts, axis=1) / np.diff(firsts, append=steps)
    scale = float(values.max()) / 255 or 1.0
    shades = np.round(values / scale).clip(0, 255).astype(np.uint8)
    packed = base64.b64encode(shades.tobytes()).decode()
    return {"title": title, "kind": kind, "unit": place, "scale": scale, "values": packed}
