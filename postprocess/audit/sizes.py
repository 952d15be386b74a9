"""The rules on sizes: each unit's own, those between units, the budget and redundancy."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import Converter, SizedUnit, SolarUnit, efficiency_at
from ..money.accounts import new_price
from .findings import Findings, peak


def check_sizes(findings: Findings, case: Case, sizes: Mapping[str, float]) -> None:
    def total(name: str) -> float:
        return sum(sizes[own] for own in case.members(name))

    for name, unit in case.units.items():
        rules = size_rules(unit, sizes[name])
        if unit.origin and unit.number and sizes[name] > 0:
            largest = max(sizes[own] for own in case.members(unit.origin))
            rules.append(("like_units", largest - sizes[name], "below that of its like units"))
        if (other := unit.at_least_size_of) is not None and unit.number < 2:
            short = total(other) - total(unit.origin or name)
            rules.append(("at_least_size_of", short, f"below that of {other!r}"))
        for rule, excess, text in rules:
            findings.limit(rule, excess, sizes[name], f"size is {{}} {unit.size_unit} {text}", name)
    for name, unit in case.stated_units.items():
        count = sum(sizes[own] > 0 for own in case.members(name))
        if count < getattr(unit, "min_count", 0):
            findings.add("min_count", f"{count} are there, and min_count is {unit.min_count}", name)
    if (budget := case.finance.capital_budget) is not None:
        spent = sum(new_price(u, sizes[name]) for name, u in case.units.items() if not u.existing)
        findings.limit("capital_budget", spent - budget, budget, "the plant costs {} too much")
    for group in case.one_of:
        if (built := sum(total(name) > 0 for name in group)) != 1:
            findings.add("one_of", f"{built} of {', '.join(map(repr, group))} are built, not 1")
    if case.roof is not None:
        area = sum(
            sizes[name] * unit.area_per_size
            for name, unit in case.units.items()
            if isinstance(unit, SolarUnit)
        )
        findings.limit("roof", area - case.roof.area_m2, area, "panels overhang the roof by {} m²")


def size_rules(unit: SizedUnit, size: float) -> list[tuple[str, float, str]]:
    rules = [("sign", -size, "below zero")]
    if size > 0:
        rules.append(("min_size", unit.min_size - size, "below min_size"))
    if unit.size is not None:
        rules.append(("fixed_size", abs(size - unit.size), "off the fixed size"))
    if unit.max_size is not None:
        rules.append(("max_size", size - unit.max_size, "above max_size"))
    if unit.module_size is not None:
        remainder = abs(math.remainder(size, unit.module_size))
        rules.append(("module_size", remainder, "off a whole number of modules"))
    return rules


def check_redundancy(
    findings: Findings, case: Case, sizes: Mapping[str, float], carriers: Sequence[str] = ()
) -> None:
    """While a unit is out, a grade above keeps its own demand only if that is listed too."""
    horizon = findings.horizon
    for carrier in carriers or case.redundancy:
        grades = [carrier, *case.grades_above(carrier)]
        demand = np.sum([horizon.demand(own) for own in grades if own in case.redundancy], axis=0)
        bought = [own.max_import_kw for name, own in case.imports.items() if name in grades]
        bought += [case.grid.max_import_kw] if case.grid and carrier == "electricity" else []
        if None in bought:
            continue
        left = (demand - sum(filter(None, bought))) * ~horizon.outage_days[:, None]
        for out in [name for name, size in sizes.items() if size > 0] or [""]:
            others = {name: size for name, size in sizes.items() if name != out}
            short = left - _firm_kw(case, horizon, others, grades)
            text = f"without it, the others are {{}} kW short of the demand for {carrier}"
            findings.limit("redundancy", short, peak(demand), text, out or None)


def lacks_redundancy(case: Case, horizon: Horizon, sizes: Mapping[str, float]) -> dict[str, int]:
    """By each carrier for which the plant breaks the rule on these days: its worst day."""
    days = {}
    for carrier in case.redundancy:
        check_redundancy(findings := Findings(horizon), case, sizes, [carrier])
        if findings.violations:
            days[carrier] = max(findings.violations, key=lambda own: own.amount or 0).day or 0
    return days


def _firm_kw(
    case: Case, horizon: Horizon, sizes: Mapping[str, float], grades: list[str]
) -> np.ndarray:
    """Flat out. Generators run for their heat, the best first, while their power has a use."""
    room, firm = horizon.demand("electricity"), np.zeros(horizon.demand("electricity").shape)
    if case.grid:
        most = np.inf if case.grid.max_export_kw is None else case.grid.max_export_kw
        room = room + np.where(horizon.series["grid.export_allowed"] > 0, most, 0)
    units = {n: u for n, u in case.units.items() if isinstance(u, Converter) and n in sizes}
    for name in sorted(units, key=lambda name: -_given_per_kw(units[name], grades)):
        output = sizes[name] * horizon.series.get(f"capacity.{name}", 1)
        if units[name].carrier == "electricity" and "electricity" not in grades:
            output = np.minimum(output, room)
            room = room - output
        firm += output * max(_given_per_kw(units[name], grades), 0)
    return firm


def _given_per_kw(unit: Converter, grades: list[str]) -> float:
    main, heat = (
        float(efficiency_at(own, np.ones(1))[0])
        for own in (unit.main_efficiency, unit.recovered_efficiency)
    )
    flows = {grade: share * heat / main for grade, share in unit.heat_shares.items()}
    flows |= {unit.carrier: 1, unit.input_carrier or "": -1 / main}
    return sum(flows.get(grade, 0) for grade in grades)
