"""Size, check every start, add the worst, and repeat."""

import json

import numpy as np
import pytest
from scipy.optimize import linprog

from trigen.cases import InputError, build_horizon
from trigen.postprocess import check_result, read_result
from trigen.solvers import NoFeasiblePlant
from trigen.solvers.outages import check, trials
from trigen.workflows.errors import RunFailed
from trigen.workflows.run import rounds
from trigen.workflows.run.one_case import still_answers
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.scheduler import run_cases

from plants import TIGHT, InProcess, boiler, fuel_cell, small_case, unit
from year_cases import year_case

GRID = {"import_price": 0.1}
BATTERY = unit("battery", max_size=5000, capital_cost=100)
CHEAPEST = RunOptions(objective="cost", settings=TIGHT)


@pytest.fixture
def run(tmp_path):
    def solve(case, options=CHEAPEST, pool=None):
        (outcome,) = run_cases([(case, tmp_path / "out")], options, pool or InProcess())
        result = outcome.finished()
        assert check_result(result.folder) == []
        solve.notes = outcome.notes
        return result

    return solve


def sizes_of(result):
    assert result.points[0].status == "optimal"
    assert not [text for text in result.warnings if text.startswith("outage")]
    assert result.survival[0].least_hours >= result.case.outage.hours
    return result.solutions[0].sizes


def day(weight=1, **loads):
    return {"weight": weight} | {key: np.resize(kw, 6).tolist() for key, kw in loads.items()}


PUMP = unit("heat_pump", cop=3, size=300)
SUNNY = day(electricity=[20, 20, 20, 100, 20, 90], irradiance=[0, 0, 0, 1000, 0, 0])
MIXED = [day(electricity=100), day(electricity=10, heat=300), day(electricity=80, heat=240)]
BY_AIR = {"cop_by_temperature": {"temperature": [-10, 10], "value": [2, 4]}}
TYPED = {
    "after dark": ({"pv": unit("pv", size=100)}, [SUNNY], 4, 4 * 90),
    "chosen sun": ({"pv": unit("pv", capital_cost=1)}, [SUNNY], 4, 4 * 90),
    "heat pump": ({"pump": PUMP}, MIXED, 4, 4 * (80 + 240 / 3)),
    "cold air": (
        {"pump": PUMP | BY_AIR},
        [day(heat=300, temperature=10), day(heat=200, temperature=-10)],
        4,
        4 * 200 / 2,
    ),
    "absorption": (
        {"pump": PUMP, "absorber": unit("absorption_chiller", cop=0.5, size=100)},
        [day(heat=200), day(cooling=100), day(heat=120, cooling=90), day(electricity=80)],
        4,
        4 * (120 + 90 / 0.5) / 3,
    ),
    "midnight": ({}, [day(electricity=[50, 10, 60, 10, 10, 50])], 8, 8 * 50),
    "half an hour more": ({}, [day(electricity=10)], 2.5, 25),
}


@pytest.mark.parametrize(("units", "days", "hours", "kwh"), TYPED.values(), ids=TYPED)
def test_a_battery_is_sized_for_the_worst_start(run, units, days, hours, kwh):
    outage = {"hours": hours, "count_solar": True}
    case = small_case(units | {"battery": BATTERY}, days=days, grid=GRID, outage=outage)
    assert sizes_of(run(case))["battery"] == pytest.approx(kwh)


def test_a_tank_is_full_beforehand_and_need_not_refill(run):
    units = {
        "pump": unit("heat_pump", cop=3, capital_cost=1000),
        "tank": unit("heat_storage", capital_cost=10),
    }
    case = small_case(units, heat=[10] * 24, grid=GRID, outage={"hours": 20})
    assert sizes_of(run(case)) == pytest.approx({"pump": 10, "tank": 200})


def test_linked_days_lead_into_one_another(run):
    days = [day(2, electricity=[0, 0, 0, 0, 0, 50]), day(3, electricity=[40, 0, 0, 0, 0, 0])]
    keys = {"days": days, "grid": GRID, "outage": {"hours": 8}, "time": {"link_days": True}}
    assert sizes_of(run(small_case({"battery": BATTERY}, **keys)))["battery"] == pytest.approx(360)


def test_a_battery_takes_over_below_a_minimum_load(run):
    """For the 4 h at 20 kW, either the battery gives 80 kWh, or it takes up 120."""
    units = {"cell": fuel_cell(size=100, min_load=0.5), "battery": BATTERY}
    days = [day(electricity=[100, 20, 100, 100, 100, 100]), day(electricity=50)]
    case = small_case(units, days=days, grid=GRID, outage={"hours": 12})
    assert sizes_of(run(case))["battery"] == pytest.approx(80)


