"""Declared carriers and the kinds that join them. Each answer is worked out by hand, and each
rule of the audit is shown a breach."""

import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess.money.baseline import baseline
from trigen.solvers import NoFeasiblePlant, solve_front

from plants import boiler, breaches, cheapest, engine, fuel_cell, small_case, unit

STEAM = {"steam": {"cascades_to": "heat"}}
LET_DOWN = ("steam_to_heat.steam", "steam_to_heat.heat")


def test_steam_is_let_down_to_heat():
    case = small_case(
        {"b": boiler(carrier="steam", capital_cost=2)}, carriers=STEAM, steam=3, heat=7
    )
    plant = cheapest(case)
    assert (plant.sizes["b"], plant.cost) == approx((10, 2 * 10 + 24 * 10))
    assert plant.dispatch[list(LET_DOWN)].to_numpy().tolist() == [approx([-7, 7])]
    assert "cascade" in breaches(case, plant, columns={LET_DOWN[0]: -6, "b.steam": 9, "b.fuel": 9})


def test_heat_is_not_raised_to_steam():
    units = {"pump": unit("heat_pump", cop=4), "b": boiler(carrier="steam")}
    case = small_case(units, carriers=STEAM, steam=3, heat=8, grid={"import_price": 1})
    plant = cheapest(case)
    assert plant.cost == approx(24 * (3 + 8 / 4))
    uphill = dict(zip(LET_DOWN, (3, -3), strict=True)) | {"b.steam": 0, "b.fuel": 0, "b.on": 0}
    uphill |= {"pump.heat": 11, "pump.electricity": -2.75, "grid.electricity": 2.75}
    assert breaches(case, plant, {"pump": 11}, uphill) == {"cascade"}


def test_a_demand_that_only_a_lower_grade_could_meet_is_named():
    case = small_case({"b": boiler()}, carriers=STEAM, steam=3)
    with pytest.raises(NoFeasiblePlant, match="steam is short by 3 kW"):
        solve_front(case, build_horizon(case), objective="cost")


def test_a_carrier_is_bought_in_up_to_its_limit():
    district = {"import_price": 0.5, "max_import_kw": 6, "emission_factor": 0.1}
    case = small_case(
        {"b": boiler()}, carriers={"heat": district}, days=[{"weight": 1, "heat": 10}]
    )
    plant = cheapest(case)
    assert (plant.cost, plant.emissions_kg) == approx((24 * (3 + 4), 24 * (0.6 + 4)))
    assert breaches(case, plant, columns={"grid.heat": 7, "b.heat": 3, "b.fuel": 3}) == {
        "max_import"
    }
    sold = {"grid.heat": -1, "b.heat": 11, "b.fuel": 11}
    assert breaches(case, plant, {"b": 11}, sold) == {"no_export"}


def test_recovered_heat_is_split_between_grades():
    """10 kW burn 20 and recover 8: 2 of steam, and 6 of heat of which 5 are vented."""
    chp = engine(heat_efficiency=0.4, heat_carrier={"steam": 0.25, "heat": 0.75})
    units = {"chp": chp, "b": boiler(carrier="steam")}
    case = small_case(units, carriers=STEAM, electricity=10, steam=5, heat=1)
    plant = cheapest(case)
    assert plant.cost == approx(24 * (20 + 3))
    assert plant.dispatch["chp.vented_heat"].tolist() == approx([5])
    more = {"chp.steam": 5, "chp.vented_heat": 2, "b.steam": 0, "b.fuel": 0, "b.on": 0}
    assert breaches(case, plant, columns=more) == {"heat_shares"}


def test_an_absorber_is_driven_by_its_own_input_and_draws_for_its_pumps():
    absorber = unit("absorption_chiller", cop=1.25, input="steam", auxiliary_electricity=0.1)
    units = {"a": absorber, "b": boiler(carrier="steam"), "pump": unit("heat_pump", cop=9)}
    case = small_case(units, carriers=STEAM, cooling=10, grid={"import_price": 3})
    plant = cheapest(case)
    assert plant.cost == approx(24 * (8 + 1 * 3))
    assert breaches(case, plant, columns={"a.electricity": 0, "grid.electricity": 0}) == {
        "auxiliary"
    }


def test_an_electric_chiller_s_pumps_add_to_its_input():
    chiller = unit("electric_chiller", cop=5, auxiliary_electricity=0.05)
    case = small_case({"c": chiller}, cooling=20, grid={"import_price": 1})
    plant = cheapest(case)
    assert plant.cost == approx(24 * (4 + 1)) == baseline(case, build_horizon(case)).accounts.cost
    assert breaches(case, plant, columns={"c.electricity": -4, "grid.electricity": 4}) == {"curve"}


