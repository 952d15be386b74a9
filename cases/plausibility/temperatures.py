"""Heat that the model would let flow uphill, as far as stated temperatures show it."""

from collections.abc import Iterator

from ..messages import dotted
from ..schema import (
    AbsorptionChiller,
    Case,
    ElectricChiller,
    PlainConverter,
    SizedUnit,
    SolarThermal,
)
from ..schema.carriers import grades_below

_LEAST_TO_DRIVE = (
    70  # °C for a single-effect absorption chiller (assumed; data sheets say 70 to 95)
)
_COLD = 20  # °C: a carrier below this cools


def uphill_doubts(case: Case) -> Iterator[str]:
    stated = {n: own.temperature for n, own in case.carriers.items() if own.temperature is not None}
    for cascade in case.cascades:
        if _is_uphill(case, stated.get(cascade.source), stated.get(cascade.target), cascade.target):
            yield (
                f"{dotted(('carriers', cascade.source, 'cascades_to'))}: {cascade.source} at "
                f"{stated[cascade.source]:g} °C cannot give {cascade.target} at "
                f"{stated[cascade.target]:g} °C"
            )
    units = case.stated_units
    absorbers = {n: u.input for n, u in units.items() if isinstance(u, AbsorptionChiller)}
    for name, unit in units.items():
        place, own = dotted(("units", name)), _supplied(unit, stated)
        reached = (unit.carrier, *grades_below(case.carriers, unit.carrier))
        if _is_uphill(case, own, stated.get(unit.carrier), unit.carrier):
            yield (
                f"{place}: gives {own:g} °C, and cannot supply {unit.carrier} at "
                f"{stated[unit.carrier]:g} °C; give it a carrier of its own"
            )
        elif (supply := getattr(unit, "supply_temperature", None)) and supply < _LEAST_TO_DRIVE:
            yield from (
                f"{place}: its {supply:g} °C may drive {dotted(('units', other))}, which needs "
                f"about {_LEAST_TO_DRIVE} °C; declare a hotter carrier as that unit's input"
                for other, carrier in absorbers.items()
                if carrier in reached and carrier not in stated
            )
    for name, carrier in absorbers.items():
        if stated.get(carrier, _LEAST_TO_DRIVE) < _LEAST_TO_DRIVE:
            yield (
                f"{dotted(('units', name, 'input'))}: {carrier} at {stated[carrier]:g} °C cannot "
                f"drive an absorption chiller, which needs about {_LEAST_TO_DRIVE} °C"
            )


def _supplied(unit: SizedUnit, stated: dict[str, float]) -> float | None:
    if isinstance(unit, SolarThermal):
        return unit.fluid_temperature
    if isinstance(unit, PlainConverter):
        return stated.get(unit.input)
    return getattr(unit, "supply_temperature", None)


def _is_uphill(case: Case, given: float | None, needed: float | None, carrier: str) -> bool:
    if given is None or needed is None:
        return False
    chillers = (
        u for u in case.units.values() if isinstance(u, ElectricChiller | AbsorptionChiller)
    )
    cools = carrier == "cooling" or needed < _COLD or any(u.carrier == carrier for u in chillers)
    return given > needed if cools else given < needed
