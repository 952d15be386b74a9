"""Each plant is put to every hour of the real year, and the days that it fails on size it too."""

import numpy as np
import pytest
from pytest import approx

from trigen.cases import build_horizon, build_year
from trigen.cases.days.spells import year_in_steps
from trigen.postprocess import check_result, read_result
from trigen.solvers.rolling.plan import Plan
from trigen.workflows.replay import planned_run, replay
from trigen.workflows.run import rounds
from trigen.workflows.run.one_case import still_answers
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.scheduler import run_cases
from trigen.workflows.year_plan import forewarned

from plants import TIGHT, InProcess, boiler, unit
from weather_files import write_epw
from year_cases import HOURS, year_case

CHEAPEST = RunOptions(objective="cost", settings=TIGHT)
COARSE = {"step_minutes": 240}
NO_BASELINE = {"enabled": False}


@pytest.fixture
def run(tmp_path):
    def solve(case, pool=None):
        (outcome,) = run_cases([(case, tmp_path / "out")], CHEAPEST, pool or InProcess())
        result = outcome.finished()
        assert check_result(result.folder) == []
        return result

    return solve


def tank_case(folder, long_days=(200,), time=(), **keys):
    """Day 10 has the peak, and day 100 the most heat. A long day has 8 h at 30 kW."""
    heat = np.full((365, 24), 5.0)
    heat[10, 12:16], heat[100], heat[long_days, 8:16] = 32, 19, 30
    units = {"boiler": boiler(size=20), "tank": unit("heat_storage", capital_cost=10, max_size=90)}
    keys |= {"time": COARSE | dict(time), "baseline": NO_BASELINE}
    return year_case(folder, units | keys.pop("units", {}), {"heat": heat.ravel()}, **keys)


def test_the_day_that_needs_most_storage_is_found_saved_and_used_again(run, tmp_path):
    result = run(case := tank_case(tmp_path))
    assert result.solutions[0].sizes["tank"] == approx(8 * (30 - 20))
    assert result.horizon.labels[build_horizon(case).days :] == ("hard day 2018-07-20",)
    saved = read_result(result.folder)
    assert still_answers(saved, case, RunOptions.of(saved))
    assert run(case, InProcess(stop_after=0)).solutions[0].sizes["tank"] == approx(80)


def test_without_the_test_only_the_peak_day_sizes_the_tank(run, tmp_path):
    result = run(tank_case(tmp_path, time={"hard_days": False}))
    assert result.solutions[0].sizes["tank"] == approx(4 * (32 - 20))


def test_a_plant_that_still_falls_short_when_no_more_days_fit_is_warned_of(
    run, tmp_path, monkeypatch
):
    monkeypatch.setattr(rounds, "_MOST_HARD_DAYS", 0)
    assert any("fall short" in text for text in run(tank_case(tmp_path)).warnings)


def test_two_hard_days_in_a_row_are_tried_together(run, tmp_path):
    # Each alone takes 4 × 10 kWh from the tank, but there is no time to refill it between them.
    heat = np.full((365, 24), 5.0)
    heat[10, 12:16], heat[200, 20:], heat[201, :4] = 32, 30, 30
    units = {"boiler": boiler(size=20), "tank": unit("heat_storage", capital_cost=10, max_size=90)}
    case = year_case(tmp_path, units, {"heat": heat.ravel()}, time=COARSE, baseline=NO_BASELINE)
    assert run(case).solutions[0].sizes["tank"] == approx(80)


def test_a_replay_fills_a_store_for_a_need_that_lies_days_ahead(tmp_path):
    # The tank must give 24 × 15 kWh on day 200, and takes three days to fill at 5 kW.
    heat = np.where(HOURS.dayofyear == 200, 35, 15)
    units = {"boiler": boiler(size=20), "tank": unit("heat_storage", size=400, loss_per_hour=1e-4)}
    time = {"step_minutes": 1440, "link_days": True}
    case = year_case(tmp_path, units, {"heat": heat}, time=time, baseline=NO_BASELINE)
    year, plan = year_in_steps(build_year(case), 2), Plan(0, np.zeros(365), {})
    assert planned_run(case, year, plan).unmet_kwh > 200
    assert planned_run(case, year, forewarned(plan, case, np.array([199]))).unmet_kwh == 0


