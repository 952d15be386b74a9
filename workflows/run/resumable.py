"""One case's front in its folder: each point is audited and saved, so that a run can go on."""

import math
import time
from dataclasses import replace
from datetime import timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from ...cases import Case, Horizon, InputError, build_horizon, build_year
from ...cases.futures.risk import with_best_costs
from ...cases.messages import warning
from ...cases.operating import operating_years
from ...postprocess.audit import audit
from ...postprocess.futures.result import result_class
from ...postprocess.money.baseline import BaselinePlant
from ...postprocess.plans.baseline import doing_nothing, in_every_future, why_no_baseline
from ...postprocess.report import write_report
from ...postprocess.results.built import GivenPlant
from ...postprocess.results.publishing import LOG, OutputFolder
from ...postprocess.results.result import Result
from ...postprocess.results.saving import read_result, write_result
from ...postprocess.results.succession import succeed, succession_notes
from ...solvers.certified.linking_gain import linked_where_it_pays
from ...solvers.deadline import Deadline
from ...solvers.outside.catalogue import check_fits
from ...solvers.processes.deputies import FEWEST_STEPS_SHARED, are_days_shared
from ...solvers.processes.worker import Task
from ...solvers.progress.events import Progress, report
from ...solvers.solution import Goal, NoFeasiblePlant, Point
from ...solvers.sweep import Sweep
from ..errors import RunFailed
from ..futures.alone import FuturesAlone
from .checkpoints import Checkpoints
from .options import RunOptions
from .sizes import size_notes
from .year_rounds import rounds_for

_LEAST_SECONDS_TO_CHECK = 5  # however short the time limit: a plant that fails is of no use
_BASELINE = "baseline"


