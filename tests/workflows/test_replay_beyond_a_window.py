"""What two days in view cannot tell: seasons, dear starts, service stops and reserves."""

from dataclasses import replace

import numpy as np
import pytest
from dated_sites import site_file
from pytest import approx

from trigen.cases import build_horizon, build_year, load_case
from trigen.postprocess import Result, compare_rules, run_under_rule
from trigen.postprocess.report.year_words import doubts
from trigen.solvers import solve_front
from trigen.solvers.rolling import Plan
from trigen.workflows.compare.least_cost import proven
from trigen.workflows.compare.swarms import compare, left_out
from trigen.workflows.replay import planned_run, replay

from plants import fuel_cell, small_case, unit

CELL = '[units.cell]\nkind = "fuel_cell"\nfuel = "gas"\nelectric_efficiency = 0.5\n'


def solved(folder, keys, **loads):
    case = load_case(site_file(folder, keys, **loads))
    year = build_year(case)
    horizon = build_horizon(case, year)
    return Result(case, horizon, solve_front(case, horizon, points=1).points, year=year)


def unplanned(units, days, **keys):
    case = small_case(units, days=[{"weight": 1} | day for day in days], **keys)
    return planned_run(case, build_horizon(case), Plan(0, np.zeros(len(days)), {}))


# A boiler of 10 kW must save 5 kW for six days, to give 20 kW on the three days that follow.
SEASONS = """
time = { typical_days = 2, link_days = true }
units.boiler = { kind = "boiler", fuel = "gas", efficiency = 1, size = 10 }
units.tank = { kind = "heat_storage", max_size = 5000, capital_cost = 0.01 }
"""
SUMMER_AND_WINTER = [[5] * 4] * 6 + [[20] * 4] * 3


def test_a_seasonal_store_is_filled_in_time(tmp_path):
    result = solved(tmp_path, SEASONS, heat=SUMMER_AND_WINTER)
    run = replay(result)
    assert result.horizon.calendar and run.is_closed and not run.short_days()
    levels = run.dispatch["tank.stored_kwh"][23::24]
    assert list(levels) == approx([120, 240, 360, 480, 600, 720, 480, 240, 0], abs=1e-3)
    assert run.summary()["cost"] == approx(9 * 240 + 7.2)


def test_a_year_gains_nothing_from_the_level_that_it_starts_at(tmp_path):
    # The real year begins in winter with 720 kWh, and its summer puts back only 6 × 24 × 4 = 576.
    result = solved(tmp_path, SEASONS, heat=SUMMER_AND_WINTER[::-1])
    result.year.series["demand.heat"] = np.maximum(result.year.demand("heat"), 6)
    summary = replay(result).summary()
    assert summary["is_closed"] and summary["unmet"]["heat"]["kwh"] == approx(720 - 576)
    (doubt,) = map(str, doubts(result, summary))
    assert "144 kWh of heat" in doubt and "time.typical_days to a higher number" in doubt


def test_a_store_that_only_drains_is_reported():
    # Nothing makes it refill, and 10,000 kWh outlast all three tries at a year of 480.
    units = {"battery": unit("battery", size=10_000)}
    case = small_case(units, days=[{"weight": 1, "electricity": 10}] * 2)
    plan = Plan(0, np.zeros(2), {}, levels={"battery": np.ones(2)})
    run = planned_run(case, build_horizon(case), plan)
    assert not run.year.is_linked and run.taken == approx({"battery": 480})


def test_a_start_that_takes_a_week_to_pay_is_made(tmp_path):
    # A day saves 240 × (3 − 2), so two days do not pay for the start, and six do.
    keys = "grid.import_price = 3\ntime = { typical_days = 2, link_days = true }\n"
    cell = CELL + "size = 10\nmin_load = 0.5\nstart_cost = 1000\n"
    run = replay(solved(tmp_path, keys + cell, electricity=[[10] * 4] * 6 + [[0] * 4]))
    assert run.accounts.cost == approx(6 * 240 * 2 + 1000)


def test_every_controller_keeps_a_service_stop(tmp_path):
    # It is out for the second day's last 12 h, and moves by 6 kW an hour.
    keys = """time = { typical_days = "all", step_minutes = 360 }
grid = { import_price = 5, emission_factor = 5, primary_energy_factor = 5 }
compare.methods = ["soc_rule", "mopso_gra"]
"""
    cell = CELL + "size = 10\nmin_load = 0.2\nramp_per_hour = 0.6\n"
    stop = 'service = { hours = 12, start = "01-03 12:00" }\n'
    result = solved(tmp_path, keys + cell + stop, electricity=[[10] * 4] * 3)
    expected = [10] * 35 + [6] + [0] * 12 + [6] + [10] * 23
    assert list(replay(result).dispatch["cell.electricity"]) == approx(expected)
    runs = compare_rules(result).runs
    assert list(runs["follow_electric"].dispatch["cell.electricity"]) == approx(expected)
    assert not any(run.violations for run in runs.values())
    bill = 2 * sum(expected) + 5 * (720 - sum(expected))
    assert runs["optimal_dispatch"].bound == approx(bill) == runs["optimal_dispatch"].accounts.cost
    for run in compare(result, 0)[2:]:
        assert not run.violations and list(run.dispatch["cell.electricity"][6:8]) == [0, 0]


