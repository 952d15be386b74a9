"""Goals that hold sizes within ranges, on one solver whose cuts and rows stay."""

import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.solution import SizeRange

from plants import engine, small_case


@pytest.mark.parametrize("method", [PointSolver, DecomposedSolver])
def test_each_range_holds_for_its_own_goal_only(method):
    """10 kW cost 720 a day from the grid. A kW of engine saves 24, and costs 4 or 14."""
    units = {"cheap": engine(capital_cost=4, max_size=8), "dear": engine(capital_cost=14)}
    case = small_case(units, electricity=10, grid={"import_price": 3})
    horizon = build_horizon(case)
    solver = method(case, horizon, Settings(1e-5))
    for ranges, cost in (
        ([], 720 - 8 * 20 - 2 * 10),
        ([SizeRange(("cheap",), 0, 5)], 720 - 5 * 20 - 5 * 10),
        ([SizeRange(("dear",), 12)], 720 - 10 * 24 + 12 * 14),
        ([SizeRange(("cheap", "dear"), 0, 9)], 720 - 8 * 20 - 10),
        ([SizeRange(("cheap", "dear"), 11)], 720 - 10 * 24 + 8 * 4 + 3 * 14),
        ([SizeRange(("cheap",), 9)], None),
        ([], 720 - 8 * 20 - 2 * 10),
    ):
        point = solver.solve(Goal(ranges=tuple(ranges)))
        if cost is None:
            assert point.status == "infeasible"
            continue
        assert (point.solution.cost, point.bound) == approx((cost, cost), rel=2e-5)
        assert not audit(case, horizon, point.solution)
