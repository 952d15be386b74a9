"""The rules of a plan: each vintage's own, and those on what stands in each stage."""

import math
from collections import defaultdict

from ...cases import Case
from ...cases.schema import SizedUnit
from ...cases.stages.staging import Lot, Staging, staging_of
from ...solvers.solution import Solution
from ..money.capital import new_price
from .findings import Findings
from .sizes import size_rules
from .table import is_number

Plan = dict[Lot, float]


def check_names(findings: Findings, case: Case, solution: Solution) -> None:
    staging = staging_of(case)
    if len(solution.years) != len(staging.periods):
        findings.add("stages", f"{len(solution.years)} are run, of {len(staging.periods)}")
    for name, size in solution.vintages.items():
        if staging.lot(name) is None:
            findings.add("vintage", "the case has no such unit in those years", name)
        elif not (is_number(size) and size >= 0):
            findings.add("vintage", f"its size is {size!r}", name)


def check_plan(findings: Findings, case: Case, solution: Solution) -> None:
    staging = staging_of(case)
    plan = staging.plan(solution.vintages)
    for number, run in enumerate(solution.years):
        standing = {lot: size for lot, size in plan.items() if number in lot.stages}
        _check_what_runs(findings, staging, number, standing, run.sizes)
        if staging.held is None:
            _check_stage(findings, staging, number, plan)
    for lot, size in plan.items() if staging.held is None else ():
        unit, name = staging.vintage(lot).unit, staging.name(lot)
        if unit.existing and lot.stages.start:
            findings.add("existing", "it is back after it was taken out", name)
        if not _is_added_to(unit):
            for rule, excess, text in size_rules(unit, size):
                findings.limit(rule, excess, size, f"size is {{}} {unit.size_unit} {text}", name)


def _is_added_to(unit: SizedUnit) -> bool:
    """A fixed size is that of all its vintages together."""
    return unit.size is not None and not unit.existing and not getattr(unit, "max_count", None)


def _check_what_runs(
    findings: Findings, staging: Staging, number: int, standing: Plan, sizes: dict[str, float]
) -> None:
    case, owned = staging.running[number], defaultdict(list)
    for lot, size in standing.items():
        owned[staging.runs_as(lot)].append(size)
    text = f"in stage {staging.years[number]}, what is run is {{}} off what is owned"
    for name in {unit.origin if unit.number else name for name, unit in case.units.items()}:
        members = case.members(name or "")
        run, there = [sizes[member] for member in members], owned[name or ""]
        if members == [name]:
            there = [sum(there)]
        there += [0.0] * (len(run) - len(there))
        run += [0.0] * (len(there) - len(run))
        error = max(abs(a - b) for a, b in zip(sorted(run), sorted(there), strict=True))
        findings.limit("standing", error, max(there), text, name)


def _check_stage(findings: Findings, staging: Staging, number: int, plan: Plan) -> None:
    period, stage = staging.periods[number], f"in stage {staging.years[number]}, "

    def sizes(origin: str, at: int = number, since: int = 0) -> list[float]:
        lots = (lot for lot in plan if lot.origin == origin and lot.stages.start >= since)
        return [plan[lot] for lot in lots if at in lot.stages]

    for name, unit in period.offers.items():
        is_counted, total = bool(getattr(unit, "max_count", None)), sum(sizes(name))
        for since in range(number + 1):
            offers = [
                p.offers[name] for p in staging.periods[since : number + 1] if name in p.offers
            ]
            newer = sizes(name, since=since)
            if is_counted:
                most = max(getattr(offer, "max_count", 0) for offer in offers)
                findings.limit("max_count", len(newer) - most, 1, stage + "{} too many stand", name)
            else:
                excess = sum(newer) - max(offer.size or offer.max_size or 0 for offer in offers)
                findings.limit("max_size", excess, total, stage + "{} too much stands", name)
        if _is_added_to(unit):
            error = abs(total - (unit.size or 0))
            findings.limit("fixed_size", error, total, stage + "it is {} off the fixed size", name)
        if unit.existing and not unit.may_retire:
            whole = (unit.size or 0) * (getattr(unit, "max_count", None) or 1)
            before = sum(sizes(name, number - 1)) if number else whole
            findings.limit("may_retire", before - total, before, stage + "{} is taken out", name)
        if len(sizes(name)) < getattr(unit, "min_count", 0):
            findings.add("min_count", f"{stage}only {len(sizes(name))} are there", name)
        if other := unit.at_least_size_of:
            text = f"{stage}size is {{}} below that of {other!r}"
            findings.limit("at_least_size_of", sum(sizes(other)) - total, total, text, name)
    for group in period.stated.one_of:
        if (count := sum(bool(sizes(name)) for name in group)) != 1:
            findings.add("one_of", f"{stage}{count} of {', '.join(map(repr, group))} stand, not 1")
    bought = {lot: period.offers[lot.origin] for lot in plan if lot.stages.start == number}
    spent = sum(new_price(unit, plan[lot]) for lot, unit in bought.items() if not unit.existing)
    budget = math.inf if (budget := period.finance.capital_budget) is None else budget
    findings.limit("capital_budget", spent - budget, spent, stage + "building costs {} too much")
