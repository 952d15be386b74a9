"""Primary energy, cars, freezers, levels of charge, choices of one, and wear, each by hand."""

from dataclasses import replace

import pytest

from trigen.cases import InputError, build_horizon, load_case
from trigen.postprocess import Result
from trigen.postprocess.audit import audit
from trigen.postprocess.money.baseline import baseline
from trigen.solvers import Goal, NoFeasiblePlant, solve_front

from plants import TIGHT, boiler, cheapest, fuel_cell, small_case, solve_point, unit

# A kWh of heat: cost, kg and primary kWh are (1, 3, 2), (2, 1, 3) and (3, 2, 1).
FUELS = {
    name: {"price": price, "emission_factor": kg, "primary_energy_factor": primary}
    for name, (price, kg, primary) in {"a": (1, 3, 2), "b": (2, 1, 3), "c": (3, 2, 1)}.items()
}
CAR = unit("electric_car", size=5, daily_kwh=36, hours="18-6")


def front_of(objectives, points):
    units = {name: boiler(fuel=name, capital_cost=0.001) for name in FUELS}
    case = small_case(units, heat=1, fuels=FUELS, objectives=objectives)
    horizon = build_horizon(case)
    result = Result(case, horizon, solve_front(case, horizon, TIGHT, points).points)
    for point in result.points:
        assert not audit(case, horizon, point.solution, *point.goal.limits)
    return result, [[round(size, 3) for size in s.sizes.values()] for s in result.solutions]


def rules_broken(case, solution, **changes):
    return {v.rule for v in audit(case, build_horizon(case), replace(solution, **changes))}


def test_cost_against_primary_energy():
    result, sizes = front_of(["primary_energy", "cost"], 3)
    assert sizes == [[1, 0, 0], [0.5, 0, 0.5], [0, 0, 1]]
    assert [figures["efficiency"] for figures in result.criteria] == pytest.approx(
        [1 / 2, 2 / 3, 1], rel=1e-5
    )
    assert result.picks["min_primary_energy"] == 2


def test_emissions_against_primary_energy_buys_nothing_idle():
    assert front_of(["emissions", "primary_energy"], 3)[1] == [[0, 1, 0], [0, 0.5, 0.5], [0, 0, 1]]


def test_all_three_objectives():
    result, sizes = front_of(["cost", "emissions", "primary_energy"], 6)
    assert sorted(sizes) == [
        [0, 0, 1],
        [0, 0.5, 0.5],
        [0, 1, 0],
        [0.5, 0, 0.5],
        [0.5, 0.5, 0],
        [1, 0, 0],
    ]
    assert sizes[result.picks["min_emissions"]] == [0, 1, 0]


def test_the_audit_checks_primary_energy():
    case = small_case(
        {"boiler": boiler()}, heat=1, electricity=1, grid={"primary_energy_factor": 3}
    )
    plant = solve_point(case, Goal("primary_energy")).solution
    assert plant.primary_energy_kwh == pytest.approx(24 + 72)
    assert rules_broken(case, plant, primary_energy_kwh=90) == {"primary_energy"}
    assert [v.rule for v in audit(case, build_horizon(case), plant, None, 95)] == [
        "primary_energy_cap"
    ]


@pytest.mark.parametrize(("flexible", "cost"), [(False, 18 * 1 + 18 * 4), (True, 30 * 1 + 6 * 4)])
def test_a_car_charges_evenly_or_when_it_is_cheap(flexible, cost):
    # It is away when power is free. Flexible, it takes 5 kW for the six cheap hours.
    case = small_case(
        {"car": CAR | {"flexible": flexible}}, heat=0, grid={"import_price": [1, 0, 0, 4]}
    )
    plant = cheapest(case)
    assert plant.cost == pytest.approx(cost)
    assert baseline(case, build_horizon(case)).accounts.cost == pytest.approx(90)
    plant.dispatch["car.electricity"] = plant.dispatch["car.electricity"].to_numpy()[[1, 0, 2, 3]]
    assert "charging" in rules_broken(case, plant)


