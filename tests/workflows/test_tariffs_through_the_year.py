"""Tiered bills on typical days, in a saved folder, in the replay and in the report."""

import json
import re

import numpy as np
import pytest
from dated_sites import site_file
from pytest import approx

from trigen import run_case
from trigen.cases import build_horizon, build_year, load_case
from trigen.postprocess import Result, check_result, read_result
from trigen.postprocess.money.bill import monthly_bills
from trigen.solvers import solve_front
from trigen.solvers.scaling import Scale
from trigen.workflows.replay import replay

CELL = """
[units.cell]
kind = "fuel_cell"
fuel = "gas"
electric_efficiency = 0.5
size = 100
"""
RISING = "energy_charge = [{ tiers = [{ up_to = 6000, price = 1 }, { price = 4 }] }]"
FREE_60 = "[{ up_to = 60, price = 0 }, { price = 500 }]"


def test_typical_days_keep_each_month_s_days_through_saving_and_the_report(tmp_path):
    # 30 days of January and 2 of February, at 240 kWh. Only January passes 6,000 kWh.
    keys = f'time.typical_days = 1\n[grid]\ntariff_name = "<b>A"\n{RISING}'
    case = load_case(site_file(tmp_path, keys, electricity=[[10] * 4] * 32))
    run_case(case, tmp_path / "out", objective="cost", jobs=1)
    result = read_result(tmp_path / "out")
    assert result.horizon.days == 2 and not check_result(tmp_path / "out")
    assert result.horizon.month_days.sum(axis=0)[:3] == approx([30, 2, 0])
    assert result.solutions[0].cost == approx(6000 + 4 * 1200 + 480)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    charts = json.loads(re.search(r'id="bill-data"[^>]*>(.*?)</script>', page)[1])
    assert [bill["kinds"] for bill in charts["bills"]] == [[[10_800, 480]]] * 2
    assert "each kWh, beyond 6,000 kWh" in page and "&lt;b&gt;A" in page


# Five days at 100 kW are 12,000 kWh, and the cell's kWh costs 2.
@pytest.mark.parametrize(
    ("grid", "cost"),
    [
        (RISING, 6000 + 6000 * 2),
        ("energy_charge = [{ tiers = [{ up_to = 1000, price = 4 }, { price = 1 }] }]", 15_000),
        ("import_price = 4\nminimum_bill_per_month = 8000", 8000 + 10_000 * 2),
        (f"import_price = 1\ndemand_charge = [{{ tiers = {FREE_60} }}]", 7200 + 4800 * 2),
    ],
)
def test_the_replay_aims_at_the_plan_s_tier(tmp_path, grid, cost):
    path = site_file(tmp_path, f"[grid]\n{grid}\n{CELL}", electricity=[[100] * 4] * 5)
    year = build_year(case := load_case(path))
    horizon = build_horizon(case, year)
    result = Result(case, horizon, solve_front(case, horizon, points=1).points, year=year)
    assert result.solutions[0].cost == approx(cost, rel=1e-3)
    assert replay(result).summary()["cost"] == approx(cost, rel=1e-3)


def test_the_replay_exports_only_up_to_the_cap_and_sees_the_grid_s_peak(tmp_path):
    # In the dear half of each day the cell meets 10 kW, and sells at 3 what is bought at 1.
    grid = """net_metering = true
        import_price = [1, 3]
        demand_interval_minutes = 120
        demand_charge = 0.5
        coincident_peak = [{ price = 50, times = ["01-03 02:00"] }]"""
    path = site_file(tmp_path, f"[grid]\n{grid}\n{CELL}", electricity=[[10] * 4] * 5)
    year = build_year(case := load_case(path))
    horizon = build_horizon(case, year)
    result = Result(case, horizon, solve_front(case, horizon, points=1).points, year=year)
    # 590 kWh are bought and sold again, and the cell makes all 1,200 that are used.
    cost = 1200 * 2 + 590 * (1 - 3) + 10 * 0.5
    assert result.solutions[0].cost == approx(cost, rel=1e-3)
    assert replay(result).summary()["cost"] == approx(cost, rel=1e-3)