def needing_a_round(**others):
    """The first outages are on days 1 and 2. With 50 kW of PV, day 3 needs 4 × (80 − 5) kWh."""
    days = [
        day(electricity=[0, 0, 100, 0, 0, 0], irradiance=[0, 0, 1000, 0, 0, 0]),
        day(electricity=[60, 0, 0, 0, 0, 0]),
        day(electricity=[0, 0, 80, 0, 0, 0], irradiance=[0, 0, 100, 0, 0, 0]),
    ]
    units = {
        "pv": unit("pv", module_size=50, min_size=50, max_size=1000, capital_cost=200),
        "battery": BATTERY,
    }
    grid = GRID | {"emission_factor": 1}
    days = [own | {"temperature": 10 * number} for number, own in enumerate(days)]
    return small_case(
        units | others, days=days, grid=grid, outage={"hours": 4, "count_solar": True}
    )


def test_a_failing_start_is_added_saved_and_used_again(run):
    result = run(case := needing_a_round())
    assert sizes_of(result) == pytest.approx({"pv": 50, "battery": 300})
    assert result.horizon.labels[build_horizon(case).days :] == ("outage from day 3 08:00",)
    assert "lasts the required 4 h from 100%" in run.notes[-1]
    saved = read_result(result.folder)
    assert saved.horizon.labels == result.horizon.labels
    assert still_answers(saved, case, RunOptions.of(saved))
    assert sizes_of(run(case, pool=InProcess(stop_after=0)))["battery"] == pytest.approx(300)


def test_a_plant_that_fails_after_the_last_round_is_no_answer(run, monkeypatch):
    monkeypatch.setattr(rounds, "MOST_ROUNDS", 0)
    with pytest.raises(RunFailed, match="still fails the outage from day 3 08:00"):
        run(needing_a_round())


def test_starts_that_stay_open_end_in_a_warning(run, monkeypatch):
    monkeypatch.setattr(check, "_MOST_OPEN_TRIALS", 0)
    assert "1 of the starts could be neither proven" in run(needing_a_round()).warnings[0]


def test_a_start_that_no_plant_survives_is_named(run):
    case = needing_a_round(pv=unit("pv", max_size=150), battery=BATTERY | {"max_size": 250})
    with pytest.raises(NoFeasiblePlant, match=r"outage from day 3 08:00.* 10 kWh in 4 hours"):
        run(case)


def random_case(seed):
    random = np.random.default_rng(seed)
    peaks = {"electricity": 50, "heat": 120, "irradiance": 1000}
    days = [day(60, **{k: random.uniform(0, p, 6) for k, p in peaks.items()}) for _ in range(6)]
    units = {
        "pv": unit("pv", capital_cost=700),
        "battery": BATTERY | {"discharge_efficiency": 0.9},
        "tank": unit("heat_storage", capital_cost=25),
        "pump": unit("heat_pump", cop=3, size=120),
    }
    grid = {"import_price": 0, "emission_factor": 1}
    return small_case(units, days=days, grid=grid, outage={"hours": 12, "count_solar": True})


def least_capital(case, sizes=(None, None, None)):
    """Of PV, battery and tank, by one LP with every start in it; None if there is no way."""
    starts = [(own, start) for own in case.days for start in range(6)]
    columns = iter(np.eye(3 + 9 * len(starts)))
    pv, battery, tank = next(columns), next(columns), next(columns)
    rows, limits = [], []
    for own, start in starts:
        charge, content = battery, tank
        for step in np.arange(start, start + 3) % 6:
            heat, charge_after, content_after = next(columns), next(columns), next(columns)
            drawn = heat / 3 - pv * own.irradiance[step] / 1000
            for kwh_a_kw in (4, 4 / 0.9):
                rows.append(charge_after - charge + kwh_a_kw * drawn)
                limits.append(-kwh_a_kw * own.electricity[step])
            rows += [content_after - content - 4 * heat, heat]
            rows += [charge_after - battery, content_after - tank]
            limits += [-4 * own.heat[step], 120, 0, 0]
            charge, content = charge_after, content_after
    bounds = [(0, None if size is None else size + 1e-3) for size in sizes]
    bounds += [(0, None)] * (len(pv) - 3)
    return linprog(700 * pv + 100 * battery + 25 * tank, rows, limits, bounds=bounds).fun


@pytest.mark.parametrize(("seed", "slots"), [(0, 1), (1, 3), (2, 3)])
def test_a_front_agrees_with_one_lp_of_all_starts(run, seed, slots):
    case = random_case(seed)
    result = run(case, RunOptions(4, settings=TIGHT), InProcess(slots))
    assert result.horizon.days > build_horizon(case).days and len(result.points) == 4
    assert result.solutions[0].cost == pytest.approx(least_capital(case), rel=1e-5)
    for plant in result.solutions:
        assert least_capital(case, [plant.sizes[n] for n in ("pv", "battery", "tank")]) is not None


