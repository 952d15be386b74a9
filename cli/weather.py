"""Download a typical year of weather for a latitude and longitude, from PVGIS."""

import argparse
import shlex
from pathlib import Path

from .arguments import ranged
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("latitude", type=ranged(float, -90, 90), help="degrees north; south is negative")
    add("longitude", type=ranged(float, -180, 180), help="degrees east; west is negative")
    add("--out", type=Path, metavar="DIR", help="the folder of your case file (this one)")


def run(options: argparse.Namespace) -> int:
    from ..cases.weather.pvgis import download_weather

    path = download_weather(options.latitude, options.longitude, options.out)
    print(f'The year is in {path}. In a case beside it: weather.file = "{path.name}"')
    print(f"Or try: trigen run {shlex.quote(str(path))} --building office")
    return DONE
