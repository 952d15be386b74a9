"""A newcomer's way through the app in a browser. The app is that of a wheel."""

import subprocess
import sys
import tomllib
from urllib.parse import urlsplit

import pytest
from pytest import approx

from trigen import read_result

from plants import SOLAR_CASE
from pvgis_mock import pvgis
from served_app import served
from wheels import built_wheel

pytestmark = pytest.mark.slow

HOSTILE = "\"'><img src=x id=hacked>{{7*7}}"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    home = tmp_path_factory.mktemp("wheel")
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*pip, "--target", home / "lib", built_wheel(home / "source")], check=True)
    with pvgis() as (address, _):
        paths = {"PYTHONPATH": str(home / "lib"), "TRIGEN_PVGIS_URL": address}
        which = [sys.executable, "-P", "-B", "-c", "import trigen.app; print(trigen.app.__file__)"]
        assert str(home) in subprocess.check_output(which, env=paths, text=True)
        with served(home / "sites", **paths, no_proxy="127.0.0.1") as running:
            yield running


@pytest.fixture
def page(app, browser):
    """It may ask no other server for anything, and no script may fail."""
    page, problems = browser.new_page(viewport={"width": 1280, "height": 680}), []
    ours = (app.root, "data:", "blob:")
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda line: "Content Security" in line.text and problems.append(line.text))
    page.on("request", lambda asked: asked.url.startswith(ours) or problems.append(asked.url))
    page.goto(app.address)
    assert not urlsplit(page.url).query
    yield page
    page.close()
    assert not problems


def field(page, key):
    return page.locator(f'[id="key:{key}"]')


def enter(page, key, text):
    field(page, key).fill(text)
    page.keyboard.press("Tab")


def shows(page, text, where="#understood"):
    page.locator(where, has_text=text).wait_for()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def go_on(page, step):
    page.click("#next")
    page.wait_for_url(f"**/{step}")


def test_from_bills_to_a_report(app, page):
    page.fill("#new-name", "High Street")
    page.keyboard.press("Enter")
    page.fill("#latitude", "48.1")
    page.fill("#longitude", "11.6")
    page.keyboard.press("Enter")
    shows(page, "11.0")
    page.locator("#weather svg").first.wait_for()

    go_on(page, "demand")
    field(page, "demand.building").select_option("shop")
    enter(page, "demand.annual_mwh.cooling", "0")
    page.click("#bills-electricity summary")
    page.locator("#bills-electricity tbody input").nth(1).evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        "kWh\r\n" + "10000\r\n" * 12,
    )
    page.click("#bills-electricity button.primary")
    enter(page, "demand.electricity.includes.cooling", "")
    shows(page, "Electricity120")

    go_on(page, "prices")
    enter(page, "grid.import_price", "0,25")
    shows(page, "must be a number", '[id="field:grid.import_price"]')
    assert field(page, "grid.import_price").get_attribute("aria-invalid") == "true"
    enter(page, "grid.import_price", "0.25")
    shows(page, "30,000")
    page.fill("[data-real=grid]", "25000")
    shows(page, "20.0% higher")

    go_on(page, "plant")
    page.select_option("#units-False select[name=entry]", "heat-store-1000")
    page.click("text=Offer it")
    shows(page, "heat_store", "#diagram")
    go_on(page, "money")
    enter(page, "finance.interest_rate", "4")
    go_on(page, "run")
    for guess in ("fuels.gas.emission_factor", "old_boiler"):
        page.get_by_label(f"It is right {guess}").click()
        page.get_by_label(f"It is right {guess}").wait_for(state="detached")
    page.click("#start")
    page.locator("#front .point").first.wait_for()
    page.frame_locator("#report").locator("text=Gain over doing nothing").first.wait_for()
    with page.expect_download() as saved:
        page.click("text=Workbook")
    assert saved.value.suggested_filename == "High Street-1-report.xlsx"
    result = read_result(app.folder / "results" / "High Street-1")
    assert result.baseline.accounts.costs["import"] == approx(30_000)
    assert result.case.finance.interest_rate == 0.04 and "heat_store" in result.case.units
    (guesses,) = result.case.assumptions
    assert "fuels.gas.price" in guesses
    assert not any(key in guesses for key in ("import_price", "gas.emission_factor", "old_boiler"))


def test_an_ambiguous_file_shows_its_rows_and_asks(app, page):
    app.post("/sites", json={"name": "meters"})
    rows = "East kW,West kW\n" + "".join(f"{20 + n % 3},{40 + n % 5}\n" for n in range(8760))
    page.goto(f"{app.root}/sites/meters/demand")
    file = {"name": "two.csv", "mimeType": "text/csv", "buffer": rows.encode()}
    page.set_input_files('[id="drop:heat-meter"] input', file)
    shows(page, "East kWWest kW", ".preview")
    page.click("#understood button:text-is('West kW')")
    shows(page, "Heat368")  # 42 kW for 8760 hours


def test_a_change_from_outside_is_noticed_and_typed_text_is_not_lost(app, page):
    app.write("both", SOLAR_CASE)
    page.goto(f"{app.root}/sites/both/keys?find=roof area")
    assert page.locator(".field:visible").count() < 5
    app.write("both", "roof.area_m2 = 12\n" + SOLAR_CASE)
    shows(page, "changed outside", "#notice")
    page.locator('[id="key:roof.area_m2"][value="12"]').wait_for()
    page.fill("#raw", mine := "# Mine.\n" + SOLAR_CASE)
    app.write("both", "roof.area_m2 = 13\n" + SOLAR_CASE)
    page.locator('[id="key:roof.area_m2"][value="13"]').wait_for()
    page.keyboard.press("Tab")
    page.locator("#clash").wait_for()
    assert "13" in app.read("both") and page.input_value("#raw") == mine
    page.click("#keep-mine")
    page.locator("#clash").wait_for(state="hidden")
    assert app.read("both") == mine


def test_futures_are_edited_and_names_stay_text(app, page):
    app.write("odd", SOLAR_CASE.replace("units.pv", 'units."<img src=x id=hacked>"'))
    assert "hacked" in app.read("odd")
    page.goto(f"{app.root}/sites/odd/changes")
    page.fill("#new-futures input", HOSTILE)
    page.keyboard.press("Enter")
    page.fill("#futures section.card [name=more]", "grid.import_price")
    page.fill("#futures section.card [name=text]", "0.3")
    page.keyboard.press("Enter")
    page.locator("#futures .card input[value='0.3']").wait_for()
    shows(page, HOSTILE)
    assert tomllib.loads(app.read("odd"))["futures"] == {HOSTILE: {"grid": {"import_price": 0.3}}}
    for step in ("changes", "plant", "keys"):
        page.goto(f"{app.root}/sites/odd/{step}")
        shows(page, "understood")
        assert not page.locator("#hacked").count()
