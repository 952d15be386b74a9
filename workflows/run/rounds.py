"""Size a plant, test it on the whole year, add the worst days that it fails, and repeat.

The test is of every start of an outage, and of every step with the grid in place.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from operator import index
from typing import TYPE_CHECKING, Any

import numpy as np

from ...cases import Case, Horizon
from ...cases.days.assembly import real_days
from ...cases.days.outage import Starts, first_starts
from ...cases.days.spells import Spell, is_checked, spell_days, spell_starts, year_in_steps
from ...postprocess.audit.sizes import lacks_redundancy
from ...postprocess.results.survival import Survival
from ...solvers.deadline import Deadline, OutOfTime
from ...solvers.outages.plant import MOST_ROUNDS, FixedPlant
from ...solvers.solution import Solution

if TYPE_CHECKING:
    from ...solvers.outages.check import Verdict

Trial = int | Spell
"""The start of an outage, or some hard days."""

_LEAST_CAP_HOURS, _CAP_TIMES = 72, 2  # survival is followed for three days, or twice the outage
_MOST_HARD_DAYS = 28  # a plant that needs more lives on its stores, and needs the year in order


class Rounds:
    """Pyomo is imported only when a plant is tested, so the first goal does not wait for it."""

    def __init__(
        self,
        case: Case,
        first: Horizon,
        year: Horizon | None,
        seconds: float = math.inf,
        priced: Case | None = None,
    ) -> None:
        """`first` has only the outages of `build_horizon`. Each test of a plant has `seconds`.

        `priced` is the case for which a stage's days were chosen.
        """
        self._seconds = seconds
        self.was_cut_short = False
        """Whether some plant's hard days were not all tested in that time."""
        self._case, self.horizon, self._year = case, first, year
        self._in_horizon: list[Trial] = list(
            first_starts(priced or case, self.starts) if case.outage else ()
        )
        self._passed: dict[tuple[float, ...], Verdict] = {}
        self._failures: dict[tuple[float, ...], list[Spell]] = {}
        self.rounds: list[list[Trial]] = []
        """What each round added."""

    @cached_property
    def starts(self) -> Starts:
        return Starts.of(self._case, self.horizon, real_days(self._case, self._year))

    @cached_property
    def _days(self) -> Horizon:
        assert self._year is not None
        return year_in_steps(self._year, self.horizon.steps_per_day)

    @property
    def has_no_room(self) -> bool:
        """For more hard days."""
        return sum(own.days for own in self._spells(self._in_horizon)) >= _MOST_HARD_DAYS

    def read(self, saved: Any) -> Trial:
        """From a file. Raises ValueError or TypeError unless this case can have it."""
        if isinstance(saved, list):
            spell, year = Spell(*map(index, saved)), self._year
            if year is not None and 0 <= spell.first < year.days and 0 < spell.days <= 7:
                return spell
        elif self._case.outage and 0 <= index(saved) < self.starts.count:
            return index(saved)
        raise ValueError(saved)

    def survivals(self, plants: Sequence[Solution]) -> list[Survival]:
        return list(map(self.survival, plants)) if self._case.outage else []

    def label(self, trial: Trial) -> str:
        if isinstance(trial, int):
            return f"the outage from {self.starts.label(trial)}"
        return (
            f"{trial.days} hard day{'s' * (trial.days > 1)} from {self._days.labels[trial.first]}"
        )

    def add(self, trials: Sequence[Trial]) -> None:
        for own in trials:
            days = (
                self.starts.scenarios([own])
                if isinstance(own, int)
                else spell_days(self._days, own)
            )
            self.horizon = self.horizon.joined(days)
        self._in_horizon += trials
        self.rounds.append(list(trials))

    def refusal(self, solution: Solution) -> str | None:
        """Why a plant fails an outage for good, once the rounds are used up."""
        if not self._case.outage or len(self.rounds) < MOST_ROUNDS:
            return None
        if not (failed := self._verdict(solution).failed):
            return None
        return (
            f"after {MOST_ROUNDS} rounds its plant still fails {self.label(failed[0])}; add a "
            "margin to outage.hours or outage.load_share"
        )

    def turns_down(self, solution: Solution) -> bool:
        """Whether the plant fails some trial, which is then in the horizon."""
        failed: Sequence[Trial] = self._verdict(solution).failed if self._case.outage else []
        failed = failed or self.hard_days(solution)
        if set(failed) & set(self._in_horizon):
            return True  # it was sized before another plant's failure added that
        if not failed:
            return False
        if starts := [own for own in failed if isinstance(own, int)]:
            apart = [start for start in starts if abs(start - starts[0]) >= self.starts.length]
            failed = [starts[0], *apart[:1]]  # each slows later solves, and settles its neighbours
        elif self.has_no_room:
            return False
        self.add(failed)
        return True

    def hard_days(self, solution: Solution) -> list[Spell]:
        """Some of those that the plant fails on, or has no spare unit for; none if it passes."""
        from ...solvers.outages.hard_days import failing_spells

        if not is_checked(self._case, self.horizon, self._year):
            return []
        plant = self._plant(solution)
        if self._failures.get(plant.key) != []:
            lacking = sorted({*lacks_redundancy(self._case, self._days, solution.sizes).values()})
            known = self._spells(self._known(solution))
            case, deadline = _as_operated(plant, built_only=True), Deadline(self._seconds)
            try:
                self._failures[plant.key] = [Spell(day, 1) for day in lacking] or failing_spells(
                    case, self._days, known, deadline
                )
            except OutOfTime:
                self._failures[plant.key], self.was_cut_short = [], True
        return self._failures[plant.key]

    def up_to_date(self, solution: Solution) -> Solution | None:
        """With a dispatch for the days that were added since it was sized, if one is found."""
        from ...solvers.outages.trials import extended

        plant: Solution | None = solution
        for own in self._in_horizon[len(self._known(solution)) :]:
            fixed = self._plant(solution)
            if isinstance(own, Spell):
                starts = spell_starts(self._days, own.days)
                fixed = FixedPlant(_as_operated(fixed), starts, solution.sizes, {})
            start = own if isinstance(own, int) else own.first * self._days.steps_per_day
            plant = plant and extended(fixed, plant, [start])
        return plant

    def survival(self, solution: Solution) -> Survival:
        from ...solvers.outages.simulation import simulate

        starts, days, verdict = self.starts, self.starts.days, self._verdict(solution)
        per_hour, rest = divmod(days.steps_per_day, 24)
        shown = np.arange(0, starts.count, 1 if rest else per_hour)
        cap = max(math.ceil(_LEAST_CAP_HOURS / days.step_hours), _CAP_TIMES * starts.length)
        steps = simulate(self._plant(solution), shown, cap).steps
        steps = np.maximum(steps, starts.length * verdict.is_safe[shown])
        return Survival(
            (steps * days.step_hours).reshape(days.days, -1),
            days.labels,
            days.weights,
            starts.outage.hours,
            cap * days.step_hours,
            int(np.count_nonzero(~verdict.is_safe)),
        )

    def _plant(self, solution: Solution) -> FixedPlant:
        starts = self.starts if self._case.outage else spell_starts(self._days, 1)
        return FixedPlant.of(self._case, starts, self.horizon, solution)

    def _length(self, trial: Trial) -> int:
        return self.starts.days_each if isinstance(trial, int) else trial.days

    @staticmethod
    def _spells(trials: Sequence[Trial]) -> list[Spell]:
        return [own for own in trials if isinstance(own, Spell)]

    def _known(self, solution: Solution) -> list[Trial]:
        """The trials that its dispatch has days for."""
        known = list(self._in_horizon)
        lacking = self.horizon.days - len(solution.dispatch) // self.horizon.steps_per_day
        while lacking > 0:
            lacking -= self._length(known.pop())
        return known

    def _verdict(self, solution: Solution) -> "Verdict":
        from ...solvers.outages.check import check_starts

        plant, known = self._plant(solution), self._known(solution)
        starts = [own for own in known if isinstance(own, int)]
        verdict = self._passed.get(plant.key) or check_starts(
            plant, starts, Deadline(self._seconds)
        )
        if not verdict.failed:
            self._passed[plant.key] = verdict
        return verdict


def _as_operated(plant: FixedPlant, built_only: bool = False) -> Case:
    """While the grid holds. What a store keeps back for an outage is then its least level."""
    case = plant.case.with_sizes({n: s for n, s in plant.sizes.items() if s or not built_only})
    held = {
        name: case.units[name].model_copy(update={"min_level": kwh / plant.sizes[name]})
        for name, kwh in plant.reserves.items()
        if plant.sizes[name]
    }
    return case.model_copy(update={"units": case.units | held, "outage": None})
