"""Where the sun is, and what a solar unit makes of it."""

from typing import NamedTuple

import numpy as np

from ..schema import DurischModel, Pv, SolarThermal, SolarUnit

STANDARD_AIR_MASS = 1.5
# The Durisch form grows with air mass without end, and would pass its rating at sunrise.
MAX_AIR_MASS = 5.0


class Site(NamedTuple):
    latitude: float
    longitude: float
    utc_offset: float


def _sun_angles(site: Site, days: int, delay: float) -> tuple[np.ndarray, np.ndarray]:
    """Declination and hour angle in radians, days × 24, by Spencer's series (1971)."""
    hour = np.arange(24) + 0.5 - delay
    angle = 2 * np.pi * (np.arange(days)[:, None] + (hour - site.utc_offset) / 24) / days
    cos, sin = ([wave(n * angle) for n in range(4)] for wave in (np.cos, np.sin))
    declination = (
        0.006918 - 0.399912 * cos[1] + 0.070257 * sin[1] - 0.006758 * cos[2] + 0.000907 * sin[2]
        - 0.002697 * cos[3] + 0.00148 * sin[3]
    )  # fmt: skip
    equation_of_time = (
        0.0000075 + 0.001868 * cos[1] - 0.032077 * sin[1] - 0.014615 * cos[2] - 0.040849 * sin[2]
    )
    hour_angle = np.radians(15 * (hour - 12 - site.utc_offset) + site.longitude) + equation_of_time
    return declination, hour_angle


def cos_zenith(site: Site, days: int = 365, delay: float = 0.0) -> np.ndarray:
    """Days × 24, `delay` hours before the middle of each hour of standard time."""
    declination, hour_angle = _sun_angles(site, days, delay)
    latitude = np.radians(site.latitude)
    swing = np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.sin(latitude) * np.sin(declination) + swing


def irradiance_delay(site: Site, irradiance: np.ndarray, among: np.ndarray | None = None) -> float:
    """Hours by which a year's irradiance runs behind the sun, on all days or `among` some.

    A clear day is symmetric about solar noon, whatever the site's habits of morning fog or
    afternoon cloud, so the clearest tenth of the days show where the file puts noon.
    """
    days = len(irradiance)
    possible = np.maximum(cos_zenith(site, days), 0).sum(axis=1)
    # Days on which the sun barely rises say little.
    clearness = irradiance.sum(axis=1) / np.maximum(possible, possible.mean() / 2)
    among = np.ones(days, dtype=bool) if among is None else among
    clear = among & (clearness >= np.quantile(clearness[among], 0.9))
    _, hour_angle = _sun_angles(site, days, 0.0)
    return float(np.angle(np.sum((irradiance * np.exp(1j * hour_angle))[clear])) * 12 / np.pi)


def air_mass(cosine: np.ndarray) -> np.ndarray:
    """Relative air mass by Kasten and Young (1989), up to `MAX_AIR_MASS`."""
    cosine = np.clip(cosine, 0, 1)
    zenith = np.degrees(np.arccos(cosine))
    return np.minimum(1 / (cosine + 0.50572 * (96.07995 - zenith) ** -1.6364), MAX_AIR_MASS)


def solar_yield(
    unit: SolarUnit, irradiance: np.ndarray, temperature: np.ndarray, mass: np.ndarray | float
) -> np.ndarray:
    """kW for each kW peak of PV, or each m² of collector."""
    if isinstance(unit, SolarThermal):
        # Air warmer than the fluid is no source of heat.
        rise = np.maximum(unit.fluid_temperature - temperature, 0)
        loss = unit.linear_loss * rise + unit.quadratic_loss * rise**2
        return np.maximum(unit.optical_efficiency * irradiance - loss, 0) / 1000
    assert isinstance(unit, Pv)
    if unit.device:
        from ..devices.single_diode import relative_power

        return unit.performance_ratio * relative_power(unit.device, irradiance, temperature)
    suns = irradiance / 1000
    if not isinstance(unit.efficiency, DurischModel):
        return suns * unit.performance_ratio
    p1, p2, p3, p4, p5 = unit.efficiency.durisch
    light = np.where(suns > 0, suns, 1) ** p2 + p3 * suns
    efficiency = p1 * light * (1 + p4 * temperature / 25 + p5 * mass / STANDARD_AIR_MASS)
    return suns * unit.performance_ratio * np.maximum(efficiency, 0) / unit.efficiency.rated
