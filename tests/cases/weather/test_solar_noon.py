"""Whatever zone a file's header names, its noon must come where pvlib puts the sun."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from trigen.cases import build_year, parse_case
from trigen.cases.messages import warnings_in
from trigen.cases.weather.formats import read_weather

from weather_files import clear_year, noon_of, write_epw

HOURS = pd.date_range("2017-01-01", periods=8760, freq="h")
MADRID, DENVER, SYDNEY, DELHI = (40.4, -3.7), (39.7, -105), (-33.9, 151.2), (28.6, 77.2)
PVGIS = "LOCATION,unknown,-,unknown,ECMWF/ERA,unknown,{},{},{},250"
PLAIN = "LOCATION,Town,-,-,test,0,{},{},{},0"


def epw(path, place, rows_zone, zone, first_line=PLAIN, late_minutes=0):
    rest = write_epw(path, (*place, rows_zone), late_minutes).read_text().partition("\n")[2]
    path.write_text(f"{first_line.format(*place, zone)}\n{rest}")


def pvgis_epw(path, place, rows_zone, zone):
    epw(path, place, rows_zone, zone, PVGIS)


@cache
def rows_of(form, place, zone):
    sun = clear_year(*place, zone)["ghi"]
    return [f"{time},{ghi:.1f},10" for time, ghi in zip(HOURS.strftime(form), sun, strict=True)]


def nsrdb(path, place, rows_zone, zones):
    head = ["Source,Latitude,Longitude,Time Zone,Local Time Zone,Elevation"]
    head += [
        "NSRDB,{},{},{},12.5".format(*place, zones),
        "Year,Month,Day,Hour,Minute,GHI,Temperature",
    ]
    path.write_text("\n".join(head + rows_of("%Y,%m,%d,%H,30", place, rows_zone)))


def tmy3(path, place, rows_zone, zone):
    head = ["1,Town,XX,{},{},{},0".format(zone, *place)]
    head += ["Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Dry-bulb (C)"]
    rows = rows_of("%m/%d/%Y,@", place, rows_zone)
    path.write_text(
        "\n".join(head + [r.replace("@", f"{n % 24 + 1:02}:00") for n, r in enumerate(rows)])
    )


def pvgis_csv(path, place, rows_zone, _):
    head = [f"Latitude (decimal degrees): {place[0]}", f"Longitude (decimal degrees): {place[1]}"]
    head += ["Elevation (m): 0", "month,year", *(f"{month},2017" for month in range(1, 13))]
    rows = rows_of("%Y%m%d:%H%M", place, rows_zone)
    path.write_text("\n".join([*head, "time(UTC),G(h),T2m", *rows, "", "T2m: air"]))


@pytest.mark.parametrize(
    ("write", "place", "rows_zone", "header", "standard", "said"),
    [
        (pvgis_epw, MADRID, 0, 0, 1, "by its position"),
        (pvgis_epw, SYDNEY, 0, 10, 10, "by its position"),
        (pvgis_epw, SYDNEY, 10, 10, 10, "read as UTC+10"),  # its owner has moved the rows
        (epw, DENVER, 0, -7, -7, "read as UTC"),
        (epw, DENVER, -7, 0, -7, "read as UTC-7"),
        (tmy3, DENVER, 0, -7, -7, "read as UTC"),
        (pvgis_csv, DELHI, 0, None, 5.5, "UTC+5:30"),
        (nsrdb, DELHI, 5.5, "5.5,5.5", 5.5, None),
        (nsrdb, DELHI, 0, "0,5.5", 5.5, None),
        (nsrdb, DELHI, 5.5, ",5.5", 5.5, None),
        (nsrdb, DENVER, -7, "-7,", -7, None),
        (nsrdb, SYDNEY, 0, "0,", 10, "by its position"),
        (nsrdb, SYDNEY, 10, "0,0", 10, "read as UTC+10"),
        (nsrdb, SYDNEY, 0, ",", 10, "read as UTC"),
    ],
)
def test_noon_is_pvlibs_in_standard_time(tmp_path, write, place, rows_zone, header, standard, said):
    write(path := tmp_path / "site.txt", place, rows_zone, header)
    year = build_year(parse_case({"demand": {"building": "house"}, "weather": {"file": str(path)}}))
    days = HOURS[12::24][[14, 195]].tz_localize(int(3600 * standard))
    transit = pvlib.solarposition.sun_rise_set_transit_spa(days, *place)["transit"].dt
    noons = noon_of(year.series["irradiance"][[14, 195]])
    assert noons == approx(list(transit.hour + transit.minute / 60), abs=0.05)
    assert year.series["irradiance"].sum() == approx(
        clear_year(*place, rows_zone)["ghi"].sum(), 1e-4
    )
    notes = [note for note in year.notes if note.startswith(str(path))]
    assert not warnings_in(year.notes) and (said in notes[0] if said else not notes)


@pytest.mark.parametrize("late_minutes", [-30, 31])
def test_half_an_hour_either_way_is_left_as_it_is(tmp_path, late_minutes):
    epw(path := tmp_path / "a.epw", MADRID, 1, 1, late_minutes=late_minutes)
    weather, written = read_weather(path), clear_year(*MADRID, 1, late_minutes)["ghi"]
    assert weather.irradiance.ravel() == approx(written.to_numpy(), abs=1e-3) and not weather.notes


def test_a_noon_that_no_zone_explains_is_a_warning(tmp_path):
    epw(path := tmp_path / "a.epw", MADRID, 3, 1)
    (doubt,) = warnings_in(read_weather(path).notes)
    assert "120 minutes too late for longitude -3.7 in UTC+1" in doubt
    pvgis_csv(path := tmp_path / "a.csv", MADRID, 0, None)
    assert "comes at about 6:00" in warnings_in(read_weather(path, -6).notes)[0]


def test_rows_in_summer_time_are_a_warning(tmp_path):
    rows = write_epw(path := tmp_path / "a.epw", (*MADRID, 1)).read_text().split("\n")
    summer = write_epw(path, (*MADRID, 2)).read_text().split("\n")
    rows[2000:7200] = summer[2000:7200]
    path.write_text("\n".join(rows))
    assert "an hour later in summer" in warnings_in(read_weather(path).notes)[0]


def test_real_files_keep_their_rows(outside_data):
    paths = sorted((outside_data / "weather").glob("*.epw"))
    for path in paths:
        weather, (table, facts) = read_weather(path), pvlib.iotools.read_epw(path)
        np.testing.assert_array_equal(weather.irradiance.ravel(), table["ghi"])
        assert weather.standard_time == facts["TZ"] and not any("UTC" in n for n in weather.notes)
    assert len(paths) == 5
