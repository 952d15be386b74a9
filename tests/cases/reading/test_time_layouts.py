"""Ways to write the time, each across both changes of the clock."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from trigen.cases import InputError, build_year, parse_case

from meter_files import WAVE, by_day, heat, rows, true_times

BERLIN = "Europe/Berlin"
HOURS, HALVES = (true_times("2023-03-20", 230, BERLIN, step) for step in (60, 30))
GERMAN = {3: "März", 5: "Mai", 6: "Juni", 7: "Juli", 10: "Okt"}


def kw(moment):
    """Tells the hour and the day, and the second pass of the doubled hour."""
    return 100 + moment.hour + moment.minute / 60 + 30 * (moment.toordinal() % 5) + moment.fold / 4


def lines_of(header, form, times=HOURS):
    return [header, *(f"{form(t)},{kw(t)}" for t in times)]


def numbered(times, form="{:%d.%m.%Y},{},{}"):
    return [form.format(d, n, kw(t)) for d, own in by_day(times) for n, t in enumerate(own, 1)]


def padded(times, steps, filler):
    return [(d, [*map(kw, own), *[filler] * steps][:steps]) for d, own in by_day(times)]


def by_clock(own):
    """24 cells and one for the second 02:00."""
    cells = {24 if t.fold else t.hour: kw(t) for t in own}
    return [str(cells.get(hour, "")) for hour in range(25)]


def blocks(heading):
    return [
        line
        for day, own in by_day(HOURS)
        for line in (*heading(day), *(f"{t:%H:%M},{kw(t)}" for t in own))
    ]


def elsewhere(header, zone):
    return lines_of(f"{header},heat", lambda t: f"{t.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M}")


CLOCKS = [f"{hour:02}:00" for hour in range(24)]
LAYOUTS = {
    "settlement periods": ["Date,Settlement Period,heat", *numbered(HALVES)],
    "hours 1 to 25": ["Fecha,Hora,heat", *numbered(HOURS)],
    "hours under an unknown word": ["Nap,Xyz,heat", *numbered(HOURS)],
    "a spare hour every day": [
        "Date,Hour,heat",
        *(f"{d},{n},{v}" for d, own in padded(HOURS, 25, "") for n, v in enumerate(own, 1)),
    ],
    "no hours": ["Date,heat", *numbered(HOURS, "{0},{2}")],
    "the date only once": [
        "Date,heat",
        *(f"{'' if n else d},{kw(t)}" for d, own in by_day(HOURS) for n, t in enumerate(own)),
    ],
    "50 columns": [
        "Date," + ",".join(f"P{n}" for n in range(1, 51)),
        *(f"{d}," + ",".join(map(str, own)) for d, own in padded(HALVES, 50, "")),
    ],
    "25 columns padded with 0": [
        "Date," + ",".join(f"H{n}" for n in range(1, 26)),
        *(f"{d}," + ",".join(map(str, own)) for d, own in padded(HOURS, 25, 0)),
    ],
    "a last column for the doubled hour": [
        "Date," + ",".join([*CLOCKS, "02:00 (DST)"]),
        *(f"{d}," + ",".join(by_clock(own)) for d, own in by_day(HOURS)),
    ],
    "the doubled hour beside its twin": [
        "Date," + ",".join([*CLOCKS[:3], *CLOCKS[2:]]),
        *(
            f"{d}," + ",".join([*c[:3], c[24], *c[3:24]])
            for d, c in ((d, by_clock(own)) for d, own in by_day(HOURS))
        ),
    ],
    "ranges of hours": lines_of("Dato,Tid,heat", lambda t: f"{t:%d-%m-%Y,%H}-{t.hour + 1:02}"),
    "date and range": lines_of("Tid,heat", lambda t: f"{t:%d.%m.%Y %H} - {(t.hour + 1) % 24:02}"),
    "German parts": lines_of(
        "Jahr,Monat,Tag,Stunde,Minute,heat", lambda t: f"{t:%Y,%m,%d,%H,%M}", HALVES
    ),
    "day of the year": lines_of("Year,DOY,Hour,heat", lambda t: f"{t:%Y,%j,%H}"),
    "decimal hours": lines_of(
        "Date,Hour,heat", lambda t: f"{t:%F},{t.hour + t.minute / 60}", HALVES
    ),
    "German months": lines_of(
        "Zeit,heat", lambda t: f"So {t.day}. {GERMAN.get(t.month, f'{t:%b}')} {t:%Y %H:%M}"
    ),
    "Norwegian": lines_of("Fra,heat", lambda t: f"{t:%d.%m.%Y kl. %H:%M}"),
    "a column of zones": lines_of("Time,Time zone,heat", lambda t: f"{t:%Y-%m-%d %H:%M,%Z}"),
    "Unix time under any word": lines_of("Xyz,heat", lambda t: f"{t.timestamp():.0f}"),
    "blocks under a date": ["Time,heat", *blocks(lambda day: [f"{day:%d.%m.%Y}"])],
    "blocks with a header": blocks(lambda day: ["", f"Readings for {day}", "Time,heat"]),
    "UTC in one word": elsewhere("HourUTC", "UTC"),
    "a fixed zone": elsewhere("Time (UTC+10)", "Australia/Brisbane"),
    "CET without summer time": elsewhere("Time (CET)", "Etc/GMT-1"),
    "EET with summer time": elsewhere("Time (EET)", "Europe/Helsinki"),
    "prevailing time": elsewhere("datetime_beginning_ept", "America/New_York"),
    "a zone in the title": ["Time zone:,Europe/London", *elsewhere("Time", "Europe/London")],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_value_is_at_its_time(read, layout):
    demand = read(LAYOUTS[layout], timezone=BERLIN, heat={"unit": "kW"})
    times = HALVES if demand.steps == 48 else HOURS
    load = demand.loads["heat"]
    assert demand.dates[0] == date(2023, 3, 20) and load.size == len(times)
    assert load.sum() == pytest.approx(sum(map(kw, times)), abs=1e-6)
    once = [t for t in times if not t.fold]
    days = [(t.date() - demand.dates[0]).days for t in once]
    steps = [(60 * t.hour + t.minute) * demand.steps // 1440 for t in once]
    np.testing.assert_allclose(load[days, steps], [kw(t) for t in once])


def test_a_25th_hour_on_an_ordinary_day_is_refused(read):
    lines = ["Date,Hour,heat", *(f"2023-01-0{d},{n},{n}" for d in (1, 2) for n in range(1, 26))]
    with pytest.raises(InputError, match=r"line 26: 2023-01-01 has over 24 intervals"):
        read(lines)


def test_a_day_that_lacks_a_row_and_has_no_hours_is_refused(read):
    lines = ["Date,heat", *rows(WAVE * 2, form="%Y-%m-%d")]
    with pytest.raises(InputError, match="2023-01-02 has 23 rows"):
        read(lines[:30] + lines[31:])


@pytest.mark.parametrize("form", ["%d%b%y_%Hh", "%y%m%d%H", "%j/%Y/%H", "wk%U-%w-%Y-%H"])
def test_dates_that_are_not_understood_are_never_bare_values(read, form):
    lines = ["Xyz,heat", *rows(range(8760), "2022-07-01", form=form)]
    with pytest.raises(InputError, match=r"line 2: .*not understood.*date_format"):
        read(lines)
    demand = read(lines, time_column="Xyz", date_format=form)
    assert demand.dates[0] == date(2022, 7, 1) and heat(demand) == list(range(8760))


def test_a_month_alone_shows_that_the_year_starts_elsewhere(read):
    with pytest.raises(InputError, match="not understood"):
        read(["Month,heat", *rows([5] * 8760, "2022-07-01", form="%m")])


def test_counted_hours_are_bare_values(read):
    for first, step in ((0, 3600), (1, 1)):
        lines = ["time,heat", *(f"{first + step * n},{n % 7}" for n in range(8760))]
        assert read(lines).dates[0] == date(2023, 1, 1)


def test_a_price_in_another_zone_takes_the_demands_clock(save):
    utc = [datetime(2022, 12, 31, 22, tzinfo=UTC) + timedelta(hours=n) for n in range(48)]
    prices = [
        "Time (CET),Price",
        *(f"{t + timedelta(hours=1):%F %R},{n}" for n, t in enumerate(utc)),
    ]
    demand = {"file": save(["time,heat", *rows()]), "part_year": "keep"}
    grid = {"import_price": {"file": save(prices, "b.csv")}}
    case = parse_case({"demand": demand | {"timezone": "Europe/Helsinki"}, "grid": grid})
    assert build_year(case).series["grid.import_price"].ravel().tolist() == list(range(48))


def test_blocks_of_export_and_of_other_meters(read):
    two_ways = ["time,Erzeugung (kWh)", *rows([1] * 48), "time,Verbrauch (kWh)", *rows()]
    assert read(two_ways, electricity={}).loads["electricity"].ravel().tolist() == WAVE
    meters = ["Meter,A", "time,heat", *rows([1] * 48), "Meter,B", "time,heat", *rows()]
    with pytest.raises(InputError, match='"block" = "Meter A"'):
        read(meters)
    assert heat(read(meters, rows={"block": "Meter B"})) == WAVE


def test_a_wide_table_with_flags_and_a_row_for_each_register(read):
    header = "Date,Channel," + ",".join(f"{clock},Q" for clock in CLOCKS)
    cells = ",".join("0,missing" if n == 3 else f"{WAVE[n]},ok" for n in range(24))
    lines = [f"2023-01-0{d},{way},{cells}" for d in (1, 2) for way in ("Export", "Import")]
    assert heat(read([header, *lines], heat={})) == WAVE[:24] * 2


@pytest.mark.parametrize("ending", ["", ";;"])
def test_rows_that_are_quoted_whole(read, ending):
    lines = ['time,"heat"', *rows([f'"{v}"' for v in WAVE])]
    assert heat(read(['"' + line.replace('"', '""') + '"' + ending for line in lines])) == WAVE
