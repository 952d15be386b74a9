"""Meter and price files: each form, repair and refusal on a small example."""

import zipfile
from datetime import date, time

import numpy as np
import openpyxl
import pytest
from pytest import approx

from trigen.cases import InputError, build_year, case_template, load_case, parse_case
from trigen.cases.demand.metered import read_demand
from trigen.cases.reading import read_series
from trigen.cases.reading.tables import read_table
from trigen.cases.schema import Demand
from trigen.cases.schema.meter import SeriesFile

from meter_files import WAVE, heat, rows


@pytest.mark.parametrize(
    ("unit", "kilowatts"),
    [
        # 1 Btu = 1055.056 J; a ton is 12,000 Btu/h; an energy is spread over half an hour.
        ("kW", 1), ("W", 0.001), ("MW", 1000), ("tons", 3.516853), ("MMBtu/h", 293.0711),
        ("kWh", 2), ("Wh", 0.002), ("MWh", 2000), ("GJ", 555.5556), ("MMBtu", 586.1421),
        ("therms", 58.61421), ("ton-hours", 7.033706), ("Ton Hr", 7.033706), ("千瓦时", 2),
    ],
)  # fmt: skip
def test_units(read, unit, kilowatts):
    for header in (f"Cooling ({unit})", f"cooling {unit}"):
        demand = read([f"time,{header}", *rows([1] * 48, step=30)])
        assert demand.loads["cooling"] == approx(np.full((1, 48), kilowatts), rel=1e-6)


def test_plain_headers_are_kilowatts_from_the_stamp_on_at_any_step(save):
    file = save(["time,heat", *rows(WAVE * 6, step=5)])
    year = build_year(parse_case({"demand": {"file": file, "part_year": "keep"}, "grid": {}}))
    assert year.demand("heat").tolist() == [WAVE * 6]
    assert {series.shape for series in year.series.values()} == {(1, 288)}


