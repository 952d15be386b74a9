"""From a solver's vector of columns to sizes and a dispatch table."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.core as pyo

from ...cases import Horizon
from ...cases.schema import Converter
from ...cases.stages.staging import staging_of
from ...models.plant import UNMET
from ..solution import Solution, over_futures
from .amounts import settle_amounts, settle_tiers
from .matrix import Problem

_NOISE = 1e-9  # kW or kWh
_SPECK = 1e-7  # of the least peak demand: a size that only rounding has bought


Run = tuple[dict[str, np.ndarray], np.ndarray]
"""An operating year's columns of the dispatch, and its totals."""


def extract(problem: Problem, x: np.ndarray) -> Solution:
    x = tidied_design(problem, x)
    for year in problem.years:
        settle_charges(year, x)
        settle_tiers([(year, x)])
    runs = [(plant_columns(year, x), year.totals(x)) for year in problem.years]
    return solution_of(problem, x, runs, problem.totals(x))


def solution_of(problem: Problem, x: np.ndarray, runs: list[Run], totals: np.ndarray) -> Solution:
    if (risk := problem.plant.ledger.risk) is not None:
        each = len(runs) // len(problem.futures)
        plants = [
            _in_future(future, x, runs[number * each : (number + 1) * each])
            for number, future in enumerate(problem.futures)
        ]
        return over_futures(risk.measure, plants)
    years = tuple(
        Solution(_sizes(year, x), dispatch_table(year.plant.time.horizon, table), *sums.tolist())
        for year, (table, sums) in zip(problem.years, runs, strict=True)
    )
    whole = Solution(years[0].sizes, years[0].dispatch, *totals.tolist())
    if not problem.plant.years:
        return whole
    return replace(whole, years=years, vintages={n: s for n, s in _sizes(problem, x).items() if s})


def _in_future(future: Problem, x: np.ndarray, runs: list[Run]) -> Solution:
    """A design's own totals lack what the days add to those of each year."""
    case = future.plant.case
    weights = [period.weights for period in staging_of(case).periods] if case.stages else [1.0]
    added = [sums - year.totals(x) for year, (_, sums) in zip(future.years, runs, strict=True)]
    return solution_of(future, x, runs, future.totals(x) + sum(map(np.multiply, weights, added)))


def _sizes(problem: Problem, x: np.ndarray) -> dict[str, float]:
    return {name: float(x[column]) for name, column in problem.size_of.items()}


def tidied_design(problem: Problem, x: np.ndarray) -> np.ndarray:
    """Each size at its true price. A unit that is not built has no flows, not even noise."""
    horizon, x = problem.plant.time.horizon, tidied(problem, x)
    peaks = [horizon.demand(carrier).max() for carrier in horizon.carriers]
    speck = _SPECK * min((peak for peak in peaks if peak > 0), default=0)
    unbuilt = {size for count, size in problem.gates if not x[count]}
    for plant in problem.plant.parts:
        for block in plant.model.unit.values():
            size = problem.column(block.size)
            if size in unbuilt or x[size] <= speck * (problem.lower[size] == 0):
                x[problem.columns(block.component_data_objects(pyo.Var))] = 0
    for law in problem.laws:
        x[law.priced] = law.exact(x)
    return x


def settle_charges(problem: Problem, x: np.ndarray) -> None:
    """Only cost holds starts and peaks down, so another objective may leave them too high."""
    model, time = problem.plant.model, problem.plant.time
    for block in model.unit.values():
        if hasattr(block, "starts"):
            on = x[problem.over_steps(block.on)]
            before, after = on[np.transpose(time.moves)]
            x[problem.over_steps(block.starts)] = np.maximum(after - before, 0)
    for columns in map(problem.columns, problem.plant.ledger.least):
        x[columns] = 0
        x[columns] = problem.least_allowed(columns, x)
    if len(problem.daily):
        x[problem.daily] = 0
        x[problem.daily] = problem.least_allowed(problem.daily, x)
    daily = problem.plant.ledger.daily
    for peak in problem.plant.ledger.peaks:
        days = problem.columns(daily[peak.name][day] for day in peak.days)
        x[problem.column(peak.variable)] = x[days].max()
    settle_amounts(problem, x)


def tidied(problem: Problem, x: np.ndarray) -> np.ndarray:
    x = np.clip(x[: len(problem.lower)], problem.lower, problem.upper)
    x[np.abs(x) < _NOISE] = 0
    x[problem.integer] = np.round(x[problem.integer])
    return x


def plant_columns(problem: Problem, x: np.ndarray) -> dict[str, np.ndarray]:
    """The grid's and the units' columns, for one solution or for a row of `x` each."""
    plant, columns = problem.plant, {}
    zeros = np.zeros((*x.shape[:-1], len(plant.time.steps)))
    cascades = (cascade.name for cascade in plant.case.cascades)
    for owner in dict.fromkeys(["grid", *plant.case.units, *cascades, UNMET]):
        for (name, quantity), terms in plant.ledger.columns.items():
            if name == owner:
                parts = (factors * x[..., where] for where, factors in map(problem.term, terms))
                columns[f"{name}.{quantity}"] = sum(parts, zeros)
        if isinstance(unit := plant.case.units.get(owner), Converter):
            columns[f"{owner}.on"] = _on(problem, owner, unit, x).astype(int)
    return columns


def dispatch_table(horizon: Horizon, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    day, step = np.indices((horizon.days, horizon.steps_per_day)).reshape(2, -1)
    demand = {f"demand.{name}": 0 - horizon.demand(name).ravel() for name in horizon.carriers}
    time = {"day": day, "hour": step * horizon.step_hours, "weight": horizon.weights[day]}
    return pd.DataFrame(time | demand | columns)


def _on(problem: Problem, name: str, unit: Converter, x: np.ndarray) -> np.ndarray:
    block = problem.plant.model.unit[name]
    if unit.min_load > 0:
        return x[..., problem.over_steps(block.on)]
    output = x[..., problem.over_steps(block.output)]
    built = x[..., [problem.column(block.size)]] > 0
    return (output > 0) | (built & unit.has_switching_rules)