def test_hydrogen_is_made_stored_and_burnt():
    """The night's 5 kW take 10 of hydrogen, which take 16 by day. PV also carries the day's 5."""
    units = {
        "pv": unit("pv", capital_cost=1),
        "stack": unit("electrolyser", efficiency=0.625, capital_cost=1),
        "bottles": unit("storage", carrier="hydrogen", capital_cost=1),
        "cell": fuel_cell(fuel="hydrogen", capital_cost=1),
    }
    case = small_case(
        units, carriers={"hydrogen": {}}, electricity=5, irradiance=[1000, 0], fuels={}
    )
    plant = cheapest(case)
    assert plant.sizes == approx({"pv": 21, "stack": 10, "bottles": 120, "cell": 5})
    assert plant.emissions_kg == 0
    assert "curve" in breaches(case, plant, columns={"cell.hydrogen": [0, -9]})


def test_an_electrolyser_follows_its_part_load_curve():
    stack = unit("electrolyser", size=10, efficiency={"load": [0.2, 1], "value": [0.8, 0.6]})
    case = small_case(
        {"stack": stack}, carriers={"hydrogen": {}}, hydrogen=[6, 10], grid={"import_price": 1}
    )
    assert cheapest(case).cost == approx(12 * (6 / 0.7 + 10 / 0.6))


@pytest.mark.parametrize(
    "keys", [{"kind": "electric_boiler"}, {"kind": "converter", "input": "electricity"}]
)
def test_electricity_is_turned_into_any_carrier(keys):
    units = {"e": {"max_size": 99, "carrier": "steam", "efficiency": 0.8} | keys}
    case = small_case(units, carriers=STEAM, steam=8, grid={"import_price": 1})
    assert cheapest(case).cost == approx(24 * 10)


@pytest.mark.parametrize("heat", [0.3, {"load": [0.4, 1], "value": [0.3, 0.3001]}])
def test_a_fuel_line_has_a_no_load_use(heat):
    """At 5 kW it burns 3 + 10, and beats the grid's 15. At 2.5 kW, 3 + 5 loses to 7.5."""
    line = {"no_load": 0.3, "slope": 2}
    units = {"g": engine(size=10, min_load=0.2, electric_efficiency=line, heat_efficiency=heat)}
    case = small_case(units, electricity=[5, 2.5], grid={"import_price": 3})
    plant = cheapest(case)
    assert plant.cost == approx(12 * (13 + 7.5))
    assert "curve" in breaches(case, plant, columns={"g.fuel": [10, 0]})


def test_efficiencies_on_the_higher_heating_value_are_converted():
    """10 kW at 40% take 25 on the higher value, which are 20 on the lower, and give 10 of heat."""
    fuels = {"gas": {"price": 1, "higher_over_lower": 1.25}}
    chp = engine(electric_efficiency=0.4, heat_efficiency=0.4, heating_value="higher")
    plant = cheapest(small_case({"chp": chp, "b": boiler()}, fuels=fuels, electricity=10, heat=15))
    assert plant.cost == approx(24 * (20 + 5))


def test_a_source_gives_up_to_its_yields():
    wind = unit("wind", yields=[0.5, 0.25], capital_cost=4)
    case = small_case({"wind": wind}, electricity=10, grid={"import_price": 1})
    plant = cheapest(case)  # the first 20 kW save 9 each, and the next 20 only 3
    assert (plant.sizes["wind"], plant.cost) == approx((20, 80 + 12 * 5))
    assert breaches(case, plant, {"wind": 19}) == {"solar_yield"}


def test_capacity_follows_the_temperature():
    """In the cold it gives half its size, so 10 kW need 20. Its least is 4 kW then, and else 8."""
    curve = {"temperature": [-10, 10], "value": [0.5, 1]}
    pump = unit("heat_pump", cop=4, capital_cost=1, min_load=0.4, capacity_by_temperature=curve)
    keys = {"heat": [10, 5, 5], "temperature": [-10, -10, 10], "grid": {"import_price": 1}}
    case = small_case({"pump": pump | {"max_size": None, "size": 20}, "b": boiler()}, **keys)
    plant = cheapest(case)
    assert plant.cost == approx(20 + 8 * (15 / 4 + 5))
    assert "capacity" in breaches(case, plant, {"pump": 19})
    assert cheapest(small_case({"pump": pump | {"min_load": 0}}, **keys)).sizes == approx(
        {"pump": 20}
    )


def test_the_baseline_serves_every_carrier():
    """Steam has a boiler, which also gives the heat. The second cooling level is bought in."""
    carriers = STEAM | {"brine": {"import_price": 2}}
    units = {"b": boiler(carrier="steam", efficiency=0.5, capital_cost=3)}
    case = small_case(units, carriers=carriers, steam=1, heat=2, brine=4, grid={"import_price": 1})
    usual = baseline(case, build_horizon(case))
    assert usual.sizes == {"steam_boiler": 3}
    assert usual.accounts.cost == approx(3 * 3 + 24 * (6 + 8))
    restated = {"steam": {"kind": "electric_boiler", "efficiency": 1}}
    case = small_case(units, carriers=STEAM, steam=1, grid={"import_price": 5}, baseline=restated)
    assert baseline(case, build_horizon(case)).accounts.cost == approx(24 * 5)
