"""Net metering by period, nested blocks and rewarded peaks, worked by hand for both solvers."""

import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess import Result
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.repeated_days import RepeatedDays

from plants import fuel_cell, small_case, unit

pytestmark = pytest.mark.parametrize("method", [PointSolver, DecomposedSolver])
PANELS = {"pv": unit("source", yields=1, size=10)}


def solved(method, units, grid, days):
    case = small_case(units, grid=grid, days=days)
    point = method(case, horizon := build_horizon(case), Settings(gap=1e-4)).solve(Goal())
    assert not audit(case, horizon, point.solution)
    return point


def cost(*arguments):
    """Proven, so that the model is neither cheaper nor dearer than the accounts."""
    point = solved(*arguments)
    assert point.status == "optimal"
    return point.solution.cost


def months(**loads):
    return [{"weight": 1, "months": month, "electricity": kw} for month, kw in loads.items()]


def by_month(**prices):
    return [*({"months": month, "price": own} for month, own in prices.items()), {"price": 1}]


@pytest.mark.parametrize(
    ("grid", "loads", "bill"),
    [
        # January's 240 kWh pay for February's 120, and for half of those of a dear March.
        ({"import_price": by_month(mar=5)}, {"jan": 0, "feb": 15, "mar": 20}, 120 * 5),
        ({"import_price": by_month(mar=5)}, {"jan": 0, "mar": 30}, 240 * 5),
        ({"import_price": 1}, {"jan": 20, "feb": 0}, 240),  # a credit never goes back
        ({"import_price": 1, "export_price": 0.25}, {"jan": 20, "feb": 0}, 240 - 60),
        ({"import_price": [1, 3]}, {"jan": [30, 0], "feb": [10, 15]}, 240),  # nor to other hours
        # February would owe only its minimum anyway, but its kWh use up the credit.
        ({"import_price": 1, "minimum_bill_per_month": 100}, {"jan": 5, "feb": 14, "mar": 20}, 416),
        (
            {"energy_charge": [{"tiers": [{"up_to": 100, "price": 1}, {"price": 3}]}]},
            {"jan": 5, "feb": 12.5, "mar": 20},
            100 + 80 * 3,
        ),
        ({"import_price": by_month(feb=-1)}, {"jan": 10, "feb": 10}, -240),
    ],
)
def test_credits_in_kwh(method, grid, loads, bill):
    assert cost(method, PANELS, grid | {"net_metering": "kwh"}, months(**loads)) == approx(
        bill, 2e-4
    )


@pytest.mark.parametrize(
    ("grid", "loads", "bill"),
    [
        ({"import_price": by_month(mar=5)}, {"jan": 0, "mar": 20}, 1200 - 240),
        ({"import_price": [1, 3]}, {"jan": [30, 0], "feb": [30, 10]}, 240 - 360 + 240),
        (
            {"import_price": 1, "demand_charge": 2},
            {"jan": [30, 0], "feb": 0},
            120 + 40,
        ),  # it lapses
        ({"import_price": 1, "export_price": 0.5}, {"jan": 0, "feb": [30, 5]}, 180 - 120),
        ({"import_price": 1, "export_price": 2}, {"jan": [15, 0], "feb": 20}, 240 - 120),
        ({"import_price": 1, "minimum_bill_per_month": 100}, {"jan": 5, "feb": 14, "mar": 20}, 416),
    ],
)
def test_credits_in_money(method, grid, loads, bill):
    grid = grid | {"net_metering": "money"}
    assert cost(method, PANELS, grid, months(**loads)) == approx(bill, 2e-4)


def test_a_battery_earns_only_what_the_rule_allows(method):
    # 120 kWh are used at 1 and 120 at 3. A kWh of battery costs 0.5, and there is room for 500.
    def best(rule):
        units = {"battery": unit("battery", max_size=500, capital_cost=0.5)}
        grid = {"import_price": [1, 3], "net_metering": rule, "standing_charge_per_month": 50}
        point = solved(method, units, grid, months(jan=10))
        case = small_case(units, grid=grid, days=months(jan=10))
        warnings = " ".join(Result(case, build_horizon(case), [point]).warnings)
        return (
            point.solution.sizes["battery"],
            point.solution.cost,
            "pay the site up to 520" in warnings,
        )

    assert best("kwh") == approx((120, 240 + 60 + 50, False), 2e-3)
    assert best("money") == approx((240, 120 + 50, False), 2e-3)
    assert best(True) == approx((500, 480 - 1000 + 250 + 50, True), 2e-3)


def test_like_days_may_run_in_different_ways(method):
    # Four days need 960 kWh at 3. A cell that runs all day at 40 kW makes them in one, at 2.
    cell = fuel_cell(size=40, min_load=1)
    grid, days = {"import_price": 3, "net_metering": "kwh"}, months(jan=10) * 4
    case = small_case({"cell": cell}, grid=grid, days=days)
    point = RepeatedDays(case, build_horizon(case), Settings(), method).solve(Goal())
    assert point.bound <= point.solution.cost == approx(1920)


NESTED = [
    {"up_to": 500, "within": 10, "price": 6},
    {"up_to": 10, "up_to_per": "kw", "price": 4},
    {"price": 1},
]


@pytest.mark.parametrize("rule", [False, True, "kwh"])
def test_nested_blocks_make_it_all_or_nothing(method, rule):
    # At 100 kW the bill is 3,000 + 2,000 + 1,400. A kW of the cell costs 48 and its capital.
    def best(capital, most=100):
        grid = {"energy_charge": [{"tiers": NESTED}], "net_metering": rule}
        return cost(
            method, {"cell": fuel_cell(capital_cost=capital, max_size=most)}, grid, months(jan=100)
        )

    assert best(17) == approx(6400, 2e-4)
    assert best(15) == approx(6300, 2e-4)
    # At 20 kW the block ends before its first tier does: 200 kWh at 6, and 280 at 1.
    assert best(10, most=80) == approx(80 * 58 + 1480, 2e-4)


@pytest.mark.parametrize("rule", [True, "kwh"])
def test_nested_blocks_count_net_kwh(method, rule):
    # 720 kWh are bought at a peak of 60 kW, and 120 sold: 500 at 6, and 100 at 4.
    grid = {"energy_charge": [{"tiers": NESTED}], "net_metering": rule}
    assert cost(method, PANELS, grid, months(jan=[70, 0])) == approx(3400, 2e-4)


def test_a_rewarded_peak_is_billed_as_it_is_and_the_bound_stays_true(method):
    # 1,200 kWh at a peak of 100 kW: 500 at 1 and 700 at 3. So a kW more would save 10.
    rising = [{"tiers": [{"up_to": 5, "price": 1}, {"price": 3}], "up_to_per": "kw"}]
    grid, days = {"energy_charge": rising}, months(jan=[105, 5])
    panels = {"pv": unit("source", yields=1, size=5)}
    assert cost(method, panels, grid | {"demand_charge": 11}, days) == approx(2600 + 1100, 2e-4)
    point = solved(method, panels, grid, days)
    assert point.bound <= 2600 <= point.solution.cost + 1e-6 and point.solution.cost == approx(2600)
