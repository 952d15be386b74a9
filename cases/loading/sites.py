"""A reference building at a site: a weather file or a built-in climate."""

import os
from pathlib import Path
from typing import Any, NamedTuple, get_args

from ..errors import InputError
from ..messages import hint, quoted
from ..schema import Weather
from ..schema.demand import Building
from ..weather.formats import weather_site

BUILDINGS: tuple[str, ...] = get_args(Building)
CLIMATES: tuple[str, ...] = get_args(get_args(Weather.model_fields["climate"].annotation)[0])


class SiteCase(NamedTuple):
    bases: tuple[str, str]
    """Files in `builtin/`: the prices and the plant, then the building."""
    data: dict[str, Any]


def site_source(source: str | Path, building: str | None) -> str | Path:
    """With a building, a climate becomes a name such as `beijing-office`; a weather file stays."""
    if building is None:
        return source
    if building.lower() not in BUILDINGS:
        raise InputError(f"--building: {quoted(building)} is not known{hint(building, BUILDINGS)}")
    if str(source).lower() in CLIMATES:
        return f"{source}-{building}".lower()
    if not is_weather_file(source):
        raise InputError(
            f"{quoted(str(source))}: --building goes with a file that ends in .epw, .csv or "
            f".json, or a built-in climate{hint(source, CLIMATES)}"
        )
    return source


def site_case(source: str | Path, building: str | None) -> SiteCase | None:
    """None if the source is neither a weather file nor a climate joined to a building."""
    climate, _, named = str(source).partition("-")
    if climate in CLIMATES and named in BUILDINGS:
        return SiteCase((f"_{climate}.toml", f"_{named}.toml"), {"name": str(source)})
    if not is_weather_file(source) or not (building or str(source).lower().endswith(".epw")):
        return None
    if building is None:
        raise InputError(
            f"{source}: a weather file needs a building: add --building and one of "
            + ", ".join(BUILDINGS)
        )
    path, building = Path(os.path.expanduser(source)), building.lower()  # noqa: PTH111
    site = weather_site(path)
    # The position tells apart files of one name, and beijing.epw from the built-in city.
    north, east = "SN"[site.latitude >= 0], "WE"[site.longitude >= 0]
    position = f"{abs(site.latitude):.2f}{north}{abs(site.longitude):.2f}{east}"
    stem = path.stem.encode(errors="replace")[:80].decode(errors="ignore")
    data = {"name": f"{stem}-{position}-{building}", "weather": {"file": os.path.realpath(path)}}
    return SiteCase(("_site.toml", f"_{building}.toml"), data)


def is_weather_file(source: str | Path) -> bool:
    return str(source).lower().endswith((".epw", ".csv", ".json"))
