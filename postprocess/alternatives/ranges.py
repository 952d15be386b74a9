"""Each unit's row of `ranges.csv`, and its verdict."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...solvers.solution import Point, Solution, clearly_above, relative_gap
from ..figures import amount
from ..results.csv_json import finite_or_none

if TYPE_CHECKING:  # it loads Pyomo, which no page needs
    from ...solvers.alternatives.ends import End

MUST, FREE, DOES_NOT_PAY, NEVER_PAYS = "must", "free choice", "does not pay", "never pays"
FIXED, TOO_CLOSE = "fixed", "too close to call"
_COLUMNS = (
    "unit", "least", "most", "cost_without", "verdict", "measure", "best", "least_bound",
    "most_bound", "risk_without", "bound_without", "note",
)  # fmt: skip


def ranges_table(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table = table.astype(dict.fromkeys(("cost_without", "risk_without", "bound_without"), float))
    # Plain ASCII, so that only a unit's own name gives the file a byte-order mark.
    table = table.replace({"measure": {"m²": "m2"}, "note": {"m²": "m2"}}, regex=True)
    return table.drop(columns=[] if any("risk_without" in row for row in rows) else "risk_without")


def range_row(least: "End", most: "End", without: Point | None) -> dict[str, Any]:
    """`without` is the best plant that lacks the unit, or the proof that there is none. A fixed
    unit has neither."""
    offer, best = least.offer, least.answers[0].solution
    assert best is not None
    size = offer.size_in(best)
    row: dict[str, Any] = {"unit": offer.name, "measure": offer.measure, "best": size}
    row |= {"cost_without": None, "bound_without": None}
    row |= {} if best.risk is None else {"risk_without": None}
    if without is None:
        ends = dict.fromkeys(("least", "most", "least_bound", "most_bound"), size)
        return row | ends | {"verdict": FIXED, "note": "the case leaves no choice of it"}
    row |= {"least": least.size, "most": most.size}
    row |= {"least_bound": least.bound, "most_bound": most.bound}
    row["bound_without"] = finite_or_none(without.bound - best.risk_base)
    if plant := without.solution:
        row["cost_without"] = plant.cost
        row |= {} if plant.risk is None else {"risk_without": plant.risk}
    notes = [
        f"the {word} is not settled: it lies between {amount(min(end.size, end.bound))} and "
        f"{amount(max(end.size, end.bound))} {offer.measure}"
        for word, end in (("least", least), ("most", most))
        if end.is_apart
    ]
    if without.bound == math.inf:
        notes.append("no plant can do without it")
    elif plant is None:
        notes.append("no plant without it was found, and none is ruled out")
    elif without.gap > most.gap:
        notes.append(f"the cost without it is proven only within {without.gap:.2%}")
    verdict = _verdict(most, best, without)
    if verdict == MUST and not least.size:
        notes.append("it can wait for a later stage")
    return row | {"verdict": verdict, "note": "; ".join(notes)}


def _verdict(most: "End", best: Solution, without: Point) -> str:
    offer = most.offer
    if without.bound > clearly_above(most.limit):
        return MUST
    if without.solution is None or without.solution.value("cost") > most.limit:
        return TOO_CLOSE
    if offer.now == offer.ever and most.bound < offer.sliver and not offer.is_in(best):
        return NEVER_PAYS
    # Of two units that are as good as each other, the best plant may happen to have either.
    plants = [point.solution for point in most.answers if point.solution]
    as_good = [p for p in plants if relative_gap(p.value("cost"), best.value("cost")) <= most.gap]
    worthwhile = max(offer.sliver, most.size / 2)
    has_a_place = any(offer.size_in(plant, ever=True) >= worthwhile for plant in as_good)
    return FREE if offer.is_in(best) or has_a_place else DOES_NOT_PAY
