"""Several plants in every future: the rows of `futures.json`, and its tables."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...cases.futures.risk import Measure
from ...cases.futures.tree import futures_of
from ..results.options import Standing
from ..results.result import Result
from .tables import best_costs

_LABELS = {
    "recommended": "recommended", "cheapest": "point 0", "baseline": "doing nothing",
    "mean": "best for the mean", "best": "best for {}", "option": "option {}",
}  # fmt: skip


def plant_row(
    result: Result, kind: str, name: str, builds: str, plant: Standing,
    breaches: Sequence[Sequence[str]] = (),
) -> dict[str, Any]:  # fmt: skip
    """It has no regret in a future in which it leaves demand unmet or breaks a limit, since its
    cost there leaves that out."""
    names, usual = futures_of(result.case).names, result.baseline
    before = Standing.of_baseline(result.case, usual).futures if usual else ()
    cells = []
    for number, (own, best) in enumerate(zip(plant.futures, best_costs(result), strict=True)):
        broken = list(breaches[number]) if breaches else []
        is_sound = not (own.unmet_kwh or broken or math.isnan(best))
        is_own = (kind, name) == ("best", names[number])
        is_noise = is_own and own.cost - best <= result.settings.gap * abs(best)
        regret = 0.0 if is_noise else max(own.cost - best, 0.0)
        cells.append(
            {
                "cost": own.cost,
                "regret": regret if is_sound else None,
                "npv": own.against(before[number]).figures()["npv"] if before else None,
                "unmet_kwh": own.unmet_kwh,
                "breaches": broken,
            }
        )
    serves_all = not any(cell["unmet_kwh"] or cell["breaches"] for cell in cells)
    risk = Measure.of(result.case).value(np.array([own.cost for own in plant.futures]))
    return {
        "plant": _LABELS[kind].format(name),
        "kind": kind,
        "builds": builds,
        "cost": plant.cost,
        "risk": risk if serves_all else None,
        "futures": cells,
    }


def regret_table(result: Result, answer: dict[str, Any]) -> pd.DataFrame:
    """The rows of `regret.csv`: each plant in each future."""
    futures = futures_of(result.case)
    return pd.DataFrame(
        {"plant": row["plant"], "future": name, "probability": chance}
        | cell
        | {"breaches": "; ".join(cell["breaches"]), "builds": row["builds"]}
        for row in answer["plants"]
        for name, chance, cell in zip(
            futures.names, futures.probabilities, row["futures"], strict=True
        )
    )


def fresh_table(answer: dict[str, Any]) -> pd.DataFrame:
    """The rows of `fresh.csv`."""
    return pd.DataFrame(answer["fresh"]).drop(columns="is_loss", errors="ignore")
