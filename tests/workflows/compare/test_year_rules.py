"""The operating rules, by hand and under random limits."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, load_case
from trigen.solvers.heuristics.in_order import run_rule
from trigen.solvers.heuristics.site import Site
from trigen.workflows.audited_year import audited_run, in_order, sizes_of
from trigen.workflows.compare.rules import least_tank, run_under_rule

from plants import boiler, fuel_cell, small_case, unit

RULES = ("follow_electric", "follow_heat", "pv_first", "follow_equivalent", "constant_monthly")
GRID = {"import_price": 3, "export_price": 0}


def under(rule, case):
    run = run_under_rule(case, build_horizon(case), {}, rule)
    assert run.violations == ()
    return run


def one_long_run(rule, case):
    year = in_order(build_horizon(case))
    run = run_rule(Site(case, year, sizes_of(case)), rule)
    return audited_run(case, year, run.dispatch, run.unmet, run.taken)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("follow_electric", [4, 10]),
        ("pv_first", [4, 7]),
        ("follow_heat", [20, 2.5]),  # 0.8 kW of heat for each kW; 30 kW is beyond its size
        ("follow_equivalent", [25 / 3, 7]),  # Eq. 17: (4 + 24 / 4) / (1 + 0.8 / 4); then Eq. 16
        ("constant_monthly", [23 / 3, 23 / 3]),
    ],
)
def test_each_rule_by_hand(rule, expected):
    units = {
        "fc": fuel_cell(size=20, heat_efficiency=0.4),
        "hp": unit("heat_pump", size=30, cop=4),
        "pv": unit("pv", size=3),
    }
    case = small_case(units, electricity=[4, 10], heat=[24, 2], irradiance=[0, 1000], grid=GRID)
    assert list(under(rule, case).dispatch["fc.electricity"]) == approx(expected)


def test_constant_output_changes_with_the_month():
    days = [
        {"weight": 10, "electricity": 2, "months": "jan"},
        {"weight": 30, "electricity": 6, "months": "jan"},
        {"weight": 20, "electricity": 9, "months": "feb"},
    ]
    case = small_case({"fc": fuel_cell(size=20)}, days=days, grid=GRID)
    assert list(under("constant_monthly", case).dispatch["fc.electricity"]) == approx([5, 5, 9])


def test_on_an_island_the_cell_gives_what_is_needed_whatever_the_rule():
    units = {"fc": fuel_cell(size=20, heat_efficiency=0.4), "hp": unit("heat_pump", size=30, cop=4)}
    case = small_case(units, electricity=[4, 10], heat=[24, 2])
    for rule in RULES:
        assert list(under(rule, case).dispatch["fc.electricity"]) == approx([25 / 3, 10])


def test_a_cell_stays_hot_unless_its_least_has_nowhere_to_go():
    units = {"fc": fuel_cell(size=10, min_load=0.5)}
    exports, none = (
        under("follow_electric", small_case(units, electricity=[2, 8], grid=grid))
        for grid in (GRID, {"import_price": 3})
    )
    assert list(exports.dispatch["fc.electricity"]) == approx([5, 8])
    assert list(none.dispatch["fc.electricity"]) == approx([0, 8])


def test_spare_heat_drives_the_absorption_chiller_first():
    units = {
        "fc": fuel_cell(size=10, heat_efficiency=0.4),
        "b": boiler(size=50),
        "abs": unit("absorption_chiller", size=20, cop=0.5),
        "ec": unit("electric_chiller", size=5, cop=5),
    }
    run = under("follow_electric", small_case(units, electricity=10, cooling=[6, 12], grid=GRID))
    assert list(run.dispatch["abs.cooling"]) == approx([4, 7])
    assert list(run.dispatch["b.heat"]) == approx([0, 6])


def test_unmet_demand_is_reported_and_charged_for():
    run = under("follow_heat", small_case({"b": boiler(size=5, efficiency=0.5)}, heat=[3, 7]))
    assert run.unmet_kwh == approx(24)
    assert run.totals[0] == approx(2 * 12 * 10)


def test_heat_pumps_and_then_chillers_give_way_when_electricity_is_short():
    units = {
        "fc": fuel_cell(size=10),
        "hp": unit("heat_pump", size=8, cop=2),
        "ec": unit("electric_chiller", size=8, cop=4),
        "b": boiler(size=8),
    }
    run = under("pv_first", small_case(units, electricity=[3, 7, 9], heat=8, cooling=8))
    assert list(run.dispatch["b.heat"]) == approx([0, 6, 8], abs=1e-5)
    assert list(run.unmet["cooling"][0]) == approx([0, 0, 4], abs=1e-5)


def test_an_output_with_nowhere_to_go_fails_the_audit():
    case = small_case({"b": boiler(size=10, min_load=0.5, min_up_hours=16)}, heat=[0, 6, 1])
    run = run_under_rule(case, build_horizon(case), {}, "follow_heat")
    assert "heat is 4 kW over" in run.violations[0]


def test_a_store_carries_over_from_day_to_day():
    # It starts with 60 kWh, gives 24 a day, and runs out at noon on the third.
    units = {"tank": unit("heat_storage", size=120), "b": boiler(size=1)}
    run = one_long_run("follow_heat", small_case(units, days=[{"weight": 1, "heat": [1, 1]}] * 4))
    assert run.violations == () and list(run.dispatch["b.heat"]) == approx([0] * 5 + [1] * 3)
    assert run.taken == {"tank": 60} and run.totals[0] == approx(96)


def test_the_least_tank_by_hand():
    # 96 kWh of heat are made by night and wanted by day. A tank starts half full.
    units = {"fc": fuel_cell(size=10, heat_efficiency=0.4), "b": boiler(size=10)}
    units["tank"] = unit("heat_storage", max_size=500)
    case = small_case(units, electricity=[10, 0], heat=[0, 8], grid=GRID)
    year, sizes = build_horizon(case), {"fc": 10, "b": 10, "tank": 1}
    assert least_tank(case, year, sizes, "follow_electric", 0.25) == approx(144, rel=0.011)
    assert least_tank(case, year, sizes, "follow_heat") == 0
    units["tank"] = unit("heat_storage", max_size=100)
    small = small_case(units, electricity=[10, 0], heat=[0, 8], grid=GRID)
    assert least_tank(small, year, sizes, "follow_electric", 0.25) is None


@pytest.mark.parametrize("seed", range(10))
def test_random_plants_keep_every_limit(seed):
    dice = np.random.default_rng(seed)

    def switching():
        return {
            "min_load": dice.uniform(0.1, 0.5), "max_starts_per_day": int(dice.integers(1, 3)),
            "min_up_hours": dice.uniform(0, 9), "min_down_hours": dice.uniform(0, 9),
            "ramp_per_hour": dice.uniform(0.05, 0.4),
        }  # fmt: skip

    curve = {"electric_efficiency": {"polynomial": [0.3, 0.2]}, "heat_efficiency": 0.35}
    units = {
        "fc": fuel_cell(size=dice.uniform(4, 12), **curve, **switching()),
        "hp": unit("heat_pump", size=6, cop=3, degradation=0.25, min_load=0.3, min_down_hours=5),
        "b": boiler(size=40),
        "ec": unit("electric_chiller", size=9, cop=4),
        "pv": unit("pv", size=5),
        "battery": unit("battery", size=6, charge_efficiency=0.9, min_level=0.2),
        "tank": unit("heat_storage", size=12, loss_per_hour=0.02),
    }
    peaks = {"electricity": 12, "heat": 20, "cooling": 8, "irradiance": 900}
    days = [
        {"weight": 1} | {key: dice.uniform(0, peak, 8).tolist() for key, peak in peaks.items()}
        for _ in range(4)
    ]
    run = one_long_run(RULES[seed % 5], small_case(units, days=days, grid=GRID))
    assert run.violations == () and run.unmet_kwh == 0


def test_a_ramp_is_started_in_time_for_the_end_of_export():
    units = {"fc": fuel_cell(size=12, heat_efficiency=0.4, ramp_per_hour=1 / 24)}
    grid = GRID | {"no_export_hours": ["18-24"]}
    case = small_case(units | {"b": boiler(size=20)}, electricity=[2] * 4, heat=20, grid=grid)
    assert list(under("follow_heat", case).dispatch["fc.electricity"]) == approx([11, 8, 5, 2])


CASE = """
finance = { interest_rate = 0, years = 1 }
fuels.gas.price = 0.1
grid = { import_price = [0.1, 0.4], export_price = 0 }
days = [{ weight = 365, electricity = 10 }]
compare = { methods = [], rules = ["follow_electric"], sizes = { fc = 20 } }
[units.fc]
kind = "fuel_cell"
fuel = "gas"
max_size = 50
electric_efficiency = 0.5
capital_cost = 100
"""


def test_compare_sets_a_rule_beside_the_best_dispatch_and_the_best_plant(trigen):
    Path("a.toml").write_text(CASE)
    code, printed = trigen("compare", "a.toml", "--points", 1, "--jobs", 1, "--out", "out")
    runs = json.loads(Path("out/compare/rules.json").read_text())["runs"]
    half = 10 * 12 * 365  # kWh; the cell's cost 0.2
    assert code == 0 and {run["method"]: run["cost"] for run in runs} == approx({
        "baseline": 0.5 * half, "follow_electric": 0.4 * half + 2000,
        "optimal_dispatch": 0.3 * half + 2000, "optimal_plant": 0.3 * half + 1000,
    })  # fmt: skip
    for text in (printed, Path("out/report.html").read_text(encoding="utf-8")):
        assert "4,380 USD a year more than optimal dispatch" in text
    assert Path("out/compare/year/follow_electric.csv").is_file()
    code, printed = trigen("compare", "a.toml", "--points", 1, "--point", 0, "--out", "out")
    assert code == 0 and "with fc 10 kW" in printed


def test_compared_sizes_must_name_units_and_go_with_a_removed_one():
    with pytest.raises(InputError, match=r'compare.sizes.sofx: is not a unit; did you mean "sofc"'):
        load_case("denmark-house", ["compare.sizes.sofx=1"])
    assert set(load_case("denmark-house", ["units.tank=false"]).compare.sizes) == {
        "sofc",
        "heat_pump",
    }
