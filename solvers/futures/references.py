"""The best cost of each future alone, from which regret is measured."""

from ...cases import Case, Horizon
from ...cases.futures.risk import with_best_costs
from ...cases.futures.tree import futures_of
from ..method import solver_for
from ..shortfall import confirmed
from ..solution import (
    Goal,
    NoFeasiblePlant,
    Settings,
)


def with_references(case: Case, horizon: Horizon, settings: Settings) -> Case:
    """With each future's own best cost, if regret is minimised. Raises NoFeasiblePlant."""
    if not case.has_futures or case.risk.minimise != "regret" or case._best_costs:
        return case
    futures, costs = futures_of(case), []
    for name, own, days in zip(futures.names, futures.cases, horizon.futures, strict=True):
        named = own.model_copy(update={"name": f"{case.name}: future {name}"})
        point = solver_for(own, days, settings).solve(Goal(), break_ties=False)
        if (point := confirmed(named, days, settings, point, ())).solution is None:
            raise NoFeasiblePlant(point.message or f"{named.name}: no plant was found")
        costs.append(point.solution.cost)
    return with_best_costs(case, tuple(costs))
