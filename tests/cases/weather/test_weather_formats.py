"""Weather files other than a sound EPW."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from trigen.cases import InputError, build_year, load_case
from trigen.cases.messages import warnings_in
from trigen.cases.weather.formats import read_weather

from weather_files import clear_year, write_epw

SITE = (40, -3.7, 1)  # Madrid, whose clock is an hour ahead of its longitude
SKY = clear_year(*SITE)
AIR = np.arange(8760) % 24
UTC = pd.date_range("2017-01-01", periods=8760, freq="h")
# The hour from 00:00 UTC is the site's second.
IN_UTC = [np.roll(np.asarray(own), -1) for own in (AIR, SKY["ghi"], SKY["dni"], SKY["dhi"])]
PLACE = ["Latitude (decimal degrees): 40", "Longitude (decimal degrees): -3.7", "Elevation (m): 0"]


def pvgis_csv():
    months = [f"{month},2017" for month in range(1, 13)]
    rows = ["{:%Y%m%d:%H%M},{},{},{},{}".format(*row) for row in zip(UTC, *IN_UTC, strict=True)]
    return [*PLACE, "month,year", *months, "time(UTC),T2m,G(h),Gb(n),Gd(h)", *rows, "", "T2m: air"]


def pvgis_json():
    keys = ("time(UTC)", "T2m", "G(h)", "Gb(n)", "Gd(h)")
    columns = zip(UTC.strftime("%Y%m%d:%H%M"), *(own.tolist() for own in IN_UTC), strict=True)
    outputs = {
        "months_selected": [],
        "tmy_hourly": [dict(zip(keys, r, strict=True)) for r in columns],
    }
    inputs = {"location": {"latitude": 40, "longitude": -3.7}}
    return [json.dumps({"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}})]


def pvgis_series(slope=0):
    rows = [f"{t:%Y%m%d:%H}10,{g},{a},0" for t, a, g in zip(UTC, *IN_UTC[:2], strict=True)]
    about = ["Radiation database: SARAH", "", f"Slope: {slope} deg. ", "time,G(i),T2m,Int"]
    return [*PLACE, *about, *rows, "", ""]


def nsrdb():
    """In UTC and by the half-hour."""
    lines = ["Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone", "NSRDB,40,-3.7,0,0,1"]
    lines.append("Year,Month,Day,Hour,Minute,Temperature,GHI,DNI,DHI")
    for t, *values in zip(UTC, *IN_UTC, strict=True):
        lines += [f"{t:%Y,%m,%d,%H},{m}," + ",".join(map(str, values)) for m in (0, 30)]
    return lines


@pytest.mark.parametrize("lines", [pvgis_csv, pvgis_json, pvgis_series, nsrdb])
def test_the_hours_are_those_of_the_sites_clock(tmp_path, lines):
    (path := tmp_path / "a.csv").write_text("\r\n".join(lines()))
    weather = read_weather(path, utc_offset=1)
    assert weather.site == SITE and abs(weather.delay) < 0.05 and not weather.notes
    np.testing.assert_allclose(weather.temperature.ravel(), AIR)
    np.testing.assert_allclose(weather.irradiance.ravel(), SKY["ghi"], atol=1e-6)


def test_a_site_from_a_pvgis_file_says_which_clock_it_took(tmp_path):
    (path := tmp_path / "a.csv").write_text("\n".join(pvgis_csv()))
    year = build_year(load_case(path, building="office"))
    assert any("UTC+1" in note and "weather.utc_offset" in note for note in year.notes)
    assert year.series["temperature"][5, 7] == 7
    for key, air in (("weather.utc_offset=0", 8), ("demand.timezone=Europe/Madrid", 7)):
        assert build_year(load_case(path, [key], "office")).series["temperature"][5, 7] == air


def test_tilted_sun_and_a_file_cut_short_are_refused(tmp_path):
    for lines, cause in ((pvgis_series(35), "tilted plane"), (nsrdb()[:9000], "day 188: global")):
        (path := tmp_path / "a.csv").write_text("\n".join(lines))
        with pytest.raises(InputError, match=cause):
            read_weather(path)


def test_the_tmy3_file_that_pvlib_ships():
    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    rows, weather = pd.read_csv(path, skiprows=1), read_weather(path)
    assert weather.site == (36.1, -79.95, -5) and abs(weather.delay) < 0.2
    assert weather.irradiance.ravel().tolist() == rows["GHI (W/m^2)"].tolist()
    assert weather.temperature.ravel()[:1400].tolist() == rows["Dry-bulb (C)"][:1400].tolist()


@pytest.mark.parametrize("missing", ["0", "9999"])
def test_an_epw_without_global_irradiance_has_its_parts(tmp_path, missing):
    path = write_epw(tmp_path / "a.epw", SITE)
    rows = [line.split(",") for line in path.read_text().split("\n")]
    path.write_text("\n".join(",".join(r[:13] + [missing] * (len(r) > 20) + r[14:]) for r in rows))
    weather = read_weather(path)
    assert weather.irradiance.sum() == approx(SKY["ghi"].sum(), rel=0.003)
    assert "no global irradiance" in weather.notes[0]


def test_a_year_without_sun_is_a_warning(tmp_path):
    path = write_epw(tmp_path / "a.epw", SITE)
    rows = [line.split(",") for line in path.read_text().split("\n")]
    path.write_text("\n".join(",".join(r[:13] + ["0"] * len(r[13:])) for r in rows))
    assert "no sun at all on 365 days" in warnings_in(read_weather(path).notes)[0]
