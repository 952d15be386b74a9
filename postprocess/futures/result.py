"""A solved case with futures. Each point of its front is one plant for them all."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from ...cases import Case
from ...cases.futures.tree import futures_of
from ...solvers.solution import Point
from ..decision.drivers import Finding, Limit
from ..money.accounts import Accounts, mean_accounts
from ..money.baseline import BaselinePlant
from ..money.criteria import lifetime_criteria
from ..money.finance import Investment
from ..plans.baseline import doing_nothing, in_every_future
from ..plans.result import StagedResult
from ..results.built import Built
from ..results.result import Result
from .tables import chance_of_loss


def result_class(case: Case) -> type[Result]:
    return FuturesResult if case.has_futures else StagedResult if case.stages else Result


class FuturesResult(Result):
    """Costs, CO2 and cash flows are the expected ones."""

    @cached_property
    def futures(self) -> list[Result]:
        usual = self.doing_nothing
        if not isinstance(usual, BaselinePlant | str):
            usual = doing_nothing(self.case, self.horizon, self.settings, self.year)
        return [
            result_class(own)(
                own,
                self.horizon.futures[number],
                [_in_future(point, number) for point in self.points],
                self.settings,
                self.year and self.year.futures[number],
                doing_nothing=usual if isinstance(usual, str) else usual.futures[number],
                is_part=True,
            )
            for number, own in enumerate(futures_of(self.case).cases)
        ]

    @property
    def parts(self) -> dict[str, Result]:
        names = (f"future {name}" for name in futures_of(self.case).names)
        return dict(zip(names, self.futures, strict=True))

    @property
    def _chances(self) -> tuple[float, ...]:
        return futures_of(self.case).probabilities

    @cached_property
    def built(self) -> list[dict[str, Built]]:
        each = zip(*(future.built for future in self.futures), strict=True)
        return [first | {n: b for own in others for n, b in own.items() if n not in first}
                for first, *others in each]  # fmt: skip

    @cached_property
    def baseline_or_reason(self) -> BaselinePlant | str:
        return in_every_future(self.case, [future.baseline_or_reason for future in self.futures])

    @cached_property
    def accounts(self) -> list[Accounts]:
        each = zip(*(future.accounts for future in self.futures), strict=True)
        return [mean_accounts(own, self._chances) for own in each]

    @cached_property
    def criteria(self) -> list[dict[str, float | None]]:
        usual = self.baseline.accounts if self.baseline else None
        return [
            lifetime_criteria(self.case, self.horizon, plant, accounts, usual)
            for plant, accounts in zip(self.solutions, self.accounts, strict=True)
        ]

    @cached_property
    def investments(self) -> list[Investment]:
        each = zip(*(future.investments for future in self.futures), strict=True)
        return [Investment.mean(own, self._chances) for own in each]

    @cached_property
    def limits(self) -> list[list[Limit]]:
        each = zip(*(future.limits for future in self.futures), strict=True)
        return [list(dict.fromkeys(limit for own in point for limit in own)) for point in each]

    def findings_at(self, number: int) -> list[Finding]:
        return self.in_parts(lambda future: future.findings_at(number))

    @property
    def outdated(self) -> list[Finding]:
        return []

    @cached_property
    def baseline_findings(self) -> list[Finding]:
        return self.in_parts(lambda future: future.baseline_findings)

    def table(self) -> pd.DataFrame:
        chances = [chance_of_loss(self, number) for number in range(len(self.investments))]
        return super().table().assign(**{"chance_of_loss": chances} if chances else {})


def _in_future(point: Point, number: int) -> Point:
    """It has the gap of the whole."""
    assert point.solution is not None
    plant = point.solution.futures[number]
    value = plant.value(point.goal.objective)
    return replace(point, solution=plant, bound=value - min(point.gap, 1e9) * abs(value))
