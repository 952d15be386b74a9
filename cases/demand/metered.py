"""A year of demand from one file, or from a file for each carrier."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..reading import Reading
from ..reading.meters import read_kilowatts
from ..reading.source import count
from ..reading.times.days import MAX_MISSING_DAYS, Days, at_steps, match_days, take_days
from ..reading.times.stamps import DAY
from ..schema import CARRIERS, Demand
from .columns import demand_columns, refuse_bills

_SHORTEST_STEP = 5


class DemandFile(NamedTuple):
    dates: list[date]
    loads: dict[str, np.ndarray]
    """kW, days × steps."""
    notes: tuple[str, ...]
    readings: dict[str, Reading]

    @property
    def steps(self) -> int:
        return self.loads["electricity"].shape[1]


def read_demand(demand: Demand | Path, carriers: Sequence[str] = CARRIERS) -> DemandFile:
    if isinstance(demand, Path):
        demand = Demand(file=str(demand))
    notes: list[str] = []
    try:
        columns = demand_columns(demand, notes, carriers)
        read = {column.carrier: read_kilowatts(column) for column in columns}
    except InputError:
        refuse_bills(demand, carriers)
        raise
    dated = [read[column.carrier][0] for column in columns if column.records.stamps]
    dates = _dates(demand, dated or [days for days, _ in read.values()], notes)
    if not dated and not any(column.meter.year for column in columns):
        notes.append(f"the demand has no dates, so weekdays are {dates[0].year}'s; see demand.year")

    readings = {}
    for column in columns:
        (days, meaning), records = read[column.carrier], column.records
        _check_cover(demand, days, dates)
        values, repairs = take_days(days, dates, conserve=True, dated=records.stamps is not None)
        readings[column.carrier] = Reading(
            records.source.path, records.sheet.form, column.header, meaning, days.step,
            days.first, days.last, values, (*records.notes, *repairs), days.clock,
        )  # fmt: skip
    step = math.gcd(*(reading.step for reading in readings.values()))
    if step % _SHORTEST_STEP:
        step = _SHORTEST_STEP
        notes.append(f"the demand is averaged into steps of {step} minutes")
    loads = {carrier: np.zeros((len(dates), DAY // step)) for carrier in carriers}
    loads |= {carrier: at_steps(r.values, DAY // step) for carrier, r in readings.items()}
    notes = [*(note for reading in readings.values() for note in reading.notes), *notes]
    return DemandFile(dates, loads, tuple(dict.fromkeys(notes)), readings)


def year_on(day: date, years: int = 1) -> date:
    return date(day.year + years, day.month, 1) + timedelta(day.day - 1)


def _dates(demand: Demand, spans: list[Days], notes: list[str]) -> list[date]:
    """A year that all files share, or else one of the longest file's."""
    first, last = max(days.first for days in spans), min(days.last for days in spans)
    keep_part = demand.part_year == "keep"
    if (last - first).days + 1 < (1 if keep_part else 365 - MAX_MISSING_DAYS):
        longest = max(spans, key=lambda days: min(len(days.values), 365))
        first, last = longest.first, longest.last
    end = last + timedelta(1)
    if demand.start:
        start = demand.start
        if not first - timedelta(MAX_MISSING_DAYS) <= start <= last:
            raise spans[0].source.error(f"covers {first} to {last}, but demand.start is {start}")
    elif year_on(first) <= end:
        # Whole months, where they fit, give each monthly charge one month.
        months = year_on(end.replace(day=1), -1)
        start = months if months >= first else first
    else:
        start = first.replace(day=1) if year_on(first.replace(day=1)) >= end else first
    stop = year_on(start)
    if keep_part:
        start, stop = max(start, first), min(stop, end)
    if not demand.start and (start > first or stop < end):
        notes.append(
            f"the demand covers {first} to {last}; the year from {start} is used, and "
            "demand.start chooses another"
        )
    return [start + timedelta(day) for day in range((stop - start).days)]


def _check_cover(demand: Demand, days: Days, dates: list[date]) -> None:
    missing = match_days(days, dates).count(None)
    if missing > MAX_MISSING_DAYS and demand.part_year != "repeat":
        raise days.source.error(
            f"{days.name} covers {days.first} to {days.last}, {count(missing, 'day')} short of a "
            'year; set demand.part_year = "repeat" to make up the year from the nearest days, or '
            '"keep" to count running costs for these days only'
        )
