"""A plant that is given, run in every future: an option, or one chosen for other futures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...cases import Case, Horizon
from ...cases.futures.days import merged_notes
from ...cases.futures.tree import futures_of, known_stage
from ...cases.stages.staging import staging_of, with_staging
from ...postprocess.audit import audit
from ...postprocess.money.life import Life
from ...postprocess.results.built import GivenPlant
from ...postprocess.results.options import Standing, plant_of
from ...postprocess.results.result import Result
from ...solvers.processes.worker import Task
from ...solvers.solution import Goal, Settings
from ..options import OptionRun, OptionWork, option_task
from ..stages.options import PlanWork, plan_task


@dataclass(frozen=True, eq=False)
class FuturesRun(OptionRun):
    """Its figures are the expected ones."""

    futures: tuple[OptionRun, ...] = ()


@dataclass(frozen=True, eq=False)
class GivenWork:
    """In one future. With stages, what the plant decides from stage `known` on is chosen anew."""

    plant: GivenPlant
    known: int
    year: Horizon | None

    def __call__(self, case: Case, horizon: Horizon, settings: Settings) -> OptionRun:
        if not case.stages:
            sizes = {name: size for name, size in self.plant.sizes.items() if size}
            return OptionWork(sizes, None, self.year, False, [], 0)(case, horizon, settings)
        staging = staging_of(case)
        if self.known < len(staging.periods) and (run := self._adapted(case, horizon, settings)):
            return run
        held = with_staging(case, staging.holding(staging.plan(self.plant.vintages)))
        work = PlanWork([None] * len(staging.periods), self.year, False, [], 0)
        return work(held, horizon, settings)

    def _adapted(self, case: Case, horizon: Horizon, settings: Settings) -> OptionRun | None:
        """None if no later choice makes it serve."""
        from ...solvers.futures.suiting import with_plan

        plan = with_plan(case, horizon, settings, self.plant.vintages, self.known, Goal()).solution
        if plan is None or audit(case, horizon, plan):
            return None
        life = Life.of(case, horizon, plan)
        standing = Standing.of(case, plan.sizes, life.accounts, life)
        return OptionRun(plant_of(standing, case), (standing, []), None)


def given_work(result: Result, plant: GivenPlant, year: Horizon | None) -> GivenWork:
    return GivenWork(plant, known_stage(result.case) if result.case.stages else 0, year)


def given_task(result: Result, plant: GivenPlant) -> Task:
    """Its answer is a `FuturesRun`, without dispatch tables."""
    tasks = [
        Task("", own.case, own.horizon, settings_for(result, own.horizon), Goal(),
             work=given_work(result, plant, own.year if own.case.outage else None))
        for own in result.futures
    ]  # fmt: skip
    return _in_every_future(result, tasks, False)


def futures_option_task(result: Result, name: str, is_replayed: bool, seconds: float) -> Task:
    """As `option_task`."""
    task_of, share = plan_task if result.case.stages else option_task, seconds / len(result.futures)
    tasks = [task_of(own, name, is_replayed, share) for own in result.futures]
    return _in_every_future(result, tasks, True)


def settings_for(result: Result, horizon: Horizon) -> Settings:
    return Settings(result.settings.gap).for_horizon(horizon)


def _in_every_future(result: Result, tasks: Sequence[Task], keeps_tables: bool) -> Task:
    work = _EveryFuture(tasks, keeps_tables)
    return replace(tasks[0], case=result.case, work=work)


@dataclass(frozen=True, eq=False)
class _EveryFuture:
    tasks: Sequence[Task]
    keeps_tables: bool

    def __call__(self, case: Case, *_: object) -> FuturesRun:
        runs = [
            task.work(task.case, task.horizon, task.settings) for task in self.tasks if task.work
        ]
        on_days, on_year = (
            (
                Standing.mean(case, [standing for standing, _ in parts]),
                [table for _, tables in parts for table in tables if self.keeps_tables],
            )
            if all(parts)
            else None
            for parts in ([run.on_days for run in runs], [run.on_year for run in runs])
        )
        assert on_days is not None
        notes = merged_notes(futures_of(case).names, (run.notes for run in runs))
        bare = tuple(replace(run, on_days=(run.on_days[0], []), on_year=None) for run in runs)
        return FuturesRun(runs[0].plant, on_days, on_year, notes, futures=bare)
