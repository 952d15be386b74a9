"""The time zone of a weather file's rows, checked against the sun that they hold."""

from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ..messages import warning
from ..reading.times.zones import standard_offset, utc_text
from .solar import Site, cos_zenith, irradiance_delay

# Hours by which a sound file's noon may be early or late. A value that is read at one end of its
# hour, and not averaged over it, moves noon by half an hour.
_SOUND_DELAYS = (-0.6, 0.75)
# Kashgar, on Beijing's time, is 2.9 hours ahead of its sun.
_MOST_HOURS_FROM_SUN = 3.5


class Header(NamedTuple):
    """Zones are in hours ahead of UTC, and None where the file names none."""

    latitude: float
    longitude: float
    rows_zone: float | None
    site_zone: float | None


def zone_at(latitude: float, longitude: float) -> str | None:
    """Such as "Europe/Madrid"; None if this system's database lacks it."""
    from tzfpy import get_tz

    try:
        return ZoneInfo(get_tz(longitude, latitude)).key
    except (KeyError, ValueError):
        return None


def checked_zones(
    path: Path, header: Header, light: np.ndarray, utc_offset: float | None, notes: list[str]
) -> tuple[float, float]:
    """The zone of the rows, and the site's standard time. `light` is days × 24, as in the file."""
    place = zone_at(header.latitude, header.longitude)
    legal = standard_offset(place) / 60 if place else round(header.longitude / 15)
    rows = _rows_zone(path, header, legal, light, notes)
    site = header.site_zone
    if rows and rows != header.rows_zone:
        site = rows
    # Services write 0 where they do not know the site's zone.
    if not site and (site is None or legal):
        site = legal if utc_offset is None else utc_offset
        if utc_offset is None and site != rows:
            notes.append(
                f"{path}: its times are in {utc_text(60 * rows)}, and the site is taken to keep "
                f"{utc_text(60 * site)} in winter, by its position; if not, set weather.utc_offset"
            )
    if abs(ahead := _wrapped(site - header.longitude / 15)) > _MOST_HOURS_FROM_SUN:
        notes.append(
            warning(
                f"{path}: in {utc_text(60 * site)}, noon at its longitude comes at about "
                f"{(12 + ahead) % 24:.0f}:00; check the file's position and zone, "
                "weather.utc_offset and demand.timezone"
            )
        )
    return rows, site


def _rows_zone(
    path: Path, header: Header, legal: float, light: np.ndarray, notes: list[str]
) -> float:
    """The first that puts noon where the sun is: the header's, the site's, or UTC."""
    zones = [zone for zone in (header.rows_zone, header.site_zone, legal, 0) if zone is not None]
    if np.ptp(light.mean(axis=0)) <= light.mean() / 2:
        return zones[0]  # no sun, or a pole's, which has no noon
    site = Site(header.latitude, header.longitude, zones[0])
    late = irradiance_delay(site, light)
    early_limit, late_limit = _SOUND_DELAYS
    fitting = [z for z in zones if early_limit <= _wrapped(late + zones[0] - z) <= late_limit]
    fault = f"its sun peaks {abs(60 * late):.0f} minutes too {'late' if late > 0 else 'early'}"
    fault += f" for longitude {header.longitude:g} in {utc_text(60 * zones[0])}"
    if _jumps_in_summer(site, light):
        doubt = "its sun comes an hour later in summer; give its rows in standard time all year"
        notes.append(warning(f"{path}: {doubt}"))
        return zones[0]
    if not fitting:
        notes.append(warning(f"{path}: {fault}; mend the longitude or time zone in its header"))
        return zones[0]
    if fitting[0] != zones[0]:
        notes.append(f"{path}: {fault}, so its rows are read as {utc_text(60 * fitting[0])}")
    return fitting[0]


def _jumps_in_summer(site: Site, light: np.ndarray) -> bool:
    """Whether noon moves by most of an hour between the months in which clocks differ anywhere."""
    day = np.arange(len(light))
    june, december = (day >= 125) & (day < 240), (day >= 312) | (day < 65)
    high = cos_zenith(site, len(light)).max(axis=1) > 0.2
    seasons = [own & high & light.any(axis=1) for own in (june, december)]
    if min(own.sum() for own in seasons) < 30:
        return False
    summer, winter = (irradiance_delay(site, light, own) for own in seasons)
    return _wrapped(summer - winter) * np.sign(site.latitude) > _SOUND_DELAYS[1]


def _wrapped(hours: float) -> float:
    return (hours + 12) % 24 - 12
