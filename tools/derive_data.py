"""Compute cases/data/climates.csv and buildings.csv from public weather and load files.

    python tools/derive_data.py DATA_FOLDER [--out FOLDER]

DATA_FOLDER holds weather/CHN_*_CSWD.epw, weather/DNK_*.epw and loads/<city>_<building>.csv.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from trigen.cases import InputError
from trigen.cases.buildings import DAY_TYPES, day_type
from trigen.cases.climate import MONTH_OF_DAY, monthly_mean, seasonal_curve, top_of_atmosphere
from trigen.cases.demand_file import read_demand
from trigen.cases.files import DATA
from trigen.cases.schema import CARRIERS
from trigen.cases.weather import WeatherYear, read_epw

WEATHER_FILES = {
    "beijing": "CHN_Beijing.Beijing.545110_CSWD.epw",
    "shanghai": "CHN_Shanghai.Shanghai.583620_CSWD.epw",
    "xiamen": "CHN_Fujian.Xiamen.591340_CSWD.epw",
}
BUILDING_FILES = {"hotel": "large_hotel", "hospital": "hospital"}
# The load files come without their weather, so each city borrows that of a similar climate.
STAND_INS = {"chicago": "beijing", "atlanta": "shanghai", "houston": "xiamen"}
KNOTS = np.array([-8, 2, 10, 17, 24, 31])
OUTER_KNOTS = (-40, 45)

BALTIMORE_FILES = {"office": "baltimore_large_office", "apartment": "baltimore_apartments"}
COPENHAGEN_FILE = "DNK_HS_Copenhagen-Kastrup.AP.061800_TMYx.epw"
# Assumed: a mix of ranked days with a mean of 13 °C, winters near 0 °C and summers near 25 °C.
BALTIMORE_MIX = {"beijing": 0.45, "shanghai": 0.35, "copenhagen": 0.2}
# One city spans fewer temperatures than three.
BALTIMORE_KNOTS = np.array([-4, 3, 10, 17, 22, 28])

CLIMATE_HEADER = """\
# Computed by tools/derive_data.py from the Chinese Standard Weather Data typical years
# (China Meteorological Bureau and Tsinghua University).
# temperature: mean, °C. temperature_sd: of daily means about the seasonal curve, K.
# temperature_range: of the month's mean day, K. irradiation: global horizontal, kWh/m² a day.
# clearness_sd: of each day's irradiation as a share of that above the atmosphere.
climate,latitude,longitude,utc_offset,month,temperature,temperature_sd,temperature_range,\
irradiation,clearness_sd"""
BUILDING_HEADER = """\
# Computed by tools/derive_data.py from the US DOE commercial reference buildings (large hotel and
# hospital in Chicago, Atlanta and Houston; large office and mid-rise apartments in Baltimore), as
# distributed with NREL's REopt.jl (Apache-2.0).
# kW in each hour of a day with this mean outdoor temperature, °C. The first and last temperature
# of each group are extrapolated.
building,carrier,day,temperature,""" + ",".join(map(str, range(24)))


def climate_rows(name: str, year: WeatherYear) -> Iterator[str]:
    daily, sun = year.temperature.mean(axis=1), year.irradiance.sum(axis=1)
    departure = daily - seasonal_curve(monthly_mean(daily))
    clearness = sun / top_of_atmosphere(year.site).sum(axis=1)
    site = ",".join(f"{value:g}" for value in year.site)
    for month in range(12):
        days = month == MONTH_OF_DAY
        yield (
            f"{name},{site},{month + 1},{daily[days].mean():.2f},{departure[days].std():.2f},"
            f"{np.ptp(year.temperature[days].mean(axis=0)):.2f},{sun[days].mean() / 1000:.3f},"
            f"{clearness[days].std():.3f}"
        )


def building_rows(name: str, folder: Path, weather: dict[str, WeatherYear]) -> Iterator[str]:
    files = [read_demand(folder / f"{city}_{BUILDING_FILES[name]}.csv") for city in STAND_INS]
    temperatures = []
    for file, climate in zip(files, STAND_INS.values(), strict=True):
        # The day that needs the n-th most cooling, net of heat, is taken as the n-th warmest.
        need = (file.loads["cooling"] - file.loads["heat"]).sum(axis=1)
        rank = need.argsort(kind="stable").argsort()
        temperatures.append(np.sort(weather[climate].temperature.mean(axis=1))[rank])
    temperature = np.concatenate(temperatures)
    types = np.array([day_type(day) for file in files for day in file.dates])
    knots = [OUTER_KNOTS[0], *KNOTS, OUTER_KNOTS[1]]
    for carrier in CARRIERS:
        load = np.concatenate([file.loads[carrier] for file in files])
        for kind in DAY_TYPES:
            table = fit_day(temperature[types == kind], load[types == kind], carrier, KNOTS)
            for knot, hours in zip(knots, table, strict=True):
                yield f"{name},{carrier},{kind},{knot}," + ",".join(f"{kw:.0f}" for kw in hours)


def baltimore_rows(name: str, folder: Path, weather: dict[str, WeatherYear]) -> Iterator[str]:
    file = read_demand(folder / f"{BALTIMORE_FILES[name]}.csv")
    ranked = np.sum(
        [
            share * np.sort(weather[city].temperature.mean(axis=1))
            for city, share in BALTIMORE_MIX.items()
        ],
        axis=0,
    )
    types = np.array([day_type(day) for day in file.dates])
    used = file.loads["electricity"].sum(axis=1)
    holiday = (types == "weekday") & (used < 0.8 * np.median(used[types == "weekday"]))
    types[holiday] = "sunday"
    need = (file.loads["cooling"] - file.loads["heat"]).sum(axis=1)
    knots = [OUTER_KNOTS[0], *BALTIMORE_KNOTS, OUTER_KNOTS[1]]
    for carrier in CARRIERS:
        for kind in DAY_TYPES:
            # An empty office needs little in any weather, so days are ranked among their own kind.
            rank = need[types == kind].argsort(kind="stable").argsort()
            temperature = np.quantile(ranked, (rank + 0.5) / len(rank))
            load = file.loads[carrier][types == kind]
            table = fit_day(temperature, load, carrier, BALTIMORE_KNOTS)
            for knot, hours in zip(knots, table, strict=True):
                yield f"{name},{carrier},{kind},{knot}," + ",".join(f"{kw:.1f}" for kw in hours)


def fit_day(
    temperature: np.ndarray, load: np.ndarray, carrier: str, knots: np.ndarray
) -> np.ndarray:
    """Knots × 24: each hour's load as a broken line in temperature, by least squares."""
    hats = np.array([np.interp(temperature, knots, row) for row in np.eye(len(knots))]).T
    # Sums of non-negative steps, so that heat can only fall with temperature and cooling rise.
    ones = np.ones((len(knots), len(knots)))
    steps = {"heat": np.triu(ones), "cooling": np.tril(ones)}.get(carrier, np.eye(len(knots)))
    table = steps @ np.array([nnls(hats @ steps, hour)[0] for hour in load.T]).T
    coldest, hottest = table[0], table[-1]
    if carrier == "heat":
        coldest = coldest + (table[2] - coldest) / (knots[2] - knots[0]) * (
            OUTER_KNOTS[0] - knots[0]
        )
    if carrier == "cooling":
        slope = (hottest - table[-3]) / (knots[-1] - knots[-3])
        hottest = hottest + slope * (OUTER_KNOTS[1] - knots[-1])
    return np.vstack([coldest, table, hottest])


def main() -> None:
    parser = argparse.ArgumentParser(description="Compute the built-in climates and buildings.")
    parser.add_argument("data", type=Path, help="folder that holds weather/ and loads/")
    parser.add_argument("--out", type=Path, default=DATA, help="default: cases/data")
    args = parser.parse_args()
    try:
        weather = {name: read_epw(args.data / "weather" / f) for name, f in WEATHER_FILES.items()}
        climates = [row for name, year in weather.items() for row in climate_rows(name, year)]
        loads = args.data / "loads"
        buildings = [row for name in BUILDING_FILES for row in building_rows(name, loads, weather)]
        weather["copenhagen"] = read_epw(args.data / "weather" / COPENHAGEN_FILE)
        buildings += [row for n in BALTIMORE_FILES for row in baltimore_rows(n, loads, weather)]
    except InputError as error:
        parser.exit(2, f"{error}\n")
    args.out.mkdir(parents=True, exist_ok=True)
    (args.out / "climates.csv").write_text("\n".join([CLIMATE_HEADER, *climates, ""]), "utf-8")
    (args.out / "buildings.csv").write_text("\n".join([BUILDING_HEADER, *buildings, ""]), "utf-8")


if __name__ == "__main__":
    main()
