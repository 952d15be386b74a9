"""The reader of EPW files."""

import io
import re
from pathlib import Path

from ..errors import InputError
from ..files import read_text
from .hourly import COMMON_YEAR, LEAP_YEAR, WeatherYear
from .measured import Columns, checked_site, weather_year
from .noon import Header
from .solar import Site

_EPW_HEADER_LINES = 8
# PVGIS names a zone in its header, but leaves its rows in UTC.
_FROM_PVGIS = re.compile(r"LOCATION,unknown,-,unknown,ECMWF/ERA|Irradiance Time Offset")


def is_epw(path: Path, text: str) -> bool:
    return path.suffix.lower() == ".epw" or text[:9].upper() == "LOCATION,"


def epw_site(path: Path) -> Site:
    return _site(path, weather_text(path))


def weather_text(path: Path) -> str:
    # Only numbers are used, so a place name in another encoding does no harm.
    return read_text(path, errors="replace")


def _site(path: Path, text: str) -> Site:
    if not text.upper().startswith("LOCATION,"):
        raise InputError(f"{path}: line 1: not an EPW file, which starts with LOCATION")
    try:
        latitude, longitude, zone = map(float, text.partition("\n")[0].split(",")[6:9])
    except ValueError:
        raise InputError(
            f"{path}: line 1: not a valid EPW file: cells 7 to 9 must be latitude, longitude and "
            "time zone"
        ) from None
    return checked_site(path, latitude, longitude, zone)


def read_epw(path: Path, utc_offset: float | None = None) -> WeatherYear:
    """`utc_offset` is the building's standard time, for a file that does not give it."""
    text = weather_text(path)
    site = _site(path, text)
    _check_calendar(path, text.rstrip().splitlines()[_EPW_HEADER_LINES:])

    import pandas as pd
    from pvlib import iotools

    try:
        # A leap year suits every date, whichever year each month was taken from.
        table, _ = iotools.read_epw(io.StringIO(text.rstrip(), None), coerce_year=2016)
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"{path}: not a valid EPW file: {cause}") from None
    if len(table) not in (8760, 8784):
        raise InputError(f"{path}: not a valid EPW file: a quotation mark is left open")
    wanted = table[["ghi", "dni", "dhi", "temp_air"]]
    columns = wanted.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    zones = (0, None) if _FROM_PVGIS.search(text[:2000]) else (site.utc_offset, site.utc_offset)
    header = Header(site.latitude, site.longitude, *zones)
    return weather_year(path, header, Columns(*columns.T), _EPW_HEADER_LINES + 1, utc_offset)


def _check_calendar(path: Path, lines: list[str]) -> None:
    if len(lines) not in (8760, 8784):
        raise InputError(f"{path}: has {len(lines)} rows, not the 8760 or 8784 hours of a year")
    dates = COMMON_YEAR if len(lines) == 8760 else LEAP_YEAR
    for row, line in enumerate(lines):
        day, hour = dates[row // 24], row % 24 + 1
        stamp = [cell.strip().lstrip("0") for cell in line.split(",", 4)[1:4]]
        if stamp != [str(day.month), str(day.day), str(hour)]:
            raise InputError(
                f"{path}: line {row + _EPW_HEADER_LINES + 1}: expected month {day.month}, "
                f"day {day.day}, hour {hour}"
            )
