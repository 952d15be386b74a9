"""The six built-in cases against the paper by Jing et al. and the source data."""

import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year, builtin_names, load_case
from trigen.cases.files import data_table
from trigen.cases.loading.sites import BUILDINGS, CLIMATES
from trigen.cases.schema import CARRIERS, efficiency_at
from trigen.cases.weather.climate import climate_year

ROOT = Path(__file__).parents[3]
SHARED = ROOT.parent / "shared" / "data"
TABLE_6 = {row.pop("case"): row for row in data_table("jing_table6.csv")}


def test_the_papers_tables_cover_the_six_cases():
    assert set(builtin_names()) >= set(TABLE_6) and len(TABLE_6) == 6
    assert sorted(row["case"] for row in data_table("jing_table5.csv")) == sorted([*TABLE_6] * 5)
    for row in TABLE_6.values():
        parts = sum(int(row[key]) for key in ("heating", "electricity", "cooling", "maintenance"))
        assert parts == approx(int(row["opex"]), abs=1)


@pytest.mark.parametrize("name", TABLE_6)
def test_the_calibrated_baseline_is_within_5_percent_of_table_6(name):
    case = load_case(name)
    days, printed = build_horizon(case), {k: float(v) for k, v in TABLE_6[name].items()}
    boiler, chiller, gas = case.units["boiler"], case.units["electric_chiller"], case.fuels["gas"]
    electricity, heat, cooling = map(days.demand, CARRIERS)
    bought, burnt = electricity + cooling / chiller.cop, heat / boiler.efficiency
    upkeep = heat * boiler.maintenance_cost + cooling * chiller.maintenance_cost
    opex = days.annual(bought * days.series["grid.import_price"] + burnt * gas.price + upkeep)
    rate, years = case.finance.interest_rate, case.finance.years
    capital = heat.max() * boiler.capital_cost + cooling.max() * chiller.capital_cost
    capital *= rate / (1 - (1 + rate) ** -years)
    kg = days.annual(bought * days.series["grid.emission_factor"] + burnt * gas.emission_factor)
    assert opex == approx(printed["opex"], rel=0.05)
    assert capital == approx(printed["annual_capital"], rel=0.05)
    assert opex + capital == approx(printed["opex"] + printed["annual_capital"], rel=0.05)
    assert kg / 1000 == approx(printed["emissions_t"], rel=0.05)
    assert [note[:9] for note in days.notes] == ["timeline:"] and days.weights.sum() == 365


@pytest.mark.parametrize("name", TABLE_6)
def test_the_year_has_its_totals_and_fits_the_size_limits(name):
    case = load_case(name)
    year, largest = build_year(case), case.largest_size
    for carrier in CARRIERS:
        assert year.demand(carrier).shape == (365, 24) and year.demand(carrier).min() >= 0
        assert year.demand(carrier).sum() == approx(1000 * case.demand.annual_mwh[carrier], 1e-9)
    assert year.demand("heat").max() == float(TABLE_6[name]["boiler_kw"])
    assert year.demand("cooling").max() == float(TABLE_6[name]["chiller_kw"])
    absorbed = np.maximum(year.demand("cooling") - largest("electric_chiller"), 0)
    assert absorbed.max() <= largest("absorption_chiller")
    assert (year.demand("heat") + absorbed).max() <= largest("boiler") + largest("heat_pump")


def test_recovered_heat_is_linear_in_fuel_and_output():
    sofc, load = load_case("beijing-hotel").units["sofc"], np.linspace(0.3, 1, 15)
    electric = efficiency_at(sofc.electric_efficiency, load)
    assert electric[-1] == approx(0.48, abs=0.002)
    assert efficiency_at(sofc.heat_efficiency, load) == approx(0.9 * (0.92 - electric), abs=1e-14)


def test_a_peak_that_cannot_hold_the_energy_is_refused():
    with pytest.raises(InputError, match=r"peak_kw\.heat: 500 kW does not fit 4910 MWh"):
        build_year(load_case("beijing-hotel", ["demand.peak_kw.heat=500"]))


def test_a_hospital_uses_less_electricity_on_sundays():
    electricity = build_year(load_case("beijing-hospital")).demand("electricity")
    assert electricity[0::7].mean() < 0.8 * electricity[3::7].mean()  # the year starts on Sunday


@pytest.mark.parametrize(
    ("city", "celsius", "kwh"),
    [("beijing", 12.65, 1401), ("shanghai", 16.69, 1271), ("xiamen", 20.53, 1281)],
)
def test_a_climate_has_the_means_of_its_source_and_varies_by_day(city, celsius, kwh):
    year = climate_year(city)
    assert year.temperature.mean() == approx(celsius, abs=0.01)
    assert year.irradiance.sum() / 1000 == approx(kwh, abs=1)
    assert year.irradiance.max() < 1100 and not year.irradiance[:, :4].any()
    january_sun = year.irradiance[:31].sum(axis=1)
    assert january_sun.max() > 1.5 * january_sun.min()
    assert np.ptp(year.temperature[:31].mean(axis=1)) > 5


def test_a_new_process_makes_the_same_year_without_heavy_libraries():
    script = (
        "import sys; from trigen.cases import *;"
        "print(build_year(load_case('beijing-hotel')).demand('heat')[40, 8],"
        "*{'pvlib', 'pandas', 'scipy'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.split() == [str(build_year(load_case("beijing-hotel")).demand("heat")[40, 8])]


@pytest.mark.skipif(not SHARED.is_dir(), reason="the outside data folder is absent")
def test_the_stored_figures_are_what_the_script_derives(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["derive_data", str(SHARED), "--out", str(tmp_path)])
    runpy.run_path(str(ROOT / "tools" / "derive_data.py"), run_name="__main__")
    for name in ("climates.csv", "buildings.csv", "buildings_summer_time.csv"):
        assert (tmp_path / name).read_bytes() == (ROOT / "cases" / "data" / name).read_bytes()


def test_no_example_takes_the_name_of_a_climate_and_a_building():
    """But for the paper's six, which are those sites."""
    sites = {f"{climate}-{building}" for climate in CLIMATES for building in BUILDINGS}
    cities = {name.partition("-")[0] for name in sites & {*builtin_names()}}
    assert cities <= {"beijing", "shanghai", "xiamen"}
