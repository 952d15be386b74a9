"""Hourly demand files and EPW weather."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year, load_case, parse_case
from trigen.cases.weather.epw import read_epw

SHARED = Path(__file__).parents[4] / "shared" / "data"


def demand_lines(hours=48, start="2024-01-01"):
    stamps = pd.date_range(start, periods=hours, freq="h").strftime("%Y-%m-%d %H:%M")
    return ["Time,Heat", *(f"{stamp},{n % 10}" for n, stamp in enumerate(stamps))]


def epw_lines(year=2023, temperature=lambda stamp: stamp.month + stamp.day / 100):
    lines = ["LOCATION,Köln,-,DEU,test,0,50.9,7.0,1.0,50", *["COMMENTS"] * 7]
    for t in pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h"):
        sun = max(120 - 20 * abs(t.hour - 12), 0)
        cells = [year, t.month, t.day, t.hour + 1, 0, "?", temperature(t), *[0] * 6, sun]
        lines.append(",".join(map(str, cells + [0] * 21)))
    return lines


def saved(path, lines, encoding="utf-8-sig"):
    path.write_bytes("\r\n".join([*lines, "", ""]).encode(encoding))
    return path


def test_a_leap_year_of_demand_meets_a_common_year_of_weather(tmp_path):
    demand = saved(tmp_path / "a.csv", demand_lines(8784, "2023-07-01"))
    weather = saved(tmp_path / "a.epw", epw_lines(), "latin-1")
    year = build_year(
        parse_case({"demand": {"file": str(demand)}, "weather": {"file": str(weather)}})
    )
    assert year.days == 366 and [note[:9] for note in year.notes] == ["timeline:"]
    assert year.demand("heat").ravel().tolist() == [n % 10 for n in range(8784)]
    assert not year.demand("electricity").any()
    temperature = dict(zip(year.labels, year.series["temperature"][:, 0], strict=True))
    days = ("2023-07-01", "2024-02-29", "2024-03-01")
    assert [temperature[day] for day in days] == approx([7.01, 2.28, 3.01])
    assert year.series["irradiance"][0, 12] == 120 and year.months[0, 6]


def test_a_part_year_warns(tmp_path):
    file = str(saved(tmp_path / "a.csv", demand_lines()))
    case = parse_case({"demand": {"file": file, "part_year": "keep"}})
    assert "covers 2 days" in build_horizon(case).notes[0]


def test_both_missing_files_are_named():
    case = parse_case({"demand": {"file": "gone.csv"}, "weather": {"file": "gone.epw"}})
    with pytest.raises(InputError) as caught:
        build_year(case)
    assert caught.value.problems == ("gone.csv: no such file", "gone.epw: no such file")


def test_short_weather_gaps_are_filled(tmp_path):
    lines = epw_lines(2024, lambda t: 99.9 if t.dayofyear == 60 and 3 <= t.hour < 9 else t.hour)
    weather = read_epw(saved(tmp_path / "a.epw", lines))
    np.testing.assert_allclose(weather.temperature, np.tile(np.arange(24), (366, 1)))
    assert "air temperature is missing for 6 h" in weather.notes[0]


def test_bad_weather_is_refused(tmp_path):
    lines = epw_lines()
    dark = [",".join([*line.split(",")[:13], "9999", *["0"] * 21]) for line in lines[9:16]]
    for bad, expected in [
        (demand_lines(), "line 1: not an EPW file"),
        (lines[:-1], "has 8759 rows"),
        (
            [*lines[:9], lines[10], lines[9], *lines[11:]],
            "line 10: expected month 1, day 1, hour 2",
        ),
        (["LOCATION,nowhere", *lines[1:]], "not a valid EPW file"),
        ([*lines[:9], *dark, *lines[16:]], "line 10: global irradiance is missing .* 7 hours"),
    ]:
        with pytest.raises(InputError, match=expected):
            read_epw(saved(tmp_path / "a.epw", bad))


def test_building_shapes_follow_an_epw_with_reversed_seasons(tmp_path):
    path = saved(tmp_path / "a.epw", epw_lines(2023, lambda t: 5 * abs(t.month - 7)))
    year = build_year(load_case("shanghai-hotel", [f"weather.file={path}"]))
    january, july = year.months[:, 0], year.months[:, 6]
    assert year.demand("heat")[july].sum() > 2 * year.demand("heat")[january].sum()
    assert year.demand("cooling")[january].sum() > 2 * year.demand("cooling")[july].sum()


@pytest.mark.skipif(not SHARED.is_dir(), reason="the outside data folder is absent")
def test_a_real_hotel_with_real_weather():
    loads = SHARED / "loads" / "chicago_large_hotel.csv"
    weather = SHARED / "weather" / "CHN_Beijing.Beijing.545110_CSWD.epw"
    days = build_horizon(
        load_case("beijing-hotel", [f"demand.file={loads}", f"weather.file={weather}"])
    )
    for carrier, column in pd.read_csv(loads, index_col="time").items():
        assert days.annual(days.demand(carrier)) == approx(column.sum())
        assert days.demand(carrier).max() == approx(column.max())
    assert days.annual(days.series["irradiance"]) / 1000 == approx(1401, abs=0.5)
    assert days.annual(days.series["temperature"]) / 8760 == approx(12.65, abs=0.005)
