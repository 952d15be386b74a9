import pytest

from trigen.postprocess.audit import audit
from trigen.postprocess.money.baseline import baseline
from trigen.solvers.solution import Solution

from hand_plant import HOURS, full_plant


def baseline_of(plant):
    case, horizon, _ = plant.inputs()
    return baseline(case, horizon)


def breaches(base):
    solution = Solution(base.sizes, base.dispatch, base.accounts.cost, base.accounts.emissions_kg)
    return {violation.rule for violation in audit(base.case, base.horizon, solution)}


def test_it_follows_the_load_past_every_limit():
    plant = full_plant()
    plant.units["chiller"] |= {"max_size": 40, "min_load": 0.9, "start_cost": 9, "module_size": 8}
    base = baseline_of(plant)
    assert base.sizes == {"boiler": 70, "electric_chiller": 50}
    assert list(base.dispatch["grid.electricity"]) == [90, 70, 112.5, 74]
    gas = (70 + 54 + 50 + 58) / 0.8
    bill = (90 + 74) * 0.1 + (70 + 112.5) * 0.2
    assert base.accounts.opex == pytest.approx((gas * 0.05 + bill) * HOURS + 12 * 2 * 112.5)
    assert base.accounts.costs["capital"] == pytest.approx(70 * 50 / 10)
    assert base.accounts.emissions_kg == pytest.approx((gas * 0.2 + 346.5 * 0.5) * HOURS)
    assert breaches(base) == set()


def test_a_case_can_restate_units_and_tariff():
    plant = full_plant()
    plant.data["baseline"] = {
        "heat": {"kind": "heat_pump", "cop": 2, "size": 200},
        "cooling": {"kind": "electric_chiller", "cop": 5, "size": 49},
        "grid": {"import_price": 1, "emission_factor": 0.1},
    }
    base = baseline_of(plant)
    assert base.sizes == {"heat_pump": 200, "electric_chiller": 50}
    imported = (329 + 232 / 2 + 70 / 5) * HOURS
    assert base.accounts.cost == pytest.approx(imported)
    assert base.accounts.emissions_kg == pytest.approx(0.1 * imported)
    assert breaches(base) == set()


def test_a_curve_is_held_flat_below_the_minimum_load():
    plant = full_plant()
    plant.units["chiller"] |= {"cop": {"polynomial": [0, 5]}, "min_load": 0.5}
    base = baseline_of(plant)
    assert list(base.dispatch["electric_chiller.electricity"]) == [0, -20 / 2.5, -50 / 5, 0]
    assert breaches(base) == set()


def test_a_carrier_without_demand_needs_no_unit():
    plant = full_plant()
    del plant.units["chiller"], plant.data["days"][0]["cooling"]
    assert baseline_of(plant).sizes == {"boiler": 70}


def test_an_island_has_one_only_if_it_states_a_tariff():
    plant = full_plant()
    tariff = plant.data.pop("grid")
    assert baseline_of(plant) is None
    plant.data["baseline"] = {"grid": tariff}
    assert baseline_of(plant).accounts.opex == pytest.approx(150_306)


def test_there_is_none_if_disabled_or_a_unit_is_missing():
    disabled, lacking = full_plant(), full_plant()
    disabled.data["baseline"] = {"enabled": False}
    del lacking.units["chiller"]
    assert baseline_of(disabled) is None
    assert baseline_of(lacking) is None
