import pytest

from trigen.solvers import Settings

from plants import audited_front, boiler, small_case, unit


@pytest.mark.parametrize(("gap", "pump"), [(1e-3, 0), (1e-6, 0.01)])
def test_a_sliver_is_dropped_only_where_the_gap_allows(gap, pump):
    """A boiler's heat costs 1 and the pump's 0.5, so 0.01 kW of pump saves 0.12 in 2400."""
    units = {"boiler": boiler(), "pump": unit("heat_pump", cop=2, max_size=0.01)}
    case = small_case(units, heat=100, grid={"import_price": 1})
    (point,) = audited_front(case, 1, Settings(gap)).points
    assert point.solution.sizes["pump"] == pytest.approx(pump)
    assert point.status == "optimal" and point.bound == pytest.approx(2399.88)


def test_a_sliver_that_is_needed_stays():
    units = {"boiler": boiler(max_size=99.99), "pump": unit("heat_pump", cop=1, capital_cost=1)}
    case = small_case(units, heat=100, grid={"import_price": 2})
    (point,) = audited_front(case, 1, Settings()).points
    assert point.solution.sizes["pump"] == pytest.approx(0.01)
