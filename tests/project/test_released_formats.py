"""Files of a release must open, whole, in every later one. Never write these files anew."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from trigen.cases import load_case
from trigen.postprocess import read_result, read_study
from trigen.workflows.replay import replay

RELEASED = Path(__file__).parents[1] / "released"
CASES = {"result-1": "site.toml", "3a4ba8e/result": "3a4ba8e/site.toml"}


@pytest.mark.parametrize("result", CASES)
def test_a_case_file_means_what_it_did(result):
    now, then = load_case(RELEASED / CASES[result]), read_result(RELEASED / result).case
    if now.demand:  # the folder names the file without its path
        now = now.model_copy(update={"demand": now.demand.model_copy(update={"file": "load.csv"})})
    assert now == then


@pytest.mark.parametrize("result", CASES)
def test_a_result_folder_is_checked_reported_and_exported(trigen, result):
    folder = shutil.copytree(RELEASED / result, "old")
    for command in (["check"], ["report", "--xlsx"], ["export", "--point", 1, "--out", "one.nl"]):
        assert trigen(command[0], folder, *command[1:])[0] == 0


def test_a_wrong_baseline_keeps_its_figures_and_is_warned_of(trigen):
    folder = Path(shutil.copytree(RELEASED / "3a4ba8e/result", "old"))
    saved, result = pd.read_csv(folder / "front.csv"), read_result(folder)
    assert list(result.front["npv"]) == pytest.approx(list(saved["npv"]), rel=1e-9)
    assert result.baseline.sizes == {"boiler": 80, "electric_chiller": 40}
    assert trigen("report", folder)[0] == 0
    top = (folder / "report.html").read_text(encoding="utf-8").partition('class="verdict"')[0]
    assert all(text in top for text in ("earlier release", "units.stream", "units.bus"))
    assert not [text for text in read_result(RELEASED / "result-1").warnings if "release" in text]


def test_wrong_sums_of_money_keep_their_figures_and_are_warned_of(trigen):
    folder = Path(shutil.copytree(RELEASED / "money-3a4ba8e/result", "old"))
    saved, result = pd.read_csv(folder / "front.csv"), read_result(folder)
    assert list(result.front["npv"]) == pytest.approx(list(saved["npv"]), rel=1e-9)
    assert replay(result).summary()["cost"] == pytest.approx(saved["cost"][0], rel=1e-3)
    for command in (["check"], ["report"], ["export", "--out", "one.nl"]):
        assert trigen(command[0], folder, *command[1:])[0] == 0
    top = (folder / "report.html").read_text(encoding="utf-8").partition('class="verdict"')[0]
    for words in (
        "its rebate",
        "cubic feet",
        "too little upkeep",
        "net metering",
        "tiers or units",
    ):
        assert words in top
    now = load_case(RELEASED / "money-3a4ba8e/site.toml")
    assert now.finance.rebate_lowers_credit and now.grid.credits == "kwh" and not now.notes


def test_a_study_folder_is_read_reported_printed_and_ranked_again(trigen):
    folder = shutil.copytree(RELEASED / "study-3a4ba8e", "old")
    assert read_study(folder).ranking.table["grade"][0] == 1
    assert trigen("report", folder, "--xlsx")[0] == 0
    assert trigen("figures", folder)[0] == 0
    assert "$-$562,000" in Path("old/figures/ranking.tex").read_text()
    assert trigen("rank", "old/ranking.csv")[0] == 0
    assert "give the study's folder" in trigen("rank", "old/ranking.csv", "--criteria", "npv")[1]
    assert trigen("rank", folder, "--criteria", "npv", "--out", "again.csv")[0] == 0
    # 1000 kW of PV cost a million, and save 438,000 kWh a year for ten years, at 0.2 or 0.1.
    assert list(pd.read_csv("again.csv")["npv"]) == pytest.approx([0] * 4 + [-124e3, -562e3])
