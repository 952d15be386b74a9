"""The reader of a clean hourly demand file."""

import csv
import io
import math
from datetime import date, datetime, time, timedelta
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .errors import InputError
from .files import read_text
from .messages import quoted
from .schema import CARRIERS, Carrier

_HOUR = timedelta(hours=1)
_PROBLEMS_SHOWN = 10
_MAX_KW = 1e9

Row = tuple[int, list[str]]


class DemandFile(NamedTuple):
    dates: list[date]
    loads: dict[Carrier, np.ndarray]
    """kW, days × 24."""
    notes: tuple[str, ...]


def read_demand(path: Path) -> DemandFile:
    (header_line, header), *rows = _rows(path)
    names = [name.strip().lower() for name in header]
    notes = _check_header(f"{path}: line {header_line}", names)
    problems: list[tuple[int, str]] = []
    stamps: list[datetime | None] = []
    loads = {carrier: np.zeros(len(rows)) for carrier in CARRIERS}
    for index, (line, cells) in enumerate(rows):
        if len(cells) != len(names):
            problems.append((line, f"has {len(cells)} cells, but the header has {len(names)}"))
            stamps.append(None)
            continue
        row = dict(zip(names, cells, strict=True))
        stamps.append(_stamp(row["time"]))
        if stamps[-1] is None:
            problems.append((line, f"time {quoted(row['time'])} is not like 2023-01-31 14:00"))
        for carrier in CARRIERS:
            try:
                loads[carrier][index] = _kilowatts(row.get(carrier, "0"))
            except ValueError as error:
                problems.append((line, f"{carrier} {error}"))
    problems += _time_problems([line for line, _ in rows], stamps)
    if problems:
        shown = [f"{path}: line {n}: {cause}" for n, cause in sorted(problems)[:_PROBLEMS_SHOWN]]
        more = len(problems) - len(shown)
        raise InputError(*shown, *([f"{path}: and {more} more problems"] if more else []))
    dates = [stamp.date() for stamp in stamps[::24] if stamp]
    return DemandFile(dates, {c: load.reshape(-1, 24) for c, load in loads.items()}, notes)


def _rows(path: Path) -> list[Row]:
    reader = csv.reader(io.StringIO(read_text(path), newline=""))
    try:
        rows = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: not valid CSV: {error}") from None
    if len(rows) < 2:
        raise InputError(f"{path}: needs a header and a row for each hour")
    return rows


def _check_header(place: str, names: list[str]) -> tuple[str, ...]:
    """Refuses a header that would lose a demand, and returns notes on columns left unused."""
    if "time" not in names or not set(CARRIERS) & set(names):
        raise InputError(
            f"{place}: the header needs time and at least one of {', '.join(CARRIERS)}, "
            f"separated by commas, but is {quoted(','.join(names))}"
        )
    known = ("time", *CARRIERS)
    problems = [f"{place}: column {name} appears twice" for name in known if names.count(name) > 1]
    unused = [name for name in names if name and name not in known]
    absent = [carrier for carrier in CARRIERS if carrier not in names]
    for name in unused:
        if meant := [c for c in absent if c in name] or get_close_matches(name, absent, 1, 0.7):
            problems.append(f'{place}: unknown column {quoted(name)}; did you mean "{meant[0]}"?')
    if problems:
        raise InputError(*problems)
    return tuple(f"{place}: column {quoted(name)} is not used" for name in unused)


def _stamp(cell: str) -> datetime | None:
    try:
        # Tariffs and weather go by the clock on the wall.
        return datetime.fromisoformat(cell.strip()).replace(tzinfo=None)
    except ValueError:
        return None


def _kilowatts(cell: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise ValueError(f"{quoted(cell)} is not a number" if cell.strip() else "is empty")
    if not 0 <= value <= _MAX_KW:
        raise ValueError(f"{value:g} is {'negative' if value < 0 else 'too large for kW'}")
    return value


def _time_problems(lines: list[int], stamps: list[datetime | None]) -> list[tuple[int, str]]:
    problems = []
    if stamps[0] and stamps[0].time() != time(0):
        problems.append((lines[0], f"the first hour must start at 00:00, not {stamps[0]:%H:%M}"))
    for line, before, stamp in zip(lines[1:], stamps, stamps[1:], strict=False):
        if not before or not stamp or stamp - before == _HOUR:
            continue
        if stamp == before:
            cause = "appears twice"
        else:
            cause = f"follows {before:%Y-%m-%d %H:%M}; "
            cause += "hours are missing" if stamp - before > _HOUR else "rows must rise by one hour"
        problems.append((line, f"{stamp:%Y-%m-%d %H:%M} {cause}"))
    if stamps[-1] and stamps[-1].time() != time(23):
        problems.append((lines[-1], f"the last hour must start at 23:00, not {stamps[-1]:%H:%M}"))
    return problems
