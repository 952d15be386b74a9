"""Whether a store is worth running from day to day, found by trying it."""

from dataclasses import replace
from functools import partial

from ...cases import Case, Horizon, build_horizon
from ...cases.days.linking import may_gain_by_linking
from ...cases.messages import dotted, warning
from ...cases.operating import by_year
from ..deadline import NO_DEADLINE, Deadline, OutOfTime
from ..progress.events import Progress, report
from ..solution import Goal

_MOST_DAYS = 24  # that are tried: the whole year would take as long as solving it
_MATTERS = 1e-3  # of the cost: as much as the usual gap


def linked_where_it_pays(
    case: Case, horizon: Horizon, year: Horizon | None, deadline: Deadline = NO_DEADLINE
) -> Horizon:
    """`horizon` is from `build_horizon`. The relaxation's least cost is found with the days as
    cycles and in calendar order, and they are linked if the two differ."""
    if not case.is_one_year:
        return (
            by_year(case, partial(linked_where_it_pays, deadline=deadline), horizon, year)
            or horizon
        )
    if year is None or not (stores := may_gain_by_linking(case, horizon)):
        return horizon
    offer, days = case.as_offered().model_copy(update={"outage": None}), horizon.without_trials()
    if not days.stand_ins or len(set(days.stand_ins)) > 2 * _MOST_DAYS:
        time = case.time.model_copy(update={"typical_days": _MOST_DAYS, "link_days": False})
        days = build_horizon(offer.model_copy(update={"time": time}), year)
    report(Progress("check", "trying whether linked days change the cost"))
    try:
        cycles, linked = (
            _least_cost(offer, order, deadline) for order in (days, _linked(days, year))
        )
    except OutOfTime:
        note = warning(
            "the time limit ended the trial of linked days, so each day is a cycle; if "
            f"{dotted(('units', stores[0]))} could pay from day to day, set time.link_days = true"
        )
        return replace(horizon, notes=(*horizon.notes, note))
    if not abs(linked - cycles) > _MATTERS * abs(cycles):  # nor if neither has a plant
        return horizon
    note = (
        f"the days are linked in calendar order, as running {dotted(('units', stores[0]))} from "
        "day to day changes the cost; time.link_days = false makes each a cycle"
    )
    return replace(_linked(horizon, year), notes=(*horizon.notes, note))


def _linked(horizon: Horizon, year: Horizon) -> Horizon:
    return horizon.linked(horizon.stand_ins or range(year.days))


def _least_cost(case: Case, horizon: Horizon, deadline: Deadline) -> float:
    from ...models import build_plant
    from ..linear.matrix import Problem
    from ..scaling import Scale
    from .relaxation import Relaxation
    from .separation import tolerance_for

    scale = Scale.of(case, horizon)
    problem = Problem(build_plant(*scale.applied(case, horizon), "core"))
    (relaxation := Relaxation(problem, tolerance_for(_MATTERS))).aim(Goal())
    return relaxation.solve(deadline) * scale.total("cost")
