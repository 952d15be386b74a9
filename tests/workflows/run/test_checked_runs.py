"""A run checks its recommendation over the real year."""

import json
from html import unescape
from pathlib import Path

import pytest
from dated_sites import site_file

from trigen import InputError, run_case
from trigen.workflows import best_year, replay

# A kWh costs and emits 2 from the cell, which stays off for 12 h, and 5 from the grid.
DOWN_TIME = """
grid = { import_price = [5, 5, 6, 5], emission_factor = 5 }
time = { typical_days = "all", link_days = false }
[units.cell]
kind = "fuel_cell"
fuel = "gas"
electric_efficiency = 0.5
size = 10
min_load = 0.5
min_down_hours = 12
"""
STEADY = [[10, 10, 10, 10]] * 4
RUN = ("run", "site.toml", "--objective", "cost", "--jobs", 1, "--out", "out")


def first_paragraph():
    page = Path("out/report.html").read_text(encoding="utf-8")
    return unescape(page.partition('<div class="lead">')[2].partition("</p>")[0])


@pytest.fixture
def replays(monkeypatch):
    """The points that are replayed from now on."""
    points, real = [], replay.replay_point

    def counted(result, point, seconds):
        points.append(result.point_number(point))
        return real(result, point, seconds)

    monkeypatch.setattr(replay, "replay_point", counted)
    return points


def test_a_good_estimate_is_confirmed_once(trigen, tmp_path, replays):
    site_file(tmp_path, DOWN_TIME, electricity=STEADY)
    for _ in range(2):
        code, printed = trigen(*RUN)
        assert code == 0 and "Real year" in printed and "the estimate of" not in printed
        # 960 kWh from 1,920 of gas.
        assert "it costs 1,920 USD, emits 1.92 t and meets all demand" in first_paragraph()
    assert "The proof does not extend to the real year" in printed and replays == [0]


def test_a_poor_estimate_is_warned_of_with_its_cure(trigen, tmp_path):
    # In order, the empty steps come in pairs. Only cycles have gaps of 6 h to sit out.
    site_file(tmp_path, DOWN_TIME, electricity=[[10, 10, 10, 0], [0, 10, 10, 10]] * 2)
    code, printed = trigen(*RUN)
    # As cycles each day buys 60 kWh: 4 × (120 × 2 + 60 × 5) = 2,160. In order, 720 × 2 = 1,440.
    for text in (printed, first_paragraph().replace("₂", "2")):
        assert code == 0 and "2,160" in text and "1,440" in text
        assert "the estimate of cost is 50.0% high, and that of CO2 is 50.0% high" in text
    assert "link_days" not in first_paragraph()
    for text in (printed, Path("out/report.html").read_text(encoding="utf-8")):
        assert "for a closer one, set time.link_days = true" in text
    with pytest.warns(UserWarning) as raised:
        run_case("site.toml", "again", objective="cost", jobs=1)
    assert any("50.0% high" in str(warning.message) for warning in raised)


def test_a_plant_solved_on_the_year_needs_no_replay(trigen, tmp_path, replays):
    site_file(tmp_path, DOWN_TIME, electricity=[[10, 10, 10, 0], [0, 10, 10, 10]] * 2)
    code, printed = trigen(*RUN, "--set", "time.link_days=true")
    assert code == 0 and not replays and "For the real year and the prices given" in printed
    assert "costs 1,440 USD" in first_paragraph() and "estimate" not in first_paragraph()
    assert 'id="year-0"' in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore:.*emission_factor")
def test_the_check_can_be_left_out(trigen, tmp_path, replays):
    site_file(tmp_path, DOWN_TIME, electricity=STEADY)
    assert trigen(*RUN, "--no-replay")[0] == 0
    assert "has not been checked over the real year" in first_paragraph()
    run_case("site.toml", "out", objective="cost", jobs=1, replay=False)
    assert not replays
    with pytest.raises(InputError, match="replay: must be True or False"):
        run_case("site.toml", "out", replay="no")


def test_a_replay_that_fails_leaves_the_front(trigen, tmp_path, monkeypatch):
    site_file(tmp_path, DOWN_TIME, electricity=STEADY)
    monkeypatch.setattr(best_year, "run_year", lambda *_: 1 / 0)
    code, printed = trigen(*RUN)
    assert code == 0 and "could not be checked over the real year: division by zero" in printed
    assert trigen("check", "out")[0] == 0 and "has not been checked" in first_paragraph()


@pytest.mark.parametrize("touch", [None, "asked", "edited"])
def test_only_a_replay_of_the_users_own_is_set_aside(trigen, tmp_path, touch):
    site_file(tmp_path, DOWN_TIME, electricity=STEADY)
    assert trigen(*RUN)[0] == 0
    if touch == "asked":
        assert trigen("replay", "out")[0] == 0
    elif touch == "edited":
        Path("out/replay/0/dispatch.csv").write_text("mine")
        assert trigen("report", "out")[0] == 0
    assert trigen(*RUN, "--set", "fuels.gas.price=2")[0] == 0
    assert Path("out/earlier").exists() == Path("out/earlier/1/replay/0").exists() == bool(touch)
    assert json.loads(Path("out/replay/0/replay.json").read_text())["cost"] == pytest.approx(3840)
