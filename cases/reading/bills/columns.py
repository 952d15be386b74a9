"""Which columns of a table of bills hold the energy and the peak, and in what unit."""

import re

from ...messages import quoted
from ...schema.demand import Meter
from ...schema.energy_units import KILOWATT, EnergyUnit, unit_named
from ..layout import Records
from ..meaning import units
from ..meaning.companions import stated_unit
from ..meaning.doubts import assumed_unit, larger_than_chosen, overruled_unit
from ..meaning.headers import carriers_in, is_just, role_of
from ..meaning.words import folded, says

_KILOWATT_HOUR = EnergyUnit("kWh", 1, True)
_APPARENT = re.compile(r"\bkva\b")


def energy_columns(
    records: Records, carrier: str, meter: Meter, times: list[int], notes: list[str]
) -> list[int]:
    """Those that are added up."""
    source, names = records.source, records.names
    if meter.column:
        stated = [meter.column] if isinstance(meter.column, str) else meter.column
        if len(set(places := list(map(records.find, stated)))) < len(places):
            raise source.error(f"column {quoted(meter.column)} names one column twice")
        return places
    figures = _figures(records, times)
    found = [n for n in figures if _may_be_energy(records, n) and _suits(names[n], carrier)]
    preferences = (
        lambda name: not says(name, "reading", "cumulative"),
        lambda name: not re.search(r"(/|\bper) ?(d|day)\b|\bdaily\b", folded(name)),
        lambda name: _is_for(name, carrier),
        units.unit_in,
        lambda name: says(name, "use") or units.has_foreign_unit(name),
        lambda name: says(name, "totals") and not says(name, "rating"),
    )
    possible = found
    for prefers in preferences:
        found = [n for n in found if prefers(names[n])] or found
    if len(found) == 1:
        notes += larger_than_chosen(records, source, carrier, found, possible)
        return found
    if not figures:
        raise source.error("has no column of numbers")
    choices = [records.key_of(n) for n in (found or figures)[:6]]
    if found:
        cause = f"{len(found)} columns may be the energy"
        raise source.question(cause, "column", choices, ", or a list to add up")
    raise source.question(f"no header names the energy of {carrier}", "column", choices)


def peak_column(
    records: Records, carrier: str, meter: Meter, taken: list[int], energy_header: str
) -> int | None:
    if meter.peak_column is not None:
        return records.find(meter.peak_column) if meter.peak_column else None
    names = records.names
    found = [
        n for n in _figures(records, taken) if _is_peak(names[n]) and _suits(names[n], carrier)
    ]
    # In a table of several carriers, a peak that names none is the electricity's.
    is_shared = any(not _suits(name, carrier) for name in names) or _is_named(energy_header, names)
    own = [n for n in found if _is_for(names[n], carrier)]
    found = own or ([] if is_shared and carrier != "electricity" else found)
    found = [n for n in found if not _APPARENT.search(folded(names[n]))] or found
    if len(found) > 1:
        cause, choices = f"{len(found)} columns may be the peak", map(records.key_of, found[:6])
        raise records.source.question(cause, "peak_column", [*choices], ', or "" for none')
    return found[0] if found else None


def _is_named(energy_header: str, names: list[str]) -> bool:
    """Whether the energy is one of several, as "Gas (therms)" beside "kWh" is."""
    others = [unit for name in names if name != energy_header and (unit := units.unit_in(name))]
    return says(energy_header, "fuel") and any(unit.is_energy for unit in others)


def _figures(records: Records, taken: list[int]) -> list[int]:
    labels = [records.find(header) for header in records.source.options.rows or ()]
    return [n for n in records.numeric if n not in (*taken, *labels)]


def _is_for(name: str, carrier: str) -> bool:
    if is_just(name, carrier) or folded(carrier) in re.findall(r"\w+", folded(name)):
        return True
    unit = units.unit_in(name)
    is_fuel = says(name, "fuel") or bool(unit and unit.name == "therm")
    return (
        says(carrier, "heat") if is_fuel and not carriers_in(name) else carrier in carriers_in(name)
    )


def _suits(name: str, carrier: str) -> bool:
    """Whether it names no other carrier."""
    return _is_for(name, carrier) or not (carriers_in(name) or says(name, "fuel"))


def _is_peak(name: str) -> bool:
    if (
        role_of(name) == "price"
        or says(name, "agreed")
        or re.search(r"\b(avg|average|mean)\b", folded(name))
    ):
        return False
    if unit := units.unit_in(name):
        return not unit.is_energy and role_of(name) == "demand"
    return bool(_APPARENT.search(folded(name))) or bool(
        re.fullmatch(r"(peak|max\w*\.?)( demand| load| power)?", folded(name))
    )


def _may_be_energy(records: Records, index: int) -> bool:
    name = records.names[index]
    if role_of(name) != "demand" and not (says(name, "unit") and role_of(name) == "other"):
        return False
    unit = units.unit_in(name)
    is_money = any(re.search("[$€£¥]", cell) for cell in records.columns[index])
    is_count = not unit and says(name, "days")
    return not (is_money or is_count or _is_peak(name)) and (not unit or unit.is_energy)


def energy_unit(
    records: Records, index: int, meter: Meter, shared: str | None, notes: list[str]
) -> EnergyUnit:
    """The carrier's key, the header, the shared key, a column of units, a title: in that order."""
    source, header = records.source, records.names[index]
    named, cell = units.unit_in(header), ""
    is_foreign = units.has_foreign_unit(header)
    if not named and not is_foreign:
        cell = stated_unit(records, index, records.filled(index))
    if unit := unit_named(meter.unit or "") or named or unit_named(shared or ""):
        notes += overruled_unit(source, header, cell, unit, meter.scale)
    elif not is_foreign:
        titles = units.unit_statements(records.titles)
        titled = set(filter(None, map(units.unit_in_title, titles)))
        unit = units.unit_in(cell) if cell else titled.pop() if len(titled) == 1 else None
        is_foreign = bool(cell or titled) or units.has_brackets(header)
        is_foreign |= any(map(units.has_foreign_unit, titles))
    if not unit and not is_foreign:
        notes.append(assumed_unit(source, header, _KILOWATT_HOUR))
        return _KILOWATT_HOUR
    if not unit:
        cause = f"the unit of {quoted(header)}{f', {quoted(cell)},' * bool(cell)} is not known"
        raise source.question(cause, "unit", ["kWh"], ", with the kWh in one unit as its scale")
    if not unit.is_energy:
        cause = f"{quoted(header)} is in {unit.name}, which is a power"
        raise source.question(cause, "unit", ["kWh"], " or another energy, if it is one")
    return unit


def peak_unit(records: Records, index: int, notes: list[str]) -> EnergyUnit:
    header = records.names[index]
    unit = units.unit_in(header)
    if _APPARENT.search(folded(header)):
        notes.append(records.source.about(f"{quoted(header)} is read as kW, which may be less"))
    elif (unit and unit.is_energy) or (not unit and units.has_foreign_unit(header)):
        raise records.source.error(f"the peak, {quoted(header)}, must be in kW or another power")
    return unit or KILOWATT
