"""The report, driven in a real browser."""

import json
import shutil
from contextlib import contextmanager
from dataclasses import replace

import openpyxl
import pytest
from dated_sites import site_file
from staged_plants import staged

from trigen.cases import build_horizon
from trigen.postprocess import Result
from trigen.postprocess.plans.result import StagedResult
from trigen.postprocess.report import words, write_report
from trigen.postprocess.report.energy_flows import energy_flows
from trigen.postprocess.report.workbook import write_workbook
from trigen.solvers import solve_front

from alternative_plants import alternatives_of, two_engines
from plants import boiler, engine, fuel_cell, small_case, unit

HOSTILE = '=1+1</script><b id="hacked">燃料电池 &amp; %{y}'


@contextmanager
def opened(browser, path, width=1100):
    page, problems = browser.new_page(viewport={"width": width, "height": 900}), []
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: problems.append(request.url))
    page.goto(path.as_uri(), timeout=120_000)
    yield page
    page.close()
    assert [p for p in problems if p != path.as_uri() and not str(p).startswith("blob:")] == []


def traces(page, chart):
    return {t["name"]: t["y"] for t in page.evaluate(f"document.getElementById('{chart}').data")}


@pytest.fixture(scope="module")
def named_result():
    units = {
        HOSTILE: fuel_cell(size=10, heat_efficiency=0.3),
        "boiler": boiler(efficiency=0.8),
        "tank": unit("heat_storage", size=5),
    }
    case = small_case(units, name=HOSTILE, currency="<i>元", electricity=10, heat=[8, 12])
    horizon = build_horizon(case)
    return Result(case, horizon, solve_front(case, horizon, points=1).points)


def test_clicking_a_point_changes_the_dispatch(browser, solar_result):
    with opened(browser, solar_result / "report.html") as page:
        summary = page.inner_text("#recommendation")
        assert "115,700 USD a year" in summary and "does not pay back" in summary
        assert "extra 28,100 USD" in summary and "avoids 219 t" in summary
        assert traces(page, "electricity")["pv"] == pytest.approx([0, 50], abs=0.01)

        marker = page.locator("#front .scatterlayer .trace").first.locator(".point").nth(2)
        marker.scroll_into_view_if_needed()
        box = marker.bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
        page.locator("#chosen", has_text="2").wait_for()
        assert traces(page, "electricity")["pv"] == pytest.approx([0, 100], abs=0.01)
        assert "1,000" in page.inner_text("[data-sizes]:visible")

        page.click("tr[data-point='0']")
        assert "pv" not in traces(page, "electricity")
        assert page.evaluate("document.getElementById('abatement').data[0].y") == pytest.approx(
            [28_100 / 219] * 2
        )
        with page.expect_download() as saving:
            page.click("[data-save=front]")
        assert saving.value.path().read_text(encoding="utf-8").startswith("<svg")


def test_names_stay_text_and_a_phone_needs_no_sideways_scrolling(browser, named_result, tmp_path):
    with opened(browser, write_report(named_result, tmp_path), width=380) as page:
        assert page.inner_text("h1") == HOSTILE and not page.locator("#hacked").count()
        assert HOSTILE in page.locator("#electricity .legendtext").all_text_contents()
        assert "no baseline" in page.inner_text("#recommendation")
        assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_plan_is_shown_by_year_and_vintage(browser, tmp_path):
    """A second, better kW is needed from 2025. Together they emit 48 + 24 kg, and 22 are fined."""
    units = {HOSTILE: boiler(efficiency=0.5, capital_cost=1000)}
    later = {"demand": {"heat": {"scale": 2}}, "units": {HOSTILE: {"efficiency": 1}}}
    limit = {"tonnes": 0.05, "fine_per_tonne": 1000}
    case = staged(units, {5: later}, heat=1, emission_limit=limit, grid={"import_price": 1})
    horizon = build_horizon(case)
    result = StagedResult(case, horizon, solve_front(case, horizon, points=1).points)
    with opened(browser, write_report(result, tmp_path), width=380) as page:
        assert f"In 2025: build {HOSTILE} (1 kW)" in page.inner_text("#steps")
        first, second = traces(page, "plan-power").values()
        assert (first, second) == (pytest.approx([1] * 10), pytest.approx([0] * 5 + [1] * 5))
        co2 = traces(page, "plan-co2")
        assert co2["This plan"] == pytest.approx([0.048] * 5 + [0.072] * 5)
        assert co2["Limit"] == [0.05] * 10 and co2["Doing nothing"][-1] == pytest.approx(0.096)
        assert traces(page, "plan-fines")["This plan"][-1] == pytest.approx(22)
        page.select_option("#stage", "1")
        assert traces(page, "heat")["Demand"][0] == pytest.approx(2)
        assert not page.locator("#hacked").count()
        assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_study_shows_every_front_the_ranking_and_the_sweep(browser, solar_sweep):
    assert openpyxl.load_workbook(solar_sweep / "report.xlsx")["Fronts"].max_row == 3
    with opened(browser, solar_sweep / "report.html", width=380) as page:
        assert len(page.locator("#fronts .legendtext").all()) == 2
        assert page.locator("#ranking tbody tr").count() == 2
        link = page.locator("#recommendation a").evaluate("a => decodeURIComponent(a.pathname)")
        assert (solar_sweep / link).is_file()
        # 1000 kW of PV cost a million, and save 438,000 kWh a year for ten years.
        npv = traces(page, "line-2")
        assert npv == {"1": [None, None], "500": pytest.approx([-562_000, -124_000])}
        cells = page.locator("#map-2 .heatmap-label, #map-2 .annotation").all_text_contents()
        assert {"-562", "-124", "failed"} <= set(cells)
        page.select_option("#line-controls [name=across]", "grid.max_import_kw")
        assert traces(page, "line-3")["0.1"] == [None, pytest.approx(1000)]
        with page.expect_download() as saving:
            page.click("[data-save=line-3]")
        assert "legendtext" in saving.value.path().read_text(encoding="utf-8")
        assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_the_year_is_shown_by_day_and_hour(browser, trigen, tmp_path):
    # The cell is out over the year's end. The battery moves 30 kWh to each day's dear last step.
    keys = f"""
grid.import_price = [3, 3, 3, 9]
time = {{ typical_days = "all", link_days = false }}
outage = {{ hours = 30, load_share = 0.01 }}
units.battery = {{ kind = "battery", size = 30, maintenance_cost = 0.01, power_ratio = 0.16667 }}
[units.{json.dumps(HOSTILE, ensure_ascii=False)}]
kind = "fuel_cell"
fuel = "gas"
electric_efficiency = 0.5
size = 10
min_load = 0.5
service = {{ hours = 12, start = "01-04 18:00" }}
"""
    site = site_file(tmp_path, keys, electricity=[[20] * 4] * 3)
    assert trigen("run", site, "--points", 1, "--jobs", 1, "--out", "out")[0] == 0
    with opened(browser, tmp_path / "out/report.html", width=380) as page:
        rows = [row.split("\t") for row in page.locator("#year-0 tbody tr").all_inner_texts()]
        assert rows == [["battery", "0.09", "18", "-", "3"], [HOSTILE, "0.6", "60", "1", "-"]]
        shades = page.evaluate("document.getElementById('map-0-1').data[0].z")
        by_hour = [[0, 10, 10]] * 6 + [[10, 10, 10]] * 12 + [[10, 10, 0]] * 6
        assert shades == [pytest.approx(days) for days in by_hour]
        assert traces(page, "levels-0")["battery"] == pytest.approx([100] * 3)
        assert "out for service for 12 h from 2023-01-04 18:00" in page.inner_text("#inputs")
        assert not page.locator("#hacked").count()
        assert page.evaluate("document.documentElement.scrollWidth") <= 380

        page.select_option("#day", index=4)
        axis = page.evaluate("document.getElementById('electricity').layout.xaxis")
        assert axis["title"]["text"] == "Hours since the grid failed" and axis["range"] == [24, 48]


