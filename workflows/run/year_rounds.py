"""The plant is tested on each operating year's own real year, whose days are added to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...cases import Case, Horizon
from ...cases.days.spells import Spell
from ...cases.futures.tree import each_future, futures_of
from ...cases.operating import joined_years, operating_years, year_labels
from ...cases.stages.staging import staging_of
from ...cases.stages.stated import stage_years
from ...postprocess.results.survival import Survival
from ...solvers.solution import Solution
from .rounds import Rounds, Trial

YearTrial = tuple[int, Trial]


def rounds_for(case: Case, first: Horizon, year: Horizon | None, seconds: float) -> Any:
    return (Rounds if case.is_one_year else YearRounds)(case, first, year, seconds)


class YearRounds:
    """As `Rounds`, with stages or futures."""

    def __init__(self, case: Case, first: Horizon, year: Horizon | None, seconds: float) -> None:
        self._case, self.horizon, self._labels = case, first, year_labels(case)
        priced = [p for f in each_future(case) for p in (staging_of(f).priced if f.stages else [f])]
        self._years = [
            Rounds(running, days, year and year.years[number], seconds, priced[number])
            for number, (running, days, *_) in enumerate(operating_years(case, first))
        ]
        self.rounds: list[list[YearTrial]] = []

    @property
    def was_cut_short(self) -> bool:
        return any(year.was_cut_short for year in self._years)

    @property
    def has_no_room(self) -> bool:
        return any(year.has_no_room for year in self._years)

    def read(self, saved: Any) -> YearTrial:
        number, trial = saved
        return number, self._years[number].read(trial)

    def label(self, trial: YearTrial) -> str:
        return f"{self._years[trial[0]].label(trial[1])} in {self._labels[trial[0]]}"

    def add(self, trials: Sequence[YearTrial]) -> None:
        for number in dict.fromkeys(number for number, _ in trials):
            self._years[number].add([trial for year, trial in trials if year == number])
        self._note_round(trials)

    def refusal(self, plant: Solution) -> str | None:
        causes = zip(self._labels, map(Rounds.refusal, self._years, plant.runs), strict=True)
        return next((f"in {label}, {cause}" for label, cause in causes if cause), None)

    def turns_down(self, plant: Solution) -> bool:
        before = [len(year.rounds) for year in self._years]
        verdicts = list(map(Rounds.turns_down, self._years, plant.runs))
        added = [
            (number, trial)
            for number, year in enumerate(self._years)
            for trials in year.rounds[before[number] :]
            for trial in trials
        ]
        if added:
            self._note_round(added)
        return any(verdicts)

    def hard_days(self, plant: Solution) -> list[Spell]:
        found = map(Rounds.hard_days, self._years, plant.runs)
        return [spell for spells in found for spell in spells]

    def up_to_date(self, plant: Solution) -> Solution | None:
        runs = tuple(filter(None, map(Rounds.up_to_date, self._years, plant.runs)))
        if len(runs) < len(plant.runs):
            return None
        return plant if runs == plant.runs else plant.with_runs(runs)

    def survivals(self, plants: Sequence[Solution]) -> list[Survival]:
        """Those of the year in which some plant has the least to spare."""
        found = [own.survivals([p.runs[n] for p in plants]) for n, own in enumerate(self._years)]
        if not any(found):
            return []

        def spare(year: int) -> tuple[float, float]:
            return min((-p.unproven_starts, p.least_hours / p.required_hours) for p in found[year])

        case, worst = self._case, min((n for n, own in enumerate(found) if own), key=spare)
        stages: Sequence[int | None] = stage_years(case) if case.stages else [None]
        future = futures_of(case).names[worst // len(stages)] if case.has_futures else None
        return [replace(p, stage=stages[worst % len(stages)], future=future) for p in found[worst]]

    def _note_round(self, trials: Sequence[YearTrial]) -> None:
        self.rounds.append(list(trials))
        days = [year.horizon for year in self._years]
        self.horizon = joined_years(self._case, days, self.horizon.notes)
