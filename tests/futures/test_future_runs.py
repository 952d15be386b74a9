"""A case with futures, from its file to its folder, and what is then done with that."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from trigen import check_result, read_result
from trigen.cases import load_case
from trigen.cli import main
from trigen.postprocess.printing.plant_figures import front_figure
from trigen.postprocess.report.chart_data import result_data
from trigen.postprocess.results.csv_json import read_csv
from trigen.postprocess.results.extras import Extras

from future_plants import THREE_FUTURES
from outside_solvers import solve_with_highs
from plants import stopped_and_resumed

# Names that a spreadsheet, a page and a reader of numbers would each like to change.
NAMES = ["=1+1", '</script><b>../é "x", [red]', "007"]
CASE = THREE_FUTURES.replace("dear_power", f"'{NAMES[0]}'").replace("dear_gas", f"'{NAMES[1]}'")
CASE = CASE.replace("cold", NAMES[2])


def run(folder, text, *flags):
    (folder / "site.toml").write_text(text, encoding="utf-8")
    flags += ("--gap", "1e-6", "--jobs", "1", "--out", f"{folder}/out")
    assert main(["run", str(folder / "site.toml"), *flags]) == 0
    return folder / "out"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    text = CASE + "[options.half]\nsizes = { engine = 5, boiler = 20 }\n"
    return run(tmp_path_factory.mktemp("futures"), text, "--points", "2", "--xlsx")


@pytest.fixture(scope="module")
def by_regret(tmp_path_factory):
    """The regrets are 3,100 - 300 e, 100 + 60 e and 600 - 60 e. The first two meet at 600."""
    text = THREE_FUTURES + '[risk]\nminimise = "regret"\n'
    return run(tmp_path_factory.mktemp("regret"), text, "--points", "3")


def test_each_future_is_set_beside_its_own_baseline_and_its_own_best(solved):
    table = read_csv(solved / "points/0/futures.csv", ["future"])
    assert table["future"].tolist() == NAMES
    for column, figures in {
        "probability": [0.2, 0.5, 0.3],
        "cost": [4400, 6800, 5600],
        "emissions_kg": [36_000, 24_000, 48_000],
        "baseline_cost": [7300, 6100, 6200],
        "npv": [29_000, -7000, 6000],
        "best_cost": [4300, 6100, 5600],
        "regret": [100, 700, 0],
    }.items():
        assert table[column].tolist() == approx(figures, abs=0.1), column


def test_the_front_has_expected_values_and_the_chance_of_a_loss(solved):
    """The cleanest has no engine. It loses by its spare boiler, unless it is cold."""
    front = read_result(solved).front
    assert front["size.engine"].tolist() == approx([10, 0], abs=1e-3)
    assert front["cost"].tolist() == approx([5960, 6440], abs=0.01)
    assert front["emissions_kg"].tolist() == approx([33_600, 27_600], abs=0.1)
    assert front["npv"].tolist() == approx([4100, -700], abs=0.1)
    assert front["chance_of_loss"].tolist() == approx([0.5, 0.7])


def test_the_table_of_regret_has_none_where_a_plant_falls_short(solved):
    """The mean heat is 13 kW. At the mean prices, 0.34 and 0.15, a kW of engine saves only 48."""
    table = read_csv(solved / "regret.csv", ["future"]).fillna({"regret": -1})
    rows = table.groupby("plant", sort=False)
    assert rows["regret"].agg(list).to_dict() == {
        "recommended": approx([100, 700, 0], abs=0.01),
        "doing nothing": approx([3000, 0, 600], abs=0.01),
        f"best for {NAMES[0]}": approx([0, 600, -1], abs=0.01),
        f"best for {NAMES[1]}": approx([3000, 0, -1], abs=0.01),
        f"best for {NAMES[2]}": approx([100, 700, 0], abs=0.01),
        "best for the mean": approx([3030, 30, -1], abs=0.01),
        "option half": approx([1600, 400, 300], abs=0.01),
    }
    assert rows["unmet_kwh"].agg(list)["best for the mean"] == approx([0, 0, 7 * 1200])
    assert rows["npv"].agg(list)["option half"] == approx([14_000, -4000, 3000], abs=0.1)
    assert pd.read_csv(solved / "options.csv")["npv"].tolist() == approx([0, 4100, 1700], abs=0.1)


def test_the_terminal_gives_the_lessons_and_a_moved_folder_is_used_again(solved, trigen):
    """Knowing is worth the expected regret: 0.2 × 100 + 0.5 × 700."""
    shutil.copytree(solved, "out")
    flags = "--points", 2, "--gap", 1e-6, "--jobs", 1, "--out", "out"
    code, printed = trigen("run", solved.parent / "site.toml", *flags)
    assert code == 0 and "2 points were already solved" in printed
    assert "The chance of a loss is 50%." in printed and NAMES[1] in printed
    assert "would not do: it leaves unmet 8,400 kWh a year in 007." in printed
    assert "Knowing the future for sure would be worth 370 USD a year." in printed
    assert "warning" not in printed and not list(Path("out").glob("earlier*"))
    assert check_result("out") == []


def test_names_stay_text(solved):
    assert "'=1+1," in (solved / "regret.csv").read_text(encoding="utf-8")
    assert "</script><b>" not in (solved / "report.html").read_text(encoding="utf-8")
    sheet = pd.read_excel(solved / "report.xlsx", "Futures of point 0", dtype=object)
    assert sheet["future"].tolist() == NAMES
    assert {path.name for path in solved.glob("days*")} == {
        "days.csv",
        "days-f2.csv",
        "days-f3.csv",
    }


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("points/0/dispatch-f3.csv", {"boiler.heat": 19}, "in future 007, heat is 1 kW short"),
        ("baseline/dispatch-f2.csv", {"grid.electricity": 9}, "electricity is 1 kW short"),
        ("points/1/futures.csv", {"npv": 5}, "future 0: npv is 5"),
        ("points/0/futures.csv", {"regret": 0}, "future 0: regret is 0"),
        ("points/0/futures.csv", {"future": NAMES[::-1]}, "future 0: future is 007"),
        ("front.csv", {"chance_of_loss": 0}, "point 0: chance_of_loss is 0"),
    ],
)
def test_check_finds_what_was_tampered_with(solved, tmp_path, name, change, fault):
    folder = shutil.copytree(solved, tmp_path / "out")
    pd.read_csv(folder / name).assign(**change).to_csv(folder / name, index=False)
    assert fault in "\n".join(check_result(folder))


def test_what_knows_only_one_future_refuses(solved, trigen):
    for command in ("compare", "sensitivity"):
        code, printed = trigen(command, solved)
        assert code == 2 and f"trigen {command} cannot be used on a case with futures" in printed
    code, printed = trigen("replay", solved)
    assert code == 2 and "has no real year to replay" in printed


def test_a_run_that_was_stopped_goes_on(by_regret, tmp_path):
    outcome, pool = stopped_and_resumed(load_case(by_regret.parent / "site.toml"), tmp_path)
    assert len(pool.tasks) < 3 and outcome.result.front["risk"][0] == approx(600, abs=7)


def test_a_front_of_regret_is_drawn_and_chosen_from_by_regret(by_regret, trigen):
    """The ends have 25/3 kW and none. Doing nothing regrets 3,000 when power is dear."""
    result = read_result(by_regret)
    assert result.front["size.engine"][0] == approx(25 / 3, abs=1e-3)
    assert result.front["risk"][[0, 2]].tolist() == approx([600, 3100], abs=0.1)
    assert json.loads((by_regret / "futures.json").read_text())["perfect_knowledge"] == approx(
        600, abs=0.1
    )
    (axes,) = front_figure({"site": result}, 90, {}).axes
    assert axes.get_ylabel().startswith("Risk")
    assert axes.lines[0].get_ydata()[[0, 2]] == approx([600, 3100], abs=0.1)
    data = result_data(result, Extras.read(by_regret), {})
    drawn = data["objectives"][0]
    assert (data["points"][0][drawn], data["baseline"][drawn]) == approx((600, 3000), abs=0.1)
    assert "risk, lower is better" in trigen("choose", by_regret / "front.csv")[1]


def test_another_solver_agrees_on_the_greatest_regret(by_regret, trigen):
    """The objective is the regret plus the expected best cost, 5,590."""
    code, printed = trigen("export", by_regret, "--point", 0, "--out", "site.mps")
    assert code == 0 and "greatest regret" in printed
    assert solve_with_highs("site.mps", "site.sol") == approx(600 + 5590, abs=0.1)
    code, printed = trigen("import", by_regret, "site.sol", "--point", 0)
    assert code == 0 and "It passes the audit. Our lower bound on risk is 600.00." in printed
    assert ["Rules", "broken", "0", "0"] in map(str.split, printed.splitlines())
