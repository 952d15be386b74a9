"""A staged case in the money and units that a model is built in."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..horizon import Horizon, StagedHorizon
from ..money.levelised import levelised, money_unit
from ..schema import Case
from .staging import staging_of, with_staging


def levelised_stages(case: Case, horizon: Horizon) -> tuple[Case, Horizon]:
    """Each stage has its own money. That of the plan stays the case's."""
    staging = staging_of(case)
    cases, days = zip(*map(levelised, staging.running, horizon.years), strict=True)
    restated = tuple(zip(cases, map(money_unit, staging.running), strict=True))
    case = case.model_copy(update={"finance": case.finance.levelised(0)})
    return with_staging(case, replace(staging, restated=restated)), StagedHorizon.of(days)


def with_tables(case: Case, restate: Callable[[Any], Any]) -> Case:
    """A levelised case in which each table that a model reads has been restated."""
    staging = staging_of(case)
    periods = tuple(
        replace(p, finance=restate(p.finance), offers={n: restate(u) for n, u in p.offers.items()})
        for p in staging.periods
    )
    held = staging.held and {lot: restate(size) for lot, size in staging.held.items()}
    restated = tuple((restate(running), worth) for running, worth in staging.restated)
    if staging.decided:
        known, orders = staging.decided
        orders = {key: (restate(size), count) for key, (size, count) in orders.items()}
        staging = replace(staging, decided=(known, orders))
    return with_staging(case, replace(staging, periods=periods, held=held, restated=restated))
