"""One carrier's columns as kW."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..messages import quoted, warning
from ..schema.demand import Meter
from ..schema.energy_units import KILOWATT, EnergyUnit, unit_named
from .layout import Records
from .meaning import units
from .meaning.headers import carriers_named, is_plain, role_of
from .meaning.words import folded, says
from .parts import Part, read_parts
from .quality import spike_notes, without_false_zeros, without_negatives
from .registers import increments, rises_and_falls
from .times.days import Days, lay_out
from .times.timeline import Timeline

_MAX_KW = 1e9


class Column(NamedTuple):
    carrier: str
    records: Records
    positions: list[int]
    """Of the columns that are added up."""
    meter: Meter
    shared_unit: str | None
    """`demand.unit`, for columns that name none."""

    @property
    def header(self) -> str:
        return " + ".join(self.records.names[position] for position in self.positions)

    def is_plain(self, header: str) -> bool:
        return is_plain(header) or folded(header) == folded(self.carrier)

    def setting(self, key: str, values: str) -> str:
        return f"set demand.{self.carrier}.{key} = {values}"


def read_kilowatts(column: Column) -> tuple[Days, str]:
    """The days, and how the values were taken."""
    source, name, notes = column.records.source, quoted(column.header), _doubts(column)
    timeline, parts = read_parts(column.records, column.positions, column.carrier, notes)
    if 60 % timeline.step:
        raise source.error(f"its step is {timeline.step:,} minutes; a demand needs 60 or less")
    read = [_kilowatts(column, timeline, part, notes) for part in parts]
    if len({cumulative for _, _, cumulative in read}) > 1:
        advice = column.setting("cumulative", "true or false")
        raise source.error(f"only some of {name} look like running totals; {advice}")
    _, unit, cumulative = read[0]
    if cumulative:
        at_end, how = False, "as a running total"
    else:
        at_end = timeline.marks_ends(column.is_plain(column.header))
        how = "a step" if unit.is_energy else "mean"
        how += f", stamps at the {'end' if at_end else 'start'}"
        if at_end and not (source.options.stamps or timeline.side):
            notes.append(source.about("its span shows that each time marks the end of an interval"))
    kilowatts = without_false_zeros(
        timeline, _added([values for values, _, _ in read]), name, column.carrier, column.meter,
        column.setting, notes,
    )  # fmt: skip
    days = lay_out(timeline, kilowatts, at_end, name)
    days = replace(
        days,
        notes=tuple(dict.fromkeys((*notes, *days.notes, *spike_notes(days)))),
        has_invalid=any(part.has_invalid for part in parts),
    )
    scaled = "" if column.meter.scale == 1 else f", × {column.meter.scale:g}"
    return days, f"{unit.name} {how}{scaled}"


def _doubts(column: Column) -> list[str]:
    source, name, notes = column.records.source, quoted(column.header), []
    if len(column.positions) > 1 and not isinstance(column.meter.column, tuple):
        advice = column.setting("column", "a list of those wanted")
        notes.append(source.about(f"{name} are parts of one meter, and are added; or {advice}"))
    is_heat = says(column.carrier, "heat")
    if is_heat and says(column.header, "fuel") and column.meter.scale == 1:
        advice = column.setting("scale", "the boiler's efficiency")
        notes.append(warning(source.about(f"{name} looks like fuel, not useful heat; {advice}")))
    return notes


def _added(series: list[np.ndarray]) -> np.ndarray:
    """Where the parts are seldom given together, a blank is a register at rest and not a gap."""
    given = (~np.isnan(series)).sum(axis=0)
    if (given == len(series)).sum() > (given > 0).sum() / 2:
        return np.sum(series, axis=0)
    return np.where(given, np.nansum(series, axis=0), np.nan)


def _kilowatts(
    column: Column, timeline: Timeline, part: Part, notes: list[str]
) -> tuple[np.ndarray, EnergyUnit, bool]:
    """One value a step, their unit, and whether they came from a running total."""
    numbers = without_negatives(
        timeline, part.numbers, part.header, column.carrier, column.meter, column.setting, notes
    )
    values, repeats = timeline.spread(numbers)
    notes += repeats
    unit = _stated_unit(column, part, notes)
    cumulative = _is_cumulative(column, part.header, values, unit, notes)
    unit = unit or _assumed_unit(column, part.header, timeline.step, cumulative, notes)
    factor = unit.factor * column.meter.scale * (60 / timeline.step if unit.is_energy else 1)
    if (huge := numbers > (1e30 if cumulative else _MAX_KW / factor)).any():
        row = int(huge.argmax())
        cause = f"{numbers[row]:g} in column {quoted(part.header)} is too large for a building"
        raise timeline.source.error(cause, timeline.line_of(row))
    if cumulative:
        values, repairs = increments(timeline, values, quoted(part.header))
        notes += repairs
    return values * factor, unit, cumulative


def _stated_unit(column: Column, part: Part, notes: list[str]) -> EnergyUnit | None:
    """The carrier's key, the header, the shared key, a column of units, a title: in that order."""
    source, header = column.records.source, part.header
    if column.meter.unit:
        return unit_named(column.meter.unit)
    unit, shared = units.unit_in(header), unit_named(column.shared_unit or "")
    if unit and shared and unit != shared:
        note = f"{quoted(header)} is read in {unit.name}, as it says, and not in {shared.name}"
        notes.append(source.about(note))
    foreign = units.has_foreign_unit(header)
    if not (unit := unit or shared) and not foreign:
        titled = set(filter(None, map(units.unit_in_title, _titles(column))))
        unit = units.unit_in(part.unit) if part.unit else titled.pop() if len(titled) == 1 else None
        foreign = bool(part.unit) and not unit
        if unit and not part.unit and unit != KILOWATT:
            notes.append(source.about(f"{quoted(header)} is in {unit.name}, by the title"))
    # Tons of heat are steam, and not tons of refrigeration.
    if foreign or (unit and unit.name.startswith("ton") and not says(column.carrier, "cooling")):
        advice = column.setting("unit", '"kWh" or "kW", with the kWh in one unit as its scale')
        raise source.error(f"the unit of {quoted(header)} is not known; {advice}")
    return unit


