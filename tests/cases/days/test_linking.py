"""Where cycles could mislead, the days are linked without being asked for."""

import numpy as np
import pytest
from pytest import approx

from trigen.cases import build_horizon, load_case
from trigen.cases.messages import warnings_in
from trigen.postprocess.money.accounts import annual_accounts
from trigen.postprocess.results.saving import read_result
from trigen.workflows.run.one_case import run_case

from plants import fuel_cell, unit
from year_cases import HOURS, cheapest_year, year_case

SATURDAY_OFF = {"electricity": np.where(HOURS.weekday == 5, 0, 10)}
COARSE = {"typical_days": 2, "step_minutes": 360}


def weekly_stop(folder, start_cost, **time):
    cell = fuel_cell(max_size=10, capital_cost=1000, min_load=0.5, start_cost=start_cost)
    keys = {"grid": {"import_price": 3}, "time": COARSE | time}
    return year_case(folder, {"cell": cell}, SATURDAY_OFF, **keys)


@pytest.mark.parametrize(
    ("start_cost", "cost"), [(500, 75_120 * 2 + 10_000 + 52 * 500), (2000, 75_120 * 3)]
)
def test_a_weekly_stop_is_followed_by_a_start(tmp_path, start_cost, cost):
    case = weekly_stop(tmp_path, start_cost)
    assert any("linked in calendar order, as units.cell" in n for n in build_horizon(case).notes)
    assert cheapest_year(case).cost == approx(cost, rel=1e-3)


def test_cycles_that_are_asked_for_stay_and_are_doubted(tmp_path):
    horizon = build_horizon(weekly_stop(tmp_path, 2000, link_days=False))
    assert not horizon.is_linked
    assert any("may mislead" in text for text in warnings_in(horizon.notes))


@pytest.mark.parametrize("days", [2, "seasons"])
def test_a_battery_meets_a_peak_over_midnight_once(tmp_path, days):
    kw = np.where((HOURS >= "2018-04-11 20:00") & (HOURS < "2018-04-12 04:00"), 50, 10)
    keys = {"grid": {"import_price": 0.1, "demand_charge": 10}, "time": {"typical_days": days}}
    case = year_case(tmp_path, {"battery": unit("battery", size=100)}, {"electricity": kw}, **keys)
    plant = cheapest_year(case)
    costs = annual_accounts(case, build_horizon(case), plant.sizes, plant.dispatch).costs
    assert costs["demand_charges"] == approx(11 * 100 + 10 * (50 - 100 / 8), abs=10)


@pytest.mark.parametrize("days", [4, "all"])
def test_a_store_carries_summer_into_winter(tmp_path, days):
    # Power costs 1 until June's end and 3 after it. A kWh of store costs 1, and saves 2.
    prices = [{"price": 1, "months": "jan-jun"}, {"price": 3}]
    keys = {"grid": {"import_price": prices}, "time": {"typical_days": days, "step_minutes": 1440}}
    store = unit("battery", max_size=1e6, capital_cost=1)
    plant = cheapest_year(year_case(tmp_path, {"store": store}, {"electricity": 10}, **keys))
    assert plant.sizes["store"] == approx(184 * 240, rel=5e-3)
    assert plant.cost == approx(365 * 240 + 184 * 240, rel=1e-3)


@pytest.mark.parametrize(
    ("units", "keys", "is_linked"),
    [
        ({"b": unit("battery", max_size=5000, capital_cost=400)}, {}, False),
        ({"b": unit("battery", max_size=50, capital_cost=400)}, {"grid": None}, True),
        ({"b": unit("battery", size=5000, loss_per_hour=0.1)}, {}, False),
        ({"b": unit("battery", size=50, loss_per_hour=0.01, min_level=0.1, service=30)}, {}, True),
        ({"c": fuel_cell(min_load=0.5, min_down_hours=6, start_cost=0.01)}, {}, False),
        ({"c": fuel_cell(min_load=0.5, min_up_hours=36)}, {}, True),
    ],
)
def test_only_what_outlasts_a_day_links_them(tmp_path, units, keys, is_linked):
    case = year_case(tmp_path, units, SATURDAY_OFF, **{"grid": {"import_price": 0.2}} | keys)
    assert build_horizon(case).is_linked is is_linked


@pytest.mark.parametrize(
    "name", ["beijing-hotel", "xiamen-hospital", "cyprus-hotel", "denmark-house"]
)
def test_the_papers_keep_their_cycles(name):
    horizon = build_horizon(load_case(name))
    assert not horizon.is_linked
    assert not any("link_days" in note for note in horizon.notes)


def test_a_linked_result_is_saved_exported_and_taken_up_again(tmp_path, trigen):
    from outside_solvers import solve_with_scip

    case = weekly_stop(tmp_path, 500)
    first = run_case(case, "out", objective="cost", jobs=1)
    assert read_result("out").horizon.calendar == first.horizon.calendar != ()
    assert trigen("export", "out", "--out", "m.nl")[0] == 0
    assert solve_with_scip("m.nl", "m.sol") == approx(75_120 * 2 + 36_000, rel=1e-5)
    code, printed = trigen("import", "out", "m.sol")
    assert code == 0, printed
    again = run_case(case, "out", objective="cost", jobs=1)
    assert again.points[0].seconds == approx(first.points[0].seconds, abs=1e-3)
