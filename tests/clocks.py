"""Files whose times are written in many ways, and where pvlib puts noon on a clock."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
from pytest import approx

from trigen.cases import build_year, parse_case

from weather_files import noon_of

DANISH = "Europe/Copenhagen"
SITES = {
    DANISH: (55.6, 12.6, 1),
    "America/Chicago": (41.9, -87.7, -6),
    "Australia/Sydney": (-33.9, 151.2, 10),
    "America/Santiago": (-33.4, -70.7, -4),
    "Australia/Adelaide": (-34.9, 138.6, 9.5),
}
PV = {"pv": {"kind": "pv", "size": 100}}
EVENING = {"import_price": [{"price": 0.4, "hours": "16-21"}, {"price": 0.1}]}
JANUARY, JULY = 16, 198  # Tuesdays
HOUR = np.arange(24)
WORKING_DAY = np.tile(10 + 90 * ((HOUR >= 8) & (HOUR < 18)), (365, 1))


@cache
def moments(zone, year=2023):
    return pd.date_range(str(year), str(year + 1), freq="h", tz=zone, inclusive="left")


@cache
def stamps(zone, form, year=2023):
    times = moments(zone, year)
    if form == "offsets":
        return [time.isoformat() for time in times.to_pydatetime()]
    times = times.tz_localize(None) if form == "clock" else times.tz_convert(None)
    if form == "24 hours":
        times = pd.date_range(str(year), periods=8760, freq="h")
    elif form.startswith("standard"):
        times += pd.Timedelta(hours=SITES[zone][2])
    mark = {"utc": "Z", "standard offset": "+01:00"}.get(form, "")
    return [text + mark for text in np.datetime_as_string(times.to_numpy(), "m")]


def written(path, zone, form, header="electricity", values=None, year=2023):
    """By default 100 from 8:00 to 18:00 on the clock, and 10 at other times."""
    if values is None:
        values = WORKING_DAY.ravel() if form == "24 hours" else WORKING_DAY[0, moments(zone).hour]
    rows = map("{},{}".format, stamps(zone, form, year), np.asarray(values).tolist())
    path.write_text("\n".join([f"time,{header}", *rows]))
    return str(path)


def year_of(demand, **keys):
    return build_year(parse_case({"demand": demand, **keys}))


def timeline(year):
    (note,) = (note for note in year.notes if note.startswith("timeline: "))
    return note


def assert_noon_is_on_the_clock(days, zone, site=None):
    rows = np.arange(3, 365, 7)  # Wednesdays, so those on both sides of each change
    noons = pd.date_range("2023-01-01 12:00", periods=365)[rows].tz_localize(zone)
    sun = pvlib.solarposition.sun_rise_set_transit_spa(noons, *(site or SITES[zone])[:2])
    transit = sun["transit"].dt
    assert noon_of(days[rows]) == approx(list(transit.hour + transit.minute / 60), abs=0.1)
