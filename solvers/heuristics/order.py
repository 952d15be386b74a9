"""The order in which a simple controller settles the carriers."""

from ...cases import Case
from ...cases.schema import Converter, Generator


def downstream_first(case: Case) -> list[str]:
    """Each comes before those that it draws on. Electricity is last.

    Where a unit lifts a lower grade to a higher one, the higher comes first, so that the lower
    one's units know what is asked of them.
    """
    draws = [
        (unit.carrier, unit.input_carrier)
        for unit in case.units.values()
        if isinstance(unit, Converter) and unit.input_carrier and not isinstance(unit, Generator)
    ]
    draws += [(own.target, own.source) for own in case.cascades if tuple(own) not in draws]
    left = list(dict.fromkeys(("cooling", *case.carrier_names[1:])))
    order = []
    while left:
        drawn = {source for carrier, source in draws if carrier in left}
        order.append(next((carrier for carrier in left if carrier not in drawn), left[0]))
        left.remove(order[-1])
    return [*order, "electricity"]
