"""EPW files made with pvlib's clear sky, for any place."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib


@cache
def clear_year(latitude, longitude, zone, late_minutes=0):
    """The sun, and irradiance that closes exactly, `late_minutes` before each hour's middle."""
    times = pd.date_range("2017-01-01 00:30", periods=8760, freq="h", tz="UTC")
    times -= pd.Timedelta(hours=zone, minutes=late_minutes)
    sun = pvlib.solarposition.ephemeris(times, latitude, longitude)
    sky = sun.join(pvlib.clearsky.simplified_solis(sun["elevation"]).fillna(0))
    # The model fits its three components one by one, so they do not add up as they come.
    return sky.assign(ghi=sky["dhi"] + sky["dni"] * np.cos(np.radians(sky["zenith"])).clip(0))


def write_epw(path, site=(48, 11, 1), late_minutes=0, mean=10, swing=10):
    """The air is `mean` − `swing` on 1 January and follows a cosine through the year."""
    sky = clear_year(*site, late_minutes)
    air = mean - swing * np.cos(2 * np.pi * np.arange(8760) / 8760)
    stamps = pd.date_range("2017-01-01", periods=8760, freq="h")
    columns = stamps.month, stamps.day, stamps.hour + 1, air, sky["ghi"], sky["dni"], sky["dhi"]
    lines = ["LOCATION,Town,-,-,test,0,{},{},{},0".format(*site), *["COMMENTS"] * 7]
    row = "2017,{},{},{},0,?,{:.4f},0,0,0,0,0,0,{:.3f},{:.3f},{:.3f}" + ",0" * 19
    lines += [row.format(*cells) for cells in zip(*columns, strict=True)]
    path.write_text("\n".join(lines))
    return path


def noon_of(days):
    """For each row of equal steps, the hour about which its light is centred."""
    steps = days.shape[1]
    return days @ ((np.arange(steps) + 0.5) * 24 / steps) / days.sum(axis=1)