def _titles(column: Column) -> list[str]:
    """Those that may be about this demand."""
    titles = [
        title
        for title in units.unit_statements(column.records.titles)
        if role_of(title) in ("demand", "other")
    ]
    own = [title for title in titles if column.carrier in carriers_named(title)]
    general = [title for title in titles if not carriers_named(title)]
    return own if any(map(units.unit_in_title, own)) else own + general


def _assumed_unit(
    column: Column, header: str, step: int, cumulative: bool, notes: list[str]
) -> EnergyUnit:
    source = column.records.source
    if column.is_plain(header) and not cumulative:
        return KILOWATT
    hinted = units.has_brackets(header) or any(
        units.has_foreign_unit(title) or (units.unit_in(title) or KILOWATT).factor != 1
        for title in _titles(column)
    )
    if step == 60 and not cumulative and not hinted:
        notes.append(source.about(f"{quoted(header)} names no unit, and is read as kW"))
        return KILOWATT
    choices = '"kWh" or another energy' if cumulative else '"kW", "kWh" (a step) or another unit'
    raise source.error(f"{quoted(header)} names no known unit; {column.setting('unit', choices)}")


def _is_cumulative(
    column: Column, header: str, values: np.ndarray, unit: EnergyUnit | None, notes: list[str]
) -> bool:
    source, name = column.records.source, quoted(header)
    is_power = unit is not None and not unit.is_energy
    if (stated := column.meter.cumulative) is not None:
        if stated and unit and is_power:
            advice = column.setting("unit", '"kWh" or another energy')
            raise source.error(f"{name} is in {unit.name}, which is no running total; {advice}")
        return stated
    rises, falls = rises_and_falls(values)
    # No demand rises 200 times for each fall, but a total that restarts daily is in between.
    surely, perhaps = (rises >= 20 and falls * times <= rises for times in (200, 15))
    says_so = says(header, "cumulative")
    advice = column.setting("cumulative", "true or false")
    if is_power or (unit is None and column.is_plain(header)):
        if surely:
            notes.append(source.about(f"{name} is read as power, but rises like a total; {advice}"))
        return False
    if (surely and unit) or (perhaps and says_so):
        notes.append(source.about(f"{name} is a running total; its differences are used"))
        return True
    if perhaps or (says_so and falls * 4 <= rises):
        raise source.error(f"{name} may be a meter's running total, or use a step; {advice}")
    return False
