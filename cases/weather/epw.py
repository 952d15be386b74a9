"""The reader of EPW files."""

import io
from itertools import groupby
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import read_text
from .hourly import COMMON_YEAR, LEAP_YEAR, WeatherYear
from .solar import Site, irradiance_delay

MAX_GAP_HOURS = 6
_EPW_HEADER_LINES = 8


def epw_site(path: Path) -> Site:
    return _site(path, _epw_text(path))


def _epw_text(path: Path) -> str:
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
    if not (abs(latitude) <= 90 and abs(longitude) <= 180 and abs(zone) <= 14):
        raise InputError(f"{path}: line 1: latitude, longitude or time zone is out of range")
    return Site(latitude, longitude, zone)


def read_epw(path: Path) -> WeatherYear:
    text = _epw_text(path)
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
    wanted = table[["ghi", "temp_air", "dhi"]]
    columns = wanted.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    irradiance, sun_notes = _filled(path, "global irradiance", columns[:, 0], 0, 2000)
    temperature, air_notes = _filled(path, "air temperature", columns[:, 1], -90, 70)
    # Daylight always has a diffuse part, so 0 is one more way of writing "not known".
    diffuse = columns[:, 2].reshape(-1, 24)
    diffuse = np.where((diffuse > 0) & (diffuse <= 2000), diffuse, np.nan)
    delay = irradiance_delay(site, irradiance)
    return WeatherYear(site, irradiance, temperature, sun_notes + air_notes, diffuse, delay)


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


def _filled(
    path: Path, name: str, values: np.ndarray, least: float, most: float
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Days × 24 with short gaps bridged. EPW's codes for a missing value are out of range."""
    good = (values >= least) & (values <= most)
    hour = 0
    for is_good, run in groupby(good.tolist()):
        length = len(list(run))
        if not is_good and length > MAX_GAP_HOURS:
            raise InputError(
                f"{path}: line {hour + _EPW_HEADER_LINES + 1}: {name} is missing or out of range "
                f"for {length} hours; at most {MAX_GAP_HOURS} in a row are filled"
            )
        hour += length
    filled = np.interp(np.arange(len(values)), np.flatnonzero(good), values[good])
    note = f"{path}: {name} is missing for {np.sum(~good)} h, filled from the hours either side"
    return filled.reshape(-1, 24), () if good.all() else (note,)
