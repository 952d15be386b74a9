"""Irradiance on tilted panels."""

import numpy as np

from ..schema import SolarUnit
from .hourly import WeatherYear

# Nearer the horizon, an hour's mean says nothing of the beam, and all light counts as diffuse.
MAX_BEAM_ZENITH = 87


def panel_irradiance(unit: SolarUnit, weather: WeatherYear) -> np.ndarray:
    """W/m² in the plane of the panels, days × 24."""
    if unit.tilt == 0:
        return weather.irradiance
    equator = 180 if weather.site.latitude >= 0 else 0
    azimuth = equator if unit.azimuth is None else unit.azimuth
    return plane_irradiance(weather, unit.tilt, azimuth, unit.albedo)


def plane_irradiance(
    weather: WeatherYear, tilt: float, azimuth: float, albedo: float
) -> np.ndarray:
    """By the model of Hay, Davies, Klucher and Reindl (HDKR)."""
    import pandas as pd
    from pvlib import irradiance, solarposition

    site, total = weather.site, weather.irradiance.ravel()
    hours = np.arange(total.size) + 0.5 - weather.delay - site.utc_offset
    times = pd.Timestamp(weather.dates[0], tz="UTC") + pd.to_timedelta(hours, unit="h")
    sun = solarposition.get_solarposition(times, site.latitude, site.longitude)
    zenith, days = sun["zenith"].to_numpy(), np.arange(total.size) // 24 + 1
    outside = irradiance.get_extra_radiation(days)
    diffuse = irradiance.erbs(total, zenith, days)["dhi"]
    if weather.diffuse is not None:
        diffuse = np.where(np.isnan(weather.diffuse.ravel()), diffuse, weather.diffuse.ravel())
    direct, diffuse = _closed(total, diffuse, zenith, outside)
    plane = irradiance.get_total_irradiance(
        tilt, azimuth, zenith, sun["azimuth"].to_numpy(), direct, total, diffuse,
        dni_extra=outside, albedo=albedo, model="reindl",
    )  # fmt: skip
    return np.maximum(plane["poa_global"], 0).reshape(-1, 24)


def _closed(
    total: np.ndarray, diffuse: np.ndarray, zenith: np.ndarray, outside: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Direct normal and diffuse irradiance that add up to the global value."""
    cosine = np.cos(np.radians(np.minimum(zenith, MAX_BEAM_ZENITH)))
    # Assumed: the most that the clearest air lets through, which is less for a low sun.
    clearest = np.where(zenith < MAX_BEAM_ZENITH, 0.95 * outside * cosine**0.3, 0)
    direct = np.clip((total - diffuse) / cosine, 0, clearest)
    return direct, np.maximum(total - direct * cosine, 0)
