"""Slips of a unit, and keys that change nothing."""

import random
from pathlib import Path

import pytest

from trigen.cases import InputError, build_year, builtin_names, load_case, parse_case
from trigen.cases.messages import warnings_in

from meter_files import rows

MONEY = ("price", "export_price", "capital_cost", "maintenance_cost")


def doubts(*overrides, case="beijing-hotel"):
    return warnings_in(build_year(load_case(case, overrides)).notes)


@pytest.mark.parametrize(
    ("override", "cure"),
    [
        ("grid.import_price=135", "per MWh, multiply it by 0.001"),
        ("grid.import_price=13.5", "in cents, multiply it by 0.01"),
        ("grid.import_price=0.00013", "multiply it by 1000"),
        ('grid.import_price=[{ price = 21.6, hours = "8-22" }, { price = 0.06 }]', "in cents"),
        ("grid.export_price=55", "per MWh"),
        ("grid.demand_charge=600", "for a year"),
        ("fuels.gas.price=5", "in cents"),
        ("fuels.gas.price=0.5", "per m³"),
        ("grid.emission_factor=450", "in grams"),
        ("grid.emission_factor=0.00045", "in tonnes"),
        ("fuels.gas.emission_factor=2.02", "per m³"),
        ("units.sofc.capital_cost=2260000", "not for the whole unit"),
        ("units.pv.capital_cost=0.75", "in thousands"),
        ("units.sofc.maintenance_cost=5", "per MWh"),
        ("units.heat_pump.cop=350", "percentage"),
        ("units.electric_chiller.cop=0.6", "kW per ton"),
        ("units.electric_chiller.cop=13.6", "EER"),
        ("units.boiler.efficiency=0.085", "0.85"),
        ("units.battery.charge_efficiency=0.05", "what is left"),
        ("finance.interest_rate=0.6", "60%"),
        ("finance.carbon_price_per_tonne=0.08", "multiply it by 1000"),
        ("finance.loan_rate=0.04", "without loan_share"),
        ("units.pv.azimuth=90", "without tilt"),
        ('grid.holidays=["12-25"]', "no period has weekdays"),
        ("demand.unit=kWh", "without a file"),
    ],
)
def test_a_slip_is_named_with_its_cure(override, cure):
    (said,) = doubts(override)
    assert said.startswith(override.partition("=")[0] + ":") and cure in said


def converted(value, rate, key=""):
    if isinstance(value, dict):
        return {name: converted(item, rate, name) for name, item in value.items()}
    if isinstance(value, list):
        return [converted(item, rate, key) for item in value]
    return value * rate if key in MONEY else value


@pytest.mark.parametrize("seed", range(8))
def test_any_currency_passes_and_a_slip_in_it_does_not(seed):
    rate = 10 ** random.Random(seed).uniform(-0.6, 4.5)
    data = load_case("beijing-hotel").model_dump(mode="json", exclude_none=True)
    data = converted(data, rate)
    assert not warnings_in(build_year(parse_case(data)).notes)
    data["fuels"]["gas"]["price"] *= 1000
    (said,) = warnings_in(build_year(parse_case(data)).notes)
    assert said.startswith("fuels.gas.price") and "per MWh" in said


@pytest.mark.parametrize("name", builtin_names())
def test_no_builtin_case_is_doubted(name):
    case = load_case(name)
    assert case.days or not warnings_in(build_year(case).notes)


@pytest.mark.parametrize("key", ["import_price", "emission_factor"])
def test_a_file_is_judged_too_and_the_named_key_cures_it(tmp_path, key):
    (path := tmp_path / "a.csv").write_text("\n".join(["time,Spot", *rows([120] * 8760)]))
    (said,) = doubts(f"grid.{key}.file={path}")
    assert said.endswith(f"set grid.{key}.scale = 0.001")
    assert not doubts(f"grid.{key}.file={path}", f"grid.{key}.scale=0.001")


def test_a_fuel_that_no_unit_burns(tmp_path):
    with pytest.raises(InputError, match=r'fuels\.gass: no unit burns .* did you mean "gas"'):
        load_case("beijing-hotel", ["fuels.gass.price=0.09"])
    (path := tmp_path / "a.toml").write_text('base = "beijing-hotel"\nfuels.gass.price = 0.09')
    assert 'did you mean "gas"' in doubts(case=path)[0]
    assert not doubts("fuels.biogas.price=0.09", "units.sofc.fuel=biogas")


def test_run_inspect_and_the_report_all_warn(trigen, solar_case):
    slip = ("--set", "grid.import_price=100")
    code, printed = trigen("run", solar_case, *slip, "--objective", "cost", "--out", "out")
    assert code == 0 and printed.count("warning: grid.import_price: 100 a kWh") == 2
    # 1000 kW cost 1,000,000, and save 438,000 kWh at 100 a year.
    assert "saves its whole price in 8.33 days" in printed
    assert "warning: grid.import_price" in trigen("inspect", solar_case, *slip)[1]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert (
        page.index('href="#warnings"')
        < page.index('class="tiles"')
        < page.index("grid.import_price: 100 a kWh")
    )
