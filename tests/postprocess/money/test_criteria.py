import pytest

from trigen.postprocess.money.baseline import baseline
from trigen.postprocess.money.criteria import criteria

from hand_plant import HOURS, Plant, full_plant


def criteria_of(plant):
    case, horizon, solution = plant.inputs()
    return criteria(case, horizon, solution, baseline(case, horizon))


def test_every_figure_matches_hand_arithmetic():
    # Electricity: 270 available, 10 curtailed, 20 exported, 120 imported.
    # Heat: 194 available, 20 vented, 78 from the boiler and the heat pump.
    oef, oem = (240 + 174) / (360 + 252), (240 + 174) / (270 + 194)
    primary = 55_845 / 0.05 + 2.5 * 120 * HOURS
    expected = {
        "primary_energy_kwh": primary, "efficiency": (329 + 232 + 70) * HOURS / primary,
        "opex": 87_985.2, "lcoe": 101_185.2 / ((329 + 232 + 70) * HOURS),
        "opexs": 1 - 87_985.2 / 150_306, "ces": 1 - 354_780 / 506_437.5,
        "pes": 1 - primary / ((232 / 0.8 + 2.5 * (329 + 70 / 4)) * HOURS),
        "oef": oef, "oem": oem, "oep": (oef + oem) / 2,
        "oef.electricity": 240 / 360, "oem.electricity": 240 / 270,
        "oef.heat": 174 / 252, "oem.heat": 174 / 194,
        "cost.capital": 13_200, "cost.fuel": 55_845, "cost.maintenance": 4555.2,
        "cost.starts": 1095, "cost.import": 26_280, "cost.export": -2190,
        "cost.demand_charges": 2400,
        "cost.standing_charges": 0,
        "cost.carbon": 0,
        "cost.wear": 0,
    }  # fmt: skip
    assert criteria_of(full_plant()) == pytest.approx(expected)


def test_savings_are_left_out_without_a_baseline():
    figures = criteria(*full_plant().inputs(), None)
    assert figures.keys() == criteria_of(full_plant()).keys() - {"opexs", "ces", "pes"}


def test_ratios_of_nothing_are_none():
    case = {"grid": {}, "days": [{"weight": 365, "electricity": [0, 0]}]}
    figures = criteria_of(Plant(case, {}, {"grid.electricity": [0, 0]}))
    defined = {name for name, value in figures.items() if value is not None}
    assert defined == {"opex", "primary_energy_kwh"} | {
        name for name in figures if name.startswith("cost.")
    }


def test_solar_exported_through_a_battery_is_not_used_on_site():
    case = {
        "grid": {"import_price": -1, "export_price": 1},
        "days": [{"weight": 365, "electricity": [2, 2], "irradiance": [1000, 0]}],
        "units": {"pv": {"kind": "pv", "size": 10}, "store": {"kind": "battery", "size": 96}},
    }
    columns = {
        "grid.electricity": [0, -6],
        "pv.electricity": [10, 0],
        "store.electricity": [-8, 8],
        "store.stored_kwh": [96, 0],
    }
    figures = criteria_of(Plant(case, {"pv": 10, "store": 96}, columns))
    assert (figures["oef"], figures["oem"]) == pytest.approx((1, 0.4))
    # The baseline earns 4 and the plant 6: a saving, though both bills are negative.
    assert figures["opexs"] == pytest.approx(0.5)
