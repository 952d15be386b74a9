"""A typical year for any place, from the European Commission's PVGIS. Only this uses a network."""

import json
import os
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import write_atomically
from .formats import read_weather

_SECONDS = 60


def pvgis_name(latitude: float, longitude: float) -> str:
    north, east = "SN"[latitude >= 0], "WE"[longitude >= 0]
    return f"pvgis-{abs(latitude):.3f}{north}-{abs(longitude):.3f}{east}.json"


def download_weather(latitude: float, longitude: float, out: str | Path | None = None) -> Path:
    """Save a typical year from PVGIS as a weather file, as `trigen weather` does.

    Args:
        latitude: Degrees north; south is negative.
        longitude: Degrees east; west is negative.
        out: The folder that it goes to; the present one by default. A file for the same place
            that is already there is used again.

    Returns:
        The file, for `weather.file`.
    """
    for name, degrees, most in (("latitude", latitude, 90), ("longitude", longitude, 180)):
        if not (isinstance(degrees, int | float) and abs(degrees) <= most):
            raise InputError(f"{name}: must be a number from -{most} to {most}, not {degrees!r}")
    path = Path(out or "", pvgis_name(latitude, longitude))
    if not path.exists():
        write_atomically(path, json.dumps(_fetched(round(latitude, 3), round(longitude, 3))))
        try:
            read_weather(path)
        except InputError as error:
            path.unlink()
            raise InputError(f"PVGIS sent a year that cannot be used: {error}") from None
    return path


def _fetched(latitude: float, longitude: float) -> dict[str, Any]:
    """In PVGIS's own form. `TRIGEN_PVGIS_URL` names another server, such as a mirror."""
    import requests
    from pvlib.iotools import pvgis

    url = (os.environ.get("TRIGEN_PVGIS_URL") or pvgis.URL).rstrip("/") + "/"
    try:
        table, facts = pvgis.get_pvgis_tmy(
            latitude, longitude, map_variables=False, url=url, timeout=_SECONDS, coerce_year=None
        )
    except (requests.ConnectionError, requests.Timeout):
        raise InputError(
            f"PVGIS cannot be reached at {url}; connect to the internet and try again, or use a "
            "weather file or a built-in climate"
        ) from None
    except requests.HTTPError as error:
        raise InputError(f"PVGIS has no year for {latitude}, {longitude}: {error}") from None
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(f"the answer from {url} is not a typical year from PVGIS") from None
    table.insert(0, "time(UTC)", table.index.strftime("%Y%m%d:%H%M"))
    inputs, months = facts.pop("inputs"), facts.pop("months_selected")
    return {
        "inputs": inputs,
        "outputs": {"months_selected": months, "tmy_hourly": table.to_dict("records")},
        "meta": facts | {"inputs": inputs.pop("descriptions")},
    }
