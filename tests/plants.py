"""Small cases for tests. One day counts once and capital is paid in one year, so that a total
is plain arithmetic: a kW for a whole day is 24 kWh."""

from concurrent.futures import Future
from dataclasses import replace
from typing import Any

import pytest

from trigen.cases import Case, build_horizon, parse_case
from trigen.postprocess.audit import audit
from trigen.solvers import Front, Goal, Point, PointSolver, Settings, Solution, solve_front
from trigen.solvers.processes.worker import solve_task
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.scheduler import run_cases

Table = dict[str, Any]

TIGHT = Settings(gap=1e-6, time_limit=60)
_DAY_KEYS = ("electricity", "heat", "cooling", "irradiance", "temperature")

# A kW of PV costs 1000 / 10 years = 100 a year and gives 12 h × 365 × 0.1 = 438 kWh, worth 43.8.
# So the front is a straight line from no PV (87,600; 876 t) to 1000 kW (143,800; 438 t).
SOLAR_CASE = """
name = "solar"
finance = { interest_rate = 0, years = 10 }
grid = { import_price = 0.1, emission_factor = 1.0 }
units.pv = { kind = "pv", max_size = 2000, capital_cost = 1000 }
days = [{ weight = 365, electricity = 100, irradiance = [0, 100] }]
"""


def small_case(units: Table | None = None, **keys: Any) -> Case:
    """Keys of a day make the only day; others are top-level. Gas costs 1 and emits 1 per kWh."""
    of_a_day = (*_DAY_KEYS, *keys.get("carriers", ()))
    day = {"weight": 1} | {key: keys.pop(key) for key in of_a_day if key in keys}
    defaults = {
        "finance": {"interest_rate": 0, "years": 1},
        "fuels": {"gas": {"price": 1, "emission_factor": 1}},
        "days": [day],
        "units": units or {},
    }
    return parse_case(defaults | keys)


def unit(kind: str, **keys: Any) -> Table:
    """Free, and of any size up to 1000, unless the keys say otherwise."""
    return {"kind": kind} | ({} if "size" in keys else {"max_size": 1000}) | keys


def fuel_cell(**keys: Any) -> Table:
    """With gas at 1, a kWh of its electricity costs 2."""
    return unit("fuel_cell", **{"fuel": "gas", "electric_efficiency": 0.5} | keys)


def engine(**keys: Any) -> Table:
    """With gas at 1, a kWh of its electricity costs 2."""
    return fuel_cell(**keys) | {"kind": "engine"}


def boiler(**keys: Any) -> Table:
    """With gas at 1, a kWh of its heat costs 1."""
    return unit("boiler", **{"fuel": "gas", "efficiency": 1} | keys)


def assert_audited(case: Case, point: Point) -> None:
    assert point.solution is not None, f"{point.status}: {point.message}"
    cap = point.goal.cap if point.goal.objective == "cost" else None
    violations = audit(case, build_horizon(case), point.solution, cap)
    assert not violations, "\n".join(map(str, violations))


def solve_point(case: Case, goal: Goal | None = None, settings: Settings = TIGHT) -> Point:
    """An audited answer that is proven optimal."""
    point = PointSolver(case, build_horizon(case), settings).solve(goal or Goal())
    assert_audited(case, point)
    assert point.status == "optimal", f"{point.status} with gap {point.gap:.3g}"
    return point


def cheapest(case: Case) -> Solution:
    solution = solve_point(case).solution
    assert solution is not None
    return solution


def breaches(
    case: Case, plant: Solution, sizes: Table | None = None, columns: Table | None = None
) -> set[str]:
    """The rules that a plant breaks once some sizes and columns are changed, but for its totals."""
    changed = replace(
        plant, sizes=plant.sizes | (sizes or {}), dispatch=plant.dispatch.assign(**columns or {})
    )
    rules = {violation.rule for violation in audit(case, build_horizon(case), changed)}
    return rules - {"cost", "emissions", "primary_energy"}


def audited_front(case: Case, points: int, settings: Settings = TIGHT) -> Front:
    front = solve_front(case, build_horizon(case), settings, points)
    for point in front.points:
        assert_audited(case, point)
    return front


def stopped_and_resumed(case, folder):
    """A front of three points that is stopped at its third task; and the pool that finished it."""
    cases, options = [(case, folder)], RunOptions(3)
    with pytest.raises(KeyboardInterrupt):
        run_cases(cases, options, InProcess(stop_after=2))
    (outcome,) = run_cases(cases, options, pool := InProcess())
    return outcome, pool


class InProcess:
    """Several slots hand back answers for days that have since been added to, as a cluster does."""

    def __init__(self, slots=1, stop_after=None):
        self.slots, self.stop_after, self.tasks = slots, stop_after, []

    def submit(self, task):
        if len(self.tasks) == self.stop_after:
            raise KeyboardInterrupt
        self.tasks += [task] * (not task.work)
        (answer := Future()).set_result(solve_task(task))
        return answer
