"""Warnings of what was assumed of a meter or of bills, and could be wrong tenfold."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ...messages import quoted, warning
from ...schema.energy_units import EnergyUnit
from ..layout import Records
from ..refusals import written
from ..registers import rises_and_falls
from ..source import Source
from .headers import carriers_named, role_of
from .units import has_foreign_unit, unit_in
from .words import folded, says

_VOLUME = re.compile(r"\b(?:n?m3|[cm]cf)\b|立方")  # each holds several kWh
_LARGER = 1.05
_MOST_COMPARED = 30


def assumed_unit(source: Source, header: str, unit: EnergyUnit) -> str:
    advice = source.setting("unit", f'"{unit.name}" if that is so, or else the true one')
    doubt = f"{quoted(header)} names no unit, and is read as {unit.name}"
    return warning(source.about(f'{doubt}; {advice} (for m³, "kWh" with the kWh in one as scale)'))


def fuel_as_electricity(source: Source, carrier: str, header: str, labels: str) -> list[str]:
    """`labels` are the texts that all of the rows have."""
    said = f"{header} {labels}"
    if carrier != "electricity" or says(said, "electricity") or not says(said, "fuel"):
        return []
    doubt = f"{quoted(said.strip())} looks like fuel, but is read as electricity"
    return [warning(source.about(f"{doubt}; check that it is the right file"))]


def overruled_unit(
    source: Source, header: str, cell: str, stated: EnergyUnit, scale: float
) -> list[str]:
    """Where the key `unit` goes against the header, or against the `cell` of a column of units."""
    said = header if unit_in(header) or has_foreign_unit(header) else cell
    if (own := unit_in(said)) and own.factor != stated.factor:
        doubt = f"the file gives it in {own.name}; if that is so, leave the key unit out"
    elif said and not own and (scale == 1 or (scale < 1 and _VOLUME.search(folded(said)))):
        doubt = f"the file gives it as {quoted(said)}; "
        doubt += source.setting("scale", f"the {stated.name} in one of those")
    else:
        return []
    return [warning(source.about(f"{quoted(header)} is read in {stated.name}, but {doubt}"))]


def larger_than_chosen(
    records: Records, source: Source, carrier: str, chosen: Sequence[int],
    others: Sequence[int], step: int = 60,
) -> list[str]:  # fmt: skip
    """Where a column that was passed over may be the same demand, and holds more."""
    names = records.names
    rivals = [n for n in others if n not in chosen and _may_be(names[n], carrier)]
    if not rivals:
        return []
    sizes = {n: _energy(records, n, step) for n in rivals[:_MOST_COMPARED]}
    own, largest = sum(_energy(records, n, step) for n in chosen), max(sizes, key=sizes.__getitem__)
    if not sizes[largest] > _LARGER * own > 0:
        return []
    keys = [records.key_of(n) for n in chosen]
    choices = f"{written(keys if keys[1:] else keys[0])} or {written(records.key_of(largest))}"
    doubt = f"{quoted(names[chosen[0]])} is taken for {carrier}, but {quoted(names[largest])} holds"
    ratio = f"{sizes[largest] / own:.3g} times as much"
    return [warning(source.about(f"{doubt} {ratio}; {source.setting('column', choices)}"))]


def _may_be(name: str, carrier: str) -> bool:
    named = carriers_named(name)
    is_other = (named and carrier not in named) or says(name, "reading", "cumulative", "agreed")
    is_other = is_other or (says(name, "fuel") and not says(carrier, "heat"))
    is_peak = says(name, "rating") and not getattr(unit_in(name), "is_energy", False)
    is_energy = bool(unit_in(name) or named or says(name, "use"))
    return role_of(name) == "demand" and is_energy and not (is_other or is_peak)


def _energy(records: Records, index: int, step: int) -> float:
    """Roughly, in kWh; of a running total, its rise."""
    with suppress(InputError), np.errstate(all="ignore"):
        numbers = records.legible(index)
        known, unit = numbers[~np.isnan(numbers)], unit_in(records.names[index])
        fewer, more = sorted(rises_and_falls(known))
        is_total = more >= 20 and 15 * fewer <= more
        amount = np.ptp(known) if is_total else known.sum()
        return float(amount * (unit.factor * (1 if unit.is_energy else step / 60) if unit else 1))
    return 0