def test_a_store_that_leaks_is_filled_before_a_long_stop(tmp_path):
    keys = """time = { typical_days = "all", link_days = true }
units.boiler = { kind = "boiler", fuel = "gas", efficiency = 1, size = 10 }
units.tank = { kind = "heat_storage", size = 100, min_level = 0.1, loss_per_hour = 0.01,\
 service = { hours = 96, start = "01-04" } }
"""
    result = solved(tmp_path, keys, heat=[[5] * 4] * 8)
    case = result.case.with_sizes(result.solutions[0].sizes)
    run = planned_run(case, result.year, Plan(0, np.zeros(8), {}))
    assert run.dispatch["tank.stored_kwh"][47] == approx(10 / 0.99**96)
    ruled = run_under_rule(case, result.year, {}, "follow_heat")
    assert ruled.dispatch["tank.stored_kwh"][47] == approx(10 / 0.99**96) and not ruled.violations


def test_the_reserve_for_an_outage_is_kept(tmp_path):
    # 6 h of 10 kW are held back, so only 40 of the 100 kWh move from the cheap hours to the dear.
    keys = """grid.import_price = [1, 1, 3, 3]
time = { typical_days = "all", link_days = false }
outage = { hours = 6, unannounced = true }
compare.methods = ["soc_rule", "sunflower"]
units.battery = { kind = "battery", size = 100 }
"""
    result = solved(tmp_path, keys, electricity=[[10] * 4] * 3)
    bill = 3 * (120 * 1 + 120 * 3 - 40 * 2)
    assert replay(result).accounts.cost == approx(bill)
    runs = compare_rules(result).runs
    assert runs["optimal_dispatch"].bound == approx(bill)
    (method,) = compare(result, 0)[2:]
    for run in (runs["pv_first"], runs["optimal_dispatch"], method):
        assert not run.violations and run.dispatch["battery.stored_kwh"].min() == approx(60)
    assert list(left_out(result)) == ["sunflower"]


def test_methods_say_that_they_cannot_run_linked_days(trigen, tmp_path):
    site_file(tmp_path, SEASONS, heat=SUMMER_AND_WINTER)
    code, printed = trigen("compare", "site.toml", "--points", 1, "--jobs", 1)
    assert code == 0 and "Not run: soc_rule, mopso, mopso_gra, as each day starts afresh" in printed
    assert "cannot meet all demand through the real year in order for less than 2,167" in printed


def test_rules_run_linked_typed_days_in_order():
    # The half-full battery's 240 kWh last for the first of the three days.
    case = small_case(
        {"battery": unit("battery", size=480)}, days=[{"weight": 3, "electricity": 10}],
        grid={"import_price": 1}, time={"link_days": True},
    )  # fmt: skip
    horizon = build_horizon(case)
    run = compare_rules(Result(case, horizon, solve_front(case, horizon, points=1).points))
    assert list(run.runs["pv_first"].dispatch["grid.electricity"]) == approx([0, 10, 10])
    assert run.runs["pv_first"].totals[0] == approx(720) == run.runs["optimal_dispatch"].bound


def test_the_whole_year_in_view_beats_two_days_and_is_proven():
    # Two days in view buy on the cheap day for itself and the next: 480 × 1 + 720 × 3.
    case = small_case(
        {"battery": unit("battery", size=960)},
        days=[{"weight": 1, "electricity": 10}] * 5,
        grid={"import_price": 1},
    )
    year = build_horizon(case)
    year.series["grid.import_price"] = np.array([[1.0], [3], [3], [3], [3]])
    run = planned_run(case, year, Plan(0, np.zeros(5), {}))
    best = proven(run, 0.001)
    assert run.accounts.cost == approx(2640) and best.accounts.cost == approx(1200) == best.bound


def test_the_bound_is_for_the_demand_that_can_be_met():
    run = proven(unplanned({"cell": fuel_cell(size=10)}, [{"electricity": [12, 5]}] * 2), 0.001)
    assert run.unmet_kwh == approx(48) and run.bound == approx(2 * 12 * 15 * 2)


@pytest.mark.parametrize("can_round", [True, False])
def test_no_bound_is_claimed_for_a_run_that_does_not_close(can_round, monkeypatch):
    run = unplanned({"cell": fuel_cell(size=10)}, [{"electricity": 5}] * 2)
    if not can_round:
        monkeypatch.setattr(
            "trigen.solvers.rolling.whole_year.Rounding.round", lambda *_, **k: None
        )
    best = proven(replace(run, year=replace(run.year, follows=(-1, 0))), 0.001)
    assert best.year.is_linked == can_round and best.bound == (
        approx(480) if can_round else -np.inf
    )
