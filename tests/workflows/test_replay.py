"""Short years, small enough to work through by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from trigen.cases import InputError, build_horizon, build_year, load_case, parse_case
from trigen.cases.files import read_text
from trigen.postprocess import Result, read_result
from trigen.solvers import solve_front
from trigen.solvers.rolling import Plan
from trigen.workflows.replay import planned_run, replay

from plants import boiler, fuel_cell, small_case, unit


def replayed(case, horizon, year, points=1, point=0):
    front = solve_front(case, horizon, points=points)
    return replay(Result(case, horizon, front.points, year=year), point)


def typed_year(units, days, **keys):
    """Typed days stand in for a year, so that the steps can be few."""
    case = parse_case(
        {
            "finance": {"interest_rate": 0, "years": 1},
            "fuels": {"gas": {"price": 1, "emission_factor": 1}},
            "units": units,
            "days": [{"weight": 1} | day for day in days],
        }
        | keys
    )
    year = build_horizon(case)
    return case, replace(year, months=np.eye(12, dtype=bool)[[0] * year.days])


def test_a_store_carries_energy_over_midnight():
    # Sun on every other day. As daily cycles, the dull days buy 240 kWh each; in order, nothing.
    units = {"pv": unit("pv", size=20), "battery": unit("battery", size=240)}
    days = [{"electricity": 10, "irradiance": sun} for sun in (1000, 0, 1000, 0)]
    case, year = typed_year(units, days, grid={"import_price": 1})
    run = replayed(case, year, year)
    assert run.estimate.cost == pytest.approx(480)
    assert run.accounts.cost == pytest.approx(0, abs=1e-3)
    assert list(run.dispatch["battery.stored_kwh"]) == pytest.approx([240, 0, 240, 0], abs=1e-3)


def test_down_time_runs_over_midnight():
    # It must stop for the empty last 6 h of each even day, and then stay off for 12 h. So the odd
    # day's first 6 h come from the grid, unless it stops early: 60 kWh at 5, not 2, either way.
    cell = fuel_cell(size=10, min_load=0.5, min_down_hours=12, start_cost=7)
    days = [{"electricity": [10, 10, 10, 0]}, {"electricity": 10}] * 2
    case, year = typed_year({"cell": cell}, days, grid={"import_price": [5.1, 5.1, 5.2, 5.1]})
    run = replayed(case, year, year)
    assert list(run.dispatch["cell.on"]) == [1, 1, 1, 0, 0, 1, 1, 1] * 2
    assert run.accounts.cost == pytest.approx(2 * (360 * 2 + 60 * 5.1 + 7))


def test_unmet_demand_is_measured_and_dated():
    days = [{"heat": [10, 10], "name": "mild"}, {"heat": [14, 10], "name": "cold"}]
    case, year = typed_year({"boiler": boiler(capital_cost=1)}, days)
    mild = replace(year.select([0]), weights=np.array([2.0]), stand_ins=(0, 0))
    summary = replayed(case, mild, year).summary()
    assert summary["unmet"]["heat"] == pytest.approx({"kwh": 48, "hours": 12, "peak_kw": 4})
    assert summary["short_days"] == ["cold"]
    assert summary["cost"] == pytest.approx(10 + 480)


def test_a_peak_that_is_paid_for_is_not_shaved_again():
    # The second day sets the month's peak at 30 − 10 kW, so the others need no fuel cell at all.
    days = [{"electricity": [load, 0]} for load in (15, 30, 15, 15)]
    grid = {"import_price": 1, "demand_charge": 100}
    case, year = typed_year({"cell": fuel_cell(size=10)}, days, grid=grid)
    run = replayed(case, year, year)
    assert run.accounts.cost == pytest.approx(20 * 100 + 12 * (65 + 10 * 2), rel=1e-6)


def test_each_point_keeps_its_own_trade_off():
    # The grid costs 1 and emits 4; the fuel cell costs 2 and emits 2, on any of the days.
    days = [{"electricity": 10}] * 40
    grid = {"import_price": 1, "emission_factor": 4}
    case, year = typed_year({"cell": fuel_cell(size=10)}, days, grid=grid)
    front = solve_front(case, year, points=3)
    result = Result(case, year, front.points, year=year)
    emitted = [replay(result, point).accounts.emissions_kg / 9600 for point in range(3)]
    # In the middle, whole days go one way or the other, and one of the 40 is worth 2/40.
    assert emitted == pytest.approx([4, 3, 2], abs=2 / 40 + 1e-9)


def test_curves_exports_and_a_weather_led_cop_pass_the_audit():
    case = load_case("beijing-hotel", ["grid.demand_charge=5", "finance.carbon_price_per_tonne=20"])
    year = build_year(case).select(range(28, 34))
    year.series["input_factor.heat_pump"] = 1 + (5 - year.series["temperature"]) / 50
    run = replayed(case, year, year)
    assert not run.short_days()
    assert run.accounts.cost == pytest.approx(run.estimate.cost, rel=0.01)


def test_typed_days_have_no_year(solar_result):
    with pytest.raises(InputError, match="no real year"):
        replay(read_result(solar_result))


@pytest.mark.parametrize(
    ("futures", "tank"),
    [
        ("", 8 * (30 - 20)),
        pytest.param(
            "futures.usual = {}\nfutures.cold.demand.heat.scale = 1.02\n",
            8 * (30.6 - 20),
            marks=pytest.mark.slow,
        ),
    ],
    ids=["one year", "futures"],
)
def test_resize_adds_the_short_day_without_the_input_file(trigen, tmp_path, futures, tank):
    # The peak day and the heaviest day are kept anyway. Day 200 is neither, but needs the most
    # storage: 8 h at 30 kW, against a boiler of 20 kW.
    heat = np.full((365, 24), 5.0)
    heat[10, 12], heat[100], heat[200, 8:16] = 60, 19, 30
    time = pd.date_range("2023-01-01", periods=8760, freq="h")
    pd.DataFrame({"time": time, "heat": heat.ravel()}).to_csv("loads.csv", index=False)
    (tmp_path / "site.toml").write_text(
        'demand.file = "loads.csv"\nfuels.gas.price = 0.05\ntime.hard_days = false\n'
        'units.boiler = { kind = "boiler", fuel = "gas", efficiency = 1, size = 20 }\n'
        'units.tank = { kind = "heat_storage", max_size = 500, capital_cost = 10 }\n' + futures
    )
    code, printed = trigen("run", "site.toml", "--objective", "cost", "--out", "out")
    assert code == 0 and "trigen replay with --resize" in printed
    assert futures or "40 kWh of heat" in printed
    (tmp_path / "loads.csv").unlink()
    code, printed = trigen("replay", "out", "--resize", "--jobs", 1)
    assert code == 0 and "All demand is met" in printed
    assert futures or "Unmet heat: 40 kWh" in printed
    assert read_result("out").solutions[0].sizes["tank"] == pytest.approx(tank)
    assert "2023-07-20" in read_text(tmp_path / "out/summary.json")
    assert trigen("check", "out")[0] == 0


def test_a_sliver_of_demand_is_met_even_if_that_takes_a_start():
    # Leaving 0.001 kW unmet for a step would cost less than running the cell at its least.
    units = {"fc": fuel_cell(size=100, min_load=0.5), "pv": unit("pv", size=60)}
    day = {"weight": 1, "electricity": [60.001, 60], "irradiance": 1000}
    case = small_case(units, days=[day] * 2)
    run = planned_run(case, build_horizon(case), Plan(0, np.zeros(2), {}))
    assert run.unmet_kwh == 0 and list(run.dispatch["fc.on"]) == [1, 0, 1, 0]
