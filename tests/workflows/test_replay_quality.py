"""How near the replay comes to the best dispatch, what it says of that, and its time limit."""

import json
import threading
from dataclasses import replace
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from dated_sites import site_file
from pytest import approx

from trigen import InputError, run_case, study
from trigen.cases import build_horizon, build_year, load_case
from trigen.postprocess import Result
from trigen.postprocess.report.year_words import doubts
from trigen.solvers import solve_front
from trigen.solvers.certified.search import Search
from trigen.solvers.progress.events import Cancelled, listening
from trigen.solvers.rolling import Plan, run_year
from trigen.solvers.rolling.whole_year import WholeYear
from trigen.workflows.replay import planned_run, replay

from plants import fuel_cell, small_case, unit

ONE_DAY = "time = { typical_days = 1, step_minutes = 360 }\n"
BATTERY = 'units.battery = { kind = "battery", size = 400, charge_efficiency = 0.9 }\n'
CELL = 'units.cell = { kind = "fuel_cell", fuel = "gas", electric_efficiency = 0.5, size = 10'
SUN = 'units.pv = { kind = "source", yields = [0, 1, 1, 0], size = 30 }\n'
UNEVEN = np.random.default_rng(0).uniform(0.5, 1.5, (6, 4)) * np.c_[[4, 6, 5, 25, 30, 20]]


def solved(path):
    year = build_year(case := load_case(path))
    horizon = build_horizon(case, year)
    return Result(case, horizon, solve_front(case, horizon, points=1).points, year=year)


def least_cost(result):
    """By the search that sizes plants, on all the days in order."""
    year = result.year.linked(range(result.year.days))
    return solve_front(result.case, year, points=1).points[0].solution.cost


def tiers(first, then):
    steps = f"[{{ up_to = 300, price = {first} }}, {{ price = {then} }}]"
    return f"energy_charge = [{{ tiers = {steps} }}]"


@pytest.mark.parametrize(
    "rule",
    [
        "minimum_bill_per_month = 600",
        tiers(0, 2),
        tiers(2, 0),
        "net_metering = true",
        'net_metering = "kwh"',
        'net_metering = "money"',
        "demand_charge = 40",
        "demand_charge = [{ price = 40, ratchet = { share = 0.8, min_kw = 5 } }]",
    ],
)
def test_it_is_near_the_best_dispatch_under_a_rule_of_the_month(tmp_path, rule):
    grid = f"[grid]\nimport_price = [1, 1, 1, 3]\nexport_price = 0.2\n{rule}"
    keys = f"{ONE_DAY}{SUN}{BATTERY}{CELL} }}\n{grid}"
    result = solved(site_file(tmp_path, keys, electricity=UNEVEN))
    run, best = replay(result), least_cost(result)
    assert run.bound <= best + 1e-3 and run.summary()["cost"] == approx(best, rel=0.02)
    assert run.bound == approx(best, rel=0.02)


def test_the_bound_makes_each_month_s_choice_of_tier(tmp_path):
    # January buys its own 7,200 kWh and fills the battery, and pays 4 for 1,000 kWh. February's
    # other 80 kWh cost 2 each from the cell. A fraction of each choice would be far cheaper.
    falling = "energy_charge = [{ tiers = [{ up_to = 1000, price = 4 }, { price = 1 }] }]"
    keys = f"{ONE_DAY}{BATTERY}{CELL} }}\n[grid]\n{falling}"
    year = build_year(case := load_case(site_file(tmp_path, keys, electricity=[[10] * 4] * 32)))
    whole, best = WholeYear(case, year.linked(range(32)), 0.001), 10_200 + 400 / 0.9 + 160
    assert whole.bound() < 0.98 * best and whole.bound_with_tiers() == approx(best)


@pytest.mark.parametrize(
    "units",
    [
        BATTERY,
        f"{CELL}, min_load = 0.8, start_cost = 30, min_down_hours = 30 }}\n",
        'units.flex = { kind = "flexible_demand", size = 8, share = 0.5, shift_hours = 6 }\n',
    ],
)
def test_the_bound_from_single_days_holds(tmp_path, units):
    keys = f"{ONE_DAY}{units}grid.import_price = [1, 4, 4, 4]"
    result = solved(site_file(tmp_path, keys, electricity=UNEVEN))
    case, year = result.case, result.year.linked(range(6))
    plan, best = Plan(0, np.zeros(6), {}), least_cost(result)
    cost = planned_run(case, year, plan).accounts.cost
    assert 0.9 * best <= cost - run_year(case, year, plan).loss(1).most <= best + 1e-3


@pytest.fixture
def one_cheap_day():
    """Two days in view buy on the cheap day for itself and the next: 480 × 1 + 720 × 3. At best
    all 1,200 kWh are bought then. As daily cycles, they cost 240 × 1 + 960 × 3."""
    days = [{"weight": 1, "electricity": 10}] * 5
    case = small_case({"battery": unit("battery", size=960)}, days=days, grid={"import_price": 1})
    year = build_horizon(case)
    year.series["grid.import_price"] = np.array([[1.0], [3], [3], [3], [3]])
    return Result(case, year, solve_front(case, year, points=1).points, year=year)