def test_a_car_that_an_island_cannot_charge_is_explained():
    case = small_case({"car": CAR, "cell": fuel_cell(size=2)}, electricity=[0, 1, 1, 1])
    with pytest.raises(NoFeasiblePlant, match="electricity is short by 2 kW at 18:00"):
        solve_front(case, build_horizon(case), points=1)
    with pytest.raises(InputError, match="cannot give 61 kWh in 12 hours"):
        small_case({"car": CAR | {"daily_kwh": 61}}, heat=0)


def test_the_papers_car_adds_its_printed_cost_and_emissions():
    cases = [load_case("uk-household", keys) for keys in ([], ["units.car=false"])]
    with_car, without = (baseline(case, build_horizon(case)).accounts for case in cases)
    assert (with_car.cost - without.cost) / 87.6 == pytest.approx(5.06)
    assert (with_car.emissions_kg - without.emissions_kg) / 8.76 == pytest.approx(101.52)


def test_a_freezer_runs_on_heat_and_the_baselines_on_electricity():
    units = {"freezer": unit("freezer", size=2, cop=0.8, electric_cop=4), "boiler": boiler()}
    plant = cheapest(case := small_case(units, heat=0, grid={"import_price": 10}))
    assert plant.cost == pytest.approx(24 * 2.5)
    assert baseline(case, build_horizon(case)).accounts.cost == pytest.approx(24 * 0.5 * 10)
    plant.dispatch["freezer.heat"] /= 2
    assert "freezer" in rules_broken(case, plant)


def test_levels_of_charge_enlarge_a_battery():
    # 120 kWh are shifted, in 60% of the size.
    battery = unit("battery", capital_cost=0.1, min_level=0.2, max_level=0.8)
    case = small_case({"battery": battery}, electricity=[0, 10], grid={"import_price": [1, 5]})
    plant = cheapest(case)
    assert plant.sizes["battery"] == pytest.approx(200)
    for shift in (-5, 5):
        moved = plant.dispatch.assign(
            **{"battery.stored_kwh": plant.dispatch["battery.stored_kwh"] + shift}
        )
        assert rules_broken(case, plant, dispatch=moved) == {"store_level"}


def test_exactly_one_unit_of_a_group_is_built():
    # Together, a 10 kW heat pump and a 20 kW boiler cost less than the boiler alone.
    units = {
        "pump": unit("heat_pump", cop=2, capital_cost=10, min_size=1),
        "boiler": boiler(min_size=1),
    }
    keys = {"heat": [10, 30], "grid": {"import_price": 1}}
    both = cheapest(small_case(units, **keys))
    assert both.cost == pytest.approx(100 + 120 + 240)
    case = small_case(units, one_of=[["pump", "boiler"]], **keys)
    assert cheapest(case).sizes["pump"] == 0 and cheapest(case).cost == pytest.approx(480)
    assert rules_broken(case, both) == {"one_of"}
    with pytest.raises(InputError, match="needs min_size"):
        small_case({"boiler": boiler()}, one_of=[["boiler"]], heat=1)


def test_wear_is_priced_and_gives_lifetimes():
    # 12 h at half load lose 12 × 200 µV of 24 mV: a tenth of a life, at 50 for each of 20 kW.
    ageing = {
        "idle_uv_per_hour": 100,
        "full_uv_per_hour": 300,
        "allowed_drop_mv": 24,
        "replacement_cost": 50,
    }
    units = {
        "cell": fuel_cell(size=20, min_load=0.5, ageing=ageing),
        "battery": unit(
            "battery", size=120, ageing={"cycles": 4, "replacement_cost": 2}, power_ratio=1 / 24
        ),
    }
    case = small_case(units, electricity=[5, 5])
    horizon = build_horizon(case)
    result = Result(case, horizon, [solve_point(case)])
    # The battery gives 60 kWh: an eighth of its life, at 2 for each of 120 kWh.
    figures = result.criteria[0]
    assert (figures["lifetime.cell"], figures["lifetime.battery"]) == pytest.approx((10, 8))
    assert result.solutions[0].cost == pytest.approx(240 + 100 + 30)
