"""From a solver's vector of columns to sizes and a dispatch table."""

import numpy as np
import pandas as pd

from ..cases.schema import CARRIERS, Converter
from .matrix import Problem
from .solution import Solution

_NOISE = 1e-9  # kW or kWh


def extract(problem: Problem, x: np.ndarray) -> Solution:
    plant, time = problem.plant, problem.plant.time
    x = np.clip(x[: len(problem.lower)], problem.lower, problem.upper)
    x[np.abs(x) < _NOISE] = 0
    x[problem.integer] = np.round(x[problem.integer])
    sizes = {name: float(x[problem.column(b.size)]) for name, b in plant.model.unit.items()}
    for name, block in plant.model.unit.items():
        if sizes[name] == 0:
            # With nothing built, these are free to take any value, but must not be paid for.
            for label in ("built", "on", "starts"):
                x[problem.columns(getattr(block, label, {}).values())] = 0

    steps = np.array(time.steps)
    table = {
        "day": steps // time.per_day,
        "hour": steps % time.per_day * time.step_hours,
        "weight": time.days_a_year,
        **{f"demand.{carrier}": 0 - time.series(f"demand.{carrier}") for carrier in CARRIERS},
    }
    for owner in dict.fromkeys(["grid", *sizes, "unmet"]):
        for (name, quantity), terms in plant.ledger.columns.items():
            if name == owner:
                parts = (factors * x[columns] for columns, factors in map(problem.term, terms))
                table[f"{name}.{quantity}"] = sum(parts, np.zeros(len(steps)))
        if isinstance(unit := plant.case.units.get(owner), Converter):
            table[f"{owner}.on"] = _on(problem, owner, unit, x).astype(int)
    cost, emissions = problem.value("cost", x), problem.value("emissions", x)
    return Solution(sizes, pd.DataFrame(table), cost, emissions)


def _on(problem: Problem, name: str, unit: Converter, x: np.ndarray) -> np.ndarray:
    block = problem.plant.model.unit[name]
    if unit.min_load > 0:
        return x[problem.columns(block.on.values())]
    output = x[problem.columns(block.output.values())]
    idling = unit.has_switching_rules and x[problem.column(block.size)] > 0
    return (output > 0) | idling
