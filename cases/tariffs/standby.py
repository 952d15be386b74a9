"""The units whose size bears the grid's standby charge."""

from ..schema import Case, Generator


def standby_units(case: Case) -> list[str]:
    if not (case.grid and case.grid.standby_charge):
        return []
    if (named := case.grid.standby_units) is None:
        return [name for name, unit in case.units.items() if isinstance(unit, Generator)]
    stated = {own for name in named for own in case.members(name)}
    return [name for name in case.units if name in stated]
