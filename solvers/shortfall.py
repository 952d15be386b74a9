"""Say why a case has no feasible plant."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..cases import Case, Horizon
from ..cases.schema import CARRIERS
from ..models.plant import UNMET
from .certified.point import PointSolver
from .proof import report_fault
from .solution import Goal, NoFeasiblePlant, Point, Settings

_SHOWN = 1e-6  # in the solver's unit of power
_MOST_STEPS = 600


def confirmed(
    case: Case, horizon: Horizon, settings: Settings, point: Point, suspects: Collection[int]
) -> Point:
    """An "infeasible" stands only if a second model, which may leave demand unmet, must do so."""
    if point.status != "infeasible" or point.goal.caps:
        return point
    if cause := explain_shortfall(case, horizon, settings, suspects):
        return replace(point, message=str(cause))
    report_fault(f"{case.name} is called infeasible, and is not")
    message = 'the solver said "infeasible", but a second model meets all demand; try --solver scip'
    return Point(point.goal, "failed", seconds=point.seconds, message=message)


def explain_shortfall(
    case: Case, horizon: Horizon, settings: Settings, suspects: Collection[int] = ()
) -> NoFeasiblePlant | None:
    """Describes what the best plant leaves unmet; None if that is nothing."""
    quick = replace(settings, solver="highs", gap=0.01, time_limit=20)
    days = _hardest_days(horizon, suspects)
    extent, horizon = "in all" if len(days) == horizon.days else "at least", horizon.select(days)
    solver = PointSolver(case, horizon, quick, shortfall=True)
    point = solver.solve(Goal(), break_ties=False)
    lines = [f"{case.name}: no plant within the case's limits meets the demand."]
    if point.status == "infeasible":
        lines = [
            f"{case.name}: the sizes contradict each other. Check size, min_size, module_size "
            "and at_least_size_of against max_size and roof.area_m2."
        ]
    for carrier in CARRIERS if point.solution else ():
        assert point.solution is not None
        unmet = point.solution.dispatch[f"{UNMET}.{carrier}"].to_numpy()
        if unmet.max() > (shown := _SHOWN * solver.scale.power):
            day, step = divmod(int(np.argmax(unmet > unmet.max() - shown)), horizon.steps_per_day)
            hour, minute = divmod(round(step * horizon.step_hours * 60), 60)
            lines.append(
                f"  {carrier} is short by {unmet.max():.6g} kW at {hour:02}:{minute:02} on day "
                f"{days[day]} ({horizon.labels[day]}), where the demand is "
                f"{horizon.demand(carrier)[day, step]:.6g} kW; {extent}, "
                f"{horizon.annual(unmet):,.0f} kWh in {horizon.annual(unmet > shown):,.0f} hours "
                "a year"
            )
    if point.solution and len(lines) == 1:
        return None
    if len(lines) > 1:
        lines.append("Raise a max_size or the grid's limit, lower a min_load, or add a unit.")
    return NoFeasiblePlant("\n".join(lines))


def _hardest_days(horizon: Horizon, suspects: Collection[int]) -> list[int]:
    """All the days; or, of a long horizon, those that proved it infeasible."""
    if not suspects or horizon.days * horizon.steps_per_day <= _MOST_STEPS:
        return list(range(horizon.days))
    return sorted(suspects)
