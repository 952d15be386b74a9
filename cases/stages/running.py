"""A stage as a case of its own, with a unit for each generation that can stand in it."""

from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any, NamedTuple

from ..schema import Appliance, Case, SizedUnit, Store
from ..schema.units.lineup import lined_up, power_name
from .offers import UNPRICED, count_of, largest
from .staging import Staging

_UNOWNED = UNPRICED | {"existing": False, "may_retire": False, "offered_up_to": None}


class _Generation(NamedTuple):
    name: str
    origin: str
    stages: list[int]
    """Those so far in which it is on offer."""
    unit: Any


def priced_case(staging: Staging, number: int) -> Case:
    units = {g.name: g.unit for g in _generations(staging, number)}
    return _case_of(staging, number, lined_up(units))


def running_case(staging: Staging, number: int) -> Case:
    """What is owned, and the limits on buying it, are the plan's."""
    units, fixed = {}, dict[str, float]()
    for name, origin, stages, unit in _generations(staging, number):
        lots = _lots(staging, number, name)
        keys: dict[str, Any] = _UNOWNED | {"min_size": 0, "module_size": None}
        if count_of(unit):
            most = max(count_of(staging.periods[n].offers[origin]) for n in stages)
            keys |= {"max_count": max(most, len(lots) * (None not in lots)), "min_count": 0}
        if None in lots:
            keys |= {"size": unit.size if count_of(unit) else None}
            keys |= {"max_size": max(largest(staging.periods[n].offers[origin]) for n in stages)}
        elif count_of(unit):
            keys |= {"size": None, "max_size": max(filter(None, lots), default=0.0)}
            sizes = zip(range(1, keys["max_count"] + 1), chain(lots, repeat(0.0)), strict=False)
            fixed |= {f"{name}#{member}": size or 0.0 for member, size in sizes}
        else:
            keys |= {"size": sum(filter(None, lots), 0.0), "max_size": None}
        if isinstance(unit, Store) and unit.power_cost is not None:
            kw = _lots(staging, number, power_name(name))
            most_kw = max(largest(staging.periods[n].offers[power_name(origin)]) for n in stages)
            keys |= {"power_cost": 0, "power": None, "max_power": most_kw}
            fixed |= {} if None in kw else {power_name(name): sum(filter(None, kw), 0.0)}
        units[name] = unit.model_copy(update=keys)
    lined = lined_up(units)
    lined |= {
        n: lined[n].model_copy(update={"size": s, "max_size": None}) for n, s in fixed.items()
    }
    return _case_of(staging, number, lined)


def unpriced(case: Case) -> Case:
    """With no cost of owning, in its baseline too."""
    units = {name: unit.model_copy(update=UNPRICED) for name, unit in case.units.items()}
    usual = {name: unit.model_copy(update=UNPRICED) for name, unit in case.baseline.units.items()}
    return case.model_copy(
        update={"units": units, "baseline": case.baseline.model_copy(update=usual)}
    )


def _lots(staging: Staging, number: int, generation: str) -> list[float | None]:
    lots = staging.lots.items()
    return [s for lot, s in lots if number in lot.stages and staging.runs_as(lot) == generation]


def _generations(staging: Staging, number: int) -> Iterator[_Generation]:
    now = staging.periods[number]
    for origin in (name for name, unit in now.offers.items() if unit.flows):
        found: dict[str, list[int]] = {}
        for span in (span for span in staging.spans(origin) if number in span):
            found.setdefault(staging.periods[span.start].generations[origin], []).append(span.start)
        for name, stages in found.items():
            offers = [staging.periods[n].offers[origin] for n in stages]
            unit = offers[-1] if isinstance(offers[0], Appliance) else max(offers, key=largest)
            yield _Generation(name, origin, stages, _aged(unit, staging, stages[0], number))


def _aged(unit: SizedUnit, staging: Staging, built: int, number: int) -> SizedUnit:
    """Its age counts from the stage's first day, and a bonus's years from the project's."""
    since, now = (staging.periods[n].finance.period[0] for n in (built, number))
    life = unit.lifetime_years or float("inf")
    age = (min(unit.age_years, life) + now - since) % life if now > since else unit.age_years
    keys: dict[str, Any] = {"at_least_size_of": None, "age_years": age}
    if (bonus := getattr(unit, "bonus", None)) and bonus.years:
        keys["bonus"] = bonus.model_copy(update={"years": bonus.years + int(since)})
    return unit.model_copy(update=keys)


def _case_of(staging: Staging, number: int, units: dict[str, Any]) -> Case:
    period = staging.periods[number]
    finance = period.finance.model_copy(update={"capital_budget": None})
    keys = {"units": units, "finance": finance, "one_of": ()}
    if (grid := period.stated.grid) and grid.standby_units:
        names = [g.name for g in _generations(staging, number) if g.origin in grid.standby_units]
        keys["grid"] = grid.model_copy(update={"standby_units": tuple(names)})
    if staging.held is not None:
        keys |= {"roof": None, "redundancy": ()}
    return period.stated.model_copy(update=keys)
