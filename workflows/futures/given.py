"""A plant that is given, run in every future: an option, or one chosen for other futures."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...cases import Case, Horizon
from ...cases.futures.days import merged_notes
from ...cases.futures.tree import futures_of, known_stage
from ...cases.schema import SizedUnit
from ...cases.schema.units.lineup import is_bought
from ...cases.stages.staging import Lot, Staging, staging_of, with_staging
from ...postprocess.audit import audit
from ...postprocess.money.life import Life
from ...postprocess.results.built import GivenPlant
from ...postprocess.results.options import Standing, plant_of
from ...postprocess.results.result import Result
from ...solvers.given import cheapest_run
from ...solvers.processes.worker import Task
from ...solvers.solution import Goal, Settings
from ..options import OptionRun, OptionWork, option_task
from ..stages.options import PlanWork, plan_task

Purchase = tuple[str, SizedUnit, float, float]
"""A unit's name and offer, the size that is bought, and all that then stands of it."""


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
            run = OptionWork(sizes, None, self.year, False, [], 0)(case, horizon, settings)
            bought = ((n, case.units[n], size, size) for n, size in sizes.items())
            return _judged(run, horizon, settings, _off_offer(bought))
        staging = staging_of(case)
        if self.known < len(staging.periods) and (best := self._adapted(case, horizon, settings)):
            return best
        plan = staging.inherited(self.plant.vintages)
        work = PlanWork([None] * len(staging.periods), self.year, False, [], 0)
        run = work(with_staging(case, staging.holding(plan)), horizon, settings)
        return _judged(run, horizon, settings, _off_offer(_purchases(staging, plan)))

    def _adapted(self, case: Case, horizon: Horizon, settings: Settings) -> OptionRun | None:
        """None if no later choice makes it serve."""
        from ...solvers.futures.suiting import with_plan

        plan = with_plan(case, horizon, settings, self.plant.vintages, self.known, Goal()).solution
        if plan is None or audit(case, horizon, plan):
            return None
        life = Life.of(case, horizon, plan)
        standing = Standing.of(case, plan.sizes, life.accounts, life)
        return OptionRun(plant_of(standing, case), (standing, []), None)


def _purchases(staging: Staging, plan: Mapping[Lot, float]) -> Iterator[Purchase]:
    for lot in (lot for lot in plan if plan[lot]):
        first = lot.stages.start
        alike = [own for own in plan if (own.origin, own.number) == (lot.origin, lot.number)]
        if unit := staging.periods[first].offers.get(lot.origin):
            bought = sum(plan[own] for own in alike if own.stages.start == first)
            yield lot.origin, unit, bought, sum(plan[own] for own in alike if first in own.stages)


def _off_offer(purchases: Iterable[Purchase]) -> Iterator[str]:
    """A size that another future allows may be outside this one's limits."""
    for name, unit, bought, standing in (own for own in purchases if is_bought(own[1])):
        if unit.max_size is not None and standing > unit.max_size * (1 + 1e-6):
            yield f"{name} is above its max_size"
        elif bought < unit.min_size * (1 - 1e-6):
            yield f"{name} is below its min_size"


def _judged(
    run: OptionRun, horizon: Horizon, settings: Settings, broken: Iterable[str] = ()
) -> OptionRun:
    """With those breaches, and any on the days of no weight. The chosen plant pays to meet such
    days, so it would show a regret beside a plant that does not."""
    plant, found = run.on_days[0], list(broken)
    cases = [year.case for year in plant.life.years] if plant.life else [plant.case]
    for case, year in () if plant.unmet_kwh else zip(cases, horizon.years, strict=True):
        days = year.select(np.flatnonzero(~year.outage_days).tolist())
        if not days.weights.all() and not cheapest_run(case, days.first(days.days), settings):
            found.append("it falls short on a design day or a hard day of the real year")
    found = list(dict.fromkeys(found))
    return replace(run, notes=[*run.notes, *found], breaches=[*run.breaches, *found])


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
    judged = [replace(task, work=partial(_option_run, task.work)) for task in tasks]
    return _in_every_future(result, judged, True)


def _option_run(work: Any, case: Case, horizon: Horizon, settings: Settings) -> OptionRun:
    return _judged(work(case, horizon, settings), horizon, settings)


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
        is_alike = len({run.plant for run in runs}) == 1
        words = runs[0].plant if is_alike else plant_of(on_days[0], case)
        return FuturesRun(words, on_days, on_year, notes, futures=bare)
