"""One carrier's columns as kW."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..messages import quoted, warning
from ..schema.demand import Meter
from ..schema.energy_units import KILOWATT, EnergyUnit, unit_named
from .layout import Records
from .meaning import units
from .meaning.doubts import assumed_unit, fuel_as_electricity, larger_than_chosen, overruled_unit
from .meaning.headers import carriers_named, is_plain, may_be_input, role_of
from .meaning.words import folded, says
from .parts import Part, read_parts
from .quality import spike_notes, without_false_zeros, without_negatives
from .refusals import FileError
from .registers import increments, rises_and_falls
from .times.days import Days, lay_out
from .times.steps import at_own_step
from .times.timeline import Timeline
from .times.zones import DAY

_MAX_KW = 1e9


class Column(NamedTuple):
    carrier: str
    records: Records
    positions: list[int]
    """Of the columns that are added up."""
    meter: Meter
    shared_unit: str | None
    """`demand.unit`, for columns that name none."""
    taken: Collection[int] = ()
    """The file's columns that any carrier reads."""

    @property
    def header(self) -> str:
        return " + ".join(self.records.names[position] for position in self.positions)

    def is_plain(self, header: str) -> bool:
        return is_plain(header) or folded(header) == folded(self.carrier)

    def setting(self, key: str, values: str) -> str:
        return f"set demand.{self.carrier}.{key} = {values}"

    def question(self, cause: str, key: str, choices: list[Any], closing: str = "") -> FileError:
        return self.records.source.of_carrier(self.carrier).question(cause, key, choices, closing)


def read_kilowatts(column: Column) -> tuple[Days, str]:
    """The days, and how the values were taken."""
    source, name, notes = column.records.source, quoted(column.header), list[str]()
    timeline, parts = read_parts(column.records, column.positions, column.carrier, notes)
    notes += _doubts(column, parts[0]) + _larger_columns(column, timeline.step)
    read = [_kilowatts(column, timeline, part, notes) for part in parts]
    if len({cumulative for _, _, cumulative in read}) > 1:
        raise column.question(
            f"only some of {name} look like running totals", "cumulative", [True, False]
        )
    _, unit, cumulative = read[0]
    if cumulative:
        at_end, how = False, "as a running total"
    else:
        at_end = timeline.marks_ends(column.is_plain(column.header))
        how = "a step" if unit.is_energy else "mean"
        how += f", stamps at the {'end' if at_end else 'start'}"
        if at_end and not (source.options.stamps or timeline.side):
            notes.append(source.about("its span shows that each time marks the end of an interval"))
    series = [v if cumulative else timeline.levelled(v, at_end, u.is_energy) for v, u, _ in read]
    if len(parts) > 1 and not cumulative:
        series = [
            at_own_step(v, at_end, own[1].is_energy) for v, own in zip(series, read, strict=True)
        ]
    kilowatts = without_false_zeros(
        timeline, _added(series), name, column.carrier, column.meter, column.setting, notes
    )
    days = lay_out(timeline, kilowatts, at_end, name)
    days = replace(
        days,
        notes=tuple(dict.fromkeys((*notes, *days.notes, *spike_notes(days)))),
        has_invalid=any(part.has_invalid for part in parts),
    )
    scaled = "" if column.meter.scale == 1 else f", × {column.meter.scale:g}"
    return days, f"{unit.name} {how}{scaled}"


def _doubts(column: Column, part: Part) -> list[str]:
    source, name, notes = column.records.source, quoted(column.header), []
    if len(column.positions) > 1 and not isinstance(column.meter.column, tuple):
        advice = column.setting("column", "a list of those wanted")
        notes.append(source.about(f"{name} are parts of one meter, and are added; or {advice}"))
    unit = unit_named(column.meter.unit or "") or units.unit_in(f"{part.header} {part.unit}")
    is_fuel = says(column.header, "fuel") or (
        not says(column.header, "heat")
        and (says(part.labels, "fuel") or bool(unit and unit.name == "therm"))
    )
    if says(column.carrier, "heat") and is_fuel and column.meter.scale == 1:
        advice = column.setting("scale", "the boiler's efficiency")
        notes.append(warning(source.about(f"{name} looks like fuel, not useful heat; {advice}")))
    notes += fuel_as_electricity(source, column.carrier, column.header, part.labels)
    if not column.meter.column and may_be_input(column.header, column.carrier):
        doubt = f"{name} may be what a machine draws, and not the {column.carrier} that it gives"
        advice = column.setting("scale", "its COP or efficiency")
        if column.meter.scale == 1:
            notes.append(warning(source.about(f"{doubt}; if so, {advice}")))
    return notes