DAYS = ("2023-01-01", "2023-01-02")
BY_DAY = [f"{day},{','.join(map(str, WAVE[24 * n :][:24]))}" for n, day in enumerate(DAYS)]
FORMS = {
    "clock columns": ["Heat", "date," + ",".join(f"{h}:00" for h in range(1, 25)), *BY_DAY],
    "numbered columns": ["date," + ",".join(f"HE{h}" for h in range(1, 25)), *BY_DAY],
    "hour ending": [
        "Date,Hour Ending,heat",
        *(f"{DAYS[n // 24]},{n % 24 + 1},{v}" for n, v in enumerate(WAVE)),
    ],
    "ranges": [
        "Date,Time,heat",
        *(f"{DAYS[n // 24]},{n % 24:02}:00-{n % 24 + 1:02}:00,{v}" for n, v in enumerate(WAVE)),
    ],
    "date once a day": [
        "Date,Time,heat",
        *(f"{'' if n % 24 else DAYS[n // 24]},{n % 24}:00,{v}" for n, v in enumerate(WAVE)),
    ],
    "date in parts": ["Year,Month,Day,Hour,heat", *rows(form="%Y,%m,%d,%H")],
    "day numbers": ["time,heat", *(f"{44927 + n / 24:.5f},{v}" for n, v in enumerate(WAVE))],
    "last minute": ["time,Heat (kW)", *rows(start="2023-01-01 00:59")],
    "row of units": ["time,Heat", ",Wh", *rows([1000 * v for v in WAVE])],
    "row of dashes": ["time,Heat", ",-", *rows()],
    "unit in the title": ["Values in MW", "time,Heat", *rows([v / 1000 for v in WAVE])],
    "column of units": ["time,Heat,Unit", *rows([f"{1000 * v},Wh" for v in WAVE])],
    "repeats and totals": ["time,heat", *rows()[:30], "Total,9", "time,heat", *rows()[24:], ",99"],
    "thousands": ["time;Heat (W)", *rows([f"{v}.000,0" for v in WAVE], separator=";")],
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    demand = read(FORMS[form], heat={})
    assert heat(demand) == approx(WAVE) and demand.dates[0] == date(2023, 1, 1)


RISING = np.cumsum([100, *WAVE]).tolist()


@pytest.mark.parametrize(
    ("lines", "key", "value", "first"),
    [
        (["time;heat", *rows(["1.234"] * 24, separator=";")], "decimal", ",", 1234),
        (["time,heat", *rows(WAVE[:24], "2023-02-01", form="%d/%m/%Y %H:%M")],
         "date_order", "dmy", 10),
        (["time,Heat use", *rows(step=30)], "unit", "kWh", 20),
        (["time,Heat (m3)", *rows()], "heat", {"unit": "kWh", "scale": 9}, 90),
        (["Gas in m3", "time,Heat use", *rows()], "heat", {"unit": "kWh", "scale": 9}, 90),
        (["time,Heat (kW)", *rows([*WAVE, 1])], "stamps", "end", 11),
        (["time,Heat use", *rows(RISING)], "heat", {"cumulative": True, "unit": "kWh"}, 10),
        (["time,heat", *rows(start="2022-12-31 16:00", form="%Y-%m-%dT%H:%MZ")],
         "timezone", "Asia/Shanghai", 10),
        (["time,Heat A (kW),Heat B (kW)", *rows([f"1,{v}" for v in WAVE])],
         "heat", {"column": "heat b"}, 10),
    ],
)  # fmt: skip
def test_what_is_ambiguous_is_refused_with_the_key_that_settles_it(read, lines, key, value, first):
    named = f"demand.heat.{next(iter(value))}" if key == "heat" else f"{key} ="
    with pytest.raises(InputError, match=named):
        read(lines)
    assert heat(read(lines, **{key: value}))[0] == first


@pytest.mark.parametrize(
    ("line", "text", "expected"),
    [
        (4, "2023-01-01 02:00,abc", 'line 4: "abc" in column "heat" is not a number'),
        (2, "2023-01-01 00:00,1O", 'line 2: "1O" in column "heat" is not a number'),
        (4, "2023-01-01 02:00,1e12", 'line 4: 1e+12 in column "heat" is too large'),
        (4, "2023-01-01 02:00,-3", 'line 4: -3 in column "heat" is negative'),
        (4, "2023-01-01 02:00,1,5", "line 4: has 3 cells"),
        (4, "2023-02-30 02:00,1", 'line 4: "2023-02-30" is not a date'),
        (2, "soon,1", 'line 2: "soon" is not a date'),
        (4, "2023-01-01 25:00,1", 'line 4: "25:00" is not a time of day'),
        (4, "2023-01-01 01:00,1", "line 4: 2023-01-01 01:00 is also on line 3"),
        (4, "2023-01-01 01:15,1", "line 4: 2023-01-01 01:15 is off the file's steps of 60"),
        (1, "time,heat,heat", 'column "heat" appears twice'),
        (1, "time,colling", 'demand.cooling.column = "colling"'),
        (1, "time,Heat price", "no header names electricity, heat or cooling"),
    ],
)
def test_a_bad_file_is_refused_by_line(read, tmp_path, line, text, expected):
    lines = ["time,heat", *rows()]
    lines[line - 1] = text
    with pytest.raises(InputError) as caught:
        read(lines)
    assert str(caught.value).startswith(str(tmp_path / "a.csv")) and expected in str(caught.value)


def test_a_carrier_never_takes_anothers_column(read):
    with pytest.raises(InputError, match="not clear which column holds heat"):
        read(["time,electricity", *rows()], heat={"scale": 0.8})


def test_a_change_of_step_is_not_taken_for_gaps(read):
    demand = read(["time,Heat (kWh)", *rows(WAVE * 4, step=15), *rows(WAVE[:24], "2023-01-03")])
    assert heat(demand) == [4 * v for v in WAVE * 4] + np.repeat(WAVE[:24], 4).tolist()


def test_short_gaps_are_filled_and_long_ones_refused(read):
    lines = ["time,heat", *rows([10, "n/a", "", "dropped", 18, *WAVE[5:]])]
    demand = read([line for line in lines if "dropped" not in line])
    assert heat(demand)[:5] == [10, 12, 14, 16, 18] and "1 gap filled, 3 h" in demand.notes[0]
    week = [*range(1, 25)] * 7
    lines = ["time,heat", *rows([*week, 1, *[""] * 22, 24])]
    with pytest.raises(InputError, match=r"line 171: .* 22 hours from 2023-01-08 01:00.*max_gap"):
        read(lines)
    assert heat(read(lines, max_gap_hours=22)) == [*week, *range(1, 25)]


def test_a_running_total_with_a_gap_a_dropout_a_spike_and_a_reset(read):
    readings = [500 + 5 * n for n in range(40)] + [2 + 5 * n for n in range(9)]
    readings[3], readings[10], readings[20] = "", 0, 99999
    demand = read(["time,Heat (kWh)", *rows(readings)], cumulative=True)
    assert heat(demand) == [5] * 48 and any("1 meter reset" in note for note in demand.notes)


@pytest.mark.parametrize(("day", "hours"), [("2023-03-26", 23), ("2023-10-29", 25)])
def test_one_clock_change_keeps_its_days_energy(read, day, hours):
    lines = rows([24] * 24, day)
    demand = read(["time,heat", *lines[:2], *[lines[2]] * (hours - 23), *lines[3:]])
    assert heat(demand) == approx([hours] * 24) and "clocks change" in demand.notes[0]


def test_hours_of_utc_on_a_clock_that_is_half_an_hour_off(read):
    lines = ["time,heat", *rows(start="2022-12-31 18:00", form="%Y-%m-%dT%H:%MZ")]
    assert heat(read(lines, timezone="Asia/Kolkata"))[:4] == [10, 11, 11, 12]


def test_more_and_less_than_a_year(read):
    lines = ["time,heat", *rows([n // 24 % 7 for n in range(24 * 420)], "2023-01-10 00:00")]
    longer = read(lines, part_year="refuse")
    assert (longer.dates[0], len(longer.dates)) == (date(2023, 3, 1), 366)
    assert "demand.start" in longer.notes[0]
    assert read(lines, start="2023-01-20").dates[-1] == date(2024, 1, 19)
    with pytest.raises(InputError, match=r"15 days short of a year; set demand.part_year"):
        read(lines[: 1 + 24 * 350], part_year="refuse")
    for days, how in ((351, "refuse"), (20, "repeat")):
        shorter = read(lines[: 1 + 24 * days + 9], part_year=how)
        offset = (shorter.dates[0] - date(2023, 1, 10)).days
        assert shorter.loads["heat"][:, 0].tolist() == [(n + offset) % 7 for n in range(365)]
        assert "part of a day" in shorter.notes[0]
        assert f"{365 - days} missing days" in shorter.notes[1]


def test_a_file_for_each_carrier_is_aligned(save, tmp_path):
    save(["Time;Usage (kWh)", *rows(["2,5"] * 288, step=15, separator=";")], "power.csv")
    save(["Time,Gas (therms)", *rows([1] * 24 + [2] * 48, "2023-01-02")], "gas.csv")
    text = """[demand]
    part_year = "keep"
    start = 2023-01-02
    electricity.file = "power.csv"
    heat = { file = "gas.csv", scale = 0.8 }"""
    case = load_case(save([text], "site.toml", "utf-16"))
    year = build_year(case)
    assert year.labels == ("2023-01-02", "2023-01-03") and (year.demand("electricity") == 10).all()
    assert year.demand("heat")[:, 95] == approx([23.44569, 46.89137])  # 0.8 × 29.3071 a therm
    assert load_case(save([case_template(tmp_path / "site.toml")], "copy.toml")) == case
    assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case


def test_bare_values_with_decimal_commas_in_a_leap_year(read):
    demand = read(["heat", *(f"{n // 24},5" for n in range(8760))], year=2024)
    assert demand.loads["heat"][57:62, 0].tolist() == [57.5, 58.5, 58.5, 59.5, 60.5]
    with pytest.raises(InputError, match="8,759 rows are not a year"):
        read(["heat", *["1"] * 8759])


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for name in ("Old", "New"):
        sheet = book.create_sheet(name)
        sheet.append(["Date", "Time", "热负荷"])
        for n in range(48):
            sheet.append([date(2023, 1, 1 + n // 24), time(n % 24), 1.234 if name == "New" else 1])
    book.save(path := tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r'demand.sheet = "Old" or "New"'):
        read_demand(path)
    assert heat(read_demand(Demand(file=str(path), sheet="new", part_year="keep"))) == [1.234] * 48


def test_files_past_the_limits_are_refused(save, tmp_path):
    with zipfile.ZipFile(
        bomb := tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, True, 1
    ) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(101_000_000))
    for file, cause in [
        (bomb, "unpacks to more than the limit of 100 MB"),
        (save(["1\n" * 1_200_000], "long.csv"), "1,100,000 rows"),
        (save(["," * 1000] * 10_001, "wide.csv"), "10,000,000 cells"),
        (save(["PK\x03\x04 cut short"], "cut.xlsx"), "not a readable xlsx workbook"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_demand(Demand(file=str(file)))


def test_prices_are_averaged_repeated_and_matched_by_month_and_day(save):
    source = SeriesFile(file=save(["time,Price (EUR/MWh)", *rows([-10, 30] * 48, step=30)]))
    hourly, notes = read_series(source, [date(2017, 1, 2)], 24)
    assert hourly == approx(np.full((1, 24), 0.01)) and "by month and day" in notes[1]
    assert read_series(source, [date(2023, 1, 1)], 96)[0][0, :4] == approx([-0.01] * 2 + [0.03] * 2)
    with pytest.raises(InputError, match="lacks 1 day"):
        read_series(source, [date(2023, 1, 3)], 24)


@pytest.mark.parametrize(
    ("header", "value"),
    [("price", 200), ("ct/kWh", 2), ("gCO2/kWh", 0.2), ("CO2 (lb/MWh)", 0.0907185), ("t/MWh", 200)],
)
def test_a_rate_is_turned_into_per_kilowatt_hour(save, header, value):
    source = SeriesFile(file=save([f"time,{header}", *rows([200] * 24)]))
    assert read_series(source, [date(2023, 1, 1)], 1)[0][0, 0] == approx(value)


def test_tables_to_rank(save, tmp_path):
    lines = ["Angebote", "", "Werk;Preis;Anteil", "Köln;1.200,5;24,5 %", "Süd;1.300;7%", "Summe;9;"]
    save(lines, encoding="cp1252")
    table = read_table(tmp_path / "a.csv")
    assert table.texts("Werk") == ["Köln", "Süd"] and table.lines == [4, 5]
    assert table.numbers("Preis") == [1200.5, 1300] and table.numbers("Anteil") == [0.245, 0.07]
    save(["方案,成本", "北京,1"], encoding="gbk")
    assert read_table(tmp_path / "a.csv").header == ["方案", "成本"]
    save(["name,cost", "Москва,1"], encoding="cp1251")
    with pytest.raises(InputError, match="code page is unclear"):
        read_table(tmp_path / "a.csv")


def test_real_buildings(outside_data):
    for name in ("danish_house_heat", "atlanta_hospital"):
        path = outside_data / "loads" / f"{name}.csv"
        table = np.genfromtxt(path, delimiter=",", names=True)
        demand = read_demand(path)
        assert heat(demand) == table["heat"].tolist() and len(demand.dates) == 365
