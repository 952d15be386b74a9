"""Weather files of any kind: EPW, TMY3, NSRDB and PVGIS."""

import csv
import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..messages import quoted
from .epw import epw_site, is_epw, read_epw, weather_text
from .hourly import WeatherYear
from .measured import Columns, weather_year
from .noon import Header
from .solar import Site


class _Read(NamedTuple):
    table: Any
    """By time within the interval, with pvlib's names."""
    header: Header


def weather_site(path: Path) -> Site:
    return epw_site(path) if is_epw(path, weather_text(path)) else read_weather(path).site


def read_weather(path: Path, utc_offset: float | None = None) -> WeatherYear:
    """`utc_offset` is the building's standard time, for a file that does not give it."""
    if is_epw(path, text := weather_text(path)):
        return read_epw(path, utc_offset)
    kind, reader = _kind(path, text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            read = reader(text)
            columns = _hourly(read.table)
    except Exception as error:  # pvlib raises whatever a damaged file leads it into
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).strip()
        raise InputError(f"{path}: not a usable {kind} file: {quoted(cause)}") from None
    return weather_year(path, read.header, Columns(*columns), None, utc_offset)


def _kind(path: Path, text: str) -> tuple[str, Callable[[str], _Read]]:
    first, second, *_ = [*text[:20_000].split("\n"), ""]
    if second.startswith("Date (MM/DD/YYYY)"):
        return "TMY3", _tmy3
    if first.startswith("Source,") and "Latitude" in first:
        return "NSRDB", _nsrdb
    if first.startswith("Latitude") or re.match(r'\s*{\s*"inputs"', text):
        return "PVGIS", _pvgis
    raise InputError(f"{path}: line 1: not an EPW, TMY3, NSRDB or PVGIS file as it was downloaded")


def _tmy3(text: str) -> _Read:
    from pvlib import iotools

    # A name in quotes may hold a comma, at which pvlib would split it.
    table, facts = iotools.read_tmy3(io.StringIO(re.sub(r'"[^"\n]*"', "", text, count=1)), 2017)
    table.index = table.index - np.timedelta64(30, "m")  # each stamp ends its hour
    return _Read(table, Header(facts["latitude"], facts["longitude"], facts["TZ"], facts["TZ"]))


def _nsrdb(text: str) -> _Read:
    """pvlib's reader needs both zones, in whole hours, which files outside America often lack."""
    import pandas as pd

    facts = next(csv.DictReader(io.StringIO(text)))
    table = pd.read_csv(io.StringIO(text), skiprows=2, index_col=False).dropna(how="all")
    table.index = pd.to_datetime({k: table[k] for k in ("Year", "Month", "Day", "Hour", "Minute")})
    table["temp_air"] = table["Temperature"]
    cells = (facts.get(key) or "" for key in ("Time Zone", "Local Time Zone"))
    rows, site = (float(cell) if re.search(r"\d", cell) else None for cell in cells)
    header = Header(float(facts["Latitude"]), float(facts["Longitude"]), rows, site or rows or None)
    return _Read(table.rename(columns=str.lower), header)


def _pvgis(text: str) -> _Read:
    from pvlib import iotools

    form = "json" if text.lstrip().startswith("{") else "csv"
    if "time(UTC)" in text:
        table, facts = iotools.read_pvgis_tmy(io.BytesIO(text.encode()), form)
    else:
        if not re.search(r'(?i)slope"?:\s*(?:{"value":\s*)?0(?:\.0)?\b(?!\.)', text[:5000]):
            raise ValueError("its sun is on a tilted plane; ask for a slope of 0")
        table, facts = iotools.read_pvgis_hourly(io.StringIO(text), form)
        if "poa_global" in table:
            table["ghi"] = table["poa_global"]
        else:
            table["dhi"] = table["poa_sky_diffuse"]
            table["ghi"] = table["poa_direct"] + table["dhi"]
    place = facts["inputs"].get("location", facts["inputs"])
    return _Read(table, Header(float(place["latitude"]), float(place["longitude"]), 0, None))


def _hourly(table: Any) -> np.ndarray:
    """The mean of each hour of the calendar; of the last year, if the file has several."""
    import pandas as pd

    wanted = table.reindex(columns=["ghi", "dni", "dhi"]).assign(air=table["temp_air"])
    values, times = wanted.apply(pd.to_numeric, errors="coerce"), table.index
    values[values < -900] = np.nan
    keys = [times.year, times.month, times.day, times.hour]
    hours = values.groupby(keys, sort=False).mean().droplevel(0)
    hours = hours[~hours.index.duplicated(keep="last")]
    is_leap = (2, 29, 12) in hours.index and len(table) % 8784 == 0
    year = pd.date_range("2016" if is_leap else "2017", periods=8784 if is_leap else 8760, freq="h")
    calendar = pd.MultiIndex.from_arrays([year.month, year.day, year.hour])
    return hours.reindex(calendar).to_numpy(float).T
