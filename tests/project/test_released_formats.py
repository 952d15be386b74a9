"""Files of a release must open, whole, in every later one. Never write these files anew."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from trigen.cases import load_case
from trigen.postprocess import read_result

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
