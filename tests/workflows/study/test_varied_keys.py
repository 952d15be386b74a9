"""A varied key changes that key alone, even where the case never typed it or its table."""

import pytest

from trigen.cases import InputError, build_horizon, build_year, load_case
from trigen.workflows.study.plan import plan_study

SITE = """
fuels.gas = { price = 0.05 }
grid = { import_price = 0.2, emission_factor = 0.5 }
time.link_days = true
days = [{ weight = 365, electricity = 10, heat = [20, 40] }]
units.boiler = { kind = "boiler", fuel = "gas", efficiency = 0.9, max_size = 99, capital_cost = 7 }
[units.chp]
kind = "engine"
fuel = "gas"
size = 10
min_load = 0.5
electric_efficiency = { no_load = 0.2, slope = 2.5 }
"""


@pytest.fixture
def varied(tmp_path):
    (site := tmp_path / "site.toml").write_text(SITE)
    return lambda *vary: [run.case for run in plan_study([site], vary)]


def test_keys_of_a_table_that_set_replaces_whole(varied):
    line = "units.chp.electric_efficiency"
    first, second = (case.units["chp"].electric_efficiency for case in varied(f"{line}.slope=2,3"))
    assert (first.no_load, first.slope, second.no_load, second.slope) == (0.2, 2, 0.2, 3)
    (both,) = varied(f"{line}.slope=3", f"{line}.no_load=0.1")
    assert both.units["chp"].electric_efficiency.model_dump() == {"no_load": 0.1, "slope": 3}
    (other_form,) = varied(f"{line}.polynomial=[0.3, 0.1]")
    assert other_form.units["chp"].electric_efficiency.polynomial == (0.3, 0.1)
    with pytest.raises(InputError, match=f"--vary {line}.slope=-1: .*slope: must be"):
        varied(f"{line}.slope=2,-1")


def test_the_baseline_starts_from_its_default(varied):
    (case,) = varied("baseline.heat.efficiency=0.7", "units.boiler.capital_cost=8")
    assert (case.baseline.heat.efficiency, case.baseline.heat.capital_cost) == (0.7, 8)
    assert case.units["boiler"].efficiency == 0.9
    (case,) = varied("baseline.grid.import_price=0.3")
    assert (case.baseline.grid.import_price, case.baseline.grid.emission_factor) == (0.3, 0.5)


def test_typed_days_are_scaled(varied):
    (case,) = varied("demand.heat.scale=1.5", "demand.electricity.scale=2")
    days = build_horizon(case)
    assert days.demand("heat").tolist() == [[30, 60]]
    assert days.demand("electricity").tolist() == [[20, 20]]
    assert case.time.link_days


def test_false_leaves_out_a_key_that_was_never_there(varied):
    without, eight = varied("outage.hours=false,8")
    assert without.outage is None and eight.outage.hours == 8
    with pytest.raises(InputError, match="there is none to remove"):
        varied("units.boilr=false")


def test_one_total_of_a_building_leaves_the_others():
    (run,) = plan_study(["copenhagen"], ["demand.annual_mwh.heat=100"], building="office")
    year, usual = build_year(run.case), build_year(load_case("copenhagen-office"))
    assert year.annual(year.demand("heat")) == pytest.approx(100_000)
    assert year.demand("electricity") == pytest.approx(usual.demand("electricity"))
