"""One carrier's column as kW."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..messages import quoted
from ..schema.base import Carrier
from ..schema.demand import Meter
from ..schema.energy_units import KILOWATT, EnergyUnit, unit_named
from . import headers
from .layout import Records
from .registers import increments, rises_and_falls
from .times.days import Days, lay_out
from .times.timeline import Timeline

_MAX_KW = 1e9
_SAYS_CUMULATIVE = re.compile(r"cumul|running total|register|zählerstand|累计|累积|表底|示数|读数")


class Column(NamedTuple):
    carrier: Carrier
    records: Records
    position: int
    meter: Meter
    shared_unit: str | None
    """`demand.unit`, for columns that name none."""

    @property
    def header(self) -> str:
        return self.records.names[self.position]

    def setting(self, key: str, values: str) -> str:
        return f"set demand.{self.carrier}.{key} = {values}"


def read_kilowatts(column: Column, timeline: Timeline) -> tuple[Days, str]:
    """The days, and how the values were taken."""
    records, name = column.records, quoted(column.header)
    source, numbers = records.source, records.numbers(column.position)
    if 60 % timeline.step:
        raise source.error(f"its step is {timeline.step:,} minutes; a demand needs 60 or less")
    _refuse(column, numbers, numbers < 0, "is negative; a demand is what the building uses")
    values, notes = timeline.spread(numbers)
    unit = _stated_unit(column, notes)
    cumulative = _is_cumulative(column, values, unit, notes)
    unit = unit or _assumed_unit(column, timeline.step, cumulative, notes)
    if cumulative:
        values, repairs = increments(timeline, values, name)
        notes, at_end, how = notes + repairs, False, "as a running total"
    else:
        at_end = timeline.marks_ends(headers.is_plain(column.header))
        how = "a step" if unit.is_energy else "mean"
        how += f", stamps at the {'end' if at_end else 'start'}"
        if at_end and not (source.options.stamps or timeline.side):
            notes.append(source.about("its span shows that each time marks the end of an interval"))
    factor = unit.factor * column.meter.scale * (60 / timeline.step if unit.is_energy else 1)
    if not cumulative:
        _refuse(column, numbers, numbers > _MAX_KW / factor, "is too large for a building")
    days = lay_out(timeline, values * factor, at_end, name)
    scaled = "" if column.meter.scale == 1 else f", × {column.meter.scale:g}"
    return replace(days, notes=(*notes, *days.notes, *_spike(days))), f"{unit.name} {how}{scaled}"


def _refuse(column: Column, numbers: np.ndarray, bad: np.ndarray, cause: str) -> None:
    if bad.any():
        at = int(bad.argmax())
        text = f"{numbers[at]:g} in column {quoted(column.header)} {cause}"
        raise column.records.source.error(text, column.records.lines[at])


def _stated_unit(column: Column, notes: list[str]) -> EnergyUnit | None:
    """The carrier's key, the header, the shared key, a column of units, a title: in that order."""
    records, header = column.records, column.header
    if column.meter.unit:
        return unit_named(column.meter.unit)
    unit, shared = headers.unit_in(header), unit_named(column.shared_unit or "")
    if unit and shared and unit != shared:
        note = f"{quoted(header)} is read in {unit.name}, as it says, and not in {shared.name}"
        notes.append(records.source.about(note))
    foreign = headers.has_foreign_unit(header)
    if not (unit := unit or shared) and not foreign:
        said = records.unit_column()
        unit = headers.unit_in(said) if said else headers.unit_in_titles(records.titles)
        foreign = bool(said) and not unit
        if unit and not said and unit != KILOWATT:
            notes.append(records.source.about(f"{quoted(header)} is in {unit.name}, by the title"))
    # Tons of heat are steam, and not tons of refrigeration.
    if foreign or (unit and unit.name.startswith("ton") and column.carrier != "cooling"):
        advice = column.setting("unit", '"kWh" or "kW", with the kWh in one unit as its scale')
        raise records.source.error(f"the unit of {quoted(header)} is not known; {advice}")
    return unit


def _assumed_unit(column: Column, step: int, cumulative: bool, notes: list[str]) -> EnergyUnit:
    source, header = column.records.source, column.header
    if headers.is_plain(header) and not cumulative:
        return KILOWATT
    hinted = headers.has_brackets(header) or any(
        map(headers.has_foreign_unit, column.records.titles)
    )
    if step == 60 and not cumulative and not hinted:
        notes.append(source.about(f"{quoted(header)} names no unit, and is read as kW"))
        return KILOWATT
    choices = '"kWh" or another energy' if cumulative else '"kW", "kWh" (a step) or another unit'
    raise source.error(f"{quoted(header)} names no known unit; {column.setting('unit', choices)}")


def _is_cumulative(
    column: Column, values: np.ndarray, unit: EnergyUnit | None, notes: list[str]
) -> bool:
    source, name = column.records.source, quoted(column.header)
    is_power = unit is not None and not unit.is_energy
    if (stated := column.meter.cumulative) is not None:
        if stated and unit and is_power:
            advice = column.setting("unit", '"kWh" or another energy')
            raise source.error(f"{name} is in {unit.name}, which is no running total; {advice}")
        return stated
    rises, falls = rises_and_falls(values)
    # No demand rises 200 times for each fall, but a total that restarts daily is in between.
    surely, perhaps = (rises >= 20 and falls * times <= rises for times in (200, 15))
    says_so = bool(_SAYS_CUMULATIVE.search(headers.folded(column.header)))
    advice = column.setting("cumulative", "true or false")
    if is_power or (unit is None and headers.is_plain(column.header)):
        if surely:
            notes.append(source.about(f"{name} is read as power, but rises like a total; {advice}"))
        return False
    if (surely and unit) or (perhaps and says_so):
        notes.append(source.about(f"{name} is a running total; its differences are used"))
        return True
    if perhaps or (says_so and falls * 4 <= rises):
        raise source.error(f"{name} may be a meter's running total, or use a step; {advice}")
    return False


def _spike(days: Days) -> list[str]:
    running = days.values[days.values > 0]
    if running.size < 200 or running.max() <= 10 * np.quantile(running, 0.99):
        return []
    line = int(days.lines.ravel()[np.nanargmax(days.values)])
    note = f"{days.name} peaks at {running.max():,.0f} kW, over ten times its usual highs"
    return [days.source.about(f"{note}; the plant is sized for it, so check it", line)]
