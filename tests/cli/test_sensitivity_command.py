import json

import pytest

from trigen.cases import InputError, load_case
from trigen.workflows.sensitivity.variation import default_keys, parse_variation

# A kW of fuel cell saves (0.2 − 0.05 / 0.5) × 4380 = 438 a year for each half of the day that it
# runs, and costs a tenth of its price. The first 50 kW run all day, the next 50 for half of it.
CASE = """
finance = { interest_rate = 0, years = 10 }
grid.import_price = [0.2, 0.2]
fuels.gas.price = 0.05
days = [{ weight = 365, electricity = [50, 100] }]
[units.cell]
kind = "fuel_cell"
fuel = "gas"
electric_efficiency = 0.5
max_size = 500
capital_cost = 4000
"""


def test_both_tornadoes_and_the_break_even_values(trigen, tmp_path):
    (tmp_path / "site.toml").write_text(CASE)
    code, printed = trigen("sensitivity", "site.toml", "--points", 1, "--jobs", 1, "--out", "out")
    assert code == 0 and "starts to pay below 8,760 USD/kW" in printed
    study = json.loads((tmp_path / "out/sensitivity.json").read_text())
    keys = {record["key"]: record for record in study["keys"]}
    assert study["stated"]["fixed"]["cost"] == pytest.approx(40_000 + 65_700)

    price = keys["units.cell.capital_cost"]
    assert price["fixed"]["high"]["cost"] == pytest.approx(50_000 + 65_700)
    assert price["resized"]["high"]["cost"] == pytest.approx(25_000 + 43_800 + 43_800)
    assert price["resized"]["high"]["sizes"] == pytest.approx({"cell": 50})
    # The baseline's bill is 131,400, so the 100 kW may cost 65,700 a year.
    assert price["break_even"] == pytest.approx(6570)
    assert keys["fuels.gas.price"]["break_even"] == pytest.approx(91_400 / 1_314_000)
    assert keys["grid.import_price"]["break_even"] == pytest.approx(105_700 / 131_400)
    assert "tornado-resized" in (tmp_path / "out/report.html").read_text(encoding="utf-8")

    # The same run again keeps the study; a changed one does not.
    assert trigen("run", "site.toml", "--points", 1, "--out", "out")[0] == 0
    assert (tmp_path / "out/sensitivity.json").exists()
    assert (
        trigen("run", "site.toml", "--points", 1, "--out", "out", "--set", "finance.years=9")[0]
        == 0
    )
    assert not (tmp_path / "out/sensitivity.json").exists()


def test_a_tariff_is_scaled_but_its_hours_are_not():
    case = load_case("beijing-hotel", ["grid.import_price=[{price=0.2, months=[1]}, {price=0.1}]"])
    variation = parse_variation(case, "grid.import_price=-50%,+100%", 0.25)
    first, second = variation.apply(case, variation.high).grid.import_price
    assert (first.price, second.price) == (0.4, 0.2)
    assert first.months == case.grid.import_price[0].months
    assert {"fuels.gas.price", "units.sofc.capital_cost", "finance.interest_rate"} < set(
        default_keys(case)
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("units.sofx.capital_cost", "sofc"),
        ("units.sofc.capital_kost", "capital_cost"),
        ("units.sofc.fuel", "no quantity"),
        ("units.sofc.fixed_cost", "give two values"),
        ("units.sofc.min_load=0.2,1.5", "min_load"),
        ("grid.import_price=0.1,0.2", "not one number"),
        ("fuels.gas.price=low,high", "KEY=LOW,HIGH"),
    ],
)
def test_a_bad_key_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_variation(load_case("beijing-hotel"), text, 0.25)


def test_a_count_is_varied_under_a_plant_that_stays(trigen, tmp_path):
    """Each cell of 20 kW that runs all day saves 20 × (876 − 400) a year."""
    (tmp_path / "site.toml").write_text(CASE.replace("max_size = 500", "size = 20\nmax_count = 2"))
    flags = ("--points", 1, "--jobs", 1, "--out", "out", "--vary", "units.cell.max_count=1,3")
    assert trigen("sensitivity", "site.toml", *flags)[0] == 0
    study = json.loads((tmp_path / "out/sensitivity.json").read_text())
    (key,), stated = study["keys"], 131_400 - 2 * 9520
    assert [key["fixed"][end]["cost"] for end in ("low", "high")] == pytest.approx([stated] * 2)
    assert key["resized"]["low"]["cost"] == pytest.approx(stated + 9520)
