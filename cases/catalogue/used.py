"""The catalogue's figures that a case rests on, and where it strains them."""

from collections.abc import Iterator
from typing import Any

from ..messages import dotted, warning
from ..schema import Case
from ..schema.catalogue import TakenEntry
from .entries import described

_EFFICIENCIES = ("efficiency", "electric_efficiency", "heat_efficiency")


def entries_used(case: Case) -> dict[str, TakenEntry]:
    """By the unit's place in the case, with only the figures that it still has."""
    return {place: taken for place, _, taken in _taken(case)}


def catalogue_notes(case: Case) -> Iterator[str]:
    for place, unit, taken in _taken(case):
        least, most = taken.sizes
        smallest, largest = unit.size or unit.min_size, unit.size or unit.max_size or 0
        if largest and (smallest < least or largest > most):
            yield (
                f"{place}: may be sized outside the class of {taken.entry}, "
                f"{least:g} to {most:g} {unit.size_unit}, for which its figures hold"
            )
        own = [k for k in _EFFICIENCIES if getattr(unit, k, 0) and k not in taken.figures]
        if own and "heating_value" in taken.figures:
            yield warning(
                f"{place}: your {own[0]} is read on the higher heating value, as those of "
                f"{taken.entry} are; state heating_value to confirm or change that"
            )
        is_of_water = "heat_efficiency" in taken.figures and "heat_carrier" not in taken.figures
        if is_of_water and getattr(unit, "heat_shares", {}).get("steam") == 1:
            yield warning(
                f"{place}: the heat_efficiency of {taken.entry} is for hot water, and less can be "
                "raised as steam; take an entry that ends in -steam"
            )


def _taken(case: Case) -> Iterator[tuple[str, Any, TakenEntry]]:
    for holder, units in (("units", case.stated_units), ("baseline", case.baseline.units)):
        for name, unit in units.items():
            taken = case.catalogue_taken.get(place := dotted((holder, name)))
            if taken and taken.entry == unit.catalogue:
                now = unit.model_dump(mode="json")
                kept = {k: f for k, f in taken.figures.items() if f.value == described(now.get(k))}
                yield place, unit, taken.model_copy(update={"figures": kept})
