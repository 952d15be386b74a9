"""Plants as given, beside doing nothing and the recommended plant."""

import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from dated_sites import site_file
from pytest import approx

from trigen import InputError, load_case, read_result, run_case
from trigen.cases import case_template
from trigen.cases.variants.options import option_case

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Doing nothing buys 2,400 kWh at 3, and burns 480 of gas. An engine's kWh costs 2, so each of its
# kW saves 24 in the one day that is the project.
SITE = """
finance = { interest_rate = 0, years = 1 }
grid.import_price = 3
fuels.gas = { price = 1, emission_factor = 1 }
days = [{ weight = 1, electricity = 100, heat = [30, 10] }]
[units]
old = { kind = "boiler", fuel = "gas", efficiency = 1, size = 30, existing = true }
pump = { kind = "heat_pump", cop = 2, size = 5, capital_cost = 4 }
[units.engine]
kind = "engine"
fuel = "gas"
electric_efficiency = 0.5
max_size = 90
capital_cost = 10
"""


def options_of(folder, text, site=SITE):
    (path := folder / "site.toml").write_text(site + text, encoding="utf-8")
    result = run_case(path, folder / "out", objective="cost", jobs=1)
    return result.options.set_index("option")


def test_quotes_stand_beside_doing_nothing_and_the_recommended_plant(tmp_path):
    table = options_of(
        tmp_path,
        """
[options]
listed = { sizes.engine = 50 }
lump = { sizes.engine = 20, counts.engine = 2, price = 1000 }
better = { sizes.engine = 100, units.engine.electric_efficiency = 0.8, fuels.gas.price = 1.2 }
tariff = { grid.import_price = 2.5, price = 700 }
"=own" = { units.stream = { kind = "source", yields = 0.5, size = 10, capital_cost = 6 } }
small = { sizes = { old = 0, pump = 20 } }
""",
    )
    assert table["npv"].to_dict() == approx(
        {
            "baseline": 0,
            "recommended": 90 * 14 - 20,  # the case has the heat pump, which never runs
            "listed": 50 * 14,
            "lump": 40 * 24 - 1000,
            "better": 2400 * (3 - 1.5) - 480 * 0.2 - 1000,
            "tariff": 1200 - 700,
            "=own": 120 * 3 - 60,
            "small": 480 - 360 * 1.5 - 80,
        }
    )
    assert list(table["investment"]) == approx([0, 920, 500, 1000, 1000, 700, 60, 80])
    assert table["irr"]["listed"] == approx(1200 / 500 - 1)
    assert table["payback_years"]["listed"] == approx(500 / 1200)
    assert pd.isna(table["payback_years"]["lump"]) and table["plant"]["lump"] == "engine 2 × 20 kW"
    assert list(table.loc["small", ["unmet_kwh", "unmet_hours"]]) == approx([120, 12])
    assert table["unmet_kwh"].drop("small").eq(0).all()
    assert "'=own" in (tmp_path / "out/options.csv").read_text(encoding="utf-8")


def test_a_lump_price_is_shared_by_list_price_for_credits_and_renewals(tmp_path):
    """The list prices are 300 and 100, so 800 makes them 600 and 200. The engine earns half of its
    part back, and the heat pump is bought twice."""
    site = SITE.replace("years = 1 }", 'years = 1, credit_share = 0.5, credit_units = ["engine"] }')
    quote = "[options.a]\nsizes = { engine = 30, pump = 25 }\nprice = 800\n"
    table = options_of(tmp_path, f"{quote}units.pump.lifetime_years = 0.5", site)
    assert table["npv"]["a"] == approx(30 * 24 - 800 + 300 - 200)


def test_an_option_is_told_which_rules_of_the_case_it_breaks(tmp_path):
    rules = 'redundancy = ["heat"]\noutage = { hours = 12, load_share = 0.5 }\n'
    site = rules + SITE.replace("size = 5,", "max_size = 50,")
    text = "[options]\nlean.sizes.engine = 40\nfull.sizes = { engine = 50, pump = 30 }"
    notes = options_of(tmp_path, text, site)["notes"].fillna("")
    assert (
        notes["lean"] == "it fails the outage; it has no spare unit for heat" and not notes["full"]
    )


YEAR = """
grid.import_price = 3
time.typical_days = 1
units.old = { kind = "boiler", fuel = "gas", efficiency = 1, size = 30, existing = true }
[units.engine]
kind = "engine"
fuel = "gas"
electric_efficiency = 0.5
max_size = 90
capital_cost = 30
[options]
quote = { sizes.engine = 30, price = 500 }
[options."<b>small"]
sizes.old = 0
units.new = { kind = "boiler", fuel = "gas", efficiency = 1, size = 20 }
"""
RUN = ("run", "site.toml", "--objective", "cost", "--jobs", 2, "--out", "out")