class CaseRun:
    def __init__(
        self, case: Case, out: Path, options: RunOptions, year: Horizon | None = None
    ) -> None:
        check_fits(options.settings.solver, case)
        self.case = case
        self.year = year or build_year(case)
        settings = options.settings
        if settings.time_limit is None and settings.solver == "highs":
            settings = replace(settings, time_limit=case.time_limit)
        for_a_check = max(
            math.inf if settings.time_limit is None else settings.time_limit,
            _LEAST_SECONDS_TO_CHECK,
        )
        days = build_horizon(case, self.year)
        self.horizon = linked_where_it_pays(case, days, self.year, Deadline(for_a_check))
        self.settings = settings.for_horizon(self.horizon)
        self.sweep = Sweep(options.points, options.objective, case.objectives)
        self.folder = OutputFolder(out)
        self.checkpoints = Checkpoints(
            self.folder.private, case, self.horizon, self.settings, self.year
        )
        self.rounds = rounds_for(case, self.horizon, self.year, for_a_check)
        self._alone = FuturesAlone(case, self.horizon, self.year, settings, self.checkpoints)
        self.has_outage = any(days.outage_days.any() for days in self.horizon.years)
        self.notes = [
            *self.horizon.notes,
            *size_notes(case, self.horizon, self.settings.seconds * self.sweep.total),
        ]
        self.baseline: BaselinePlant | str | None = None
        self._keep_old = options.keep_old
        self.reused = self._errors = 0
        self._handed_out: dict[str, Horizon] = {}
        self._started = time.monotonic()

    def start(self) -> None:
        self.folder.open()
        self.folder.log(f"start {self.case.name!r}, inputs {self.checkpoints.fingerprint}")
        if reason := self.checkpoints.why_others_are_unused():
            self.notes.append(reason)
        for trials in self.checkpoints.load_rounds(self.rounds.read):
            self.rounds.add(trials)
        self.horizon = self.checkpoints.horizon = self.rounds.horizon
        if self.case.has_futures:
            self._alone.start()
            self._take_in_futures()
        else:
            reason = why_no_baseline(self.case, self.horizon)
            self.baseline = reason or self.checkpoints.load_baseline()
        self._reuse_saved()
        if self.reused:
            self.notes.append(f"{self.reused} points were already solved and are used again")
        for note in self.notes:
            self.folder.log(note)

    @property
    def finished(self) -> bool:
        return not self.sweep.pending() and self.baseline is not None

    @cached_property
    def shares_days(self) -> bool:
        """Among several processes."""
        return are_days_shared(operating_years(self.case, self.horizon))

    @cached_property
    def lanes(self) -> int:
        """How many solvers share its goals. Each builds its own models and learns its own cuts,
        which pays for a year in one block. Not where checks often add days: those go by timing."""
        is_long = self.horizon.total_steps >= FEWEST_STEPS_SHARED and not self.shares_days
        is_settled = not self.has_outage and not self.horizon.stand_ins
        return 2 if is_long and is_settled and self.settings.solver == "highs" else 1

    def next_errand(self) -> tuple[str, Task] | None:
        """Work for any slot, which comes before the goals."""
        return next(self._alone.waiting, None)

    def next_task(self, lane: int = 0) -> tuple[str, Task] | None:
        """The lane's first goal that is not yet handed out. The baseline waits for a first plant
        and an idle lane, so that it never delays the news that there is none."""
        if self._alone.answers is None:
            return None
        pending = self.sweep.pending()
        # A worker's models are of no use once days have been added.
        models = f"{self.checkpoints.fingerprint}-{self.horizon.total_steps}"
        for key in self.sweep.lane(lane, self.lanes):
            if key in pending and key not in self._handed_out:
                self._handed_out[key] = self.horizon
                task = Task(models, self.case, self.horizon, self.settings, pending[key])
                return key, replace(task, lane=lane)
        is_due = not pending or (self.lanes > 1 and self.sweep.solves)
        if not is_due or self.baseline or _BASELINE in self._handed_out:
            return None
        self._handed_out[_BASELINE] = self.horizon
        work = partial(doing_nothing, year=self.year if self.has_outage else None)
        kept = models if pending else ""
        return _BASELINE, Task(kept, self.case, self.horizon, self.settings, Goal(), work=work)

    def hear(self, news: Progress) -> None:
        self._errors += news.stage == "error"
        log_news(self.folder, news)

    def record(self, key: str, answer: Any) -> None:
        if key in self._alone:
            plant = self._alone.record(key, answer).plant
            self.folder.log(f"{key}, alone: {plant if isinstance(plant, str) else 'solved'}")
            report(Progress("check", "each future alone", *self._alone.counts))
            self._take_in_futures()
            self._reuse_saved()
            return
        if key != _BASELINE:
            self._record_point(key, answer)
            return
        self.baseline = answer.message if isinstance(answer, Point) else answer
        if isinstance(answer, BaselinePlant):
            self.checkpoints.save_baseline(answer)
            self.folder.log(f"baseline: gap {answer.gap:.4%}")
        else:
            self.folder.log(f"there is no baseline: {self.baseline}")

    def _take_in_futures(self) -> None:
        """Once each has been solved by itself."""
        if (answers := self._alone.answers) is None:
            return
        self.baseline = in_every_future(self.case, [own.baseline for own in answers])
        if causes := [own.plant for own in answers if isinstance(own.plant, str)]:
            cause = (
                f"the best plant for {len(causes)} of the futures alone was not found: {causes[0]}"
            )
            if self.case.risk.minimise == "regret":
                raise RunFailed(f"{self.case.name}: {cause}")
            self.notes.append(warning(f"{cause}; their regrets are left blank"))
        costs = tuple(plant.cost for plant in self._plants_alone if plant)
        self.case = self.checkpoints.case = with_best_costs(self.case, costs)

    @property
    def _plants_alone(self) -> list[GivenPlant | None]:
        return [None if isinstance(a.plant, str) else a.plant for a in self._alone.answers or ()]

    def _record_point(self, key: str, point: Point) -> None:
        if point.status == "infeasible" and not point.goal.caps:
            raise NoFeasiblePlant(point.message)
        point = self._audited(point, self._handed_out.get(key, self.horizon))
        if (checked := self._tested(key, point)) is None:
            self._handed_out.pop(key, None)
            return
        point = checked
        if point.solution:
            self.checkpoints.save(point)
        self.sweep.solves[key] = point
        outcome = f"{point.status}, gap {point.gap:.4%}, {point.seconds:.2f} s"
        self.folder.log(f"{key}: {outcome}; {self._time_left()}. {point.message}".rstrip())
        report(Progress("front", "goals", len(self.sweep.solves), self.sweep.total, point))
        self._reuse_saved()

    def publish(self) -> Result:
        front = self.sweep.front(self.settings.gap)
        added = self._hard_day_notes(front.points)
        self.notes += added
        if self._errors:
            self.notes.append(f"solver errors that the run got past: {self._errors}; see {LOG}")
        result = result_class(self.case)(
            self.case,
            replace(self.horizon, notes=(*self.horizon.notes, *added)),
            front.points,
            self.settings,
            self.year,
            front.solves,
            self.folder.path,
            doing_nothing=self.baseline,
            alone=self._plants_alone,
        )
        result = replace(result, survival=self.rounds.survivals(result.solutions))
        causes = [f"  {key}: {point.message}" for key, point in result.failures.items()]
        if not result.points:
            raise RunFailed("\n".join([f"{self.case.name}: no plant was found.", *causes]))
        if causes and self._holds_whole_result():
            kept = f"{self.folder.path}: some goals failed, so the earlier result here is kept."
            raise RunFailed("\n".join([kept, *causes, "The same command tries them again."]))
        with self.folder.replacing() as draft:
            write_result(result, draft.path)
            succeed(self.folder.path, result, draft, self._keep_old)
            write_report(result, draft.path)
        for note in [*_survival_notes(result), *succession_notes(self.folder.path, draft)]:
            self.notes.append(note)
            self.folder.log(note)
        self.checkpoints.discard_others()
        self.folder.log(f"finished with {len(result.points)} points")
        return result

    def _tested(self, key: str, point: Point) -> Point | None:
        """The point on the present horizon; None if its goal must be solved again."""
        if point.goal != self.sweep.goals().get(key):
            return None  # an end has moved since it was handed out
        if point.solution and (cause := self.rounds.refusal(point.solution)):
            return Point(point.goal, "failed", seconds=point.seconds, message=cause)
        if point.solution is None or not self.rounds.turns_down(point.solution):
            return self._up_to_date(point)
        self.folder.log(f"{key}: its plant fails in the real year, so it is solved again")
        if self.rounds.horizon is not self.horizon:
            self._take_in_round()
        return None

    def _take_in_round(self) -> None:
        """Plants that passed every test stay, and so do their bounds, from fewer days."""
        rounds = self.rounds.rounds
        self.horizon = self.checkpoints.horizon = self.rounds.horizon
        self.folder.log(
            f"round {len(rounds)} adds {' and '.join(map(self.rounds.label, rounds[-1]))}"
        )
        solves = {key: self._up_to_date(point) for key, point in self.sweep.solves.items()}
        self.sweep.solves = {key: point for key, point in solves.items() if point}
        goals = self.sweep.goals()  # without one of its ends, the sweep has no caps
        for key, point in solves.items():
            if point is None or key not in goals:
                self.sweep.solves.pop(key, None)
                self._handed_out.pop(key, None)
            elif point.solution:
                self.checkpoints.save(point)
        self.checkpoints.save_rounds(rounds)

    def _up_to_date(self, point: Point) -> Point | None:
        plant = point.solution and self.rounds.up_to_date(point.solution)
        if plant is point.solution:
            return point
        if plant is None or audit(self.case, self.horizon, plant, *point.goal.limits):
            return None
        return replace(point, solution=plant)

    def _hard_day_notes(self, points: list[Point]) -> list[str]:
        added = sum(np.count_nonzero(d.trial_days & ~d.outage_days) for d in self.horizon.years)
        notes = [f"hard days, added where the first plants fell short in the real year: {added}"]
        notes *= bool(added)
        if self.rounds.was_cut_short:
            notes.append(warning("the time limit ended a test of the plant on the hardest days"))
        plants = (point.solution for point in points if self.rounds.has_no_room)
        if short := [str(n) for n, own in enumerate(plants) if own and self.rounds.hard_days(own)]:
            cure = 'set time.typical_days = "all" and time.link_days = true'
            notes.append(warning(f"points {', '.join(short)} still fall short on others; {cure}"))
        return notes

    def _holds_whole_result(self) -> bool:
        try:
            return not read_result(self.folder.path).failures
        except InputError:
            return False

    def _time_left(self) -> str:
        solved, left = len(self.sweep.solves), self.sweep.total - len(self.sweep.solves)
        seconds = (time.monotonic() - self._started) * left / max(solved - self.reused, 1)
        return (
            f"{solved} of {self.sweep.total} done, about {timedelta(seconds=round(seconds))} left"
        )

    def _audited(self, point: Point, horizon: Horizon) -> Point:
        if point.status == "infeasible" and len(point.goal.caps) == 2:
            return point  # two caps that can each be met may exclude one another
        if point.solution is None:
            cause = point.message or f"no plant within the time limit ({point.status})"
            if point.status == "time_limit" and point.goal.caps:
                return replace(point, message=cause)  # the front only lacks a point between two
            return replace(point, status="failed", message=cause)
        if violations := audit(self.case, horizon, point.solution, *point.goal.limits):
            cause = "the audit failed: " + "; ".join(map(str, violations[:3]))
            return Point(point.goal, "failed", seconds=point.seconds, message=cause)
        return point

    def _reuse_saved(self) -> None:
        if self._alone.answers is None:
            return
        tried: set[Goal] = set()
        while goals := {k: g for k, g in self.sweep.pending().items() if g not in tried}:
            for key, goal in goals.items():
                tried.add(goal)
                if key not in self._handed_out and (point := self.checkpoints.load(goal)):
                    self.sweep.solves[key] = point
                    self.reused += 1


def log_news(folder: OutputFolder, news: Progress) -> None:
    if news.line:
        folder.log(news.line)


def _survival_notes(result: Result) -> list[str]:
    if not result.survival:
        return []
    return [f"outage: point {result.recommended} {result.survival[result.recommended].sentence()}"]
