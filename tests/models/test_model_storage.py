"""Stores, solved by hand. Most days have a cheap 12 h and then a dear 12 h with 10 kW of demand."""

import pytest
from pytest import approx

from plants import cheapest, small_case, unit

GRID = {"import_price": [1, 10]}


@pytest.mark.parametrize(
    "keys, size, bought",
    [
        ({}, 120, 120),
        ({"charge_efficiency": 0.8}, 120, 150),
        ({"discharge_efficiency": 0.8}, 150, 150),
        ({"loss_per_hour": 1 - 0.5 ** (1 / 12)}, 240, 240),  # half is left after 12 h
        ({"power_ratio": 0.05}, 200, 120),
        ({"power_ratio": 0.05, "charge_efficiency": 0.8}, 250, 150),  # 12.5 kW going in
    ],
)
def test_battery_shifts_the_demand(keys, size, bought):
    units = {"battery": unit("battery", capital_cost=0.5, **keys)}
    plant = cheapest(small_case(units, electricity=[0, 10], grid=GRID))
    assert (plant.sizes["battery"], plant.cost) == approx((size, 0.5 * size + bought))


def test_capacity_limits_the_shift_and_maintenance_is_on_discharge():
    units = {"battery": unit("battery", size=60, charge_efficiency=0.5, maintenance_cost=0.1)}
    plant = cheapest(small_case(units, electricity=[0, 10], grid=GRID))
    assert plant.cost == approx(120 + 6 + 600)  # on charge too: 12 more


def test_charge_is_carried_across_midnight_but_not_between_days():
    days = [{"weight": 1, "electricity": [10, 0]}, {"weight": 5, "electricity": 0}]
    case = small_case({"battery": unit("battery")}, days=days, grid={"import_price": [10, 1]})
    plant = cheapest(case)
    assert plant.cost == approx(120)  # starting each day empty: 1200
    assert plant.dispatch["battery.electricity"].tolist() == approx([10, -10, 0, 0])


@pytest.mark.parametrize(
    "store, maker, carrier",
    [("heat_storage", "heat_pump", "heat"), ("cold_storage", "electric_chiller", "cooling")],
)
def test_thermal_stores_serve_their_own_carrier(store, maker, carrier):
    units = {"tank": unit(store), "maker": unit(maker, cop=2)}
    assert cheapest(small_case(units, grid=GRID, **{carrier: [0, 10]})).cost == approx(60)  # or 600


@pytest.mark.parametrize("demand, kwh", [(10, 240), ([10, 10], 240 + 12)])
def test_a_store_cannot_burn_energy_by_charging_and_discharging_at_once(demand, kwh):
    # Paid 1 a kWh to import. Two steps allow one true cycle, which takes 24 kWh and returns 12.
    # Both at once would lose 4 kW all day, for 336 kWh.
    units = {"battery": unit("battery", size=12, charge_efficiency=0.5)}
    case = small_case(units, electricity=demand, grid={"import_price": -1})
    assert cheapest(case).cost == approx(-kwh)