def dated_site(folder, keys=YEAR):
    days = [[kw] * 4 for kw in (10, 20, 40, 50)]
    return site_file(folder, keys, electricity=days, heat=[[25, 5, 5, 5]] * 4)


def test_each_option_goes_through_the_real_year_into_every_output(trigen, tmp_path):
    """The quote's engine gives 10, 20, 30 and 30 kW on the four days."""
    dated_site(tmp_path)
    code, printed = trigen(*RUN, "--xlsx")
    table = pd.read_csv("out/options.csv", index_col="option")
    assert code == 0 and set(table["basis"]) == {"real year"}
    assert table["cost"]["baseline"] == approx(24 * 120 * 3 + 960)
    assert table["npv"]["quote"] == approx(24 * 90 - 500)
    assert list(table.loc["<b>small", ["unmet_kwh", "unmet_hours"]]) == approx([120, 24])
    page = Path("out/report.html").read_text(encoding="utf-8")
    for text in (printed, page):
        assert "1,660" in text and "leaves 120 kWh of demand unmet in 24 hours" in text
    assert "<b>small" not in page and "The option quote gains more than this plant" in page
    assert openpyxl.load_workbook("out/report.xlsx")["Options"].max_row == 5
    assert pd.read_csv("out/options/2/dispatch.csv")["unmet_heat_kw"].sum() == approx(120)

    code, printed = trigen(*RUN, "--no-replay", "--set", "options.quote.price=100")
    assert "already solved" in printed and "through the typical days" in printed
    assert read_result("out").options["investment"][2] == approx(100)

    Path("out/options.csv").write_text("mine")
    assert trigen(*RUN, "--set", "options=false")[0] == 0 and not Path("out/options.csv").exists()
    assert Path("out/earlier/2/options.csv").read_text() == "mine"
    assert trigen("check", "out")[0] == 0


def test_the_baseline_is_saved_replayed_and_checked(trigen, tmp_path):
    dated_site(tmp_path, YEAR.partition("[options")[0])
    code, printed = trigen(*RUN)
    assert code == 0 and "Over the real year, against doing nothing" in printed
    real = json.loads(Path("out/baseline/replay/replay.json").read_text())
    assert real["cost"] == approx(24 * 120 * 3 + 960) and not Path("out/options.csv").exists()
    table = pd.read_csv(path := Path("out/baseline/dispatch.csv"))
    table.assign(**{"old.fuel": 0}).to_csv(path, index=False)
    code, printed = trigen("check", "out")
    assert code == 1 and "baseline" in printed and "off the efficiency curve" in printed


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("a.sizes.engin = 1", 'options.a.sizes.engin: is not a unit; did you mean "engine"'),
        ("a.sizes.engine = -1", "options.a.sizes.engine: must be greater than or equal to 0"),
        ("a.counts.engine = 2", "options.a.sizes.engine: is required"),
        ("a.sizes.old = 50", 'options.a.units.old: "old" exists'),
        ("a.counts.old = 2", 'options.a.units.old: "old" exists'),
        ("a.units.pump.existing = true", "options.a.units.pump.existing: cannot differ"),
        ("a.units.engine.capital_cost = 1", "options.a.units.engine: has no effect"),
        ("a.units.pump.cops = 1", 'options.a: units.pump.cops: unknown key; did you mean "cop"'),
        ("a.units.pump = 1", "options.a.units.pump: must be a table"),
        ("a.time.typical_days = 3", "options.a.time: cannot differ in an option"),
        ("a.finance.years = 3", "options.a.finance: years cannot differ in an option"),
        ("a.units.f = { kind = 'freezer', size = 1, cop = 1 }", "options.a.units.f: is a load"),
        ("baseline.price = 1", "options.baseline: needs a name other than"),
    ],
)
def test_a_bad_option_is_refused_by_name(tmp_path, option, message):
    (path := tmp_path / "site.toml").write_text(f"{SITE}[options]\n{option}")
    with pytest.raises(InputError) as raised:
        load_case(path)
    assert f"site.toml: {message}" in str(raised.value)


def test_an_option_is_laid_over_the_case_as_set_is(tmp_path):
    pump = 'base = "beijing-hotel"\nunits.hp = { catalogue = "heat-pump-200", service = 9 }\n'
    (path := tmp_path / "site.toml").write_text(f"{pump}options.a.sizes.hp = 99")
    for key in ("cop=4", "catalogue=heat-pump-10", "lifetime_years=false"):
        case = load_case(path, [f"options.a.units.hp.{key}"])
        by_set = load_case(path, [f"units.hp.{key}", "units.hp.size=99"])
        assert option_case(case, "a").units["hp"].model_dump() == by_set.units["hp"].model_dump()
    (copy := tmp_path / "copy.toml").write_text(case_template(path), encoding="utf-8")
    assert load_case(copy).options == load_case(path).options
