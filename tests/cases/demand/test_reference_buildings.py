"""The built-in buildings at any site, and the notes that say what was assumed."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year, load_case, parse_case
from trigen.cases.demand.buildings import building_demand
from trigen.cases.loading.sites import BUILDINGS
from trigen.cases.schema import CARRIERS, Demand
from trigen.cases.weather.hourly import COMMON_YEAR

from weather_files import write_epw

ROOT = Path(__file__).parents[3]
AWKWARD = 'my site\'s "$HOME" $(error x) `id` #1.EPW'


def loads(building, mean, swing=0, **keys):
    air = mean - swing * np.cos(2 * np.pi * np.arange(8760).reshape(365, 24) / 8760)
    return building_demand(Demand(building=building, **keys), COMMON_YEAR, air, "case")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_epw(tmp_path_factory.mktemp("site") / AWKWARD, (-34, 151, 10), swing=-8, mean=17)


@pytest.mark.parametrize("building", BUILDINGS)
def test_the_buildings_own_size_follows_the_climate(building):
    cold, mild, tropical = loads(building, -5, 15), loads(building, 12, 12), loads(building, 28, 1)
    assert cold["heat"].sum() > mild["heat"].sum() > tropical["heat"].sum()
    assert cold["cooling"].sum() < mild["cooling"].sum() < tropical["cooling"].sum()
    used = [own["electricity"].sum() for own in (cold, mild, tropical)]
    if building in ("house", "warehouse", "school"):  # winter's lights and fans; summer's holidays
        assert used[0] > used[1] > used[2]
    elif building == "supermarket":  # its refrigeration
        assert used[0] < used[1] < used[2]
    else:
        assert used[0] == approx(used[2], rel=0.15)


@pytest.mark.parametrize("building", BUILDINGS)
def test_any_climate_takes_stated_totals_and_fits_the_size_limits(site, building):
    case, totals = load_case(site, building=building), {"heat": 70, "cooling": 30}
    for mean, swing in [(-50, 0), (-10, 15), (4, 8), (28, 0), (50, 0)]:
        scaled = loads(building, mean, swing, annual_mwh=totals)
        for carrier in CARRIERS:
            assert scaled[carrier].sum() == approx(1000 * totals.get(carrier, 0))
            assert (
                0 <= scaled[carrier].min() <= scaled[carrier].max() <= scaled[carrier].sum() / 200
            )
    assert 4 * loads(building, -50)["heat"].max() <= case.largest_size("boiler")
    assert 4 * loads(building, 50)["cooling"].max() <= case.largest_size("electric_chiller")


def test_an_office_empties_on_sundays():
    electricity = loads("office", 12, 12)["electricity"]
    assert electricity[0::7].mean() < 0.5 * electricity[3::7].mean()


@pytest.mark.parametrize(
    ("building", "file"), [("office", "large_office"), ("apartment", "apartments")]
)
def test_the_fit_is_calibrated_to_baltimore(outside_data, building, file):
    source, year = (
        pd.read_csv(outside_data / f"loads/baltimore_{file}.csv"),
        loads(building, 13, 13),
    )
    for carrier in CARRIERS:
        assert year[carrier].sum() == approx(source[carrier].sum(), rel=0.2)


@pytest.mark.parametrize(
    ("building", "kind"),
    [("school", "secondaryschool"), ("shop", "retailstore")]
    + [(name, name) for name in ("supermarket", "warehouse")],
)
def test_and_to_the_yearly_electricity_that_reopt_gives(outside_data, building, kind):
    totals = json.loads(
        (outside_data / "shapes/doe_total_electric_annual_kwh.json").read_text().lower()
    )
    year = loads(building, 13, 13)
    used = year["electricity"].sum() + year["cooling"].sum() / 4.55  # REopt's chiller
    assert used == approx(totals["baltimore"][kind], rel=0.1)


def test_a_weather_file_makes_a_case_that_says_what_it_assumed(site):
    case = load_case(site, ["fuels.gas.price=0.0777", "units.pv=false"], "office")
    year = build_year(case)
    assert case.name.endswith("-34.00S151.00E-office")
    assert year.demand("heat")[year.months[:, 6]].sum() > 5 * year.demand("heat")[:31].sum()
    notes = "\n".join(year.notes)
    assert "grid.import_price = 0.15" in notes and "fuels.gas.price = 0.0777" in notes
    assert "sofc 3900" in notes and "pv 750" not in notes and "--set" in notes
    assert f"heat = {year.demand('heat').sum() / 1000:.0f}," in notes


def test_init_writes_the_same_case(trigen, site):
    assert trigen("init", "mine.toml", "--from", site, "--building", "apartment")[0] == 0
    changes = ["name=mine", "finance.size_on=cash_flows"]
    assert load_case("mine.toml") == load_case(site, changes, "apartment")


def test_a_city_keeps_its_tariff_and_the_papers_cases(tmp_path):
    hotel = load_case("beijing-hotel")
    assert load_case("Beijing", building="hotel") == hotel
    office = load_case("beijing", building="office")
    assert (office.name, office.grid) == ("beijing-office", hotel.grid)
    (path := tmp_path / "a.toml").write_text('base = "beijing-office"')
    assert load_case(path, ["name=beijing-office"]) == office


@pytest.mark.parametrize(
    ("source", "building", "expected"),
    [
        ("a.epw", None, "needs a building"),
        ("gone.epw", "office", "gone.epw: no such file"),
        ("beijing", "ofice", 'did you mean "office"'),
        ("bejing", "office", 'did you mean "beijing"'),
        ("a.toml", "office", "--building goes with a file that ends in .epw"),
    ],
)
def test_a_bad_site_is_refused(source, building, expected):
    with pytest.raises(InputError, match=expected):
        load_case(source, building=building)


def test_notes_take_the_cases_values_and_leave_other_braces():
    notes = ["{finance.years} {grid.import_price} {fuels.*.price}", "{x} {name.__class__} {\n}"]
    fuels = {"gas": {"price": 0.05}, "oil": {}}
    case = parse_case({"notes": notes, "fuels": fuels, "days": [{"weight": 365, "heat": 1}]})
    assert build_horizon(case).notes == ("10 none gas 0.05, oil 0", "{x} {name.__class__} { }")


def test_notes_are_shown_in_every_run_and_kept(trigen, solar_case):
    run = ("run", solar_case, "--objective", "cost", "--jobs", 1, "--out", "out")
    for _ in range(2):
        code, printed = trigen(*run, "--set", 'notes=["at {grid.import_price}"]')
        assert code == 0 and "note: at 0.1" in printed
    assert json.dumps("at 0.1") in Path("out/summary.json").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_passes_any_path_on_unchanged(tmp_path):
    (echo := tmp_path / "trigen").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    echo.chmod(0o755)
    command = ["make", "-s", "-o", "product", "case", f"BIN={tmp_path}", f"CITY={AWKWARD}"]
    printed = subprocess.check_output(
        [*command, "BUILDING=office"], cwd=ROOT, text=True, env={"PATH": os.environ["PATH"]}
    )
    assert printed.splitlines() == ["run", "--building=office", "--", AWKWARD]


def test_a_scale_multiplies_the_buildings_demand_and_is_saved_with_the_case():
    case = load_case("beijing-hotel", ["demand.heat.scale=1.5", "demand.building=office"])
    year = build_year(parse_case(case.model_dump(mode="json", exclude_none=True)))
    # The case states 4910 MWh of heat with a peak of 1800 kW, and 1968 MWh of cooling.
    assert year.annual(year.demand("heat")) == pytest.approx(1.5 * 4910e3)
    assert year.demand("heat").max() == pytest.approx(1.5 * 1800)
    assert year.annual(year.demand("cooling")) == pytest.approx(1968e3)
    assert not [note for note in year.notes if "no effect" in note]
