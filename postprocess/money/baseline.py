"""Doing nothing, solved and audited like any other plant. Every gain is measured against it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

import pandas as pd

from ...cases import Case, Horizon
from ...cases.operating import refuse_several_years
from ...cases.schema.units.sized import Component
from ...cases.variants.baseline import Makeup, NoBaseline, makeup_of
from ...solvers.solution import Goal, Point, Settings, Solution
from ..audit import audit
from ..audit.table import expected_columns
from .accounts import Accounts, annual_accounts
from .life import Life

if TYPE_CHECKING:
    from ...solvers.given import GivenRun

_LEAST_SECONDS = 10  # a limit that is meant for the front must not leave it without a baseline
_ANY_GAP = 0.99
_AMPLE = 2  # times all peaks and sizes together: more than any added unit is asked for
_PENALTY_HOURS = 1e5  # of the dearest kWh, for each kW and year: ten times what a kW can save


@dataclass(frozen=True, eq=False)
class BaselinePlant:
    case: Case
    """The case with only the baseline's tariff and units."""
    horizon: Horizon
    """The same days, without outages, and with the baseline's tariff as `grid.*`."""
    sizes: dict[str, float]
    dispatch: pd.DataFrame
    accounts: Accounts
    makeup: Makeup
    gap: float = 0.0
    """How far its cost may be above that of the best way to run it."""
    rides_out_outage: bool | None = None
    """None if that was not asked."""
    point: int | None = None
    """The point of the front that is this same plant, run the same way."""
    stages: "tuple[BaselinePlant, ...]" = ()
    """With stages: how it runs in each. `accounts` are then those of its whole `life`, and the
    case, days, sizes and dispatch those of the first stage."""
    life: Life | None = None
    futures: "tuple[BaselinePlant, ...]" = ()
    """With futures: each one's own. `accounts` are then the expected ones."""

    @classmethod
    def of(
        cls, case: Case, horizon: Horizon, makeup: Makeup, dispatch: pd.DataFrame
    ) -> "BaselinePlant":
        """From the whole case and its days. Any outages in the dispatch are dropped."""
        own, days = makeup.case(case), makeup.days(case, horizon.without_trials())
        dispatch = dispatch[: days.days * days.steps_per_day]
        sizes = {name: unit.size or 0.0 for name, unit in own.units.items()}
        return cls(own, days, sizes, dispatch, annual_accounts(own, days, sizes, dispatch), makeup)

    @property
    def runs(self) -> "list[BaselinePlant]":
        """In each operating year."""
        return [run for part in self.futures or [self] for run in part.stages or [part]]

    @property
    def solution(self) -> Solution:
        return Solution(self.sizes, self.dispatch, self.accounts.cost, self.accounts.emissions_kg)

    def or_point(self, case: Case, points: list[Point]) -> "BaselinePlant":
        """Run as the cheapest point is, if that is this plant. Two solves may differ by the gap,
        and building nothing must gain nothing."""
        for number, point in enumerate(points):
            plant = point.solution
            if plant is None or point.goal != replace(Goal(), then=point.goal.then):
                continue
            if case.baseline.grid or {n: s for n, s in plant.sizes.items() if s} != self.sizes:
                continue
            dispatch = plant.dispatch[: len(self.dispatch)].reindex(
                columns=expected_columns(self.case)
            )
            if not audit(
                self.case, self.horizon, replace(plant, sizes=self.sizes, dispatch=dispatch)
            ):
                accounts = annual_accounts(self.case, self.horizon, self.sizes, dispatch)
                return replace(
                    self, dispatch=dispatch, accounts=accounts, gap=point.gap, point=number
                )
        return self


def baseline(
    case: Case, horizon: Horizon, settings: Settings | None = None, year: Horizon | None = None
) -> BaselinePlant | None:
    """None if the case has none; `solve_baseline` says why."""
    found = solve_baseline(case, horizon, settings or Settings(), year)
    return found if isinstance(found, BaselinePlant) else None


