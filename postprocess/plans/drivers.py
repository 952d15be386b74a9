"""What decided a plan besides the prices: its limits, and the dates of its stages."""

import math
from collections.abc import Iterator

from ...cases import Case
from ...cases.stages.staging import Lot, Staging, staging_of
from ...solvers.solution import Solution
from ..decision.drivers import Finding, Limit, limits_met, reaches
from ..money.capital import new_price, vintage_payments


def plan_limits(case: Case, plant: Solution) -> list[Limit]:
    """Each in the first stage in which it holds back what is bought."""
    staging, limits = staging_of(case), dict[tuple[str, str], Limit]()
    plan = staging.plan(plant.vintages)
    for number, period in enumerate(staging.periods):
        bought = [
            (staging.vintage(lot), s) for lot, s in plan.items() if lot.stages.start == number
        ]
        finance = period.stated.finance.model_copy(update={"capital_budget": None})
        stated = period.stated.model_copy(update={"finance": finance})
        for limit in limits_met(stated, _standing(staging, number, plan)):
            if any(vintage.origin == limit.unit for vintage, _ in bought):
                dated = limit._replace(what=f"{limit.what} in {period.year}")
                limits.setdefault((limit.unit, limit.key), dated)
        spent = sum(new_price(v.unit, size) for v, size in bought if not v.unit.existing)
        if (budget := period.finance.capital_budget) and reaches(spent, budget):
            order = f"the order of {period.year}"
            limits[order, ""] = Limit(
                order, "finance.capital_budget", "as dear as the budget allows"
            )
    return list(limits.values())


def _standing(staging: Staging, number: int, plan: dict[Lot, float]) -> dict[str, float]:
    """By the names of the stage's own case."""
    stated = staging.periods[number].stated
    sizes = dict.fromkeys(stated.units, 0.0)
    for origin in staging.periods[number].offers:
        lots = [size for lot, size in plan.items() if lot.origin == origin and number in lot.stages]
        members = stated.members(origin)
        sizes |= (
            {origin: sum(lots)} if members == [origin] else dict(zip(members, lots, strict=False))
        )
    return sizes


def worn_out_within_a_stage(case: Case, plant: Solution) -> Iterator[Finding]:
    """A plan can act only as a stage begins, so such a unit is renewed, or goes before its time."""
    staging, seen = staging_of(case), set()
    for lot in (lot for lot in staging.plan(plant.vintages) if staging.lots.get(lot) is None):
        name, until = staging.vintage(lot).origin, staging.years[lot.stages.stop]
        if (year := _first_within(staging, lot)) is None or (name, year) in seen:
            continue
        seen.add((name, year))
        fate = "is renewed like for like" if year < until else f"goes in {until}"
        yield Finding(
            f"{name} would wear out in {year}, when no stage begins, and so {fate}",
            f"an empty [stages.{year}] lets the plan choose in that year",
        )


def _first_within(staging: Staging, lot: Lot) -> int | None:
    """The first such year of a renewal, if it were kept for one stage more."""
    last = staging.offered_until(lot.origin, lot.stages.start)
    longer = lot._replace(stages=range(lot.stages.start, min(lot.stages.stop + 1, last)))
    payments = vintage_payments(staging.vintage(longer), 1)
    renewals = (paid.year for paid in payments if paid.kind == "replacement" and paid.amount)
    years = (staging.years[0] + math.floor(when) for when in renewals)
    return next((year for year in years if year not in staging.years), None)
