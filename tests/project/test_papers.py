"""The Cyprus hotel and the Danish house against their papers' printed figures."""

import cyprus_hotel
import denmark_house
import denmark_worth
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen import run_case
from trigen.cases import InputError, build_horizon, build_year, load_case
from trigen.postprocess.money.accounts import new_price
from trigen.postprocess.money.baseline import baseline
from trigen.postprocess.money.finance import payback
from trigen.workflows.compare.rules import run_under_rule
from trigen.workflows.run.options import RunOptions

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def danish_runs():
    case = load_case("denmark-house")
    year, strategies = build_year(case), denmark_house.STRATEGIES
    return {name: run_under_rule(case, year, s.sizes, s.rule) for name, s in strategies.items()}


def test_the_cost_model_gives_table_6_with_its_faults_and_is_corrected_by_default():
    case = load_case("cyprus-hotel")
    assert cyprus_hotel.papers_costs(case, printed_faults=True) == approx(
        cyprus_hotel.TABLE_6, abs=10
    )
    corrected = cyprus_hotel.papers_costs(case)
    assert corrected["Salvage"] == approx(0.1 * 974_623 * 0.8 / 1.05**20, abs=1)
    assert corrected["Fuel in the first year"] == approx(1610 * 3.412142 * 7.19, abs=1)
    assert corrected["Life-cycle cost"] == approx(1_461_116, abs=10)


def test_the_four_configurations_keep_the_papers_order():
    case = load_case("cyprus-hotel")
    runs = {own: cyprus_hotel.year_of(case, own) for own in cyprus_hotel.CONFIGURATIONS}
    costs = [float(cyprus_hotel.unit_figures(own, run)[1]) for own, run in runs.items()]
    assert costs == sorted(costs, reverse=True) and costs[0] == 0.2128
    assert [run.unmet_kwh for run in runs.values()] == [0] * 4
    hybrid = list(runs.values())[-1]
    assert hybrid.kwh("pv.electricity") == approx(135_900, rel=0.05)
    assert sum(new_price(case.units[n], s) for n, s in hybrid.sizes.items()) == approx(
        974_623 - 607_540 / 2, rel=1e-3
    )


@pytest.mark.parametrize(("keys", "has_pv"), [([], False), ([cyprus_hotel.SIZE_ON], True)])
def test_the_hotel_is_solved_to_its_gap_and_its_pv_pays_over_its_life(tmp_path, keys, has_pv):
    result = run_case(
        load_case("cyprus-hotel", keys), tmp_path, RunOptions(1, "cost"), jobs=1, replay=False
    )
    assert result.points[0].status == "optimal"
    assert (result.solutions[0].sizes["pv"] > 0) == has_pv


def test_an_end_that_runs_out_of_the_cases_time_still_gets_its_tie_break(tmp_path):
    result = run_case(
        load_case("denmark-house"), tmp_path, RunOptions(1, "emissions"), jobs=1, replay=False
    )
    assert result.settings.time_limit == 2
    assert result.solutions[0].sizes["heat_pump"] < result.horizon.demand("heat").max()


@pytest.mark.parametrize(("name", "price"), [("ELF 2 kW", 19_369), ("ELF 1 kW", 18_501)])
def test_the_danish_plants_cost_what_the_laws_give(danish_runs, name, price):
    run = danish_runs[name]
    assert sum(new_price(run.case.units[n], s) for n, s in run.sizes.items()) == approx(
        price, abs=2
    )


def test_the_equivalent_load_gives_the_papers_year(danish_runs):
    run = danish_runs["ELF 2 kW"]
    usual = baseline(run.case, run.year).accounts.primary_energy_kwh
    assert all(own.violations == () for own in danish_runs.values())
    assert usual == approx(13_695 / 0.9 + 3028 / 0.439, rel=1e-4)
    assert run.kwh("sofc.electricity") == approx(5472, rel=0.02)
    assert run.kwh("sofc.heat") == approx(4765, rel=0.03)
    assert 1 - run.totals[2] / usual == approx(0.4945, abs=0.01)


@pytest.mark.parametrize(("share", "cop"), [(0, 4.90), (1, 3.66)])
def test_one_heat_pump_serves_both_temperatures_at_the_papers_cops(share, cop):
    sets = [f"demand.hot_water.share={share}", "units.heat_pump.degradation=0"]
    case = load_case(denmark_house.TWO_LEVELS, sets)
    run = run_under_rule(case, build_year(case), {"heat_pump": 8}, "follow_equivalent")
    drawn = -run.kwh("heat_pump.electricity") - run.kwh("lift.electricity")
    assert run.violations == () and run.kwh("heat_pump.heat") == approx(13_695, rel=1e-3)
    assert run.kwh("heat_pump.heat") / drawn == approx(cop, abs=0.005)


def test_two_temperatures_give_the_papers_demands_price_and_saving():
    case, strategy = load_case(denmark_house.TWO_LEVELS), denmark_house.STRATEGIES["ELF 2 kW"]
    run = run_under_rule(case, build_year(case), strategy.sizes, strategy.rule)
    met = [-run.kwh(f"demand.{carrier}") for carrier in ("heat", "hot_water")]
    assert run.violations == () and met == approx([10_725, 2970], abs=0.5)
    price = sum(new_price(run.case.units[name], size) for name, size in run.sizes.items())
    assert price == approx(19_369, abs=2)
    usual = baseline(run.case, run.year).accounts.primary_energy_kwh
    assert 1 - run.totals[2] / usual == approx(0.4945, abs=0.01)


@pytest.mark.parametrize("name", denmark_worth.PRINTED)
def test_the_papers_flows_give_its_worth(danish_runs, name):
    worth = denmark_worth.with_flows(danish_runs[name], *denmark_worth.PRINTED_FLOWS[name])
    today, (npv, years) = denmark_worth.as_the_paper(worth), denmark_worth.PRINTED[name]
    assert today.sum() == approx(npv, abs=150) and payback(today) == approx(years, abs=1)


def test_doubling_a_price_costs_the_units_capital(danish_runs):
    run = danish_runs["ELF 2 kW"]
    dear = denmark_worth.repriced(run, "sofc", 2)
    npv, less = (denmark_worth.against_baseline(own).figures()["npv"] for own in (run, dear))
    assert npv - less == approx(5067, abs=1)


def test_a_heat_meter_goes_together_with_the_houses_electricity(tmp_path):
    time = pd.date_range("2019-01-01", periods=2 * 8760, freq="30min")
    pd.DataFrame({"time": time, "heat": 2.0}).to_csv(meter := tmp_path / "m.csv", index=False)
    case = load_case("denmark-house", [f"demand.heat.file={meter}"])
    year = build_year(case)
    assert np.all(year.demand("heat") == 2) and year.steps_per_day == 48
    assert year.annual(year.demand("electricity")) == approx(3028)
    assert "electricity has no meter, and is the built-in house's" in build_horizon(case).notes
    with pytest.raises(InputError, match="cannot be used with building unless fill_unmetered"):
        load_case("denmark-house", [f"demand.heat.file={meter}", "demand.fill_unmetered=false"])


def test_the_strategies_run_on_the_measured_house(outside_data):
    meter = outside_data / "loads" / "danish_house_heat.csv"
    case = load_case(denmark_house.TWO_LEVELS, [f"demand.heat.file={meter}"])
    for run in denmark_house.strategies(case, "").values():
        met = -run.kwh("demand.heat") - run.kwh("demand.hot_water")
        assert run.unmet_kwh == 0 and met == approx(17_516.475)
