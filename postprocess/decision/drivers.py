"""What decided a plant besides the prices: the limits that it sits on, and how its units run."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...cases import Case
from ...cases.catalogue.entries import entries
from ...cases.catalogue.used import entries_used
from ...cases.messages import dotted
from ...cases.schema import Appliance, Converter, Generator, SolarUnit, Store
from ...cases.schema.units.lineup import power_name
from ..figures import amount
from ..money.capital import capital_payments, new_price
from ..money.schedule import Schedule

_NEAR = 0.005  # as a share: within the gap, a size that a limit holds back may stop just short
_FEW_HOURS, _FEW_CYCLES = 200, 5  # a year, at full load


class Finding(NamedTuple):
    fact: str
    """In words for the client."""
    cure: str
    """For the analyst, with its keys."""
    is_warning: bool = False

    def __str__(self) -> str:
        return f"{self.fact}; {self.cure}"


class Limit(NamedTuple):
    unit: str
    key: str
    what: str
    entry: str | None = None
    """The catalogue entry that set it, if the case did not."""

    @property
    def finding(self) -> Finding:
        if self.entry is None:
            return Finding(f"{self.unit} is {self.what}", f"that limit is {self.key}")
        return Finding(
            f"{self.unit} is {self.what} by its class in the catalogue, so another size may pay "
            "better",
            f"offer the class next to {self.entry} too (see trigen catalogue), or set {self.key}",
            is_warning=True,
        )


def limits_met(case: Case, sizes: Mapping[str, float]) -> list[Limit]:
    """Of the units that are built, and whose size or number was chosen."""
    limits, taken = [], entries_used(case)
    area = sum(
        sizes[n] * u.area_per_size for n, u in case.units.items() if isinstance(u, SolarUnit)
    )
    spent = sum(new_price(u, sizes[name]) for name, u in case.units.items() if not u.existing)
    for name, unit in case.stated_units.items():
        if unit.existing or not sizes[case.members(name)[0]]:
            continue
        entry = taken.get(dotted(("units", name)))
        for key, what in _own_limits(case, name, unit, sizes):
            by_class = entry.entry if entry and key in entry.figures else None
            limits.append(Limit(name, dotted(("units", name, key)), what, by_class))
        is_on_roof = unit.size is None and isinstance(unit, SolarUnit)
        if is_on_roof and case.roof and reaches(area, case.roof.area_m2):
            limits.append(Limit(name, "roof.area_m2", "as large as the roof allows"))
    if case.finance.capital_budget and reaches(spent, case.finance.capital_budget):
        limits.append(Limit("the plant", "finance.capital_budget", "as dear as the budget allows"))
    return limits


def _own_limits(
    case: Case, name: str, unit: Any, sizes: Mapping[str, float]
) -> Iterator[tuple[str, str]]:
    own = [sizes[member] for member in case.members(name)]
    count, measure = np.count_nonzero(own), unit.size_unit
    if unit.size is None:
        is_full = unit.max_size and own[0] + (unit.module_size or 0) > unit.max_size * (1 + 1e-9)
        if unit.max_size and (reaches(own[0], unit.max_size) or is_full):
            yield (
                "max_size",
                f"held to the largest size allowed ({amount(unit.max_size)} {measure})",
            )
        elif reaches(unit.min_size, own[0]):
            yield (
                "min_size",
                f"held to the smallest size allowed ({amount(unit.min_size)} {measure})",
            )
        elif (other := unit.at_least_size_of) and reaches(
            sum(sizes[member] for member in case.members(other)), sum(own)
        ):
            yield "at_least_size_of", f"only as large as {other} requires"
    if count == getattr(unit, "max_count", None):
        yield "max_count", f"built as many times as allowed ({count})"
    elif count == getattr(unit, "min_count", None):
        yield "min_count", f"built as few times as allowed ({count})"
    most_kw = isinstance(unit, Store) and unit.power is None and unit.max_power
    if most_kw and reaches(sizes[power_name(name)], most_kw):
        yield "max_power", f"held to the greatest power allowed ({amount(most_kw)} kW)"


def reaches(value: float, limit: float) -> bool:
    return value >= (1 - _NEAR) * limit


def never_stopped(case: Case, schedule: Schedule, sizes: Mapping[str, float]) -> Iterator[Finding]:
    """Generators that run with no stop for service. A stop can cost a month's demand charge."""
    seen = set()
    for own, unit in case.units.items():
        name = unit.origin or own
        if not isinstance(unit, Generator) or unit.service or not sizes[own] or name in seen:
            continue
        if not (hours := schedule.horizon.annual(schedule[f"{own}.{unit.carrier}"] > 0)):
            continue
        seen.add(name)
        entry, key = entries().get(unit.catalogue or ""), dotted(("units", name, "service"))
        has_stops = bool(entry and "service" in entry.keys)
        is_charged = bool(case.grid and case.grid.demand_charges)
        yield Finding(
            f"{name} is taken to be able to run all year, with no stop for service, and runs for "
            f"{amount(hours)} hours"
            + ". One stop can lose a month's saving on demand charges"
            * is_charged,
            f"set {key} = true for the catalogue's stops"
            if has_stops
            else f"give its stops in {key}",
            is_warning=has_stops or is_charged,
        )


def renewed_idle(case: Case, schedule: Schedule, sizes: Mapping[str, float]) -> Iterator[Finding]:
    """Existing units that hardly run, are bought again all the same, and have a rival."""
    for name, unit in case.stated_units.items():
        if not unit.existing or unit.may_retire or isinstance(unit, Appliance):
            continue
        members = case.members(name)
        size = sum(sizes[own] for own in members)
        payments = capital_payments(unit, sizes[members[0]], case.finance.years)
        output = np.sum([schedule[f"{own}.{unit.carrier}"] for own in members], axis=0)
        use = schedule.horizon.annual(np.maximum(output, 0)) / (size or 1)
        is_idle = use < (_FEW_CYCLES if isinstance(unit, Store) else _FEW_HOURS)
        if payments and payments[0].amount and is_idle and _can_go(case, schedule, name):
            yield Finding(
                f"{name} hardly runs, yet is renewed in year {max(np.ceil(payments[0].year), 1):g} "
                f"for {amount(len(members) * payments[0].amount)} {case.currency}",
                f"{dotted(('units', name, 'may_retire'))} = true lets the run take it out",
                is_warning=True,
            )


def _can_go(case: Case, schedule: Schedule, name: str) -> bool:
    """False where all other supplies together are plainly too small for the peak."""
    unit, first = case.stated_units[name], case.members(name)[0]
    if not isinstance(unit, Converter) or unit.carrier == "electricity":
        return True
    grades = {unit.carrier, *case.grades_above(unit.carrier)}
    others = sum(
        case.largest_size(own)
        for own, other in case.units.items()
        if own != first and grades & {other.carrier, *getattr(other, "heat_shares", ())}
    )
    return (
        bool(grades & case.imports.keys()) or others >= schedule.horizon.demand(unit.carrier).max()
    )