def test_hard_days_and_an_outage_size_one_plant(run, tmp_path):
    heat = np.full((365, 24), 5.0)
    heat[10, 12:16], heat[200, 8:16] = 32, 30
    units = {
        "boiler": boiler(size=20),
        "tank": unit("heat_storage", capital_cost=10, max_size=90),
        "battery": unit("battery", capital_cost=100, max_size=100),
    }
    keys = {"grid": {"import_price": 1}, "time": COARSE, "baseline": NO_BASELINE}
    outage = {"hours": 4, "carriers": ["electricity"], "unannounced": True}
    loads = {"heat": heat.ravel(), "electricity": 10}
    result = run(year_case(tmp_path, units, loads, outage=outage, **keys))
    assert result.solutions[0].sizes == approx({"boiler": 20, "tank": 80, "battery": 40})


def spare_case(folder, **time):
    """The peak is 100 kW. But 80 kW come on a day so cold that a heat pump gives half its size."""
    is_cold = HOURS.dayofyear == 40
    air = write_epw(folder / "air.epw", mean=np.where(is_cold, -15, 7), swing=0)
    derated = {"capacity_by_temperature": {"temperature": [-15, 7], "value": [0.5, 1]}}
    units = {"pump": unit("heat_pump", cop=3, capital_cost=10, max_count=2, **derated)}
    heat = np.select([HOURS.dayofyear == 20, is_cold], [100, 80], 10)
    keys = {"grid": {"import_price": 0.1}, "redundancy": ["heat"], "baseline": NO_BASELINE}
    weather = {"file": str(air)}
    return year_case(folder, units, {"heat": heat}, weather=weather, time=COARSE | time, **keys)


def test_a_spare_unit_is_sized_for_the_cold_day_that_is_no_peak(run, tmp_path):
    assert run(spare_case(tmp_path)).solutions[0].sizes == approx({"pump#1": 160, "pump#2": 160})


def test_a_replay_names_the_day_without_a_spare_unit(run, tmp_path):
    result = run(spare_case(tmp_path, hard_days=False))
    assert result.solutions[0].sizes["pump#1"] == approx(100)
    assert replay(result, 0).without_spare == {"heat": "2018-02-09"}


@pytest.mark.parametrize("days", ["seasons", 4])
def test_a_store_smaller_than_a_day_is_linked_where_that_pays(run, tmp_path, days):
    # Each kWh earns 52 × 0.20 a year, and costs 5.
    prices = [{"price": 0.05, "weekdays": "weekend"}, {"price": 0.25}]
    units = {"battery": unit("battery", max_size=2000, capital_cost=50)}
    keys = {"grid": {"import_price": prices}, "finance": {"interest_rate": 0, "years": 10}}
    time = {"typical_days": days, "step_minutes": 720}
    result = run(year_case(tmp_path, units, {"electricity": 100}, time=time, **keys))
    assert result.solutions[0].sizes["battery"] == approx(2000)
    bill = 2400 * (261 * 0.25 + 104 * 0.05)
    assert result.solutions[0].cost == approx(bill - 2000 * (52 * 0.2 - 5))


def test_a_store_that_gains_nothing_from_day_to_day_keeps_its_cycles(run, tmp_path):
    units = {"battery": unit("battery", max_size=500, capital_cost=50)}
    keys = {"grid": {"import_price": [0.1, 0.3]}, "time": {"step_minutes": 720}}
    assert not run(year_case(tmp_path, units, {"electricity": 100}, **keys)).horizon.is_linked