def test_the_replay_spends_the_credit_that_the_real_month_has_left(tmp_path):
    # In the dear half of each day the cell's kWh costs 2, and saves 3 only up to the period's kWh.
    grid = 'time.typical_days = 1\n[grid]\nnet_metering = "kwh"\nimport_price = [1, 3]'
    loads = [[10] * 4] * 30 + [[10, 10, 110, 110]] * 2
    case = load_case(site_file(tmp_path, f"{grid}\n{CELL}", electricity=loads))
    result = run_case(case, tmp_path / "out", objective="cost", jobs=1)
    # February's 240 kWh beyond the cell's size are made in January.
    cost = 32 * 120 + 2 * (30 * 120 + 2 * 1320)
    assert result.solutions[0].cost == approx(cost, rel=1e-3)
    assert replay(result).summary()["cost"] == approx(cost, rel=1e-3)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "left at the year&#39;s end" in page and not check_result(tmp_path / "out")


@pytest.mark.parametrize(("keys", "said"), [("", 1), ("export_price = 0", 0)])
def test_sun_that_is_spilt_for_want_of_an_export_rule_is_noted(tmp_path, keys, said):
    keys = f'[grid]\nimport_price = 1\n{keys}\n[units.pv]\nkind = "source"\nyields = 1\nsize = 10'
    case = load_case(site_file(tmp_path, keys, electricity=[[6] * 4] * 2))
    result = Result(case, days := build_horizon(case), solve_front(case, days, points=1).points)
    assert sum("40% of the renewable" in found.fact for found in result.findings) == said


def test_the_replay_spills_no_sun_under_a_minimum_bill(tmp_path):
    # The plan's day is at the minimum. The real ones need all 1,200 kWh of sun to stay there.
    keys = "[grid]\nimport_price = 1\nminimum_bill_per_month = 1210\n"
    keys += '[units.pv]\nkind = "source"\nyields = 1\nsize = 10'
    year = build_year(case := load_case(site_file(tmp_path, keys, electricity=[[20] * 4] * 5)))
    horizon = build_horizon(case, year)
    result = Result(case, horizon, solve_front(case, horizon, points=1).points, year=year)
    assert replay(result).dispatch["pv.electricity"].sum() == approx(1200)


EVERYTHING = """
[grid]
import_price = [0.1, 0.2]
export_price = 0.03
net_metering = true
energy_charge = [
    { tiers = [{ up_to = 100, price = 0.1 }, { price = 0.3 }], hours = "0-12" },
    { tiers = [{ up_to = 2, price = 0.3 }, { price = 0 }], up_to_per = "kw" },
    { tiers = [{ up_to = 20, within = 3, price = 0.2 }, { price = 0 }] },
]
demand_charge = [
    { price = 1 },
    { price = 1, price_per = "day" },
    { tiers = [{ up_to = 9, price = 3 }, { price = 2 }], ratchet.min_kw = 45 },
]
coincident_peak = [{ price = 5, times = ["01-03 02:00"] }]
minimum_bill_per_year = 9000
standby_charge = 2
standing_charge_per_day = 1
"""


@pytest.mark.parametrize("rule", ["true", "kwh", "money"])
def test_other_units_of_money_and_power_give_the_same_bill(tmp_path, rule):
    path = site_file(tmp_path, EVERYTHING + CELL, electricity=[[1] * 4] * 3)
    case = load_case(path, [f"grid.net_metering={rule}"])
    year, flow = build_year(case), np.random.default_rng(0).uniform(-60, 40, (3, 24))
    flow[:, :12] += 20
    flow[1, 2] = 10
    stated = monthly_bills(case, year, flow, {"cell": 100})
    restated = monthly_bills(*Scale(3, 8).applied(case, year), flow / 8, {"cell": 100 / 8})
    for kind, months in stated.items():
        assert months[0] and 3 * restated[kind] == approx(months)
