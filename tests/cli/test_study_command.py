import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from trigen.cases import InputError
from trigen.postprocess import read_study
from trigen.workflows.study.plan import parse_vary, plan_study

QUICK = ("--points", 3, "--jobs", 1, "--out", "out")


def variant(file, text):
    Path(file).write_text(f'base = "solar.toml"\n{text}', "utf-8")
    return file


def test_a_grid_is_ranked_and_read_back_from_its_folder_alone(trigen, solar_case):
    # Dearer panels past 500 kW bend the front, so that its middle point is the compromise.
    bent = variant(
        "bent.toml", 'units.pv.max_size = 500\nunits.dear = { kind = "pv", capital_cost = 3000 }'
    )
    command = ("study", bent, "--vary", "units.dear.max_size=100,500", *QUICK)
    code, printed = trigen(*command)
    assert code == 0 and "oep is undefined for 2 of 6" in printed
    assert "By units.dear.max_size: 500 > 100" in printed
    written = pd.read_csv("out/ranking.csv")
    assert list(written)[:19] == [
        "rank", "case", "scenario", "point", "opexs", "ces", "oep", "grade", "share_first",
        "share_top_three", "units.dear.max_size", "currency", "cost", "emissions_kg", "npv",
        "investment", "irr", "payback_years", "size.pv",
    ]  # fmt: skip
    # 1000, 600, 500, 300 and no kW of PV; each kW saves 1/2000 of the bill.
    assert list(written["opexs"]) == pytest.approx([0.5, 0.3, 0.25, 0.15, 0, 0])
    assert list(written["rank"]) == [1, 2, 3, 4, 5, 5]
    assert written["grade"].iloc[[0, -1]].tolist() == pytest.approx([1, 1 / 3])
    assert trigen(*command)[1].count("3 points were already solved") == 2
    assert trigen("rank", "out/ranking.csv", "--out", "again.csv")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("again.csv"), written)

    solar_case.unlink()
    study = read_study(shutil.move("out", "moved"))
    assert study.weighting.weights["opexs"] == pytest.approx(2 / 3)
    assert list(study.ranking.table["grade"]) == pytest.approx(list(written["grade"]))
    sizes = [study.result(case).solutions[-1].sizes["dear"] for case in study.cases]
    assert sizes == pytest.approx([100, 500])
    shutil.copy(Path("moved", study.cases[0].folder, "front.csv"), f"moved/{study.cases[1].folder}")
    with pytest.raises(InputError, match="changed since it was ranked"):
        study.result(study.cases[1])


def test_failures_are_recorded_and_do_not_stop_the_rest(trigen, solar_case):
    dark = variant("dark.toml", "grid = false")
    alone = variant("alone.toml", "baseline = false")
    code, printed = trigen("study", "absent.toml", dark, alone, *QUICK)
    assert code == 1 and "1 of 3 cases are ranked" in printed and "no such file" in printed
    assert "opexs is undefined for every entry" in printed
    study = read_study("out")
    assert [(f.name, f.stage) for f in study.failures] == [
        ("absent.toml", "load"),
        ("dark", "solve"),
    ]
    assert study.ranking.table["scenario"][0] == "min_emissions"
    assert not re.search(r"(?i)\bnan\b", printed + Path("out/ranking.csv").read_text())
    assert trigen("study", dark, *QUICK)[0] == 3
    assert [case.name for case in read_study("out").cases] == ["alone"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--ahp", "1,3,1/3;1/3,1,3;3,1/3,1"), "Revisit opexs against ces"),
        (("--ahp", "1,3,6;,1,2;,,1", "--weights", "1,1,1"), "not both"),
        (("--vary", "grid.import_price"), "write KEY=V1,V2"),
        (("--vary", "grid.import_prize=1,2"), "--vary grid.import_prize=1"),
        (("--vary", "units.pv.max_size=1,-1"), "--vary units.pv.max_size=-1"),
        (("--vary", "finance.years=1,1"), "listed twice"),
        (("--vary", "finance.years=1", "--vary", "finance.years=2"), "varied twice"),
        (("--set", "finance.yaers=1"), "did you mean"),
        (("--weights", "nvp=1"), '--weights: there is no "nvp"; did you mean "npv"'),
        (("--minimise", "size.wind"), '--minimise: there is no "size.wind"'),
        (("--criteria", "real_cost"), "add --replay"),
        (("--vary", "currency=USD,EUR", "--criteria", "npv"), "ranked across USD and EUR"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(trigen, solar_case, flags, cause):
    code, printed = trigen("study", solar_case, *QUICK, *flags)
    assert code == 2 and cause in printed
    assert not Path("out").exists()


def test_a_folder_of_other_files_is_left_alone(trigen, solar_case):
    code, printed = trigen("study", solar_case, "--out", ".")
    assert code == 2 and "did not write" in printed
    assert [path.name for path in Path().iterdir()] == ["solar.toml"]


def test_folders_are_distinct_safe_and_independent_of_order(trigen, solar_case):
    names = ["site", "site", "SITE", "a/b", "a:b", "..", "", "酒店", "x" * 200, "x" * 201]
    files = [variant(f"{i}.toml", f'name = "{name}"') for i, name in enumerate(names)]
    runs = plan_study([*files, "./0.toml"])
    assert len({run.folder.lower() for run in runs}) == len({run.name for run in runs}) == 10
    assert {Path(run.folder).resolve().parent for run in runs} == {Path("cases").resolve()}
    assert [run.folder for run in plan_study(files[::-1])] == [run.folder for run in runs[::-1]]


def test_no_case_means_the_six_chinese_cases():
    cities, buildings = ("beijing", "shanghai", "xiamen"), ("hospital", "hotel")
    assert [run.folder for run in plan_study()] == [
        f"cases/{city}-{building}" for city in cities for building in buildings
    ]


def test_a_varied_value_may_hold_commas():
    assert parse_vary(['k=[1, 2], {a=1,b=[2]},"x,y"']) == {"k": ["[1, 2]", "{a=1,b=[2]}", '"x,y"']}