def test_a_stopped_run_goes_on_with_its_outages_and_points(run):
    case, options = random_case(0), RunOptions(4, settings=TIGHT)
    rest = InProcess()
    with pytest.raises(KeyboardInterrupt):
        run(case, options, InProcess(stop_after=4))
    result = run(case, options, rest)
    assert rest.tasks[0].horizon.days > build_horizon(case).days
    assert any("already solved" in note for note in run.notes)
    assert result.solutions[0].cost == pytest.approx(least_capital(case), rel=1e-5)


@pytest.mark.parametrize("finds_dispatch", [True, False])
def test_a_plant_that_passed_is_kept_when_another_adds_outages(run, monkeypatch, finds_dispatch):
    """The cheap plant has no PV, and passes at once. Cleaner ones lean on the sun."""
    if not finds_dispatch:
        monkeypatch.setattr(trials, "extended", lambda *_: None)
    idle = {"pump": PUMP | BY_AIR, "cell": fuel_cell(size=0, min_load=0.5)}
    case = needing_a_round(pv=unit("pv", module_size=50, capital_cost=1e4), **idle)
    result = run(case, RunOptions(5, settings=TIGHT), pool := InProcess())
    assert result.horizon.days > build_horizon(case).days and not result.failures
    assert [task.goal.caps for task in pool.tasks].count({}) == (2 if finds_dispatch else 4)
    assert sizes_of(result) == pytest.approx({"pv": 0, "battery": 400, "pump": 300, "cell": 0})


def test_an_outage_runs_over_the_end_of_the_year(run, tmp_path):
    load = np.full(8760, 10.0)
    load[[-2, -1, 0, 1]], load[4000:4002] = 50, 70
    keys = {"grid": GRID, "outage": {"hours": 4}, "time": {"typical_days": 2}}
    result = run(year_case(tmp_path, {"battery": BATTERY}, {"electricity": load}, **keys))
    assert sizes_of(result)["battery"] == pytest.approx(200)

    own = read_result(result.folder).survival[0]
    assert own.hours.shape == (365, 24) and own.labels[-1] == "2018-12-31"
    assert (own.hours[-1, 22], own.hours[-1, 12], own.hours[100, 0]) == (4, 12, 20)
    (record,) = json.loads((result.folder / "summary.json").read_text())["outage"]["points"]
    figures = (record["least_hours"], record["median_hours"], record["share_reaching"])
    assert figures == (4, 20, 1)
    (result.folder / "points/0/outage.csv").write_text("day,hours_survived\n0,1\n")
    with pytest.raises(InputError, match=r"outage\.csv"):
        read_result(result.folder)


def test_an_outage_may_fall_in_a_service_stop(run, tmp_path):
    stop = {"service": [{"start": "03-14 08:00", "hours": 3}]}
    units = {"boiler": boiler(capital_cost=1, **stop), "pump": PUMP, "battery": BATTERY}
    heat = np.full(8760, 30.0)
    heat[:48] = 90
    keys = {"grid": GRID, "outage": {"hours": 6}, "time": {"typical_days": 2}}
    result = run(year_case(tmp_path, units, {"heat": heat}, **keys))
    assert sizes_of(result)["battery"] == pytest.approx(3 * 30 / 3)


def test_quarter_hours_count_though_the_days_are_hourly(run, tmp_path):
    load = np.full(4 * 24 * 14, 10.0)
    load[403:411] = 50  # two hours from a quarter to
    times = np.datetime64("2018-01-01") + np.arange(len(load)) * np.timedelta64(15, "m")
    rows = "".join(f"{time},{kw}\n" for time, kw in zip(times, load, strict=True))
    (file := tmp_path / "loads.csv").write_text("time,electricity\n" + rows)
    keys = {"grid": GRID, "outage": {"hours": 2}, "time": {"typical_days": 2}}
    demand = {"file": str(file), "part_year": "keep"}
    result = run(small_case({"battery": BATTERY}, days=[], demand=demand, **keys))
    assert sizes_of(result)["battery"] == pytest.approx(100)
    assert result.survival[0].hours.shape == (14, 24)


def test_a_reserve_is_checked_from_every_start(run):
    case = needing_a_round()
    outage = case.outage.model_copy(update={"unannounced": True})
    result = run(case.model_copy(update={"outage": outage}))
    assert sizes_of(result)["battery"] == pytest.approx(300)
    table = result.solutions[0].dispatch
    assert table["battery.stored_kwh"][table["weight"] > 0].min() == pytest.approx(300)
