"""How a plant that was sized on typical days fares in the real year."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..cases import Case, Horizon, InputError
from ..cases.schema import FuelBurner
from ..postprocess.money.accounts import Accounts, Schedule
from ..postprocess.results.csv_json import write_csv, write_json
from ..postprocess.results.result import Result
from ..postprocess.results.saving import read_result
from ..solvers.linear.lp import SolverError
from ..solvers.processes.pool import Pool
from ..solvers.rolling import Plan, run_year
from ..solvers.solution import Solution
from .audited_year import YearRun, audited_run, built, dated_table, in_order
from .errors import RunFailed
from .report import adding_to
from .run.options import OnProgress, RunOptions
from .run.scheduler import run_cases

_DAYS_A_ROUND = 4


@dataclass(frozen=True, eq=False)
class Replay:
    """One point of a front through the real year."""

    point: int
    year: Horizon
    estimate: Solution
    """The plant on its typical days."""
    dispatch: pd.DataFrame
    """Of the built units. Its `demand.*` columns hold the demand that was met."""
    unmet: dict[str, np.ndarray]
    """kW of each carrier, days × steps."""
    accounts: Accounts

    def short_days(self) -> list[str]:
        """The dates with unmet demand: each carrier's worst first, then its next worst."""
        worst = (np.argsort(-kw.max(axis=1))[: kw.any(axis=1).sum()] for kw in self.unmet.values())
        ranked = sorted((rank, day) for days in worst for rank, day in enumerate(days.tolist()))
        return list(dict.fromkeys(self.year.labels[day] for _, day in ranked))

    def summary(self) -> dict[str, Any]:
        cost, kg = self.accounts.cost, self.accounts.emissions_kg
        return {
            "point": self.point,
            "cost": cost,
            "emissions_kg": kg,
            "estimated_cost": self.estimate.cost,
            "estimated_emissions_kg": self.estimate.emissions_kg,
            "cost_error": _error(self.estimate.cost, cost),
            "emissions_error": _error(self.estimate.emissions_kg, kg),
            "costs": self.accounts.costs,
            "unmet": {
                carrier: {
                    "kwh": self.year.annual(kw),
                    "hours": self.year.annual(kw > 0),
                    "peak_kw": float(kw.max()),
                }
                for carrier, kw in self.unmet.items()
            },
            "short_days": self.short_days(),
        }


def replay(result: Result | str | Path, point: int | str | None = None) -> Replay:
    """Run a point's plant through every step of the real year, in order, and audit that.

    Args:
        result: A result, or its folder. Given the folder, the replay is also saved there and
            added to the report, as `trigen replay` does.
        point: A row of the front, or a pick such as "min_cost"; the recommended one by default.

    Returns:
        The year's dispatch and unmet demand in kW. `summary()` gives its cost (currency a year)
        and CO2 (kg a year) beside the estimates.
    """
    if not isinstance(result, Result):
        return save_replay(read_result(result), point)
    number = result.point_number(point)
    if result.year is None:
        raise InputError(f"{result.case.name}: a case of [[days]] has no real year to replay")
    year, estimate = result.year, result.solutions[number]
    run = planned_run(built(result.case, estimate.sizes), year, _plan(result, number))
    return Replay(number, year, estimate, run.dispatch, run.unmet, run.accounts)


def save_replay(result: Result, point: int | str | None) -> Replay:
    with adding_to(result) as folder:
        run = replay(result, point)
        write_replay(run, folder.path)
        folder.log(f"replayed point {run.point}")
    return run


def planned_run(case: Case, year: Horizon, plan: Plan) -> YearRun:
    """Of a case whose sizes are all fixed."""
    try:
        run = audited_run(case, in_order(year), *run_year(case, year, plan))
    except SolverError as error:
        raise RunFailed(f"{case.name}: the replay stopped: {error}") from None
    if run.violations:
        raise RunFailed("\n  ".join(["the replay failed its audit:", *run.violations]))
    return run


def replay_folder(folder: Path, number: int) -> Path:
    return folder / "replay" / str(number)


def write_replay(run: Replay, folder: Path) -> None:
    table = dated_table(run.year, run.dispatch, run.unmet)
    write_csv(replay_folder(folder, run.point) / "dispatch.csv", table)
    write_json(replay_folder(folder, run.point) / "replay.json", run.summary())


def days_to_add(result: Result, run: Replay) -> list[str]:
    known = {str(day) for day in result.case.time.extra_days}
    return [day for day in run.short_days() if day not in known][:_DAYS_A_ROUND]


def resized(
    result: Result, days: list[str], folder: Path, pool: Pool, on_progress: OnProgress | None = None
) -> Result:
    """Solves the same sweep from the folder's own year, and replaces the folder's result."""
    time = result.case.time
    keys = time.model_dump(mode="json") | {"extra_days": [*map(str, time.extra_days), *days]}
    case = result.case.model_copy(update={"time": type(time).model_validate(keys)})
    (outcome,) = run_cases([(case, folder, result.year)], RunOptions.of(result), pool, on_progress)
    return outcome.finished()


def _error(estimate: float, real: float) -> float | None:
    return (estimate - real) / abs(real) if real else None


def _plan(result: Result, number: int) -> Plan:
    case, horizon = result.case, result.horizon
    assert result.year is not None
    schedule = Schedule(horizon, result.solutions[number].dispatch)
    kg = np.zeros((horizon.days, horizon.steps_per_day))
    for name, unit in case.units.items():
        if isinstance(unit, FuelBurner):
            kg += schedule[f"{name}.fuel"] * case.fuels[unit.fuel].emission_factor
    if case.grid:
        flow = schedule["grid.electricity"]
        counted = flow if case.grid.credit_exports else np.maximum(flow, 0)
        kg += counted * horizon.series["grid.emission_factor"]
    peaks = expected_peaks(horizon, schedule.dispatch)
    stand_ins = list(horizon.stand_ins or range(result.year.days))
    return Plan(
        _carbon_price(result, number), kg.sum(axis=1)[stand_ins] * horizon.step_hours, peaks
    )


def expected_peaks(horizon: Horizon, dispatch: pd.DataFrame) -> dict[int, np.ndarray]:
    """What each demand charge comes to in each month."""
    peaks = {}
    for name, rate in horizon.series.items():
        if name.startswith("grid.demand_rate."):
            flow = Schedule(horizon, dispatch)["grid.electricity"]
            daily = np.maximum(rate * flow, 0).max(axis=1, keepdims=True)
            peaks[int(name.rpartition(".")[2])] = (daily * horizon.months).max(axis=0)
    return peaks


def _carbon_price(result: Result, number: int) -> float:
    """The price on CO2 at which the point's own dispatch is the cheapest."""
    point = result.points[number]
    if point.goal.cap is None:
        return 0.0 if point.goal.objective == "cost" else math.inf
    if point.shadow_price is not None:
        return point.shadow_price
    cheaper, *_, cleaner = result.solutions[max(number - 1, 0) : number + 2] * 2
    avoided = cheaper.emissions_kg - cleaner.emissions_kg
    return (cleaner.cost - cheaper.cost) / avoided if avoided > 0 else 0.0
