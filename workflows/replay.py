"""How a plant that was sized on typical days fares in the real year."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from ..cases import Case, Horizon, InputError
from ..cases.variants.baseline import Makeup
from ..postprocess.audit.sizes import lacks_redundancy
from ..postprocess.money.accounts import Accounts
from ..postprocess.results.csv_json import file_digest, write_csv, write_json
from ..postprocess.results.extras import read_replay
from ..postprocess.results.options import accounts_record
from ..postprocess.results.real_year import BASELINE, is_solved_on_year, replay_folder
from ..postprocess.results.result import Result
from ..postprocess.results.saving import read_result
from ..solvers.linear.lp import SolverError
from ..solvers.processes.pool import Pool
from ..solvers.processes.worker import Task, solve_task
from ..solvers.rolling import Plan, run_year
from ..solvers.solution import Goal, Settings, Solution
from .audited_year import YearRun, audited_run, dated_table, in_order
from .errors import RunFailed
from .report import adding_to
from .run.options import OnProgress, RunOptions
from .run.scheduler import run_cases
from .year_plan import Estimate, forewarned, operated, plan_of

_DAYS_A_ROUND = 4
_FEW_SHORT_DAYS = 30


@dataclass(frozen=True, eq=False)
class Replay:
    """One point of a front through the real year."""

    point: int | str
    """Its row of the front; or "baseline"."""
    year: Horizon
    estimate: Solution
    """The plant on its typical days."""
    dispatch: pd.DataFrame
    """Of the built units. Its `demand.*` columns hold the demand that was met."""
    unmet: dict[str, np.ndarray]
    """kW of each carrier, days × steps."""
    accounts: Accounts
    is_closed: bool = False
    """Whether the year ends in the state that it began in."""
    taken: dict[str, float] = field(default_factory=dict)
    """If not, by store: the kWh by which it ends lower."""
    refill: tuple[float, float] = (0.0, 0.0)
    """The cost and kg of putting those back, which `summary` counts in."""
    without_spare: dict[str, str] = field(default_factory=dict)
    """By each carrier that lacks the case's `redundancy` in some step: the worst one's date."""

    @classmethod
    def of(cls, point: int | str, estimate: Estimate, run: YearRun) -> Self:
        cost, kg, _ = run.refill.tolist()
        lacking = lacks_redundancy(estimate.case, run.year, estimate.plant.sizes)
        return cls(
            point, run.year, estimate.plant, run.dispatch, run.unmet, run.accounts,
            run.year.is_linked, run.taken, (cost, kg),
            {carrier: run.year.labels[day] for carrier, day in lacking.items()},
        )  # fmt: skip

    def short_days(self) -> list[str]:
        """The dates with unmet demand: each carrier's worst first, then its next worst."""
        worst = (np.argsort(-kw.max(axis=1))[: kw.any(axis=1).sum()] for kw in self.unmet.values())
        ranked = sorted((rank, day) for days in worst for rank, day in enumerate(days.tolist()))
        return list(dict.fromkeys(self.year.labels[day] for _, day in ranked))

    def summary(self) -> dict[str, Any]:
        cost, kg = self.accounts.cost + self.refill[0], self.accounts.emissions_kg + self.refill[1]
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
            "without_spare": self.without_spare,
            "is_closed": self.is_closed,
            "taken_kwh": {name: kwh for name, kwh in self.taken.items() if kwh},
        }

    def record(self) -> dict[str, Any]:
        """The summary, with all that its cash flows follow from."""
        return self.summary() | {
            "unmet_hours": self.year.annual(np.any(list(self.unmet.values()), axis=0)),
            "accounts": accounts_record(self.accounts, self.refill[0]),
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
    estimate = Estimate.of_point(result, number)
    return Replay.of(number, estimate, through_year(estimate, result.year))


def save_replay(result: Result, point: int | str | None) -> Replay:
    """With that of the baseline, if the folder lacks it."""
    with adding_to(result) as folder:
        write_replay(run := replay(result, point), folder.path)
        folder.log(f"replayed point {run.point}")
        if needs_baseline(result) and not read_replay(folder.path, BASELINE):
            with suppress(RunFailed):  # the report then gives the bills of the typical days
                write_replay(solve_task(baseline_task(result)), folder.path, automatic=True)
    return run


def needs_baseline(result: Result) -> bool:
    """Whether the baseline has a year of its own to go through."""
    usual = result.baseline
    is_own = usual is not None and usual.point != result.recommended
    return is_own and not isinstance(result.doing_nothing, Makeup) and not is_solved_on_year(result)


def baseline_task(result: Result) -> Task:
    """Its answer is the baseline's `Replay`."""
    assert result.baseline and result.year
    year = result.baseline.makeup.days(result.case, result.year)
    work = partial(_replay_baseline, Estimate.of_baseline(result.baseline))
    return Task("", result.baseline.case, year, result.settings, Goal(), work=work)


def _replay_baseline(estimate: Estimate, _: Case, year: Horizon, __: Settings) -> Replay:
    return Replay.of(BASELINE, estimate, through_year(estimate, year))


def through_year(estimate: Estimate, year: Horizon) -> YearRun:
    """A plant that falls short on a few days is run again, with its stores kept full for them."""
    case = operated(estimate)
    run = planned_run(case, year, plan := plan_of(estimate, case, year))
    short = np.flatnonzero(np.any(list(run.unmet.values()), axis=(0, 2)))
    if 0 < len(short) <= _FEW_SHORT_DAYS and (warned := forewarned(plan, case, short)):
        with suppress(RunFailed):
            return min(run, planned_run(case, year, warned), key=lambda own: own.unmet_kwh)
    return run


def planned_run(case: Case, year: Horizon, plan: Plan) -> YearRun:
    """Of a case whose sizes are all fixed. The run's year is linked if it closes on itself."""
    try:
        own = run_year(case, year, plan)
    except SolverError as error:
        raise RunFailed(f"{case.name}: the replay stopped: {error}") from None
    days = year.linked(range(year.days)) if own.is_closed else in_order(year)
    run = audited_run(case, days, own.dispatch, own.unmet, own.taken)
    if run.violations:
        raise RunFailed("\n  ".join(["the replay failed its audit:", *run.violations]))
    return run


def write_replay(run: Replay, folder: Path, automatic: bool = False) -> None:
    """An automatic one is Trigen's own to remove, as long as its table has the digest noted."""
    path = replay_folder(folder, run.point) / "dispatch.csv"
    write_csv(path, dated_table(run.year, run.dispatch, run.unmet))
    mark = {"automatic": file_digest(path)} if automatic else {}
    write_json(path.with_name("replay.json"), run.record() | mark)


def days_to_add(result: Result, run: Replay) -> list[str]:
    known = {str(day) for day in result.case.time.extra_days}
    days = dict.fromkeys([*run.without_spare.values(), *run.short_days()])
    return [day for day in days if day not in known][:_DAYS_A_ROUND]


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
