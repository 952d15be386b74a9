import json
import shutil

import pandas as pd
import pytest

from trigen import run_case
from trigen.cases import load_case
from trigen.postprocess import read_result
from trigen.solvers import Goal, PointSolver, Settings
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.resumable import CaseRun
from trigen.workflows.study.plan import DEFAULT_CASES


def test_result_files_hold_the_hand_solved_front(solar_result):
    front = pd.read_csv(solar_result / "front.csv")
    assert list(front.columns[:6]) == ["point", "cost", "emissions_kg", "gap", "status", "size.pv"]
    assert list(front["cost"]) == pytest.approx([87_600, 115_700, 143_800])
    assert list(front["emissions_kg"]) == pytest.approx([876_000, 657_000, 438_000])
    assert list(front["ces"]) == pytest.approx([0, 0.25, 0.5], abs=1e-9)
    summary = json.loads((solar_result / "summary.json").read_text())
    assert summary["picks"].keys() == {
        "min_cost",
        "min_emissions",
        "linmap",
        "topsis",
        "entropy",
        "gra",
    }
    assert summary["picks"]["linmap"] == 1
    assert summary["baseline"]["cost"] == pytest.approx(87_600)
    assert summary["bounds"] == pytest.approx([87_600, 115_700, 438_000])
    dispatch = pd.read_csv(solar_result / "points/1/dispatch.csv")
    assert list(dispatch["pv.electricity"]) == pytest.approx([0, 50])
    assert list(dispatch.filter(like=".electricity").sum(axis=1)) == pytest.approx([0, 0], abs=1e-9)


def test_one_end_only(trigen, solar_case):
    code, printed = trigen("run", solar_case, "--objective", "emissions")
    assert code == 0 and "143,800" in printed and "results/solar" in printed
    assert [plant.sizes for plant in read_result("results/solar").solutions] == [
        {"pv": pytest.approx(1000)}
    ]


def test_check_needs_no_input_file(trigen, solar_result):
    assert trigen("check", solar_result)[0] == 0


@pytest.mark.parametrize(
    ("file", "column", "expected"),
    [
        ("points/1/dispatch.csv", "pv.electricity", "balance"),
        ("front.csv", "cost", "cost is"),
        ("front.csv", "size.pv", "size.pv is"),
        ("days.csv", "grid.import_price", "cost"),
    ],
)
def test_check_catches_an_edited_file(trigen, solar_result, file, column, expected):
    path = shutil.copytree(solar_result, "copy") + "/" + file
    table = pd.read_csv(path)
    table.loc[1, column] *= 1.01
    table.to_csv(path, index=False)
    code, printed = trigen("check", "copy")
    assert code == 1 and expected in printed


@pytest.mark.parametrize("file", ["summary.json", "days.csv", "front.csv", "points/0/dispatch.csv"])
def test_check_names_an_emptied_file(trigen, solar_result, tmp_path, file):
    (shutil.copytree(solar_result, tmp_path / "copy") / file).write_text("")
    code, printed = trigen("check", "copy")
    assert code == 2 and file in printed


def test_a_plant_that_fails_the_audit_is_not_kept(solar_case, tmp_path):
    run = CaseRun(load_case(solar_case), tmp_path / "out", RunOptions())
    point = PointSolver(run.case, run.horizon, Settings()).solve(Goal())
    point.solution.dispatch["grid.electricity"] *= 0.9
    run.start()
    run.record("cost", point)
    run.folder.close()
    assert run.sweep.solves["cost"].status == "failed"
    assert run.checkpoints.load(Goal()) is None


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["run", "beijing-hotl"], "beijing-hotel"),
        (["run", "beijing-hotel", "--set", "units.sofc.max_sise=3"], "max_size"),
        (["run", "beijing-hotel", "--points", "0"], "--points"),
        (["run", "beijing-hotel", "--gap", "nan"], "--gap"),
        (["run", "beijing-hotel", "--solver", "abacus"], "abacus"),
        (["check", "nowhere"], "no such folder"),
    ],
)
def test_bad_input_exits_2(trigen, arguments, expected):
    code, printed = trigen(*arguments)
    assert code == 2 and expected in printed and "Traceback" not in printed


def test_an_impossible_case_exits_3_and_says_what_is_short(trigen, solar_case):
    code, printed = trigen("run", solar_case, "--set", "grid.max_import_kw=70", "--jobs", 1)
    assert code == 3 and "electricity is short by 30 kW at 00:00" in printed


def test_init_writes_the_same_case_and_never_overwrites(trigen):
    assert trigen("init", "mine.toml", "--from", "xiamen-hotel")[0] == 0
    mine = load_case("mine.toml")
    assert mine == load_case("xiamen-hotel", ["name=mine", "finance.size_on=cash_flows"])
    assert trigen("init", "mine.toml")[0] == 2
    assert load_case("mine.toml") == mine


def test_names_stay_text(trigen, solar_case, tmp_path):
    text = solar_case.read_text().replace("units.pv", 'units."=光伏[/b].x"')
    solar_case.write_text(text.replace('"solar"', '"../[red]up"'), encoding="utf-8")
    code, printed = trigen("run", solar_case, "--objective", "emissions")
    assert code == 0 and "=光伏[/b].x" in printed
    (folder,) = (tmp_path / "results").iterdir()
    header = (folder / "points/0/dispatch.csv").read_text("utf-8-sig").splitlines()[0]
    assert ",'=光伏[/b].x.electricity" in header
    assert trigen("check", folder)[0] == 0


@pytest.mark.parametrize("name", DEFAULT_CASES)
@pytest.mark.slow
def test_builtin_cases_give_certified_fronts(name, tmp_path):
    result = run_case(load_case(name), tmp_path, jobs=1, replay=False)
    assert len(result.points) == 11
    assert max(point.gap for point in result.points) <= 0.001
    assert result.solutions[0].cost < result.baseline.accounts.cost


@pytest.mark.slow
def test_real_loads_and_weather(trigen, outside_data):
    code, _ = trigen(
        "run", "beijing-hotel", "--points", 3, "--out", "out", "--jobs", 1, "--no-replay",
        "--set", f"demand.file={outside_data}/loads/chicago_large_hotel.csv",
        "--set", f"weather.file={outside_data}/weather/CHN_Beijing.Beijing.545110_CSWD.epw",
    )  # fmt: skip
    assert code == 0
    loads = pd.read_csv(outside_data / "loads/chicago_large_hotel.csv")
    dispatch = pd.read_csv("out/points/0/dispatch.csv")
    assert -dispatch["demand.heat"] @ dispatch["weight"] == pytest.approx(loads["heat"].sum())
    assert set(pd.read_csv("out/front.csv")["status"]) == {"optimal"}
