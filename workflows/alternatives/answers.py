"""Put questions to a worker, test each plant as a run does, and save each answer as it comes."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from uuid import uuid4

from ...cases import Case, Horizon
from ...cases.messages import warning
from ...postprocess.audit import audit
from ...postprocess.results.result import Result
from ...solvers.alternatives.offers import Offer
from ...solvers.alternatives.questions import Cheapest, HowFar
from ...solvers.processes.job import Job
from ...solvers.processes.pool import Pool
from ...solvers.processes.worker import Task
from ...solvers.progress.events import Progress, report
from ...solvers.solution import Goal, Point, Reach, Settings, Solution
from ..run.checkpoints import Checkpoints
from ..run.year_rounds import rounds_for

_LEAST_SECONDS_TO_CHECK = 30  # a plant that was not tested to the end is of no use


class Answers:
    """Days are added where a plant fails the real year. Bounds from fewer days still hold, and so
    do the plants that passed."""

    def __init__(self, result: Result, pool: Pool, checkpoints: Checkpoints) -> None:
        self._result, self._pool, self._saved = result, pool, checkpoints
        self._search, self._faults = uuid4().hex, list[str]()
        seconds = max(result.settings.seconds, _LEAST_SECONDS_TO_CHECK)
        self.rounds = rounds_for(result.case, result.horizon, result.year, seconds)
        for trials in checkpoints.load_rounds(self.rounds.read):
            self.rounds.add(trials)
        loaded = map(self.up_to_date, checkpoints.load_answers())
        self._points = {point.goal: point for point in loaded if point}
        self._reaches, self._reused = checkpoints.load_reaches(), len(self._points)

    @property
    def points(self) -> list[Point]:
        """In an order that does not depend on which of them were saved."""
        return sorted(self._points.values(), key=lambda point: point.goal.ranges)

    @property
    def notes(self) -> list[str]:
        notes = [f"{self._reused} answers were already found and are used again"] * bool(
            self._reused
        )
        if added := sum(map(len, self.rounds.rounds)):
            notes.append(f"hard days and outages, added where a plant fell short: {added}")
        if self.rounds.was_cut_short:
            notes.append(warning("the time limit ended a test of a plant on the hardest days"))
        return notes + [warning(fault) for fault in dict.fromkeys(self._faults)]

    def settle(self, goal: Goal, label: str) -> Point:
        """The cheapest plant for the goal that passes every test."""
        while (point := self._points.get(replace(goal, limit=None))) is None:
            self.ask(goal, label)
        return point

    def ask(self, goal: Goal, label: str) -> None:
        """If its plant fails the real year, days are added and the goal stays unanswered."""
        point = self._run(Cheapest(self._search, goal), label)
        point, days = replace(point, goal=replace(goal, limit=None)), self.rounds.horizon
        if (plant := point.solution) and (fault := self._fault(plant, goal)):
            if self.rounds.horizon is not days:
                added = " and ".join(map(self.rounds.label, self.rounds.rounds[-1]))
                report(Progress("search", f"{label}: its plant fails, so this is added: {added}"))
                self._saved.save_rounds(self.rounds.rounds)
                return
            self._faults.append(f"{label}: a plant was left out: {fault}")
            point = replace(point, status="failed", solution=None, message=fault)
        elif point.bound == -math.inf and not plant:
            self._faults.append(f"{label}: {point.message or 'the solver gave no answer'}")
        else:
            self._saved.save_answer(point)
        self._points[point.goal] = point

    def reaches(self, offer: Offer, sign: int) -> list[Reach]:
        """One for each horizon that it was asked on."""
        key = f"{sign} {offer.name}"
        return [reach for own, reach in self._reaches.items() if own.partition(" ")[2] == key]

    def ask_reach(self, goal: Goal, offer: Offer, sign: int, room: float, label: str) -> bool:
        """False if it is already known for the present days."""
        if (key := f"{self.rounds.horizon.total_steps} {sign} {offer.name}") in self._reaches:
            return False
        reach = self._run(HowFar(self._search, goal, offer.now, sign, room), label)
        self._reaches[key] = reach if isinstance(reach, Reach) else Reach()
        self._saved.save_reaches(self._reaches)
        return True

    def up_to_date(self, point: Point) -> Point | None:
        """With its plant run on all the present days, and audited; None if that fails."""
        if point.solution is None:
            return point
        days, steps = self.rounds.horizon.years, [len(r.dispatch) for r in point.solution.runs]
        if any(own > year.total_steps for own, year in zip(steps, days, strict=True)):
            return None  # the record of the days that were added is lost
        plant = self.rounds.up_to_date(point.solution)
        if not plant or audit(self._result.case, self.rounds.horizon, plant, *point.goal.limits):
            return None
        return replace(point, solution=plant)

    def _fault(self, plant: Solution, goal: Goal) -> str | None:
        rounds = self.rounds
        if violations := audit(self._result.case, rounds.horizon, plant, *goal.limits):
            return f"the audit failed: {violations[0]}"
        if goal.limit is not None and plant.value("cost") > goal.limit:
            return None  # only its cost is used, to choose the next probe
        if cause := rounds.refusal(plant):
            return str(cause)
        if rounds.turns_down(plant) or (rounds.has_no_room and rounds.hard_days(plant)):
            return "it falls short in the real year"
        return None

    def _run(self, work: Callable[[Case, Horizon, Settings], Any], label: str) -> Any:
        """Always in the first slot, whose solver has the cuts. Threads share out the days."""
        result, is_local = self._result, getattr(self._pool, "keeps_models", False)
        task = Task("", result.case, self.rounds.horizon, result.settings, Goal(), work=work)
        threads = self._pool.slots if is_local else 1
        return Job(self._pool, replace(task, threads=threads), label).result()
