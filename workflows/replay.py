"""How a plant that was sized on typical days fares in the real year."""

import math
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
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
from ..solvers.processes.pool import Pool
from ..solvers.processes.worker import Task, solve_task
from ..solvers.progress.events import listening
from ..solvers.rolling.plan import weights_at
from ..solvers.solution import Goal, Settings, Solution
from .audited_year import YearRun, dated_table
from .best_year import SECONDS_A_YEAR, Budget, survived, through_year
from .best_year import planned_run as planned_run
from .report import adding_to
from .run.options import OnProgress, RunOptions
from .run.resumable import log_news
from .run.scheduler import run_cases
from .year_plan import Estimate

_DAYS_A_ROUND = 4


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
    carbon_price: float = 0.0
    """Per kg: it was run for least cost with CO2 at this price; if infinite, for least CO2."""
    bound: float = -math.inf
    """Proven: no dispatch of this plant meets the same demand for less of that objective."""
    is_hurried: bool = False
    """Whether the time limit cut it short."""
    has_foresight: bool = False
    """Whether it was planned with the whole year in view."""

    @classmethod
    def of(cls, point: int | str, estimate: Estimate, run: YearRun) -> Self:
        cost, kg, _ = run.refill.tolist()
        lacking = lacks_redundancy(estimate.case, run.year, estimate.plant.sizes)
        return cls(
            point, run.year, estimate.plant, run.dispatch, run.unmet, run.accounts,
            run.year.is_linked, run.taken, (cost, kg),
            {carrier: run.year.labels[day] for carrier, day in lacking.items()},
            run.carbon_price, run.bound, run.is_hurried, run.has_foresight,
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
            "objective": self._objective(cost, kg),
            "is_hurried": self.is_hurried,
            "has_foresight": self.has_foresight,
        }

    def _objective(self, cost: float, kg: float) -> dict[str, Any]:
        weights, is_clean = weights_at(self.carbon_price), self.carbon_price == math.inf
        value = float(weights @ (cost, kg))
        return {
            "name": "emissions" if is_clean else "priced" if self.carbon_price else "cost",
            "carbon_price_per_tonne": None if is_clean else 1000 * self.carbon_price,
            "value": value,
            "estimate": float(weights @ (self.estimate.cost, self.estimate.emissions_kg)),
            "most_above_best": max(value - self.bound, 0.0) if self.bound > -math.inf else None,
        }

    def record(self) -> dict[str, Any]:
        """The summary, with all that its cash flows follow from."""
        return self.summary() | {
            "unmet_hours": self.year.annual(np.any(list(self.unmet.values()), axis=0)),
            "accounts": accounts_record(self.accounts, self.refill[0]),
        }


def replay(
    result: Result | str | Path, point: int | str | None = None, *, time_limit: float | None = None
) -> Replay:
    """Run a point's plant through every step of the real year, in order, and audit that.

    Args:
        result: A result, or its folder. Given the folder, the replay is also saved there and
            added to the report, as `trigen replay` does.
        point: A row of the front, or a pick such as "min_cost"; the recommended one by default.
        time_limit: Seconds, for the baseline's year too if that is run; 180 for each by default.
            As they run out, the days that are left are run in the quickest way.

    Returns:
        The year's dispatch and unmet demand in kW. `summary()` gives its cost (currency a year)
        and CO2 (kg a year) beside the estimates.
    """
    check_time_limit(time_limit, "time_limit")
    if not isinstance(result, Result):
        return save_replay(read_result(result), point, time_limit)
    return replay_point(result, point, Budget(time_limit).share)


def check_time_limit(seconds: float | None, name: str) -> None:
    is_number = isinstance(seconds, Real) and not isinstance(seconds, bool)
    if seconds is not None and not (is_number and seconds >= 0):
        raise InputError(f"{name}: must be a number of seconds of 0 or more, not {seconds!r}")


def replay_point(result: Result, point: int | str | None, seconds: float) -> Replay:
    number = result.point_number(point)
    if result.year is None:
        raise InputError(f"{result.case.name}: a case of [[days]] has no real year to replay")
    estimate = Estimate.of_point(result, number)
    return Replay.of(number, estimate, through_year(estimate, result.year, seconds, True))


def save_replay(result: Result, point: int | str | None, time_limit: float | None = None) -> Replay:
    """With that of the baseline, if the folder lacks it."""
    result.point_number(point)  # a wrong one is refused before any work
    with adding_to(result) as folder, listening(partial(log_news, folder)):
        years = 1 + (needs_baseline(result) and is_wanting(folder.path, BASELINE))
        budget = Budget(time_limit, years)
        if years > 1:
            with survived():  # the report then gives the bills of the typical days
                usual = solve_task(baseline_task(result, budget.share))
                write_replay(usual, folder.path, automatic=True)
        write_replay(run := replay_point(result, point, budget.left()), folder.path)
        folder.log(f"replayed point {run.point}")
    return run


def is_wanting(folder: Path, point: int | str) -> bool:
    """Whether the folder has no replay of it, or only one that ran out of time."""
    saved = read_replay(folder, point)
    return not saved or saved.get("is_hurried", False)


def needs_baseline(result: Result) -> bool:
    """Whether the baseline has a year of its own to go through."""
    usual = result.baseline
    is_own = usual is not None and usual.point != result.recommended
    return is_own and not isinstance(result.doing_nothing, Makeup) and not is_solved_on_year(result)


def baseline_task(result: Result, seconds: float = SECONDS_A_YEAR) -> Task:
    """Its answer is the baseline's `Replay`."""
    assert result.baseline and result.year
    year = result.baseline.makeup.days(result.case, result.year)
    work = partial(_replay_baseline, Estimate.of_baseline(result.baseline), seconds)
    return Task("", result.baseline.case, year, result.settings, Goal(), work=work)


def _replay_baseline(
    estimate: Estimate, seconds: float, _: Case, year: Horizon, __: Settings
) -> Replay:
    return Replay.of(BASELINE, estimate, through_year(estimate, year, seconds))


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
