"""The rules over all futures: one plant until it is known which has come, and the stated risk."""

from collections import defaultdict
from collections.abc import Sequence

from ...cases import Case
from ...cases.futures.tree import futures_of
from ...cases.stages.staging import staging_of
from ...solvers.solution import Solution
from .findings import Findings
from .table import is_number


def check_one_plant(findings: Findings, case: Case, solution: Solution) -> None:
    futures = futures_of(case)
    first, *others = (
        _decided(own, plant, case.risk.known_from)
        for own, plant in zip(futures.cases, solution.futures, strict=True)
    )
    for future, decided in zip(futures.names[1:], others, strict=True):
        for key in sorted(first.keys() | decided.keys()):
            name, what = key
            text = f"in future {future}, {what} is {{}} off that in future {futures.names[0]}"
            most = max(first[key], decided[key])
            findings.limit("one_plant", abs(first[key] - decided[key]), most, text, name)
    for name, size in solution.futures[0].sizes.items():
        error = abs(solution.sizes.get(name, 0.0) - size)
        findings.limit("one_plant", error, size, "the stated size is {} off what is run", name)


def _decided(case: Case, plant: Solution, known_from: int | None) -> dict[tuple[str, str], float]:
    """What stands of each purchase in each stage before that year."""
    decided = defaultdict[tuple[str, str], float](float)
    if not case.stages:
        decided.update({(name, "the size"): size for name, size in plant.sizes.items()})
        return decided
    staging = staging_of(case)
    for lot, size in staging.plan(plant.vintages).items():
        built, *_ = years = [staging.years[stage] for stage in lot.stages]
        for year in (year for year in years if known_from is None or year < known_from):
            decided[lot.origin, f"what stands in {year} of the purchase of {built}"] += size
            decided[lot.origin, f"the count in {year} of those of {built}"] += bool(lot.number)
    return decided


def check_risk(findings: Findings, case: Case, solution: Solution) -> None:
    """Each future's cost has been audited."""
    risk, chances = case.risk, futures_of(case).probabilities
    costs, best = [plant.cost for plant in solution.futures], solution.best_costs
    if not all(map(is_number, [solution.risk, solution.risk_base, *costs, *best])):
        findings.add("risk", f"stated as {solution.risk!r}, or of costs that are not all numbers")
        return
    best = best if best and risk.minimise == "regret" else (0.0,) * len(costs)
    if len(best) != len(costs):
        findings.add("risk", f"it has {len(best)} best costs for {len(costs)} futures")
        return
    expected = _mean(costs, chances)
    total = {
        "expected": expected,
        "worst": max(costs),
        "regret": max(cost - least for cost, least in zip(costs, best, strict=True)),
        "cvar": expected + risk.tail_weight * (tail_mean(costs, chances, risk.tail) - expected),
    }[risk.minimise]
    text = f"stated as {solution.risk:.10g} but comes to {total:.10g}, off by {{}}"
    error = abs((solution.risk or 0) - total) + abs(solution.risk_base - _mean(best, chances))
    findings.limit("risk", error, max(map(abs, costs)), text)


def tail_mean(costs: Sequence[float], chances: Sequence[float], tail: float) -> float:
    """Of the dearest futures that make up that share. The last counts in part."""
    left, total = tail, 0.0
    for cost, chance in sorted(zip(costs, chances, strict=True), reverse=True):
        total, left = total + min(chance, left) * cost, max(left - chance, 0)
    return total / tail


def _mean(values: Sequence[float], chances: Sequence[float]) -> float:
    return sum(value * chance for value, chance in zip(values, chances, strict=True))