def test_no_more_is_claimed_than_the_gap_proves(named_result):
    def claim(bound):
        point = replace(named_result.points[0], bound=bound, status="time_limit")
        return words.proof(replace(named_result, points=[point]), 0)

    assert "more than 10.000% cheaper. That is short of the 0.1% asked for" in claim(540.001)
    assert claim(float("-inf")) == "No bound was proven, so a much better plant may exist."


def test_the_sankey_diagram_balances(named_result):
    flows = energy_flows(named_result.case, named_result.horizon, named_result.solutions[0])
    names = [name for _, name in flows["nodes"]]
    kwh = {(names[a], names[b]): 1000 * mwh for a, b, mwh in flows["links"]}
    # 240 kWh of electricity burns 480 and gives 144 of heat; the boiler adds 96 from 120.
    assert kwh == pytest.approx(
        {
            ("gas", HOSTILE): 480, (HOSTILE, "Electricity"): 240, (HOSTILE, "Heat"): 144,
            (HOSTILE, "Losses"): 96, ("gas", "boiler"): 120, ("boiler", "Heat"): 96,
            ("boiler", "Losses"): 24, ("Electricity", "Electricity demand"): 240,
            ("Heat", "Heat demand"): 240,
        }
    )  # fmt: skip


def test_the_workbook_holds_no_formula(named_result, tmp_path):
    book = openpyxl.load_workbook(write_workbook(named_result, tmp_path))
    assert book["Summary"]["A1"].value == HOSTILE and book["Front"]["B2"].value == pytest.approx(
        600
    )
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_the_report_is_rebuilt_from_the_folder(trigen, solar_result, tmp_path):
    out = shutil.copytree(solar_result, tmp_path / "out")
    before = (out / "report.html").read_bytes()
    (out / "report.html").unlink()
    assert trigen("report", out, "--xlsx")[0] == 0
    assert (out / "report.html").read_bytes() == before
    assert openpyxl.load_workbook(out / "report.xlsx")["Cash flows"].max_row == 1 + 3 * 11
    assert trigen("report", "nowhere")[0] == 2


@pytest.mark.slow
def test_the_alternatives_are_drawn_with_their_verdicts(browser, tmp_path):
    """Within 5%, `cheap` has 5.3 to 8 kW."""
    alternatives_of(two_engines(units={HOSTILE: engine(capital_cost=30)}), tmp_path, 0.05)
    with opened(browser, tmp_path / "report.html") as page:
        drawn = page.evaluate("document.getElementById('size-ranges').data")
        (must,) = (trace for trace in drawn if trace["name"] == "Must")
        assert [*must["base"], *must["x"]] == pytest.approx([530 / 8, 270 / 8], rel=1e-3)
        assert "must: 5.3 to 8 kW" in page.inner_text("#size-ranges")
        assert traces(page, "other-plants")["The best plant"][0] == pytest.approx(100)
        assert f"can be afforded: {HOSTILE}." in page.inner_text("#verdicts")
        assert not page.query_selector("#hacked")
    with opened(browser, tmp_path / "alternatives" / "report.html") as page:
        assert "These are not a front" in page.inner_text("main")
