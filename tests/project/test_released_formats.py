"""Files of format 1 must open, whole, in every later release. Never write these files anew."""

import shutil
from pathlib import Path

from trigen.cases import load_case
from trigen.postprocess import read_result

RELEASED = Path(__file__).parents[1] / "released"


def test_a_case_file_means_what_it_did():
    assert load_case(RELEASED / "site.toml") == read_result(RELEASED / "result-1").case


def test_a_result_folder_is_checked_reported_and_exported(trigen):
    folder = shutil.copytree(RELEASED / "result-1", "old")
    for command in (["check"], ["report", "--xlsx"], ["export", "--point", 1, "--out", "one.nl"]):
        assert trigen(command[0], folder, *command[1:])[0] == 0
