"""An island's year as one block, which chooses the sizes itself."""

import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.solvers import Goal, Settings, solve_front
from trigen.solvers.by_days import DecomposedSolver

from plants import assert_audited, small_case, unit

pytestmark = pytest.mark.slow


def sunny_then_dark():
    """10 kW for 64 days needs 20 kW in the 32 sunny ones, and 32 × 240 kWh in store."""
    days = [{"weight": 1, "electricity": [10] * 24, "irradiance": 1000 * sun} for sun in (1, 0)]
    units = {
        "pv": unit("pv", capital_cost=100, performance_ratio=1),
        "store": unit("storage", carrier="electricity", capital_cost=1, max_size=1e5),
    }
    return small_case(
        units, days=[days[0]] * 32 + [days[1]] * 32, fuels={}, time={"link_days": True}
    )


def test_a_sunny_month_is_stored_for_a_dark_one_and_is_the_clean_end_too():
    case = sunny_then_dark()
    solver = DecomposedSolver(case, build_horizon(case), Settings())
    for goal in (Goal("cost"), Goal("emissions")):
        point = solver.solve(goal)
        assert_audited(case, point)
        assert (point.goal, point.status) == (goal, "optimal")
        assert point.solution.sizes == approx({"pv": 20, "store": 7680}, rel=1e-4)
        assert solver.relaxed.block_chooses_sizes
    assert (point.bound, point.tie_bound) == approx((0, 2000 + 7680), rel=1e-3)


def test_with_no_time_it_gives_a_quick_plant_and_the_front_shows_the_open_gap():
    front = solve_front(case := sunny_then_dark(), build_horizon(case), Settings(time_limit=0))
    (point,) = front.points
    assert_audited(case, point)
    assert (point.goal, point.status) == (Goal("cost"), "time_limit")
    assert point.bound <= 2000 + 7680 < point.solution.cost <= 1.51 * (2000 + 7680)
