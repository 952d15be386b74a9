"""From a solver's vector of columns to sizes and a dispatch table."""

import numpy as np
import pandas as pd
import pyomo.core as pyo

from ...cases import Horizon
from ...cases.schema import CARRIERS, Converter
from ...cases.schema.base import OBJECTIVES
from ...models.grid import charged_peaks
from ...models.plant import UNMET
from ..solution import Solution
from .matrix import Problem

_NOISE = 1e-9  # kW or kWh
_SPECK = 1e-7  # of the least peak demand: a size that only rounding has bought


def extract(problem: Problem, x: np.ndarray) -> Solution:
    plant, horizon = problem.plant, problem.plant.time.horizon
    x = tidied(problem, x)
    peaks = [horizon.demand(carrier).max() for carrier in CARRIERS]
    speck = _SPECK * min((peak for peak in peaks if peak > 0), default=0)
    for name, block in plant.model.unit.items():
        gates = [getattr(block, key) for key in ("built", "modules") if hasattr(block, key)]
        chosen = plant.case.units[name].size is None
        if x[problem.column(block.size)] <= speck * chosen or not x[problem.columns(gates)].all():
            # A unit that is not built has no flows, not even rounding noise, and pays nothing.
            x[problem.columns(block.component_data_objects(pyo.Var))] = 0
    _settle_charges(problem, x)
    sizes = {name: float(x[problem.column(b.size)]) for name, b in plant.model.unit.items()}
    dispatch = dispatch_table(horizon, plant_columns(problem, x))
    return Solution(sizes, dispatch, *(problem.value(name, x) for name in OBJECTIVES))


def _settle_charges(problem: Problem, x: np.ndarray) -> None:
    """Only cost holds starts and peaks down, so another objective may leave them too high."""
    model, time = problem.plant.model, problem.plant.time
    for block in model.unit.values():
        if hasattr(block, "starts"):
            on = x[problem.over_steps(block.on)]
            before = on[[time.previous(step) for step in time.steps]]
            x[problem.over_steps(block.starts)] = np.maximum(on - before, 0)
    if peaks := getattr(getattr(model, "grid", None), "peak", {}):
        imported = x[problem.over_steps(model.grid.imported)]
        x[problem.columns(peaks.values())] = charged_peaks(time.horizon, imported, peaks)


def tidied(problem: Problem, x: np.ndarray) -> np.ndarray:
    x = np.clip(x[: len(problem.lower)], problem.lower, problem.upper)
    x[np.abs(x) < _NOISE] = 0
    x[problem.integer] = np.round(x[problem.integer])
    return x


def plant_columns(problem: Problem, x: np.ndarray) -> dict[str, np.ndarray]:
    """The grid's and the units' columns, for one solution or for a row of `x` each."""
    plant, columns = problem.plant, {}
    zeros = np.zeros((*x.shape[:-1], len(plant.time.steps)))
    for owner in dict.fromkeys(["grid", *plant.case.units, UNMET]):
        for (name, quantity), terms in plant.ledger.columns.items():
            if name == owner:
                parts = (factors * x[..., where] for where, factors in map(problem.term, terms))
                columns[f"{name}.{quantity}"] = sum(parts, zeros)
        if isinstance(unit := plant.case.units.get(owner), Converter):
            columns[f"{owner}.on"] = _on(problem, owner, unit, x).astype(int)
    return columns


def dispatch_table(horizon: Horizon, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    day, step = np.indices((horizon.days, horizon.steps_per_day)).reshape(2, -1)
    demand = {f"demand.{carrier}": 0 - horizon.demand(carrier).ravel() for carrier in CARRIERS}
    time = {"day": day, "hour": step * horizon.step_hours, "weight": horizon.weights[day]}
    return pd.DataFrame(time | demand | columns)


def _on(problem: Problem, name: str, unit: Converter, x: np.ndarray) -> np.ndarray:
    block = problem.plant.model.unit[name]
    if unit.min_load > 0:
        return x[..., problem.over_steps(block.on)]
    output = x[..., problem.over_steps(block.output)]
    built = x[..., [problem.column(block.size)]] > 0
    return (output > 0) | (built & unit.has_switching_rules)
