"""A solved case with stages. Each point of its front is a plan."""

from collections.abc import Iterator
from functools import cached_property

from ...cases.operating import year_labels
from ...cases.stages.offers import count_of
from ...cases.stages.staging import staging_of
from ..decision.doing_nothing import unlikeness
from ..decision.drivers import Finding, Limit, never_stopped
from ..decision.tariff_doubts import no_export, tariff_doubts
from ..money.accounts import Accounts
from ..money.baseline import BaselinePlant
from ..money.criteria import lifetime_criteria
from ..money.finance import Investment
from ..money.life import Life
from ..money.schedule import Schedule
from ..results.built import Built, built_units
from ..results.result import Result
from .baseline import doing_nothing, or_cheapest, points_in_stage
from .drivers import plan_limits, worn_out_within_a_stage


class StagedResult(Result):
    """Costs are equal yearly sums, CO2 is the mean year's, and sizes are the first stage's."""

    @cached_property
    def stages(self) -> list[Result]:
        usual = self.baseline_or_reason
        return [
            Result(
                running,
                self.horizon.years[number],
                points_in_stage(self.points, number),
                self.settings,
                self.year and self.year.years[number],
                doing_nothing=usual if isinstance(usual, str) else usual.stages[number],
                is_part=True,
            )
            for number, running in enumerate(staging_of(self.case).running)
        ]

    @property
    def parts(self) -> dict[str, Result]:
        return dict(zip(year_labels(self.case), self.stages, strict=True))

    @cached_property
    def lives(self) -> list[Life]:
        return [Life.of(self.case, self.horizon, plant) for plant in self.solutions]

    @cached_property
    def built(self) -> list[dict[str, Built]]:
        staging = staging_of(self.case)
        later = {
            name: Built(0.0, unit.size_unit, 0 if count_of(unit) else None)
            for period in staging.periods
            for name, unit in period.stated.stated_units.items()
        }
        return [later | built_units(staging.running[0], plant.sizes) for plant in self.solutions]

    @cached_property
    def baseline_or_reason(self) -> BaselinePlant | str:
        found = self.doing_nothing
        if not isinstance(found, BaselinePlant | str):
            found = doing_nothing(self.case, self.horizon, self.settings, self.year)
        return found if isinstance(found, str) else or_cheapest(self.case, found, self.points)

    @cached_property
    def accounts(self) -> list[Accounts]:
        return [life.accounts for life in self.lives]

    @cached_property
    def criteria(self) -> list[dict[str, float | None]]:
        usual = self.baseline.accounts if self.baseline else None
        return [
            lifetime_criteria(self.case, self.horizon, plant, accounts, usual)
            for plant, accounts in zip(self.solutions, self.accounts, strict=True)
        ]

    @cached_property
    def investments(self) -> list[Investment]:
        usual = self.baseline_life
        return [life.against(usual) for life in self.lives] if usual else []

    @cached_property
    def limits(self) -> list[list[Limit]]:
        return [plan_limits(self.case, plant) for plant in self.solutions]

    def findings_at(self, number: int) -> list[Finding]:
        def of_stage(stage: Result) -> Iterator[Finding]:
            plant = stage.solutions[number]
            run = stage.case, Schedule(stage.horizon, plant.dispatch), plant.sizes
            yield from (*never_stopped(*run), *no_export(*run))
            yield from tariff_doubts(stage.case, stage.horizon, stage.solutions)

        limits = [limit.finding for limit in self.limits[number]]
        worn = worn_out_within_a_stage(self.case, self.solutions[number])
        return [*limits, *worn, *self.in_parts(of_stage)]

    @property
    def outdated(self) -> list[Finding]:
        return []

    @cached_property
    def baseline_findings(self) -> list[Finding]:
        if self.baseline is None:
            return super().baseline_findings

        def of_stage(stage: Result) -> Iterator[Finding]:
            assert isinstance(stage.doing_nothing, BaselinePlant)
            return unlikeness(stage.case, stage.doing_nothing, self.settings.gap)

        return self.in_parts(of_stage)
