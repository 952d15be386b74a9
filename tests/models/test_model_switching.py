"""On/off rules and ramps, solved by hand.

A 10 kW cell makes electricity at 2. The grid sells at 3 unless a test says otherwise, and buys
nothing, so the cell must be off wherever the demand is below its minimum load.
"""

import pytest
from pytest import approx

from plants import boiler, cheapest, fuel_cell, small_case


def run(demand, price=3, **keys):
    units = {"cell": fuel_cell(**{"size": 10, "min_load": 0.5} | keys)}
    return cheapest(small_case(units, electricity=demand, grid={"import_price": price}))


def output(demand, price=3, **keys):
    return run(demand, price, **keys).dispatch["cell.electricity"].tolist()


def test_minimum_load():
    assert output([4, 5, 12]) == approx([0, 5, 10])  # else 4 in the first step


def test_minimum_load_is_a_share_of_the_chosen_size():
    # 8 kW serve 4 + 8; 10 kW serve only the 10. Without the rule, 10 kW would serve 14.
    units = {"cell": fuel_cell(min_load=0.5)}
    plant = cheapest(small_case(units, electricity=[4, 10], grid={"import_price": 3}))
    assert (plant.sizes["cell"], plant.cost) == approx((8, 12 * (12 * 2 + 2 * 3)))


def test_any_converter_takes_a_minimum_load():
    units = {"big": boiler(size=10, min_load=0.5), "poor": boiler(efficiency=0.5)}
    assert cheapest(small_case(units, heat=[2, 10])).cost == approx(12 * (4 + 10))  # else 12 × 12


@pytest.mark.parametrize(
    "demand, starts, expected",
    [
        ([8, 0, 9, 0], 2, [8, 0, 9, 0]),
        ([8, 0, 9, 0], 1, [0, 0, 9, 0]),
        ([8, 0, 0, 9], 1, [8, 0, 0, 9]),  # one run, across midnight
        ([8, 0, 0, 9], 0, [0, 0, 0, 0]),
        ([8, 9], 0, [8, 9]),  # never off, so never started
    ],
)
def test_start_limit(demand, starts, expected):
    assert output(demand, max_starts_per_day=starts) == approx(expected)


def test_each_day_has_its_own_starts_and_pays_them_by_weight():
    days = [{"weight": 2, "electricity": [8, 0, 9, 0]}, {"weight": 1, "electricity": 0}]
    units = {"cell": fuel_cell(size=10, min_load=0.5, max_starts_per_day=1, start_cost=5)}
    plant = cheapest(small_case(units, days=days, grid={"import_price": 3}))
    assert plant.cost == approx(2 * (6 * (8 * 3 + 9 * 2) + 5))  # pooled, both runs would be made


def test_start_cost():
    # The runs save 6 h × 6 = 36 and 6 h × 9 = 54; only the second is worth a start.
    assert run([6, 0, 9, 0], start_cost=40).cost == approx(6 * (6 * 3 + 9 * 2) + 40)


@pytest.mark.parametrize(
    "hours, expected",
    [(4, [9, 0, 8, 0, 0, 9]), (5, [9, 0, 0, 0, 0, 9]), (8, [9, 0, 0, 0, 0, 9]), (9, [0] * 6)],
)
def test_minimum_up_time_is_in_hours_and_wraps(hours, expected):
    # Steps of 4 h: one run of 4 h, and one of 8 h across midnight.
    assert output([9, 0, 8, 0, 0, 9], min_up_hours=hours) == approx(expected)


@pytest.mark.parametrize(
    "hours, expected",
    [(8, [0, 9, 6, 7, 8, 0]), (9, [0, 9, 6, 7, 0, 0]), (30, [0] * 6)],
)
def test_minimum_down_time_is_in_hours_and_wraps(hours, expected):
    # The pause across midnight is 8 h. To lengthen it, the cheapest step to give up is the last.
    assert output([0, 9, 6, 7, 8, 0], min_down_hours=hours) == approx(expected)


def test_half_hour_steps_count_hours_not_steps():
    demand = [0] * 48
    demand[10:13], demand[20:24] = [9] * 3, [8] * 4
    assert sum(output(demand, min_up_hours=2)) == approx(32)  # as two steps: 59


def test_one_step_a_day_has_no_starts_or_ramps():
    keys = {"start_cost": 99, "min_up_hours": 30, "min_down_hours": 5, "ramp_per_hour": 0.001}
    assert run(8, **keys).cost == approx(24 * 8 * 2)


@pytest.mark.parametrize(
    "demand, min_load, ramp, expected",
    [
        ([1, 10, 10, 10], 0, 0.05, [1, 4, 7, 4]),  # 3 kW a step, down across midnight too
        ([2, 10, 10, 10], 0.2, 0.05, [2, 5, 8, 5]),
        ([0, 10, 10, 10], 0.2, 0.05, [0, 3, 6, 3]),  # the ramp is above the minimum load
        ([0, 10, 10, 10], 0.5, 0.05, [0, 5, 8, 5]),  # with no allowance it could never start
        ([0, 10, 0, 0], 0.5, 0.05, [0, 5, 0, 0]),
        ([6, 10, 10, 10], 0.5, 0, [6, 6, 6, 6]),
    ],
)
def test_ramps(demand, min_load, ramp, expected):
    assert output(demand, min_load=min_load, ramp_per_hour=ramp) == approx(expected)


def test_a_ramp_can_force_a_larger_size():
    # 6 kW in 12 h at 2.5% an hour takes 20 kW of boiler; the peak alone, 8.
    case = small_case({"boiler": boiler(capital_cost=1, ramp_per_hour=0.025)}, heat=[2, 8])
    assert cheapest(case).sizes["boiler"] == approx(20)
