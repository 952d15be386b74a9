"""Runs wait their turn, can be stopped and resumed, and outlive the app."""

import io
import json
import zipfile

import openpyxl
import pytest
from pytest import approx

from trigen import check_result, read_result

from plants import SOLAR_CASE
from served_app import served

pytestmark = pytest.mark.slow

SHORT_CASE = """
days = [{ weight = 365, heat = [5, 9] }]
fuels.gas.price = 1
units.boiler = { kind = "boiler", fuel = "gas", efficiency = 1, max_size = 7 }
"""


def test_a_queued_run_solves_the_case_as_it_was_and_gives_its_files(app):
    app.write("solar", SOLAR_CASE)
    first = app.start("solar")
    app.edit("solar", {"key": ["grid", "import_price"], "text": "0.11"})
    second = app.start("solar")
    app.write("solar", "ruined")
    app.page_with(second, "<iframe")
    costs = [read_result(app.folder / "results" / f"solar-{n}").solutions[0].cost for n in (1, 2)]
    assert costs == approx([87_600, 96_360])
    assert not check_result(app.folder / "results" / "solar-1")
    assert "sandbox" in app.get(f"{first}/report").headers["Content-Security-Policy"]
    assert "1 input differs" in app.get("/compare?run=solar-1&run=solar-2").text

    def file(name):
        return io.BytesIO(app.get(f"{first}/files/{name}").content)

    assert openpyxl.load_workbook(file("report.xlsx")).sheetnames
    assert "front.pdf" in zipfile.ZipFile(file("figures.zip")).namelist()
    assert zipfile.ZipFile(file("instance.zip")).namelist()[0].endswith(".nl")


def test_an_infeasible_case_says_what_is_short_and_when(app):
    app.write("short", SHORT_CASE)
    text = app.page_with(app.start("short"), "No plant meets")
    assert all(words in text for words in ("heat", "2 kW", "12:00", "max_size", "/short/plant"))


def test_a_cancelled_run_and_a_killed_app_lose_no_solved_point(tmp_path):
    record = tmp_path / ".trigen-app" / "runs" / "hotel-1.json"
    with served(tmp_path) as app:
        app.write("hotel", 'base = "beijing-hotel"\ntime.typical_days = 12\n')
        run = app.start("hotel", "full")
        app.page_with(run, "Solved [1-9]")
        app.post(f"{run}/cancel", json={})
        assert "Resume" in app.get(run).text
        app.post(f"{run}/resume", json={})
        app.page_with(run, "Solved [3-9]")
    assert 3 <= len(json.loads(record.read_text())["dots"]) < 11
    with served(tmp_path) as app:
        app.page_with(run, "<iframe")
    log = (tmp_path / "results" / "hotel-1" / "trigen.log").read_text()
    assert log.count(" start 'hotel'") == 3 and log.count(" done, about ") <= 11
    assert len(read_result(tmp_path / "results" / "hotel-1").points) == 11


def test_a_folder_has_one_app(app, trigen):
    code, printed = trigen("app", app.folder, "--no-browser", "--port", "0")
    assert code == 2 and "is using this folder" in printed
