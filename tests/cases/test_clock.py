"""Every series of a year is on the building's clock. pandas and pvlib say what that clock shows."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year, load_case, parse_case
from trigen.cases.messages import warnings_in
from trigen.cases.reading.times.summer import delayed, summer_minutes
from trigen.cases.weather.hourly import dates_of
from trigen.postprocess import read_result

from clocks import (
    DANISH,
    EVENING,
    JANUARY,
    JULY,
    PV,
    SITES,
    WORKING_DAY,
    assert_noon_is_on_the_clock,
    moments,
    timeline,
    written,
    year_of,
)
from weather_files import clear_year, noon_of, write_epw


@pytest.mark.parametrize("zone", SITES)
def test_a_meter_and_the_weather_meet_on_the_clock_that_the_meter_shows(tmp_path, zone):
    weather = {"file": str(write_epw(tmp_path / "a.epw", SITES[zone]))}
    year = year_of({"file": written(tmp_path / "a.csv", zone, "clock")}, weather=weather, units=PV)
    assert (year.demand("electricity") == WORKING_DAY).all()
    assert_noon_is_on_the_clock(year.series["yield.pv"], zone)
    assert year.series["irradiance"].sum() == approx(clear_year(*SITES[zone])["ghi"].sum())
    assert f"the clock of {zone} " in timeline(year) and "by a.csv" in timeline(year)
    assert not warnings_in(year.notes)


@pytest.mark.parametrize(
    ("zone", "form", "is_stated"),
    [
        *(
            (DANISH, form, True)
            for form in ("clock", "utc", "standard", "standard offset", "24 hours")
        ),
        ("America/Chicago", "offsets", False),
        ("America/Chicago", "standard", True),
        ("America/Santiago", "standard", True),
        ("Australia/Adelaide", "offsets", False),
        ("Australia/Adelaide", "utc", True),
    ],
)
def test_every_way_to_write_the_time_gives_the_same_days(tmp_path, zone, form, is_stated):
    demand = {"file": written(tmp_path / "a.csv", zone, form)} | (
        {"timezone": zone} if is_stated else {}
    )
    year = year_of(demand)
    assert (year.demand("electricity")[:, :: year.steps_per_day // 24] == WORKING_DAY).all()
    assert zone in timeline(year) and not warnings_in(year.notes)
    assert any("demand.summer_time" in n for n in year.notes) == (form in ("standard", "24 hours"))


def test_a_meter_with_no_daily_pattern_is_asked_about_and_the_key_settles_it(tmp_path):
    values = np.random.default_rng(0).uniform(1, 2, 8760).round(3)
    demand = {
        "file": written(tmp_path / "a.csv", DANISH, "standard", values=values),
        "timezone": DANISH,
    }
    for stated, lag in ((None, 1), (False, 1), (True, 0)):
        year = year_of(demand | {"summer_time": stated})
        load = year.demand("electricity")
        assert load[JULY, 12] == values[24 * JULY + 12 - lag]
        assert np.sort(load.ravel()) == approx(np.sort(values))
        assert any("summer_time = true" in n for n in warnings_in(year.notes)) == (stated is None)
    without_zone = year_of({"file": demand["file"], "summer_time": False})
    assert "no effect without demand.timezone" in warnings_in(without_zone.notes)[0]


def test_a_second_meter_joins_the_clock_that_the_first_shows(tmp_path):
    power = written(tmp_path / "a.csv", DANISH, "offsets")
    heat = written(tmp_path / "b.csv", DANISH, "standard offset", "heat")
    assert (year_of({"file": power, "heat": {"file": heat}}).demand("heat") == WORKING_DAY).all()


def test_prices_co2_and_fuel_are_on_the_clock_that_one_of_them_shows(tmp_path):
    forms = {"price": "offsets", "co2": "utc", "gas": "standard"}
    files = {
        n: {"file": written(tmp_path / f"{n}.csv", DANISH, f, n), "scale": 0.001}
        for n, f in forms.items()
    }
    keys = {
        "weather": {"climate": "copenhagen"},
        "grid": {"import_price": files["price"], "emission_factor": files["co2"]},
        "fuels": {"gas": {"price": files["gas"]}},
    }
    year = year_of({"file": written(tmp_path / "a.csv", DANISH, "24 hours")}, **keys)
    for name in ("grid.import_price", "grid.emission_factor", "price.gas"):
        assert year.series[name] == approx(WORKING_DAY / 1000)
    assert_noon_is_on_the_clock(year.series["irradiance"], DANISH)
    assert "by price.csv" in timeline(year)


def test_a_file_with_a_zone_of_its_own_is_a_warning(tmp_path):
    price = {"file": written(tmp_path / "p.csv", DANISH, "utc", "price"), "timezone": "UTC"}
    demand = {"file": written(tmp_path / "a.csv", DANISH, "clock"), "timezone": DANISH}
    doubts = warnings_in(
        year_of(demand, grid={"import_price": price | {"scale": 0.001, "stamps": "start"}}).notes
    )
    assert "its timezone is UTC and the building's is Europe/Copenhagen" in doubts[0]


@pytest.mark.parametrize(
    ("zone", "form", "year"),
    [
        ("Australia/Sydney", "standard", 2023),
        (DANISH, "24 hours", 2023),
        ("America/Chicago", "utc", 2021),
    ],
)
def test_a_file_of_yields_follows_the_sun(tmp_path, zone, form, year):
    times = moments(zone, year) + pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.ephemeris(times, *SITES[zone][:2])["elevation"]
    values = np.sin(np.radians(sun)).clip(0).round(4)
    if form == "24 hours":
        values = values.groupby(times.tz_localize(None)).first().asfreq("h", fill_value=0)
    file = written(tmp_path / "pv.csv", zone, form, "yield", values, year)
    demand = {"file": written(tmp_path / "a.csv", zone, "offsets")}
    source = {"kind": "source", "size": 1, "yields": {"file": file, "stamps": "start"}}
    days = year_of(demand, units={"pv": source})
    assert_noon_is_on_the_clock(days.series["yield.pv"], zone)


def test_clock_changes_alone_move_the_sun_but_do_not_place_utc(tmp_path):
    demand = {"file": written(tmp_path / "a.csv", "America/Chicago", "clock")}
    year = year_of(demand, weather={"climate": "beijing"})
    assert "goes forward on 12 March and back on 5 November" in timeline(year)
    assert noon_of(year.series["irradiance"])[[JANUARY, JULY]] == approx([12.4, 13.33], abs=0.05)
    price = {"file": written(tmp_path / "p.csv", DANISH, "utc", "price")}
    with pytest.raises(InputError, match="its times are in UTC"):
        year_of(demand, grid={"import_price": price})


def test_the_air_the_cop_and_tilted_panels_move_with_the_sun():
    pump = {
        "kind": "heat_pump",
        "size": 9,
        "cop": 3,
        "carnot_fraction": 0.4,
        "supply_temperature": 45,
    }
    keys = {
        "weather": {"climate": "larnaca"},
        "units": {"hp": pump, "pv": PV["pv"] | {"tilt": 40, "azimuth": 250}},
    }
    standard = year_of({"building": "house"}, **keys)
    clock = year_of({"building": "house", "timezone": "Asia/Nicosia"}, **keys)
    for name in ("temperature", "input_factor.hp", "yield.pv"):
        assert clock.series[name][JANUARY] == approx(standard.series[name][JANUARY])
        assert clock.series[name][JULY, 1:] == approx(standard.series[name][JULY, :-1])
    assert_noon_is_on_the_clock(clock.series["irradiance"], "Asia/Nicosia", (34.88, 33.63))


@pytest.mark.parametrize("has_bills", [False, True])
def test_an_office_opens_by_the_clock_and_is_heated_by_the_weather(tmp_path, has_bills):
    zone, bills = "Australia/Sydney", tmp_path / "bills.csv"
    bills.write_text(
        "\n".join(["month,kWh", *(f"2023-{month:02},500000" for month in range(1, 13))])
    )
    demand = {"building": "office", "timezone": zone}
    demand |= {"electricity": {"bills": str(bills)}} if has_bills else {}
    epw = write_epw(tmp_path / "a.epw", SITES[zone], mean=14, swing=-12)
    year = year_of(demand, weather={"file": str(epw)})
    weekdays = pd.DatetimeIndex(year.labels).weekday < 5
    assert set(np.diff(year.demand("electricity")[weekdays]).argmax(axis=1) + 1) == {8}
    assert year.demand("heat")[JULY].sum() > 10 * year.demand("heat")[JANUARY].sum()
    assert_noon_is_on_the_clock(year.series["irradiance"], zone)


def test_a_year_without_dates_has_todays_summer_time(tmp_path):
    """Brazil had summer time in 2017, whose calendar such a year has."""
    epw = write_epw(tmp_path / "a.epw", (-23.5, -46.6, -3))
    year = year_of(
        {"building": "house", "timezone": "America/Sao_Paulo"}, weather={"file": str(epw)}
    )
    assert "America/Sao_Paulo (UTC-3)" in timeline(year)


def test_hours_that_a_case_states_are_those_of_the_clock(tmp_path):
    zone, values = "America/Chicago", WORKING_DAY[0, moments("America/Chicago").hour]
    values[moments(zone).get_loc("2023-07-18 17:00")] = 500
    units = {
        "car": {"kind": "electric_car", "size": 5, "daily_kwh": 10, "hours": "18-24"},
        "set": {"kind": "generator", "fuel": "gas", "size": 600, "electric_efficiency": 0.3},
    }
    units["set"]["service"] = {"hours": 1, "start": "07-18 17:00"}
    file = written(tmp_path / "a.csv", zone, "utc", values=values)
    case = parse_case({
        "demand": {"file": file, "timezone": zone},
        "grid": EVENING | {"coincident_peak": [{"price": 9, "times": ["07-18 17:00"]}]},
        "fuels": {"gas": {"price": 0.05}}, "units": units, "outage": {"hours": 1},
    })  # fmt: skip
    year = build_year(case)
    day = {name: values[JULY] for name, values in year.series.items()}
    assert day["demand.electricity"].argmax() == day["grid.coincident_price"].argmax() == 17
    assert list(np.flatnonzero(day["available.set"] == 0)) == [17]
    assert list(np.flatnonzero(day["grid.import_price"] == 0.4)) == [16, 17, 18, 19, 20]
    assert day["plugged.car"].argmax() == 18
    assert "outage from 2023-07-18 17:00" in build_horizon(case, year).labels


@pytest.mark.parametrize(
    ("climate", "keys", "zone", "doubt"),
    [
        ("copenhagen", {"grid": EVENING, "units": PV}, None, f'demand.timezone = "{DANISH}"'),
        ("copenhagen", {"grid": EVENING, "units": PV}, "Etc/GMT-1", None),
        ("copenhagen", {"grid": EVENING, "units": PV}, "UTC", "the sun may come at the wrong"),
        ("copenhagen", {"grid": {"import_price": 0.2}, "units": PV}, None, None),
        ("copenhagen", {"grid": EVENING}, None, None),
        ("beijing", {"grid": EVENING, "units": PV}, None, None),
    ],
)
def test_a_guess_is_a_warning_only_where_it_may_move_the_answer(climate, keys, zone, doubt):
    year = year_of({"building": "house", "timezone": zone}, weather={"climate": climate}, **keys)
    assert [doubt in text for text in warnings_in(year.notes)] == [True] * bool(doubt)
    assert (DANISH in timeline(year)) == (climate == "copenhagen" and zone is None)
    assert noon_of(year.series["irradiance"])[JULY] == approx(12.3, abs=0.1)


def test_a_sun_that_runs_late_under_a_tariff_by_the_hour_is_noted(tmp_path):
    weather = {"file": str(write_epw(tmp_path / "a.epw", SITES[DANISH], late_minutes=30))}
    year = year_of({"building": "house"}, weather=weather, grid=EVENING, units=PV)
    assert any("its sun runs 30 minutes late" in note for note in year.notes)


def test_a_building_in_place_of_a_bases_file_keeps_its_zone(tmp_path):
    (tmp_path / "a.toml").write_text(f'demand = {{ file = "a.csv", timezone = "{DANISH}" }}')
    keys = ["demand.building=house", "weather.climate=copenhagen"]
    assert load_case(tmp_path / "a.toml", keys).demand.timezone == DANISH


def test_panels_under_an_evening_peak_and_what_the_commands_say(tmp_path, trigen):
    (case := tmp_path / "a.toml").write_text(
        'demand.file = "a.csv"\nweather.file = "a.epw"\nunits.pv = { kind = "pv", size = 100 }\n'
        'grid.import_price = [{ price = 0.4, hours = "16-21" }, { price = 0.1 }]\n'
    )
    written(tmp_path / "a.csv", DANISH, "clock", values=[200] * 8760)
    write_epw(tmp_path / "a.epw", SITES[DANISH])
    ran = trigen("run", case, "--objective", "cost", "--no-replay", "--jobs", 1, "--out", "out")
    result, hours = read_result("out"), moments(DANISH).hour
    kwh = clear_year(*SITES[DANISH])["ghi"] / 10 * result.case.units["pv"].performance_ratio
    saved = kwh @ np.where((hours >= 16) & (hours < 21), 0.4, 0.1)
    assert result.baseline.accounts.cost - result.solutions[0].cost == approx(saved)
    note = "the clock of Europe/Copenhagen (UTC+1, UTC+2 from 26 March, UTC+1 from 29 October)"
    for text in (ran[1], trigen("inspect", case)[1], (tmp_path / "out/report.html").read_text()):
        assert note in text
    assert not result.outdated


def test_a_result_of_a_release_is_told_that_its_sun_was_off_the_clock(request):
    result = read_result(request.config.rootpath / "tests/released/summer-3a4ba8e")
    assert any("left the sun in standard time" in text for text in result.warnings)


@pytest.mark.parametrize("seed", range(8))
def test_moving_a_demand_keeps_its_values_and_puts_each_where_pandas_does(seed):
    dice = np.random.default_rng(seed)
    zone = [*SITES, "Australia/Lord_Howe", "Africa/Cairo", "Europe/Dublin"][seed]
    first, days = dice.integers(365), dice.integers(200, 366)
    dates = (dates_of(2023) + dates_of(2024))[first : first + days]
    values = np.arange(48.0 * days).reshape(days, 48)
    moved = delayed(values, summer_minutes(zone, dates, 48), conserve=True)
    assert (np.sort(moved.ravel()) == values.ravel()).all()
    noons = (pd.DatetimeIndex(dates) + pd.Timedelta(hours=12)).tz_localize(zone)
    ahead = (noons.tz_localize(None) - noons.tz_convert(None)) / pd.Timedelta(minutes=30)
    assert (moved[:, 24] == values[:, 24] - (ahead - ahead.min())).all()
