"""A year of demand from one file, or from a file for each carrier."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..messages import quoted
from ..reading import Reading
from ..reading.carriers import carrier_column
from ..reading.cells.numbers import is_blank
from ..reading.layout import Records, read_records
from ..reading.meters import Column, read_kilowatts
from ..reading.source import Source, count
from ..reading.times.days import MAX_MISSING_DAYS, Days, at_steps, match_days, take_days
from ..reading.times.stamps import DAY
from ..reading.times.timeline import Timeline, build_timeline
from ..schema import CARRIERS, Carrier, Demand
from ..schema.demand import Meter, MeterOptions
from ..schema.meter import ReadingOptions

# The keys of [demand] that describe the site, and not the demand file.
_SITE_KEYS = {"timezone", "year", "max_gap_hours"}
_SHORTEST_STEP = 5


class DemandFile(NamedTuple):
    dates: list[date]
    loads: dict[Carrier, np.ndarray]
    """kW, days × steps."""
    notes: tuple[str, ...]
    readings: dict[Carrier, Reading]

    @property
    def steps(self) -> int:
        return self.loads["electricity"].shape[1]


def read_demand(demand: Demand | Path) -> DemandFile:
    if isinstance(demand, Path):
        demand = Demand(file=str(demand))
    notes: list[str] = []
    columns = _columns(demand, notes)
    timelines: dict[Source, Timeline] = {}
    read: dict[Carrier, tuple[Days, str]] = {}
    for column in columns:
        if (source := column.records.source) not in timelines:
            timelines[source] = build_timeline(column.records)
        read[column.carrier] = read_kilowatts(column, timelines[source])
    dated = [read[column.carrier][0] for column in columns if column.records.stamps]
    dates = _dates(demand, dated or [days for days, _ in read.values()], notes)
    if not dated and not any(source.options.year for source in timelines):
        notes.append(f"the demand has no dates, so weekdays are {dates[0].year}'s; see demand.year")

    readings = {}
    for column in columns:
        (days, meaning), records = read[column.carrier], column.records
        _check_cover(demand, days, dates)
        values, repairs = take_days(days, dates, conserve=True, dated=records.stamps is not None)
        readings[column.carrier] = Reading(
            records.source.path, records.sheet.form, column.header, meaning, days.step,
            days.first, days.last, values, (*records.notes, *repairs),
        )  # fmt: skip
    step = math.gcd(*(reading.step for reading in readings.values()))
    if step % _SHORTEST_STEP:
        step = _SHORTEST_STEP
        notes.append(f"the demand is averaged into steps of {step} minutes")
    loads = {carrier: np.zeros((len(dates), DAY // step)) for carrier in CARRIERS}
    loads |= {carrier: at_steps(r.values, DAY // step) for carrier, r in readings.items()}
    notes = [*(note for reading in readings.values() for note in reading.notes), *notes]
    return DemandFile(dates, loads, tuple(dict.fromkeys(notes)), readings)


def _meters(demand: Demand) -> Iterator[tuple[Carrier, Meter, Source, str | None]]:
    """Each carrier's own keys laid over those of [demand], its file, and the shared unit."""
    for carrier in CARRIERS:
        own = demand.meters.get(carrier, Meter())
        if not (file := own.file or demand.file) or own.scale == 0:
            continue
        keys = _SITE_KEYS if own.file and demand.file else set(MeterOptions.model_fields)
        shared = demand.model_dump(include=keys)
        unit = shared.pop("unit", None)
        meter = Meter(**shared | own.model_dump(exclude_defaults=True))
        options = ReadingOptions(**meter.model_dump(include=set(ReadingOptions.model_fields)))
        table = f"demand.{carrier}" if own.file else "demand"
        yield carrier, meter, Source(Path(file), options, table), unit


def _columns(demand: Demand, notes: list[str]) -> list[Column]:
    records_of, meters = cache(read_records), list(_meters(demand))
    stated = {c: records_of(source).find(m.column) for c, m, source, _ in meters if m.column}
    columns = []
    for carrier, meter, source, unit in meters:
        records, required = records_of(source), carrier in demand.meters
        taken = [
            stated[c] for c, _, other, _ in meters if c in stated and other.path == source.path
        ]
        index = (
            stated[carrier] if meter.column else carrier_column(records, carrier, required, taken)
        )
        if index is None:
            continue
        if not required and all(map(is_blank, records.columns[index])):
            name = quoted(records.names[index])
            notes.append(source.about(f"{name} is empty, so there is no {carrier} demand"))
        else:
            columns.append(Column(carrier, records, index, meter, unit))
    for _, meter, source, _ in meters:
        if not meter.file:
            notes += _unused(records_of(source), columns)
    if not demand.file and not demand.building:
        notes += [
            f"no file is given for {c}, so that demand is 0"
            for c in CARRIERS
            if c not in demand.meters
        ]
    if not columns:
        raise InputError("demand: every carrier is left out")
    return columns


def _unused(records: Records, columns: list[Column]) -> list[str]:
    source = records.source
    used = {column.header for column in columns if column.records.source.path == source.path}
    unused = [quoted(records.names[n]) for n in records.numeric if records.names[n] not in used]
    listed = ", ".join(unused[:10]) + (", ..." if len(unused) > 10 else "")
    if used:
        return [source.about(f"not used: {listed}")] if unused else []
    if not unused:
        raise source.error("has no column of numbers")
    doubt = f"; the file {records.sheet.doubt}" if records.sheet.doubt else ""
    raise source.error(
        "no header names electricity, heat or cooling; set demand.electricity.column, or that of "
        f"heat or cooling, to one of {listed}{doubt}"
    )


def _year_on(day: date, years: int = 1) -> date:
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
    elif _year_on(first) <= end:
        # Whole months, where they fit, give each monthly charge one month.
        months = _year_on(end.replace(day=1), -1)
        start = months if months >= first else first
    else:
        start = first.replace(day=1) if _year_on(first.replace(day=1)) >= end else first
    stop = _year_on(start)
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
