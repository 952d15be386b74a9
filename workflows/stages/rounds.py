"""Each stage's plant is tested on that stage's own year, and its days are added to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...cases import Case, Horizon
from ...cases.days.spells import Spell
from ...cases.horizon import StagedHorizon
from ...cases.stages.staging import staging_of
from ...postprocess.results.survival import Survival
from ...solvers.solution import Solution
from ..run.rounds import Rounds, Trial

StageTrial = tuple[int, Trial]


class StagedRounds:
    """As `Rounds`, for a plan."""

    def __init__(self, case: Case, first: Horizon, year: Horizon | None, seconds: float) -> None:
        staging, self.horizon = staging_of(case), first
        self._years = staging.years
        self._stages = [
            Rounds(running, first.years[n], year and year.years[n], seconds, staging.priced[n])
            for n, running in enumerate(staging.running)
        ]
        self.rounds: list[list[StageTrial]] = []

    @property
    def was_cut_short(self) -> bool:
        return any(stage.was_cut_short for stage in self._stages)

    @property
    def has_no_room(self) -> bool:
        return any(stage.has_no_room for stage in self._stages)

    def read(self, saved: Any) -> StageTrial:
        number, trial = saved
        return number, self._stages[number].read(trial)

    def label(self, trial: StageTrial) -> str:
        return f"{self._stages[trial[0]].label(trial[1])} in stage {self._years[trial[0]]}"

    def add(self, trials: Sequence[StageTrial]) -> None:
        for number in dict.fromkeys(number for number, _ in trials):
            self._stages[number].add([trial for stage, trial in trials if stage == number])
        self._note_round(trials)

    def refusal(self, plan: Solution) -> str | None:
        causes = zip(self._years, map(Rounds.refusal, self._stages, plan.years), strict=False)
        return next((f"in stage {year}, {cause}" for year, cause in causes if cause), None)

    def turns_down(self, plan: Solution) -> bool:
        before = [len(stage.rounds) for stage in self._stages]
        verdicts = list(map(Rounds.turns_down, self._stages, plan.years))
        added = [
            (number, trial)
            for number, stage in enumerate(self._stages)
            for trials in stage.rounds[before[number] :]
            for trial in trials
        ]
        if added:
            self._note_round(added)
        return any(verdicts)

    def hard_days(self, plan: Solution) -> list[Spell]:
        return [
            spell for found in map(Rounds.hard_days, self._stages, plan.years) for spell in found
        ]

    def up_to_date(self, plan: Solution) -> Solution | None:
        years = tuple(filter(None, map(Rounds.up_to_date, self._stages, plan.years)))
        if len(years) < len(plan.years):
            return None
        return (
            plan if years == plan.years else replace(plan, dispatch=years[0].dispatch, years=years)
        )

    def survivals(self, plans: Sequence[Solution]) -> list[Survival]:
        """Those of the stage in which some plan has the least to spare."""
        found = (s.survivals([plan.years[n] for plan in plans]) for n, s in enumerate(self._stages))
        by_year = {year: points for year, points in zip(self._years, found, strict=False) if points}
        if not by_year:
            return []

        def spare(year: int) -> tuple[float, float]:
            return min(
                (-p.unproven_starts, p.least_hours / p.required_hours) for p in by_year[year]
            )

        worst = min(by_year, key=spare)
        return [replace(point, stage=worst) for point in by_year[worst]]

    def _note_round(self, trials: Sequence[StageTrial]) -> None:
        self.rounds.append(list(trials))
        self.horizon = StagedHorizon.of(
            [stage.horizon for stage in self._stages], self.horizon.notes
        )
