"""A second run into a folder, and the commands that come after a run."""

import errno
import json
import shutil
from pathlib import Path

import pytest

from trigen import check_result, read_result

from meter_files import rows

# Two days of heat, which a heat pump makes cleaner and dearer than a boiler does.
SITE = """
name = "site"
finance = { interest_rate = 0, years = 10 }
grid = { import_price = 0.3, emission_factor = 0.3 }
fuels.gas = { price = 0.05, emission_factor = 0.2 }
units.boiler = { kind = "boiler", fuel = "gas", efficiency = 1, max_size = 20, capital_cost = 100 }
units.pump = { kind = "heat_pump", cop = 3, max_size = 20, capital_cost = 1000 }
demand = { file = "load.csv", part_year = "keep" }
compare = { methods = [], rules = ["follow_heat"] }
"""
RUN = ("run", "site.toml", "--jobs", 1, "--points", 3)
OUT = Path("results/site")


def files(folder=OUT):
    found = (file for file in folder.rglob("*") if file.is_file() and ".trigen" not in file.parts)
    return {f.relative_to(folder).as_posix(): f.read_bytes() for f in found if f.suffix != ".log"}


@pytest.fixture(scope="module")
def made():
    return {}


@pytest.fixture
def worked_in(trigen, made, tmp_path_factory):
    """A folder with all that later commands add, and files of the user's own."""
    if made:
        shutil.copytree(made["copy"], ".", dirs_exist_ok=True)
        return files()
    Path("load.csv").write_text("\n".join(["time,heat", *rows()]))
    Path("site.toml").write_text(SITE)
    assert trigen(*RUN, "--xlsx")[0] == trigen("replay", OUT, "--point", 2)[0] == 0
    assert trigen("compare", OUT, "--point", 0)[0] == 0
    assert trigen("sensitivity", "site.toml", "--vary", "fuels.gas.price", "--jobs", 1)[0] == 0
    for name in ("notes.txt", "points/2/mine.csv", "replay/2/mine.txt", "compare/mine.csv"):
        (OUT / name).write_text("mine")
    made["copy"] = shutil.copytree(".", tmp_path_factory.mktemp("made") / "copy")
    return files()


def test_later_commands_keep_the_folders_front(worked_in):
    assert len(read_result(OUT).points) == 3
    assert {"sensitivity.json", "compare/rules.json", "report.xlsx"} <= worked_in.keys()
    assert not (OUT / "earlier").exists()


def test_the_same_run_again_keeps_everything(trigen, worked_in):
    shutil.rmtree(OUT / ".trigen")  # so that every point is solved again
    assert trigen(*RUN)[0] == 0
    after = files()
    assert after.keys() == worked_in.keys()
    assert {name for name in after if after[name] != worked_in[name]} <= {
        "summary.json",
        "report.html",
    }


def test_more_points_keep_what_is_still_true_under_its_new_number(trigen, worked_in):
    code, printed = trigen(*RUN, "--points", 5)
    assert code == 0 and "set aside in results/site/earlier/1" in printed
    after = files()
    assert after["replay/4/dispatch.csv"] == worked_in["replay/2/dispatch.csv"]
    assert json.loads(after["replay/4/replay.json"])["point"] == 4
    # The middle point, which the first run checked as point 1.
    assert after["replay/2/dispatch.csv"] == worked_in["replay/1/dispatch.csv"]
    assert "replay/1/replay.json" not in after and "compare/rules.json" in after
    assert "report.xlsx" not in after and after["earlier/1/report.xlsx"] == worked_in["report.xlsx"]
    assert "points/2/mine.csv" in printed and not check_result(OUT)


def test_another_case_sets_the_old_result_aside_whole(trigen, worked_in):
    assert trigen(*RUN, "--points", 2, "--set", "fuels.gas.price=0.06")[0] == 0
    mine = {name for name, content in worked_in.items() if content == b"mine"}
    assert files(OUT / "earlier/1") == {n: c for n, c in worked_in.items() if n not in mine}
    assert all((OUT / name).read_text() == "mine" for name in mine)
    assert not (OUT / "sensitivity.json").exists() and not (OUT / "points/2/dispatch.csv").exists()
    assert not check_result(OUT) and not check_result(OUT / "earlier/1")


def test_a_later_command_on_a_changed_case_uses_the_folders_settings(trigen, worked_in):
    code, printed = trigen("compare", "site.toml", "--set", "fuels.gas.price=0.06", "--jobs", 1)
    assert code == 0 and "set aside" in printed and len(read_result(OUT).points) == 3


def test_a_file_that_the_user_edited_is_not_overwritten(trigen, worked_in):
    (OUT / "front.csv").write_text("my notes")
    assert trigen(*RUN)[0] == 0
    assert files(OUT / "earlier/1") == {"front.csv": b"my notes"} and not check_result(OUT)


@pytest.mark.parametrize("name", ["front.csv", "points/1/dispatch.csv", "report.xlsx"])
def test_a_file_that_is_open_costs_nothing(trigen, worked_in, monkeypatch, name):
    """Windows refuses to move a file that Excel has open."""
    replace = Path.replace

    def refusing(old, new):
        if OUT / name in (old, new):
            raise PermissionError(errno.EACCES, "Access is denied", str(old))
        return replace(old, new)

    other = (*RUN, "--set", "units.pump.cop=3.5")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        code, printed = trigen(*other)
    assert code == 1 and f"{OUT / name}: Access is denied; if it is open" in printed
    assert files() == worked_in and not (OUT / "earlier").exists()
    code, printed = trigen(*other)
    assert code == 0 and "3 points were already solved" in printed


@pytest.mark.parametrize("moves", [1, 6, 19, 24])
def test_a_replacement_that_is_killed_is_finished_by_the_next_reader(
    trigen, worked_in, monkeypatch, moves
):
    replace, done = Path.replace, []

    def dying(old, new):
        if (OUT / ".trigen/ready").exists():
            if len(done) == moves:
                raise KeyboardInterrupt
            done.append(old)
        return replace(old, new)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", dying)
        assert trigen(*RUN, "--set", "units.pump.cop=3.5")[0] == 130
    assert not (OUT / "summary.json").exists()
    assert read_result(OUT).case.units["pump"].cop == 3.5 and not check_result(OUT)
    assert files(OUT / "earlier/1")["front.csv"] == worked_in["front.csv"]


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("points/1/dispatch.csv", lambda text: text[: len(text) // 2]),
        ("points/1/dispatch.csv", lambda text: text.replace(",", ";").replace(".0", ",0")),
        ("points/1/dispatch.csv", lambda text: text.replace("\n0,", "\nzero,", 1)),
        ("points/1/dispatch.csv", lambda text: ""),
        ("days.csv", lambda text: text.replace("grid.import_price", "price")),
        ("year.csv", lambda text: text.replace("grid.import_price", "price")),
    ],
)
def test_a_damaged_table_is_one_line(trigen, worked_in, name, damage):
    (OUT / name).write_text(damage((OUT / name).read_text()))
    for command in ("report", "replay", "export"):
        code, printed = trigen(command, OUT)
        assert (
            code == 2 and printed.startswith(f"error: {OUT / name}:") and printed.count("\n") == 1
        )
