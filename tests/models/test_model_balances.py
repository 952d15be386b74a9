"""Each kind of unit, the balances and the grid, solved by hand.

n values in a list are n steps of 24/n hours. "Else" gives the answer if the rule were broken.
"""

import pytest
from pytest import approx

from trigen.solvers import Goal

from plants import boiler, cheapest, fuel_cell, small_case, solve_point, unit


def test_a_case_without_units_prices_the_bill():
    grid = {"import_price": [1, 3], "emission_factor": 0.5}
    plant = cheapest(small_case(electricity=[10, 20], grid=grid))
    assert plant.cost == approx(12 * (10 * 1 + 20 * 3))
    assert plant.emissions_kg == approx(12 * 30 * 0.5)


def test_days_count_by_their_weights():
    days = [{"weight": 300, "heat": 1}, {"weight": 65, "heat": 10}]
    plant = cheapest(small_case({"boiler": boiler(capital_cost=7)}, days=days))
    assert plant.cost == approx(7 * 10 + 24 * (300 + 650))  # unweighted: 70 + 24 × 11


@pytest.mark.parametrize("units", [{}, {"cell": fuel_cell(capital_cost=1, min_load=0.5)}])
@pytest.mark.parametrize("grid", [None, {"import_price": 1}])
def test_no_demand_costs_nothing(units, grid):
    plant = cheapest(small_case(units, grid=grid))
    assert (plant.cost, plant.emissions_kg, sum(plant.sizes.values())) == (0, 0, 0)


def test_boiler_pays_fuel_on_input_and_maintenance_on_output():
    plant = cheapest(small_case({"b": boiler(efficiency=0.8, maintenance_cost=0.1)}, heat=8))
    assert plant.cost == approx(24 * (10 + 0.8))  # maintenance on fuel: 24 × 11
    assert plant.emissions_kg == approx(240)


def test_each_burner_pays_for_its_own_fuel():
    fuels = {"gas": {"price": 1, "emission_factor": 2}, "oil": {"price": 3, "emission_factor": 5}}
    units = {"gas": boiler(size=4), "oil": boiler(fuel="oil")}
    plant = cheapest(small_case(units, heat=10, fuels=fuels))
    assert (plant.cost, plant.emissions_kg) == approx((24 * (4 + 6 * 3), 24 * (4 * 2 + 6 * 5)))


@pytest.mark.parametrize("kind, carrier", [("heat_pump", "heat"), ("electric_chiller", "cooling")])
def test_electric_converters_draw_output_over_cop(kind, carrier):
    units = {"machine": unit(kind, cop=4, capital_cost=1)}
    plant = cheapest(small_case(units, grid={"import_price": 2}, **{carrier: 20}))
    assert plant.cost == approx(20 + 24 * 5 * 2)  # sized on input: 5 + 240


def test_absorption_chiller_draws_heat():
    units = {"boiler": boiler(), "chiller": unit("absorption_chiller", cop=0.5)}
    assert cheapest(small_case(units, cooling=10, heat=3)).cost == approx(24 * 23)  # else 24 × 3


def test_island_fuel_cell_heat_spares_the_boiler():
    units = {"cell": fuel_cell(heat_efficiency=0.3), "boiler": boiler()}
    plant = cheapest(small_case(units, electricity=10, heat=10))
    assert plant.cost == approx(24 * (20 + 4))  # 20 of gas give 6 of heat; else 24 × 30


@pytest.mark.parametrize("vent, hourly_cost, vented", [(True, 20, 3), (False, 10 + 5 * 5, 0)])
def test_heat_is_spilt_only_through_a_vent(vent, hourly_cost, vented):
    # With no vent, 3 kW of heat demand holds the cell to 5 kW, and the grid gives the rest.
    units = {"cell": fuel_cell(heat_efficiency=0.3, vent_heat=vent)}
    plant = cheapest(small_case(units, electricity=10, heat=3, grid={"import_price": 5}))
    assert plant.cost == approx(24 * hourly_cost)
    assert plant.dispatch["cell.vented_heat"].tolist() == approx([vented])


