"""A plant in each of the futures, as tables."""

import math

import numpy as np
import pandas as pd

from ...cases.futures.risk import Measure
from ...cases.futures.tree import futures_of
from ...cases.messages import dotted
from ..figures import difference
from ..plans.tables import stage_table, vintage_table
from ..results.result import Result


def point_tables(result: Result, number: int) -> dict[str, pd.DataFrame]:
    """Those that stages and futures add to a point's folder, by file name."""
    names = futures_of(result.case).names if result.futures else [""]
    plans = [
        (n, own) for n, own in zip(names, result.futures or [result], strict=True) if own.lives
    ]
    tables = {"futures.csv": future_table(result, number)} if result.futures else {}
    if plans:
        stages = pd.concat(stage_table(f.case, f.lives[number]).assign(future=n) for n, f in plans)
        vintages = (
            vintage_table(f.lives[number]).assign(**{"future": n} if n else {}) for n, f in plans
        )
        sizes = dict.fromkeys(stages.filter(regex=r"^(built|renewed|retired|size)\."), 0.0)
        tables["stages.csv"] = stages.fillna(sizes).reset_index(drop=True)
        tables["vintages.csv"] = pd.concat(vintages, ignore_index=True)
    return tables


def future_table(result: Result, number: int) -> pd.DataFrame:
    """The rows of `futures.csv`."""
    futures, rows = futures_of(result.case), []
    for place, (future, best) in enumerate(zip(result.futures, best_costs(result), strict=True)):
        plant, alone = future.solutions[number], result.alone[place] if result.alone else None
        row = {
            "future": futures.names[place],
            "probability": futures.probabilities[place],
            "cost": plant.cost,
            "emissions_kg": plant.emissions_kg,
            "best_cost": best,
            "regret": plant.cost - best,
            "best_bound": alone.bound if alone else None,
        }
        if result.baseline and future.baseline:
            row["baseline_cost"] = future.baseline.accounts.cost
            row |= future.investments[number].figures()
        rows.append(row | {dotted(key): value for key, value in futures.draws[place].items()})
    return pd.DataFrame(rows)


def best_costs(result: Result) -> list[float]:
    """Of a plant for each future alone. A point may do a little better, within that plant's gap;
    but a regret that was minimised keeps the costs that it was measured from."""
    if references := result.solutions[0].best_costs:
        return list(references)
    alone = result.alone or [None] * len(result.futures)
    return [
        min(own.cost, *(plant.cost for plant in future.solutions)) if own else math.nan
        for own, future in zip(alone, result.futures, strict=True)
    ]


def usual_risk(result: Result) -> float:
    """That of doing nothing. Without futures, its cost."""
    assert result.baseline is not None
    costs = np.array([own.accounts.cost for own in result.baseline.futures])
    return Measure.of(result.case).value(costs) if result.futures else result.baseline.accounts.cost


def chance_of_loss(result: Result, number: int) -> float:
    """The probability of the futures in which the plant's NPV is below 0."""
    return sum(
        chance * is_loss(future.investments[number].figures()["npv"], future.baseline.accounts.cost)
        for future, chance in zip(
            result.futures, futures_of(result.case).probabilities, strict=True
        )
        if future.baseline
    )


def is_loss(npv: float | None, usual_cost: float) -> bool:
    return difference(usual_cost + (npv or 0), usual_cost) < 0