def _larger_columns(column: Column, step: int) -> list[str]:
    records = column.records
    if column.meter.column or records.sheet.demands.get(column.carrier):
        return []
    free = [n for n in records.numeric if n not in column.taken]
    if column.carrier != "electricity" and not column.meter.file:  # these have their own warning
        free = [n for n in free if carriers_named(records.names[n]) != [column.carrier]]
    source = records.source.of_carrier(column.carrier)
    return larger_than_chosen(records, source, column.carrier, column.positions, free, step)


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
    unit = _stated_unit(column, part, notes)
    cumulative = _is_cumulative(column, part.header, timeline.spread(numbers)[0], unit, notes)
    unit = unit or _assumed_unit(column, part.header, timeline.step, cumulative, notes)
    factor = unit.factor * column.meter.scale * (60 / timeline.step if unit.is_energy else 1)
    cause = f"in column {quoted(part.header)} is too large for a building"
    numbers = timeline.without(
        numbers,
        numbers > (1e30 if cumulative else _MAX_KW / factor),
        lambda value, line: timeline.source.error(f"{value:g} {cause}", line),
    )
    values, repeats = timeline.spread(numbers)
    notes += repeats
    if cumulative:
        values, repairs = increments(timeline, values, quoted(part.header))
        notes += repairs
    return values * factor, unit, cumulative


def _stated_unit(column: Column, part: Part, notes: list[str]) -> EnergyUnit | None:
    """The carrier's key, the header, the shared key, a column of units, a title: in that order."""
    source, header = column.records.source, part.header
    if stated := unit_named(column.meter.unit or ""):
        own = source.of_carrier(column.carrier)
        notes += overruled_unit(own, header, part.unit, stated, column.meter.scale)
        return stated
    unit, shared = units.unit_in(header), unit_named(column.shared_unit or "")
    if unit and shared and unit != shared:
        note = f"{quoted(header)} is read in {unit.name}, as it says, and not in {shared.name}"
        notes.append(source.about(note))
    elif shared:
        own = source.of_carrier(column.carrier)
        notes += overruled_unit(own, header, part.unit, shared, column.meter.scale)
    foreign = units.has_foreign_unit(header)
    if not (unit := unit or shared) and not foreign:
        titled = set(filter(None, map(units.unit_in_title, _titles(column))))
        unit = units.unit_in(part.unit) if part.unit else titled.pop() if len(titled) == 1 else None
        foreign = bool(part.unit) and not unit
        if unit and not part.unit and unit != KILOWATT:
            notes.append(source.about(f"{quoted(header)} is in {unit.name}, by the title"))
    # Tons of heat are steam, and not tons of refrigeration.
    if foreign or (unit and unit.name.startswith("ton") and not says(column.carrier, "cooling")):
        said = f", {quoted(part.unit)}," if part.unit else ""
        cause = f"the unit of {quoted(header)}{said} is not known"
        closing = " (for an amount a step, or an hour), with the kWh in one unit as its scale"
        raise column.question(cause, "unit", ["kWh", "kW"], closing)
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
    is_plain_name = column.is_plain(header) and not cumulative and step <= 60
    if is_plain_name and not says(header, "fuel"):  # a gas meter may count m³
        return KILOWATT
    hinted = units.has_brackets(header) or any(
        units.has_foreign_unit(title) or (units.unit_in(title) or KILOWATT).factor != 1
        for title in _titles(column)
    )
    if is_plain_name or (step == 60 and not cumulative and not hinted):
        notes.append(assumed_unit(source.of_carrier(column.carrier), header, KILOWATT))
        return KILOWATT
    choices, closing = ["kW", "kWh"], " (a step) or another unit"
    if cumulative or step == DAY:
        choices, closing = ["kWh"], " or another energy"
    closing += "; for m³, the kWh in one is its scale"
    raise column.question(f"{quoted(header)} names no known unit", "unit", choices, closing)


def _is_cumulative(
    column: Column, header: str, values: np.ndarray, unit: EnergyUnit | None, notes: list[str]
) -> bool:
    source, name = column.records.source, quoted(header)
    is_power = unit is not None and not unit.is_energy
    if (stated := column.meter.cumulative) is not None:
        if stated and unit and is_power:
            cause = f"{name} is in {unit.name}, which is no running total"
            raise column.question(cause, "unit", ["kWh"], " or another energy")
        return stated
    rises, falls = rises_and_falls(values)
    # No demand rises 200 times for each fall, but a total that restarts daily is in between.
    surely, perhaps = (rises >= 20 and falls * times <= rises for times in (200, 15))
    says_so = says(header, "cumulative")
    if is_power or (unit is None and column.is_plain(header)):
        if surely:
            cure = column.setting("cumulative", 'true, with a unit such as "kWh", or false')
            notes.append(
                warning(source.about(f"{name} is read as power, but rises like a total; {cure}"))
            )
        return False
    if (surely and unit) or (perhaps and says_so):
        notes.append(source.about(f"{name} is a running total; its differences are used"))
        return True
    if perhaps or (says_so and falls * 4 <= rises):
        cause = f"{name} may be a meter's running total, or use a step"
        raise column.question(cause, "cumulative", [True, False])
    return False