def test_the_vent_takes_no_heat_from_other_units():
    # Paid to import, it would run the pump flat out into the vent: 24 × −500.
    units = {"cell": fuel_cell(heat_efficiency=0.3), "pump": unit("heat_pump", cop=2)}
    assert cheapest(small_case(units, heat=10, grid={"import_price": -1})).cost == approx(-120)


def test_pv_follows_the_sun_and_may_be_curtailed():
    # A kWp gives 0.5 and 1 kW in two 8 h steps. 20 kWp cover both; uncurtailed, only 10 could be.
    case = small_case(
        {"pv": unit("pv", capital_cost=1)},
        electricity=10, irradiance=[0, 500, 1000], grid={"import_price": 1},
    )  # fmt: skip
    assert cheapest(case).cost == approx(20 + 8 * 10)


def test_collector_yield_is_net_of_its_losses():
    # 0.8 × 1000 − 5 × (60 − 20) = 600 W/m², so 6 kW take 10 m². Without losses: 7.5.
    panel = unit(
        "solar_thermal", capital_cost=1, optical_efficiency=0.8, linear_loss=5, quadratic_loss=0
    )
    case = small_case({"panel": panel}, heat=6, irradiance=1000, temperature=20)
    assert cheapest(case).cost == approx(10)


def test_pv_and_collectors_share_the_roof():
    # A m² saves 0.5 as a collector and 0.2 as PV: 20 m² meet the heat, 30 m² give 6 kW.
    # With a roof each, PV would give all 10 kW.
    panel = unit("solar_thermal", optical_efficiency=0.5, linear_loss=0, quadratic_loss=0)
    case = small_case(
        {"pv": unit("pv", efficiency=0.2), "panel": panel, "boiler": boiler()},
        electricity=10, heat=10, irradiance=1000, roof={"area_m2": 50}, grid={"import_price": 1},
    )  # fmt: skip
    assert cheapest(case).cost == approx(24 * 4)


@pytest.mark.parametrize(
    "grid, hourly_cost",
    [
        ({}, 8),  # the cell makes the 4 kW at 2
        ({"export_price": 3}, 20 - 6 * 3),
        ({"export_price": 3, "max_export_kw": 1}, 10 - 3),
        ({"export_price": 3, "no_export_hours": "18-6"}, (8 + 2) / 2),
        ({"import_price": 1}, 4),
        ({"import_price": 1, "max_import_kw": 3}, 3 + 2),
        # Sell 6 kW. Buying the 4 kW as well, to sell all 10, would give 4 + 20 − 30.
        ({"import_price": 1, "export_price": 3}, 20 - 6 * 3),
        # Selling gives 20 − 6 × 2.5 = 5, so buy. Both at once: 4 + 20 − 25.
        ({"import_price": 1, "export_price": 2.5}, 4),
    ],
)
def test_grid_prices_and_limits(grid, hourly_cost):
    case = small_case({"cell": fuel_cell(size=10)}, electricity=4, grid={"import_price": 5} | grid)
    assert cheapest(case).cost == approx(24 * hourly_cost)


@pytest.mark.parametrize("credit, hourly_kg", [(False, 8), (True, 20 - 6 * 3)])
def test_exports_earn_emission_credit_only_if_asked(credit, hourly_kg):
    grid = {"export_price": 0, "emission_factor": 3, "credit_exports": credit}
    case = small_case({"cell": fuel_cell(size=10)}, electricity=4, grid=grid)
    assert solve_point(case, Goal("emissions")).solution.emissions_kg == approx(24 * hourly_kg)


def test_demand_charge_is_paid_on_twelve_monthly_peaks():
    # Shaving a kW saves 12 × 1.5 and costs 12 h × (2 − 1) in each step shaved: worth it for one
    # step, not for two. Charged once, nothing is shaved: 12 × 40 + 45.
    grid = {"import_price": 1, "demand_charge": 1.5}
    plant = cheapest(small_case({"cell": fuel_cell()}, electricity=[10, 30], grid=grid))
    assert plant.cost == approx(12 * (10 + 10 + 20 * 2) + 18 * 10)
