"""Tilted panels against pvlib, and weather at any step."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from trigen.cases import build_horizon, parse_case
from trigen.cases.weather.climate import climate_year
from trigen.cases.weather.epw import read_epw
from trigen.cases.weather.hourly import COMMON_YEAR
from trigen.cases.weather.series import in_steps, year_weather_series
from trigen.cases.weather.solar import Site, irradiance_delay
from trigen.cases.weather.tilt import plane_irradiance

from weather_files import clear_year, write_epw


def pv_case(**keys):
    unit = {"kind": "pv", "size": 1, **keys}
    return parse_case(
        {"demand": {"building": "hotel"}, "weather": {"climate": "beijing"}, "units": {"pv": unit}}
    )


def pv_yield(weather, **keys):
    return year_weather_series(pv_case(**keys), weather, COMMON_YEAR, 24)["yield.pv"].ravel()


def reindl(sky, tilt, azimuth, albedo):
    return pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sky["zenith"], sky["azimuth"], sky["dni"], sky["ghi"], sky["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(sky.index), albedo=albedo, model="reindl",
    )["poa_global"].to_numpy()  # fmt: skip


@pytest.mark.parametrize(
    ("site", "late", "keys", "azimuth"),
    [
        ((48, 11, 1), 30, {"tilt": 60, "azimuth": 90, "albedo": 0.6}, 90),
        ((-34, 151, 10), 0, {"tilt": 30}, 0),
    ],
)
def test_a_tilted_yield_is_pvlibs_with_the_sun_where_the_file_had_it(
    tmp_path, site, late, keys, azimuth
):
    weather, sky = read_epw(write_epw(tmp_path / "a.epw", site, late)), clear_year(*site, late)
    expected = reindl(sky, keys["tilt"], azimuth, keys.get("albedo", 0.2))
    found, high = 1000 * pv_yield(weather, **keys), (sky["zenith"] < 85).to_numpy()
    assert found[high] == approx(expected[high], abs=5)
    assert found.sum() == approx(expected.sum(), rel=0.01)


@pytest.mark.parametrize(
    ("site", "late"), [((1, 104, 8), -30), ((78, 15, 1), 20), ((40, -105, -7), 420)]
)
def test_the_delay_is_found_through_cloudy_afternoons(site, late):
    sun = clear_year(*site, late)["ghi"].to_numpy().reshape(365, 24).copy()
    sun[np.random.default_rng(0).random(365) < 0.6, 13:] *= 0.3
    assert 60 * irradiance_delay(Site(*site), sun) == approx(late, abs=3)


def test_direct_and_diffuse_close_with_the_global_value_whatever_the_file_says():
    weather, random = climate_year("xiamen"), np.random.default_rng(1)
    diffuse = weather.irradiance * random.choice([0.01, 0.5, 1.5, np.nan], (365, 24))
    weather = replace(weather, diffuse=diffuse, delay=0.7)
    assert plane_irradiance(weather, 0, 180, 0.2) == approx(weather.irradiance, abs=1e-9)
    assert np.isfinite(plane_irradiance(weather, 90, 270, 1)).all()


def test_a_built_in_climate_is_split_by_erbs():
    weather = climate_year("beijing")
    times = pd.date_range("2017-01-01 00:30", periods=8760, freq="h", tz="Etc/GMT-8")
    sky = pvlib.solarposition.ephemeris(times, 39.8, 116.47).assign(ghi=weather.irradiance.ravel())
    sky = sky.join(pvlib.irradiance.erbs(sky["ghi"], sky["zenith"], times))
    expected = reindl(sky, 35, 180, 0.2).sum()
    assert 1000 * pv_yield(weather, tilt=35).sum() == approx(expected, rel=0.005)


def test_real_files_run_half_an_hour_late(outside_data):
    for name in ("CHN_Beijing*", "DNK_*"):
        (path,) = (outside_data / "weather").glob(name)
        weather = read_epw(path)
        assert 60 * weather.delay == approx(30, abs=5)
        east, west = (plane_irradiance(weather, 90, way, 0.2).sum() for way in (90, 270))
        assert east == approx(west, rel=0.05)


def test_typed_days_say_that_tilt_is_not_used():
    days = [{"weight": 365, "electricity": 1, "irradiance": 500}]
    case = parse_case({"days": days, "units": {"pv": {"kind": "pv", "size": 1, "tilt": 30}}})
    horizon = build_horizon(case)
    assert horizon.series["yield.pv"] == 0.5 and "tilt has no effect" in horizon.notes[0]


@pytest.mark.parametrize("steps", [32, 36, 48, 96, 288])
def test_any_step_keeps_each_days_energy_across_a_leap_day(steps):
    weather = climate_year("beijing")
    dates = [date(2023, 12, 31) + timedelta(day) for day in range(62)]
    series = year_weather_series(pv_case(), weather, dates, steps)
    assert {values.shape for values in series.values()} == {(62, steps)}
    expected = weather.irradiance[[364, *range(59), 58, 59]].sum(axis=1) / 1000
    assert series["yield.pv"].sum(axis=1) * 24 / steps == approx(expected)


def test_a_step_across_two_hours_takes_its_share_of_each():
    assert in_steps(np.arange(24.0)[None], 32)[0, :4] == approx([0, 2 / 3, 4 / 3, 2])
