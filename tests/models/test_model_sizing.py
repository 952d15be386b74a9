"""Sizes and capital, solved by hand."""

import pytest
from pytest import approx

from plants import boiler, cheapest, fuel_cell, small_case, unit

CURVE = {"polynomial": [0.25, 0.25]}


@pytest.mark.parametrize(
    "rate, years, yearly",
    [(0, 4, 250), (0.1, 2, 1000 * 0.1 * 1.21 / 0.21), (1e-15, 4, 250)],
)
def test_capital_is_paid_as_an_annuity(rate, years, yearly):
    finance = {"interest_rate": rate, "years": years}
    case = small_case({"boiler": boiler(capital_cost=100)}, heat=10, finance=finance)
    assert cheapest(case).cost == approx(yearly + 240)


@pytest.mark.parametrize(
    "keys, size, cost",
    [
        ({}, 10, 100 + 480),
        ({"max_size": 4}, 4, 40 + 4 * 48 + 6 * 72),
        ({"fixed_cost": 100}, 10, 680),
        ({"fixed_cost": 150}, 0, 720),  # built, it would come to 730
        ({"min_size": 20}, 20, 200 + 480),
        ({"min_size": 30}, 0, 720),  # built, 780
        ({"module_size": 4}, 12, 120 + 480),  # two modules: 80 + 384 + 144 = 608
        ({"module_size": 9}, 9, 90 + 9 * 48 + 72),  # two modules: 660
        ({"module_size": 4, "max_size": 11}, 8, 608),
        ({"size": 50, "fixed_cost": 7}, 50, 507 + 480),  # paid for, though the grid alone is 720
        ({"size": 0, "fixed_cost": 7}, 0, 720),
    ],
)
def test_size_rules(keys, size, cost):
    # A kW for the day costs 48 from the cell and 72 from the grid.
    units = {"cell": fuel_cell(capital_cost=10, **keys)}
    plant = cheapest(small_case(units, electricity=10, grid={"import_price": 3}))
    assert (plant.sizes["cell"], plant.cost) == approx((size, cost))


def test_battery_is_at_least_as_large_as_the_pv():
    battery = unit("battery", capital_cost=2, at_least_size_of="pv")
    units = {"pv": unit("pv", capital_cost=1), "battery": battery}
    case = small_case(units, electricity=10, irradiance=1000, grid={"import_price": 1})
    assert cheapest(case).cost == approx(30)  # unlinked: 10


@pytest.mark.parametrize("kw, largest", [(100, 1e3), (100, 1e6), (100, 1e9), (1, 1e9), (0.01, 1)])
def test_the_answer_does_not_depend_on_scale_or_on_a_generous_limit(kw, largest):
    # The cell runs flat out by day, at 50%. The night's tenth is below its minimum load. If a
    # huge limit let "built" or "on" leak, the fixed cost or the start would be missing.
    cell = fuel_cell(
        max_size=largest, electric_efficiency=CURVE, min_load=0.5,
        capital_cost=1, fixed_cost=2 * kw, start_cost=3 * kw,
    )  # fmt: skip
    units = {"cell": cell, "battery": unit("battery", max_size=largest, capital_cost=50)}
    grid = {"import_price": 4, "export_price": 0.1}
    plant = cheapest(small_case(units, electricity=[0.1 * kw, kw], grid=grid))
    assert plant.sizes == approx({"cell": kw, "battery": 0})
    assert plant.cost == approx(kw * (1 + 2 + 3 + 12 * 2 + 12 * 0.1 * 4))
