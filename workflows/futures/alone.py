"""Each future by itself: its own cheapest plant, and its own baseline."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ...cases import Case, Horizon
from ...cases.futures.tree import futures_of
from ...postprocess.audit import audit
from ...postprocess.money.baseline import BaselinePlant
from ...postprocess.plans.baseline import doing_nothing, why_no_baseline
from ...postprocess.results.built import GivenPlant
from ...postprocess.results.csv_json import finite_or_none
from ...solvers.outages.plant import MOST_ROUNDS
from ...solvers.processes.worker import Task
from ...solvers.solution import Goal, NoFeasiblePlant, Point, Settings
from ..run.checkpoints import Checkpoints
from ..run.year_rounds import rounds_for


@dataclass(frozen=True, eq=False)
class Alone:
    plant: GivenPlant | str
    """Or why none was found."""
    baseline: BaselinePlant | str


def cheapest_plant(case: Case, horizon: Horizon, settings: Settings, year: Horizon | None) -> Point:
    """Audited, and tested on the real year as a run's points are."""
    from ...solvers.front import answer_goal
    from ...solvers.method import solver_for

    settings = settings.for_horizon(horizon)
    rounds = rounds_for(case, horizon, year, max(settings.seconds, 5))
    for _ in range(MOST_ROUNDS + 1):
        days = rounds.horizon
        point = answer_goal(solver_for(case, days, settings), case, days, settings, Goal())
        if point.solution and (faults := audit(case, days, point.solution)):
            return Point(point.goal, "failed", message=f"the audit failed: {faults[0]}")
        if point.solution is None or not rounds.turns_down(point.solution):
            return point
    return Point(Goal(), "failed", message="its plants go on failing in the real year")


def _solve_alone(
    year: Horizon | None, case: Case, horizon: Horizon, settings: Settings
) -> Alone | Point:
    point = cheapest_plant(case, horizon, settings, year)
    if point.status == "infeasible":
        return point
    found = point.solution and GivenPlant.of(point.solution, finite_or_none(point.bound))
    cause = point.message or f"no plant within the time limit ({point.status})"
    return Alone(found or cause, doing_nothing(case, horizon, settings, year))


class FuturesAlone:
    """Hands them out as tasks, and keeps their answers so that a run can go on."""

    def __init__(
        self, case: Case, horizon: Horizon, year: Horizon | None, settings: Settings,
        checkpoints: Checkpoints,
    ) -> None:  # fmt: skip
        """`settings` are for one future."""
        futures = futures_of(case) if case.has_futures else None
        self._tasks, self._saved = dict[str, Task](), dict[str, Checkpoints]()
        for number, name in enumerate(futures.names if futures else ()):
            assert futures is not None
            key, days = f"future {name}", horizon.futures[number]
            own = futures.cases[number].model_copy(update={"name": f"{case.name}: {key}"})
            work = partial(_solve_alone, year and year.futures[number])
            self._tasks[key] = Task("", own, days, settings.for_horizon(days), Goal(), work=work)
            self._saved[key] = checkpoints.of_future(number, own, days)
        self._answers: dict[str, Alone] = {}
        self.waiting: Iterator[tuple[str, Task]] = iter(())

    def start(self) -> None:
        for key, saved in self._saved.items():
            if plant := saved.load_alone():
                task = self._tasks[key]
                usual = why_no_baseline(task.case, task.horizon) or saved.load_baseline()
                self._answers |= {key: Alone(plant, usual)} if usual else {}
        self.waiting = iter([item for item in self._tasks.items() if item[0] not in self._answers])

    def __contains__(self, key: str) -> bool:
        return key in self._tasks

    @property
    def answers(self) -> list[Alone] | None:
        """None until all are there."""
        is_done = len(self._answers) == len(self._tasks)
        return [self._answers[key] for key in self._tasks] if is_done else None

    @property
    def counts(self) -> tuple[int, int]:
        return len(self._answers), len(self._tasks)

    def record(self, key: str, answer: Alone | Point) -> Alone:
        """A `Point` tells of a future that has no plant, or of a task that was lost."""
        if isinstance(answer, Point) and answer.status == "infeasible":
            raise NoFeasiblePlant(answer.message)
        own = answer if isinstance(answer, Alone) else Alone(answer.message, answer.message)
        self._answers[key] = own
        if isinstance(own.plant, GivenPlant):
            self._saved[key].save_alone(own.plant)
        if isinstance(own.baseline, BaselinePlant):
            self._saved[key].save_baseline(own.baseline)
        return own
