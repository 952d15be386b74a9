"""Files of format 1 must open, whole, in every later release. Never write these files anew."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from trigen.cases import load_case
from trigen.postprocess import read_result, read_study

RELEASED = Path(__file__).parents[1] / "released"


def test_a_case_file_means_what_it_did():
    assert load_case(RELEASED / "site.toml") == read_result(RELEASED / "result-1").case


def test_a_result_folder_is_checked_reported_and_exported(trigen):
    folder = shutil.copytree(RELEASED / "result-1", "old")
    for command in (["check"], ["report", "--xlsx"], ["export", "--point", 1, "--out", "one.nl"]):
        assert trigen(command[0], folder, *command[1:])[0] == 0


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
