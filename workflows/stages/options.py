"""Run an option that is a plan: each stage's plant by itself, and then the whole life's money."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.money.vintage import Vintage
from ...cases.schema.units.lineup import is_bought
from ...cases.stages.staging import Staging, staging_of
from ...cases.variants.options import WORKS, at_lump_price, repriced
from ...cases.variants.plans import orders, plan_case
from ...postprocess.figures import amount
from ...postprocess.money.capital import new_price
from ...postprocess.money.life import Life, RunningYear
from ...postprocess.plans.words import plan_words
from ...postprocess.results.options import Standing
from ...postprocess.results.result import Result
from ...solvers.processes.worker import Task
from ...solvers.solution import Settings
from ..options import OptionRun, OptionWork, task_for

Owned = list[tuple[Vintage, float]]
Run = tuple[Standing, list[pd.DataFrame]]


def plan_task(result: Result, name: str, is_replayed: bool, seconds: float) -> Task:
    """As `option_task`."""
    case = plan_case(result.case, name)
    given = orders(staging_of(case).years[:-1], result.case.options[name])
    work = partial(PlanWork, [order.price for order in given])
    return task_for(result, case, work, is_replayed, seconds)


@dataclass(frozen=True, eq=False)
class PlanWork:
    prices: list[float | None]
    year: Horizon | None
    is_replayed: bool
    notes: list[str]
    seconds: float

    def __call__(self, case: Case, horizon: Horizon, settings: Settings) -> OptionRun:
        staging, runs, notes = staging_of(case), [], dict[str, int]()
        for number, (period, running) in enumerate(
            zip(staging.periods, staging.running, strict=True)
        ):
            sizes = {name: unit.size for name, unit in running.units.items() if unit.size}
            year, seconds = self.year and self.year.years[number], self.seconds / len(self.prices)
            rules = {"roof": period.stated.roof, "redundancy": period.stated.redundancy}
            work = OptionWork(sizes, None, year, self.is_replayed, [], seconds)
            runs.append(work(running.model_copy(update=rules), horizon.years[number], settings))
            for note in runs[-1].notes:
                notes.setdefault(note, period.year)
        owned = [
            entry for n, price in enumerate(self.prices) for entry in _bought(staging, n, price)
        ]
        on_days = _joined(case, owned, [run.on_days for run in runs])
        real = [run.on_year for run in runs if run.on_year]
        life = on_days[0].life
        assert life is not None
        said = [f"in stage {year}, {note}" for note, year in notes.items()]
        breaches = [f"in stage {notes[note]}, {note}" for run in runs for note in run.breaches]
        over = list(_over_budget(staging, life, case.currency))
        on_year = _joined(case, owned, real) if len(real) == len(runs) else None
        return OptionRun(
            plan_words(case, life), on_days, on_year, said + over + self.notes, breaches + over
        )


def _bought(staging: Staging, number: int, price: float | None) -> Owned:
    """Or kept, from the first stage. A lump price is shared as it is without stages."""
    lots = {staging.name(lot): lot for lot in staging.lots if lot.stages.start == number}
    owned = {name: (staging.vintage(lot), staging.lots[lot] or 0.0) for name, lot in lots.items()}
    if price is None:
        return list(owned.values())
    new = {n: v.unit for n, (v, _) in owned.items() if is_bought(v.unit)}
    listed = {name: new_price(unit, owned[name][1]) for name, unit in new.items()}
    factor = price / total if (total := sum(listed.values())) else 1.0
    for name, unit in at_lump_price(new, price, listed).items():
        if name == WORKS:
            terms = staging.periods[number].finance
            works = Vintage(name, unit, terms.during(0, terms.years), terms.period[0], terms.years)
            owned[name] = works, 1.0
        else:
            vintage, size = owned[name]
            later = tuple((since, repriced(offer, factor)) for since, offer in vintage.later_offers)
            owned[name] = replace(vintage, unit=unit, later_offers=later), size
    return list(owned.values())


def _joined(case: Case, owned: Owned, runs: Sequence[Run]) -> Run:
    stages = [standing for standing, _ in runs]
    life = Life(case.finance, owned, [RunningYear(s.case, s.sizes, s.accounts) for s in stages])
    times = [period.weights[1] for period in staging_of(case).periods]
    kwh, hours = np.dot(times, [(stage.unmet_kwh, stage.unmet_hours) for stage in stages]).tolist()
    whole = Standing.of(case, stages[0].sizes, life.accounts, life)
    return replace(whole, unmet_kwh=kwh, unmet_hours=hours), [
        t for _, tables in runs for t in tables
    ]


def _over_budget(staging: Staging, life: Life, currency: str) -> Iterator[str]:
    for period in staging.periods:
        budget = period.finance.capital_budget
        if budget is not None and life.spent(period.finance.period[0]) > budget * (1 + 1e-9):
            limit = f"{amount(budget)} {currency}"
            yield f"in stage {period.year}, it costs more than the budget of {limit}"
