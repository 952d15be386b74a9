"""Code that goes by family must not pass over a unit that it does not know."""

from collections.abc import Mapping

from .appliances import Appliance
from .sized import SizedUnit


def require_families(
    units: Mapping[str, SizedUnit], known: tuple[type[SizedUnit], ...], reader: str
) -> None:
    """`reader` names the code that has rules for the `known` families, and for no others."""
    for name, unit in units.items():
        if unit.flows and not isinstance(unit, known):
            cause = f"{reader} has no rules for its family"
        elif isinstance(unit, Appliance) and type(unit).draw is Appliance.draw:
            cause = f"{reader} cannot tell what it draws, as {type(unit).__name__} has no draw()"
        else:
            continue
        raise NotImplementedError(f"{described(name, unit)}: {cause}")


def described(name: str, unit: SizedUnit) -> str:
    return f"unit {name!r} of kind {getattr(unit, 'kind', type(unit).__name__)!r}"
