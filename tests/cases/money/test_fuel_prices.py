import numpy as np
import pandas as pd
import pytest
from dated_sites import site_file
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year, load_case
from trigen.postprocess import check_result
from trigen.postprocess.money.baseline import baseline
from trigen.workflows.replay import replay
from trigen.workflows.run.one_case import run_case
from trigen.workflows.sensitivity.variation import parse_variation

from plants import boiler, cheapest, small_case
from year_cases import HOURS, cheapest_year, year_case

MONTHLY = [3, 3, 2, 2, 1, 1, 1, 1, 1, 2, 2, 3]


def burning(name, table, **keys):
    return small_case({"boiler": boiler(fuel=name)}, heat=1, fuels={name: table}, **keys)


@pytest.mark.parametrize(
    ("name", "keys", "kwh"),
    [
        ("gas", {"per": "therm"}, 29.3071 * 983 / 1089),
        ("gas", {"per": "MMBtu", "heating_value": "lower"}, 293.071),
        ("gas", {"heating_value": "higher"}, 983 / 1089),
        ("gas", {"per": "GJ"}, 277.778),
        ("gas", {"per": "MWh", "heating_value": "higher", "higher_over_lower": 1.25}, 800),
        ("gas", {"per": "m³"}, 983 * 35.3147 / 3412.14),
        ("gas", {"per": "ccf"}, 1.038 * 29.3071 / 1.108),  # 1.038 therms, says the US EIA
        ("gas", {"per": "Mcf"}, 1.038 * 293.071 / 1.108),
        ("hydrogen", {"per": "ccf"}, 29_000 / 3412.14 * 491.67 / 519.67),  # 32 °F to 60 °F
        ("gas", {"per": "m3", "kwh_per_unit": 11.08, "heating_value": "higher"}, 10),
        ("oil", {"per": "gallon"}, 129_488 / 3412.14),
        ("lpg", {"per": "litre"}, 84_950 / 3412.14 / 3.78541),
        ("hydrogen", {"per": "kg"}, 33.32),
        ("pellets", {"per": "tonne", "kwh_per_unit": 4800}, 4800),
    ],
)
def test_a_price_is_typed_as_billed(name, keys, kwh):
    case = burning(name, {"price": 7} | keys)
    assert cheapest(case).cost == approx(24 * 7 / kwh, rel=3e-4)
    assert any("billed is taken as" in note for note in build_horizon(case).notes)


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("biogas", {"per": "m3"}, "fuels.biogas: .* no known kWh in a m3; give kwh_per_unit"),
        ("gas", {"per": "litre"}, "give kwh_per_unit"),
        ("wood", {"per": "therm"}, "give it a substance or higher_over_lower"),
        ("gas", {"kwh_per_unit": 10}, "set per"),
        ("gas", {"per": "barrel"}, "fuels.gas.per"),
        ("gas", {"price": [1, 2]}, "fuels.gas.price: has 2 prices; give twelve"),
        ("gas", {"price": {"file": "gas.csv"}}, "fuels.gas.price: a file needs dates"),
    ],
)
def test_a_price_that_cannot_be_converted_is_refused(name, keys, cause):
    with pytest.raises(InputError, match=cause):
        burning(name, keys)


def test_a_typed_day_has_the_mean_of_its_months_and_a_carrier_is_priced_alike():
    days = [{"weight": 1, "heat": 1, "months": months} for months in ([2, 3], [7])]
    carriers = {"heat": {"import_price": [1000 * price for price in MONTHLY], "per": "MWh"}}
    fuels = {"gas": {"price": 2}}
    plant = cheapest(small_case({"b": boiler()}, days=days, fuels=fuels, carriers=carriers))
    assert list(plant.dispatch["grid.heat"]) == approx([0, 1])
    case = small_case({}, days=days, carriers=carriers)
    assert cheapest(case).cost == approx(24 * ((28 * 3 + 31 * 2) / 59 + 1))


def test_typical_days_keep_the_bill_of_a_plant_that_changes_fuel(tmp_path):
    heat = np.random.default_rng(0).uniform(5, 15, len(HOURS))
    fuels = {"gas": {"price": MONTHLY}, "oil": {"price": 1.5}}
    units = {"gas": boiler(), "oil": boiler(fuel="oil")}
    case = year_case(tmp_path, units, {"heat": heat}, fuels=fuels, time={"typical_days": 4})
    prices = np.minimum(np.array(MONTHLY)[HOURS.month - 1], 1.5)
    assert cheapest_year(case).cost == approx(prices @ heat)
    dearer = parse_variation(case, "fuels.gas.price", 0.5).apply(case, 2)
    assert dearer.fuels["gas"].price == approx([2 * price for price in MONTHLY])


def test_typical_days_keep_the_boilers_bill_at_daily_prices(tmp_path):
    cold = np.random.default_rng(0).uniform(0, 1, 365)
    table = {"date": HOURS[::24].date, "gas (EUR/MWh)": 20 + 60 * cold}
    pd.DataFrame(table).to_csv(tmp_path / "gas.csv", index=False)
    heat, fuels = np.repeat(100 * cold, 24), {"gas": {"price": {"file": str(tmp_path / "gas.csv")}}}
    keys = {"fuels": fuels, "time": {"typical_days": 3}, "grid": {"import_price": 0.2}}
    case = year_case(tmp_path, {"boiler": boiler()}, {"heat": heat}, **keys)
    bill = 24 * 100 * cold @ (0.02 + 0.06 * cold)
    assert baseline(case, build_year(case)).accounts.cost == approx(bill)
    assert cheapest_year(case).cost == approx(bill)
    dearer = parse_variation(case, "fuels.gas.price", 0.5).apply(case, 2)
    assert baseline(dearer, build_year(dearer)).accounts.cost == approx(2 * bill)


def test_a_replay_follows_a_file_and_its_folder_needs_none(tmp_path):
    keys = """
    fuels.oil = { price = { file = "oil.csv" }, per = "litre", kwh_per_unit = 10 }
    units.gas = { kind = "boiler", fuel = "gas", efficiency = 1, size = 10 }
    units.oil = { kind = "boiler", fuel = "oil", efficiency = 1, size = 10 }
    time.typical_days = 1
    """
    times, prices = pd.date_range("2023-01-02", periods=144, freq="h"), [5, 30, 0, 20, 8, 40]
    table = pd.DataFrame({"time": times, "oil": np.repeat(prices, 24)})
    table.to_csv(tmp_path / "oil.csv", index=False)
    case = load_case(site_file(tmp_path, keys, heat=[[10] * 4] * 6))
    run_case(case, tmp_path / "out", points=1, replay=False, jobs=1)
    (tmp_path / "oil.csv").unlink()
    assert replay(tmp_path / "out").accounts.cost == approx(240 * (0.5 + 1 + 0 + 1 + 0.8 + 1))
    assert check_result(tmp_path / "out") == []
