"""A year of demand from one file, or from a file for each carrier."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..reading import Reading
from ..reading.cures import with_tried_cures
from ..reading.meters import read_kilowatts
from ..reading.source import count
from ..reading.times.days import (
    MAX_MISSING_DAYS,
    Days,
    at_steps,
    match_days,
    missing_note,
    take_days,
    with_absences,
)
from ..reading.times.stamps import DAY
from ..schema import CARRIERS, Demand
from .columns import demand_columns, refuse_bills
from .completion import FEWEST_DAYS

_SHORTEST_STEP = 5
_COMPLETED = (
    "estimated from the weather and the day of the week. If the season of most use is missing, "
    "the total may be wrong by a factor of two or more; check it against your bills"
)


class DemandFile(NamedTuple):
    dates: list[date]
    loads: dict[str, np.ndarray]
    """kW, days × steps."""
    notes: tuple[str, ...]
    readings: dict[str, Reading]
    to_complete: dict[str, np.ndarray]
    """By carrier: the days that its file lacks, whose loads are only copies until `completed`."""
    intervals: dict[str, int]
    """By carrier: the minutes that each of its file's values lasts."""

    @property
    def steps(self) -> int:
        return self.loads["electricity"].shape[1]


def read_demand(demand: Demand | Path, carriers: Sequence[str] = CARRIERS) -> DemandFile:
    if isinstance(demand, Path):
        demand = Demand(file=str(demand))
    return with_tried_cures(lambda own: _read_demand(own, carriers), demand)


def _read_demand(demand: Demand, carriers: Sequence[str]) -> DemandFile:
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

    readings, to_complete = {}, {}
    for column in columns:
        (days, meaning), records = read[column.carrier], column.records
        if demand.part_year in ("complete", "repeat"):
            days = with_absences(days)
        lacks = np.array([row is None for row in match_days(days, dates)])
        fate = _fate_of_missing(demand, days, int(lacks.sum()), len(dates))
        values, repairs = take_days(days, dates, conserve=True, dated=records.stamps is not None)
        if lacks.any():
            repairs.append(missing_note(days, list(compress(dates, lacks)), fate))
        if fate == _COMPLETED:
            to_complete[column.carrier] = lacks
        readings[column.carrier] = Reading(
            records.source.path, records.sheet.form, column.header, meaning, days.step,
            days.first, days.last, values, (*records.notes, *repairs), days.clock,
        )  # fmt: skip
    step = math.gcd(60, *(reading.step for reading in readings.values()))
    if step % _SHORTEST_STEP:
        step = _SHORTEST_STEP
        notes.append(f"the demand is averaged into steps of {step} minutes")
    loads = {carrier: np.zeros((len(dates), DAY // step)) for carrier in carriers}
    loads |= {carrier: at_steps(r.values, DAY // step) for carrier, r in readings.items()}
    notes = [*(note for reading in readings.values() for note in reading.notes), *notes]
    intervals = {carrier: days.interval for carrier, (days, _) in read.items()}
    return DemandFile(dates, loads, tuple(dict.fromkeys(notes)), readings, to_complete, intervals)


def whole_years(demand: Demand, carriers: Sequence[str]) -> list[date]:
    """The first day of each year that all the dated files have, from `demand.start` on: calendar
    years, unless more fit from the first whole month."""

    def spans(own: Demand) -> list[Days]:
        columns = demand_columns(own, [], carriers)
        return [read_kilowatts(column)[0] for column in columns if column.records.stamps]

    if not (dated := with_tried_cures(spans, demand)):
        return []
    slack = timedelta(MAX_MISSING_DAYS // 2)  # at each end
    first, last = max(days.first for days in dated), min(days.last for days in dated)
    first, end = first - slack, last + timedelta(1) + slack
    month = (first.replace(day=28) + timedelta(4)).replace(day=1)
    choices = [demand.start] if demand.start else [date(first.year + 1, 1, 1), month]
    years = range(end.year - first.year + 1)
    return max(
        ([year_on(day, n) for n in years if year_on(day, n + 1) <= end] for day in choices), key=len
    )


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


def _fate_of_missing(demand: Demand, days: Days, missing: int, length: int) -> str:
    """For the note; empty where they are few enough to be copied without more ado."""
    if missing <= MAX_MISSING_DAYS:
        return ""
    if demand.part_year == "repeat":
        return (
            "copied from the nearest same weekday, so one season stands for the others; "
            'demand.part_year = "complete" follows the weather from four weeks on'
        )
    is_enough = length - missing >= FEWEST_DAYS
    if demand.part_year == "complete" and is_enough:
        return _COMPLETED
    meanings = {
        "complete": "estimates them, if the case has weather",
        "repeat": "copies the nearest days",
        "keep": "counts running costs for these days only",
    }
    choices = [
        how for how in meanings if how != demand.part_year and (is_enough or how != "complete")
    ]
    raise replace(days.source, table="demand").question(
        f"{days.name} covers {days.first} to {days.last}, {count(missing, 'day')} short of a year",
        "part_year",
        choices,
        f" ({'; '.join(f'{how} {meanings[how]}' for how in choices)})",
    )