def test_the_year_is_taken_in_view_where_two_days_fall_short(one_cheap_day):
    run = replay(one_cheap_day)
    assert run.has_foresight and not run.is_hurried
    assert run.accounts.cost == approx(1200) == run.bound
    (doubt,) = map(str, doubts(one_cheap_day, run.summary()))
    assert "no dispatch is lower than the replay's in cost" in doubt


def test_with_no_time_it_gives_what_two_days_in_view_find(one_cheap_day):
    run = replay(one_cheap_day, time_limit=0)
    assert run.is_hurried and run.accounts.cost == approx(2640)
    miss, haste = map(str, doubts(one_cheap_day, run.summary()))
    assert "it is not known how far the replay is above the best dispatch" in miss
    assert "ran out of time" in haste and "--replay-time-limit" in haste


@pytest.mark.parametrize(
    ("bound", "said", "is_doubted"),
    [(1188, "12 USD a year (1.00%)", False), (900, "300 USD a year (25.00%)", True)],
)
def test_a_miss_is_put_down_to_the_typical_days_only_if_the_bound_allows(
    one_cheap_day, bound, said, is_doubted
):
    run = replay(one_cheap_day)
    run = replace(run, estimate=replace(run.estimate, cost=1000), bound=bound)
    (doubt,) = map(str, doubts(one_cheap_day, run.summary()))
    assert f"the replay is at most {said} above the best dispatch" in doubt
    assert ("the miss may be its own" in doubt) == is_doubted


def test_it_counts_its_days_and_can_be_cancelled(one_cheap_day):
    news, cancel = [], threading.Event()

    def listen(own):
        news.append((own.stage, own.done, own.total))
        if own.done == 3:
            cancel.set()

    with listening(listen, cancel), pytest.raises(Cancelled):
        replay(one_cheap_day)
    assert news == [("replay", day, 5) for day in (1, 2, 3)]


def test_a_rest_of_over_a_week_is_remembered():
    # Eight idle days stop the cell for ten, so two of the eight busy ones are bought at 5.
    days = [{"weight": 1, "electricity": kw} for kw in [10] * 8 + [0] * 8]
    cell = fuel_cell(size=10, min_load=0.5, min_down_hours=240)
    case = small_case({"cell": cell}, days=days, grid={"import_price": 5})
    run = planned_run(case, build_horizon(case), Plan(0, np.zeros(16), {}))
    assert run.year.is_linked and run.accounts.cost == approx(240 * (6 * 2 + 2 * 5))


def test_a_search_that_gains_nothing_is_seldom_made(monkeypatch):
    # A cell that is partly on could make the 4 kW for 2 a kWh. A real one cannot: its least is 8.
    searches, real = [], Search.branch_and_refine
    monkeypatch.setattr(Search, "branch_and_refine", lambda *a: searches.append(real(*a)))
    days = [{"weight": 1, "electricity": [4, 10, 10, 10]}] * 60
    case = small_case(
        {"cell": fuel_cell(size=10, min_load=0.8)}, days=days, grid={"import_price": 5}
    )
    run = planned_run(case, build_horizon(case), Plan(0, np.zeros(60), {}))
    assert run.accounts.cost == approx(60 * 6 * (4 * 5 + 30 * 2)) and 0 < len(searches) <= 10


def test_a_replay_that_ran_out_of_time_says_so_and_is_not_used_again(trigen, tmp_path):
    site_file(tmp_path, f"{ONE_DAY}{BATTERY}grid.import_price = [1, 3]", electricity=UNEVEN)
    solving, no_time = ("site.toml", "--objective", "cost", "--jobs", 1), "--replay-time-limit=0"
    for command in (
        ("study", *solving, "--replay", no_time),
        ("run", *solving, "--out", "out", no_time),
        ("replay", "out", no_time),
    ):
        code, printed = trigen(*command)
        assert code == 0 and "the replay ran out of time" in printed
    assert "ran out of time" in unescape(Path("out/report.html").read_text(encoding="utf-8"))
    code, printed = trigen("run", *solving, "--out", "out")
    assert code == 0 and "ran out of time" not in printed
    assert not json.loads(Path("out/replay/0/replay.json").read_text())["is_hurried"]


@pytest.mark.parametrize("seconds", [-1, float("nan"), "60", True])
def test_a_time_limit_is_a_number_of_seconds(tmp_path, seconds):
    for call in (run_case, study):
        with pytest.raises(InputError, match="replay_time_limit: must be a number of seconds"):
            call("beijing-hotel", tmp_path, replay_time_limit=seconds)
    with pytest.raises(InputError, match="time_limit: must be a number of seconds"):
        replay(tmp_path, time_limit=seconds)