def solve_baseline(
    case: Case,
    horizon: Horizon,
    settings: Settings,
    year: Horizon | None = None,
    makeup: Makeup | None = None,
    priced: Case | None = None,
) -> BaselinePlant | str:
    """The baseline, or why there is none. `year` is the case's own, to save making it again.

    It keeps the limits on imports and rides out the case's outage, as far as it can. For a stage,
    whose case has no prices, its units are chosen as for the `priced` one.
    """
    refuse_several_years(case, "one year's baseline")
    try:
        stated = makeup or makeup_of(priced or case, horizon)
    except NoBaseline as reason:
        return str(reason)
    seconds = max(settings.for_horizon(horizon).seconds, _LEAST_SECONDS)
    settings, outage_days = Settings(settings.gap, seconds), None
    if makeup is None and horizon.outage_days.any():
        from ...cases.days.assembly import build_year, real_days  # with every reader of files

        outage_days = real_days(case, year or build_year(case))
    outages = [None] if outage_days is None else [outage_days, None]
    for own, starts in product(_with_and_without_limits(case, stated), outages):
        if found := _least_added(case, horizon.without_trials(), own, settings, starts):
            return _audited(case, horizon, *found, None if outage_days is None else bool(starts))
    carriers = " or ".join(f"[baseline.{c}]" for c in horizon.carriers if horizon.demand(c).any())
    return f"no way was found for the existing units to meet the demand; state {carriers}"


def _with_and_without_limits(case: Case, makeup: Makeup) -> Iterator[Makeup]:
    yield makeup
    if makeup.case(case) != (lifted := replace(makeup, keeps_limits=False)).case(case):
        yield lifted


def _least_added(
    case: Case, horizon: Horizon, makeup: Makeup, settings: Settings, starts: Horizon | None
) -> "tuple[Makeup, GivenRun] | None":
    """With no unsized unit if that will do, and otherwise with the fewest kW of them."""
    from ...solvers.given import GivenRun, cheapest_run, dearest_kwh

    def run(own: Makeup, plant: Case, settings: Settings = settings) -> GivenRun | None:
        days = own.days(case, horizon), starts and own.days(case, starts, in_outage=True)
        limit = None if own.unsized else case.hard_limit_kg  # no unit is added for it
        return cheapest_run(plant, days[0], settings, days[1], limit)

    bare = makeup.sized({})
    # Each demand has one supply, so the only dispatch is the best, however loose its bound.
    is_forced = not bare.kept and bool(bare.added) and not case.baseline.electricity
    if found := run(
        bare, bare.case(case), replace(settings, gap=_ANY_GAP) if is_forced else settings
    ):
        return bare, replace(found, gap=0.0) if is_forced else found
    if not makeup.unsized:
        return None
    days = makeup.days(case, horizon)
    most_kw = sum(days.demand(c).max() for c in days.carriers) + sum(
        map(case.largest_size, makeup.kept)
    )
    lowest = min([1, *(v.min() for n, v in days.series.items() if n.startswith("capacity."))])
    plant = makeup.case(case, _AMPLE * float(most_kw / lowest))
    units = dict(plant.units)
    for name in makeup.unsized:
        years = max(case.finance.years, units[name].lifetime_years or 0)
        penalty = Component(capital_cost=_PENALTY_HOURS * years * dearest_kwh(plant, days))
        units[name] = units[name].model_copy(update={"components": {"penalty": penalty}})
    if (sizing := run(makeup, plant.model_copy(update={"units": units}))) is None:
        return None
    sized = makeup.sized(sizing.plant.sizes)
    if found := run(sized, sized.case(case)):
        return sized, found
    # Held to the last digit, the sizes may no longer be feasible.
    roomy = makeup.sized({name: size * (1 + 1e-6) for name, size in sizing.plant.sizes.items()})
    return (roomy, found) if (found := run(roomy, roomy.case(case))) else None


def _audited(
    case: Case, horizon: Horizon, makeup: Makeup, run: "GivenRun", rides_out: bool | None
) -> BaselinePlant | str:
    if faults := audit(makeup.case(case), run.horizon, run.plant):
        return f"its dispatch failed the audit: {faults[0]}"
    plant = BaselinePlant.of(case, horizon, makeup, run.plant.dispatch)
    return replace(plant, gap=run.gap, rides_out_outage=rides_out)
