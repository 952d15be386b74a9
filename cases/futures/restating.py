"""A case with futures in the money and units that a model is built in."""

from collections.abc import Callable
from dataclasses import replace

from ..horizon import BranchedHorizon, Horizon
from ..money.levelised import levelised, money_unit
from ..schema import Case
from .tree import futures_of, with_futures

Restate = Callable[[Case, Horizon], tuple[Case, Horizon]]


def levelised_futures(case: Case, horizon: Horizon) -> tuple[Case, Horizon]:
    """Each future has its own money. That of the whole stays the case's."""
    futures = futures_of(case)
    case = with_futures(case, replace(futures, worths=tuple(map(money_unit, futures.cases))))
    case = case.model_copy(update={"finance": case.finance.levelised(0)})
    return restated_futures(case, horizon, levelised)


def restated_futures(case: Case, horizon: Horizon, restate: Restate) -> tuple[Case, Horizon]:
    futures = futures_of(case)
    cases, days = zip(*map(restate, futures.cases, horizon.futures), strict=True)
    return with_futures(case, replace(futures, cases=cases)), BranchedHorizon.of(days)
