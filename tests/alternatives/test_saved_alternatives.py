"""The command, its files, and what becomes of them."""

import json
import shutil
import threading

import pandas as pd
import pytest
from pytest import approx

import trigen as api
from trigen.solvers.alternatives import questions
from trigen.solvers.progress.events import listening
from trigen.workflows.alternatives.run import find_alternatives

from alternative_plants import alternatives_of, solved, two_engines
from plants import InProcess, engine
from year_cases import year_case


class Counting(InProcess):
    asked = 0

    def submit(self, task):
        self.asked += 1
        return super().submit(task)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("engines") / "out"
    alternatives_of(two_engines(), folder, 0.05)
    return folder


@pytest.fixture
def folder(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "copy")


def test_the_command_solves_only_the_cheapest_plant(trigen, solar_case):
    """A kW of PV loses 100 - 43.8 a year, and 2% of 87,600 is 1,752."""
    code, printed = trigen("alternatives", solar_case, "--within", 0.02, "--jobs", 1)
    assert code == 0 and "Does not pay, although some of it can be afforded: pv." in printed
    (row,) = pd.read_csv("results/solar/ranges.csv").itertuples()
    expected = 0, 1752 / 56.2, 87_600
    assert (row.least, row.most, row.cost_without) == approx(expected, rel=1e-3)
    assert list(api.read_result("results/solar").solves) == ["cost"]

    # Halfway along the front, 657 t need 500 kW, and cost 115,700.
    found = api.alternatives("results/solar", point=5, jobs=1)
    (row,) = found.ranges.itertuples()
    assert (row.least, row.most) == approx((500, 500 + 2314 / 56.2), rel=1e-3)


@pytest.mark.parametrize("text", ["0", "2", "2%", "-0.1", "nan"])
def test_a_bad_share_is_refused(trigen, solar_case, text):
    code, printed = trigen("alternatives", solar_case, f"--within={text}")
    assert code == 2 and "for 2%, give 0.02" in printed


@pytest.mark.parametrize("keyword", [{"within": 2}, {"within": "0.02"}, {"plants": 0}])
def test_a_bad_keyword_is_named(solar_case, keyword):
    with pytest.raises(api.InputError, match=f"^{next(iter(keyword))}: must be"):
        api.alternatives(solar_case, **keyword)


def test_alternatives_have_none_of_their_own(saved):
    with pytest.raises(api.InputError, match="holds alternatives itself"):
        api.alternatives(saved / "alternatives")


def test_a_plant_is_replayed_and_exported_like_a_point(trigen, tmp_path):
    """A kW of engine costs 9,000, and saves 8,760 of the grid's 10 × 3 × 8,760 = 262,800."""
    units = {"engine": engine(capital_cost=9000)}
    keys = {"grid": {"import_price": 3}, "time": {"step_minutes": 720}}
    found = alternatives_of(
        year_case(tmp_path, units, {"electricity": 10}, **keys), tmp_path / "out", 0.005
    )
    last = len(found.plants.points) - 1
    assert found.plants.solutions[last].sizes["engine"] == approx(1314 / 240, rel=1e-3)
    assert api.replay(found.plants, last).summary()["cost"] == approx(262_800 + 1314, rel=1e-5)
    assert trigen("export", "out/alternatives", "--point", last, "--out", "plant.lp")[0] == 0
    assert "size_range" in (tmp_path / "plant.lp").read_text()


def test_a_cancelled_search_goes_on_with_one_solver(saved, tmp_path, monkeypatch):
    made, solver_for = [], questions.solver_for
    monkeypatch.setattr(questions, "solver_for", lambda *a: made.append(a) or solver_for(*a))
    find_alternatives(solved(two_engines(), tmp_path / "whole"), 0.05, None, 5, whole := Counting())
    assert len(made) == 1

    result, cancel = solved(two_engines(), tmp_path / "out"), threading.Event()
    with (
        listening(lambda news: news.done == 4 and cancel.set(), cancel),
        pytest.raises(api.Cancelled),
    ):
        find_alternatives(result, 0.05, None, 5, first := Counting())
    assert not (result.folder / "ranges.csv").exists()
    found = find_alternatives(result, 0.05, None, 5, second := Counting())
    assert first.asked > 3 and first.asked + second.asked == whole.asked
    assert found.ranges["least"].tolist() == approx([5.3, 0], abs=0.01)
    find_alternatives(result, 0.05, None, 5, third := Counting())
    assert third.asked == 0


def test_another_share_replaces_them_but_keeps_an_edited_table(folder):
    (folder / "ranges.csv").write_text("my notes")
    found = find_alternatives(api.read_result(folder), 0.01, None, 2, InProcess())
    assert found.ranges["least"].tolist() == approx([8 - 0.54, 2 - 0.54], abs=0.01)
    assert (folder / "earlier/1/ranges.csv").read_text() == "my notes"
    assert sorted(path.name for path in folder.glob("alternatives/points/*")) == ["0", "1"]
    assert api.check_result(folder) == []


def test_they_stay_with_their_plant_and_go_with_it(folder):
    solved(two_engines(), folder, points=3)
    assert 'id="alternatives"' in (folder / "report.html").read_text(encoding="utf-8")
    assert (folder / "ranges.csv").exists() and api.check_result(folder) == []

    solved(two_engines(electricity=11), folder)
    assert not list(folder.glob("alternatives*")) and not (folder / "ranges.csv").exists()
    assert 'id="alternatives"' not in (folder / "report.html").read_text(encoding="utf-8")
    assert (folder / "earlier/1/ranges.csv").exists()
    assert api.check_result(folder / "earlier/1") == []


def test_without_their_record_they_are_set_aside(folder):
    (folder / "alternatives.json").unlink()
    solved(two_engines(), folder)
    assert (folder / "earlier/1/ranges.csv").exists() and not (folder / "alternatives").exists()


def test_the_check_finds_a_range_that_a_plant_contradicts(folder):
    record = json.loads((path := folder / "alternatives.json").read_text())
    record["units"][0] |= {"least": 7.9, "least_bound": 7.9}
    path.write_text(json.dumps(record))
    faults = "\n".join(api.check_result(folder))
    assert "its cheap of 5.3" in faults and "ranges.csv: unit 0: least is 5.3" in faults
