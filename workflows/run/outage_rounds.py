"""Size, check every start of an outage, add the worst that fail, and repeat."""

import math
from collections.abc import Sequence

import numpy as np

from ...cases import Case, Horizon
from ...cases.days.assembly import real_days
from ...cases.days.outage import Starts, first_starts
from ...postprocess.results.survival import Survival
from ...solvers.outages.check import MOST_ROUNDS, Verdict, check_starts
from ...solvers.outages.plant import FixedPlant
from ...solvers.outages.simulation import simulate
from ...solvers.outages.trials import extended
from ...solvers.solution import Solution

_LEAST_CAP_HOURS, _CAP_TIMES = 72, 2  # survival is followed for three days, or twice the outage


class OutageRounds:
    def __init__(self, case: Case, first: Horizon, year: Horizon | None) -> None:
        """`first` is from `build_horizon`."""
        self._case, self.horizon = case, first
        self.starts = Starts.of(case, first, real_days(case, year))
        self._in_horizon = first_starts(case, self.starts)
        self._passed: dict[tuple[float, ...], Verdict] = {}
        self.rounds: list[list[int]] = []
        """The starts that each round added."""

    def add(self, starts: Sequence[int]) -> None:
        self.horizon = self.horizon.joined(self.starts.scenarios(starts))
        self._in_horizon += starts
        self.rounds.append(list(starts))

    def refusal(self, solution: Solution) -> str | None:
        """Why a plant fails for good, once the rounds are used up."""
        if len(self.rounds) < MOST_ROUNDS or not (failed := self._verdict(solution).failed):
            return None
        return (
            f"after {MOST_ROUNDS} rounds its plant still fails the outage from "
            f"{self.starts.label(failed[0])}; add a margin to outage.hours or outage.load_share"
        )

    def turns_down(self, solution: Solution) -> bool:
        """Whether the plant fails from some start, which is then in the horizon."""
        failed = self._verdict(solution).failed
        if set(failed) & set(self._in_horizon):
            return True  # it was sized before another plant's failure added that start
        if not failed:
            return False
        apart = [start for start in failed if abs(start - failed[0]) >= self.starts.length]
        self.add([failed[0], *apart[:1]])  # each slows later solves, and settles its neighbours
        return True

    def up_to_date(self, solution: Solution) -> Solution | None:
        """With a dispatch for the outages that were added since it was sized, if one is found."""
        missing = self._in_horizon[len(self._known(solution)) :]
        return extended(self._plant(solution), solution, missing) if missing else solution

    def survival(self, solution: Solution) -> Survival:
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
        return FixedPlant.of(self._case, self.starts, self.horizon, solution)

    def _known(self, solution: Solution) -> list[int]:
        """The starts that its dispatch has days for."""
        lacking = self.horizon.days - len(solution.dispatch) // self.horizon.steps_per_day
        return self._in_horizon[: len(self._in_horizon) - lacking // self.starts.days_each]

    def _verdict(self, solution: Solution) -> Verdict:
        plant = self._plant(solution)
        verdict = self._passed.get(plant.key) or check_starts(plant, self._known(solution))
        if not verdict.failed:
            self._passed[plant.key] = verdict
        return verdict
