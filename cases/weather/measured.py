"""From a weather file's columns to a year without gaps."""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..messages import warning
from .hourly import WeatherYear
from .noon import Header, checked_zones
from .solar import Site, cos_zenith, irradiance_delay

MAX_GAP_HOURS = 6
_MOST_IRRADIANCE = 2000  # W/m²; the files' codes for a missing value lie above it


class Columns(NamedTuple):
    """Each holds the hours of a year, in the file's own time; NaN where the file has none."""

    total: np.ndarray
    direct: np.ndarray
    """Normal to the sun."""
    diffuse: np.ndarray
    temperature: np.ndarray


def weather_year(
    path: Path, header: Header, columns: Columns, first_line: int | None, utc_offset: float | None
) -> WeatherYear:
    """In the site's standard time, which is `utc_offset` if the file does not give it.

    `first_line` is that of the first hour, if the file has one line for each.
    """
    for zone in (header.rows_zone, header.site_zone):
        checked_site(path, header.latitude, header.longitude, zone or 0)
    sun = np.reshape(columns[:3], (3, -1, 24))
    sun = np.where((sun >= 0) & (sun <= _MOST_IRRADIANCE), sun, np.nan)
    light = np.nan_to_num(sun[0]) if (sun[0] > 0).any() else np.nansum(sun, axis=0)
    notes: list[str] = []
    rows_zone, site_zone = checked_zones(path, header, light, utc_offset, notes)
    site = Site(header.latitude, header.longitude, rows_zone)
    total, direct, diffuse = sun
    parts = diffuse + direct * np.maximum(cos_zenith(site, len(total)), 0)
    if (lacking := ~(total > 0).any(axis=1) & (parts > 0).any(axis=1)).any():
        total[lacking] = parts[lacking]
        notes.append(
            f"{path}: {lacking.sum()} of its days have no global irradiance; it is made from the "
            "direct and the diffuse"
        )
    air = np.where(np.abs(columns.temperature + 10) <= 80, columns.temperature, np.nan)
    total = _filled(path, "global irradiance", total.ravel(), first_line, notes)
    air = _filled(path, "air temperature", air, first_line, notes)
    dark = ~(total > 0).any(axis=1) & (cos_zenith(site, len(total)).max(axis=1) > 0.2)
    if dark.sum() > 2:
        notes.append(warning(f"{path}: has no sun at all on {dark.sum()} days; check the file"))
    # Daylight always has a diffuse part, so 0 is one more way of writing "not known".
    diffuse = np.where(diffuse > 0, diffuse, np.nan)
    hours = round(site_zone - rows_zone)
    site = site._replace(utc_offset=rows_zone + hours)
    total, air, diffuse = (np.roll(own, hours) for own in (total, air, diffuse))
    delay = irradiance_delay(site, total)
    return WeatherYear(site, total, air, tuple(notes), diffuse, delay, site_zone - site.utc_offset)


def checked_site(path: Path, latitude: float, longitude: float, zone: float) -> Site:
    if not (abs(latitude) <= 90 and abs(longitude) <= 180 and abs(zone) <= 14):
        raise InputError(f"{path}: line 1: latitude, longitude or time zone is out of range")
    return Site(latitude, longitude, zone)


def _filled(
    path: Path, name: str, values: np.ndarray, first_line: int | None, notes: list[str]
) -> np.ndarray:
    """Days × 24 with short gaps bridged."""
    good, hour = ~np.isnan(values), 0
    for is_good, run in groupby(good.tolist()):
        length = len(list(run))
        if not is_good and length > MAX_GAP_HOURS:
            place = f"line {hour + first_line}" if first_line else f"day {hour // 24 + 1}"
            raise InputError(
                f"{path}: {place}: {name} is missing or out of range for {length} hours; at most "
                f"{MAX_GAP_HOURS} in a row are filled"
            )
        hour += length
    if not good.all():
        notes.append(
            f"{path}: {name} is missing for {np.sum(~good)} h, filled from the hours either side"
        )
    return np.interp(np.arange(len(values)), np.flatnonzero(good), values[good]).reshape(-1, 24)
