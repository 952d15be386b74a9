"""Compute cases/data/climates.csv and buildings*.csv from public weather and load files.

    python tools/derive_data.py DATA_FOLDER [--out FOLDER]

DATA_FOLDER holds weather/CHN_*_CSWD.epw, weather/DNK_*.epw, weather/larnaca_monthly.csv,
loads/<city>_<building>.csv, loads/danish_house_heat.csv, loads/HES_lp.csv, and REopt's hourly
shares and yearly totals as shapes/doe_*.
"""

import argparse
import csv
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from trigen.cases import InputError
from trigen.cases.demand.buildings import DAY_TYPES, day_type
from trigen.cases.demand.metered import DemandFile, read_demand
from trigen.cases.files import DATA
from trigen.cases.reading.times.summer import delayed, summer_minutes
from trigen.cases.schema import CARRIERS
from trigen.cases.weather.climate import (
    MONTH_OF_DAY,
    monthly_mean,
    seasonal_curve,
    top_of_atmosphere,
)
from trigen.cases.weather.epw import read_epw
from trigen.cases.weather.hourly import COMMON_YEAR, WeatherYear
from trigen.cases.weather.solar import Site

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
SHAPES = {
    "school": "SecondarySchool", "supermarket": "Supermarket", "shop": "RetailStore",
    "warehouse": "Warehouse",
}  # fmt: skip
# REopt's own figures, by which its fuel and its chillers' electricity become useful kWh.
BOILER_EFFICIENCY, CHILLER_COP, KWH_PER_MMBTU = 0.8, 4.55, 293.071
COPENHAGEN_FILE = "DNK_HS_Copenhagen-Kastrup.AP.061800_TMYx.epw"
# Assumed: a mix of ranked days with a mean of 13 °C, winters near 0 °C and summers near 25 °C.
BALTIMORE_MIX = {"beijing": 0.45, "shanghai": 0.35, "copenhagen": 0.2}
# One city spans fewer temperatures than three.
BALTIMORE_KNOTS = np.array([-4, 3, 10, 17, 22, 28])

LARNACA = Site(34.88, 33.63, 2)
# Assumed: the daily means of Los Angeles, °C, are normal with this mean and spread.
LOS_ANGELES, LOS_ANGELES_KNOTS = NormalDist(17, 3), np.array([12, 14.5, 17, 19.5, 22])
HOUSE_KNOTS = np.array([-3, 2, 7, 12, 16, 20])
# Assumed: a house's yearly electricity, and its cooling as a share of the apartment block's.
HOUSE_KWH, HOUSE_SHARE_OF_BLOCK = 3000, 1 / 31
SURVEY_END_USES = "012345"  # all but heating, hot water and unknown uses

CLIMATE_HEADER = """\
# Computed by tools/derive_data.py from the Chinese Standard Weather Data typical years
# (China Meteorological Bureau and Tsinghua University), Climate.OneBuilding.Org's TMYx year for
# Copenhagen, and ASHRAE's IWEC year for Larnaca.
# temperature: mean, °C. temperature_sd: of daily means about the seasonal curve, K.
# temperature_range: of the month's mean day, K. irradiation: global horizontal, kWh/m² a day.
# clearness_sd: of each day's irradiation as a share of that above the atmosphere.
climate,latitude,longitude,utc_offset,month,temperature,temperature_sd,temperature_range,\
irradiation,clearness_sd"""
BUILDING_HEADER = """\
# Computed by tools/derive_data.py from the US DOE commercial reference buildings (large hotel and
# hospital in Chicago, Atlanta and Houston; large office, mid-rise apartments, secondary school,
# supermarket, retail store and warehouse in Baltimore; small hotel in Los Angeles), as distributed
# with NREL's REopt.jl (Apache-2.0). The house has the
# heat of a Danish house (doi:10.1038/s41597-022-01502-3) and the electricity shape of the UK
# Household Electricity Survey, as extracted by nismod/energy_demand.
# kW in each hour of a day with this mean outdoor temperature, °C. The first and last temperature
# of each group are extrapolated.
building,carrier,day,temperature,""" + ",".join(map(str, range(24)))
ON_THE_CLOCK = """\
# The same fit as buildings.csv, after the loads were moved from standard time to summer time.
"""
Reader = Callable[[Path], DemandFile]


def read_loads(path: Path) -> DemandFile:
    """A building of `SHAPES` has no file, and is made from its shares and Baltimore's totals."""
    if path.stem not in SHAPES:
        return read_demand(path)
    folder, kind = path.parent.with_name("shapes"), SHAPES[path.stem]
    shares = pd.read_csv(folder / "doe_baltimore_16_types_normalised.csv.gz")

    def hourly(use: str, totals: str) -> np.ndarray:
        by_city = json.loads((folder / f"doe_{totals}.json").read_text().lower())
        total = by_city["baltimore"][kind.lower()]
        return total * shares[f"{kind}:{use}"].to_numpy().reshape(365, 24)

    chillers = hourly("cooling", "cooling_electric_annual_kwh")
    fuel = sum(
        hourly(use, f"{use}_annual_mmbtu") for use in ("space_heating", "domestic_hot_water")
    )
    loads = {
        "electricity": np.maximum(hourly("electric", "total_electric_annual_kwh") - chillers, 0),
        "heat": fuel * KWH_PER_MMBTU * BOILER_EFFICIENCY,
        "cooling": chillers * CHILLER_COP,
    }
    return DemandFile(list(COMMON_YEAR), loads, (), {}, {}, {})


def read_on_clock(path: Path) -> DemandFile:
    """The load files keep standard time all year, and their occupants do not."""
    file = read_loads(path)
    zone = "Europe/Copenhagen" if path.name.startswith("danish") else "America/Chicago"
    minutes = summer_minutes(zone, file.dates, 24)
    return file._replace(loads={c: delayed(kw, minutes, True) for c, kw in file.loads.items()})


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


def larnaca_rows(path: Path) -> Iterator[str]:
    possible = monthly_mean(top_of_atmosphere(LARNACA).sum(axis=1)) / 1000
    site = ",".join(f"{value:g}" for value in LARNACA)
    for row, most in zip(csv.DictReader(path.read_text().splitlines()), possible, strict=True):
        keys = ("month", "mean_c", "daily_mean_sd_k", "daily_range_k", "ghi_kwh_m2_day")
        spread = float(row["ghi_sd_kwh_m2_day"]) / most
        yield f"larnaca,{site},{','.join(row[key] for key in keys)},{spread:.3f}"


def fitted_rows(
    name: str, carrier: str, load: np.ndarray, warmth: np.ndarray, types: np.ndarray,
    knots: np.ndarray, decimals: int,
) -> Iterator[str]:  # fmt: skip
    """Each day has a load by the hour, a mean temperature and a day type."""
    for kind in DAY_TYPES:
        table = fit_day(warmth[types == kind], load[types == kind], carrier, knots)
        for knot, hours in zip([OUTER_KNOTS[0], *knots, OUTER_KNOTS[1]], table, strict=True):
            yield f"{name},{carrier},{kind},{knot:g}," + ",".join(
                f"{x:.{decimals}f}" for x in hours
            )


def by_rank(need: np.ndarray, temperatures: np.ndarray) -> np.ndarray:
    """The day that needs the n-th most cooling, net of heat, is taken as the n-th warmest."""
    return np.sort(temperatures)[need.sum(axis=1).argsort(kind="stable").argsort()]


def building_rows(
    name: str, folder: Path, read: Reader, weather: dict[str, WeatherYear]
) -> Iterator[str]:
    files = [read(folder / f"{city}_{BUILDING_FILES[name]}.csv") for city in STAND_INS]
    temperatures = [
        by_rank(file.loads["cooling"] - file.loads["heat"], weather[city].temperature.mean(axis=1))
        for file, city in zip(files, STAND_INS.values(), strict=True)
    ]
    types = np.array([day_type(day) for file in files for day in file.dates])
    for carrier in CARRIERS:
        load = np.concatenate([file.loads[carrier] for file in files])
        yield from fitted_rows(name, carrier, load, np.concatenate(temperatures), types, KNOTS, 0)


def baltimore_rows(
    name: str, folder: Path, read: Reader, weather: dict[str, WeatherYear]
) -> Iterator[str]:
    file = read(folder / f"{BALTIMORE_FILES.get(name, name)}.csv")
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
    types[holiday & (name != "school")] = "sunday"  # a school's long holidays stay in its mean
    need = (file.loads["cooling"] - file.loads["heat"]).sum(axis=1)
    warmth = np.empty(len(need))
    for kind in DAY_TYPES:
        # An empty office needs little in any weather, so days are ranked among their own kind.
        rank = need[types == kind].argsort(kind="stable").argsort()
        warmth[types == kind] = np.quantile(ranked, (rank + 0.5) / len(rank))
    for carrier in CARRIERS:
        yield from fitted_rows(
            name, carrier, file.loads[carrier], warmth, types, BALTIMORE_KNOTS, 1
        )


def small_hotel_rows(folder: Path, read: Reader) -> Iterator[str]:
    file = read(folder / "los_angeles_small_hotel.csv")
    quantiles = np.array([LOS_ANGELES.inv_cdf((day + 0.5) / 365) for day in range(365)])
    warmth = by_rank(file.loads["cooling"] - file.loads["heat"], quantiles)
    types = np.array([day_type(day) for day in file.dates])
    for carrier, load in file.loads.items():
        yield from fitted_rows("small-hotel", carrier, load, warmth, types, LOS_ANGELES_KNOTS, 1)


def house_rows(
    folder: Path, read: Reader, copenhagen: WeatherYear, others: list[str]
) -> Iterator[str]:
    daily = copenhagen.temperature.mean(axis=1)
    shapes: dict[tuple[int, str], np.ndarray] = {}
    for month, kind, use, *hours in csv.reader((folder / "HES_lp.csv").read_text().splitlines()):
        if kind in ("working_day", "holiday") and use in tuple(SURVEY_END_USES):
            shapes[int(month), kind] = shapes.get((int(month), kind), 0) + np.array(hours, float)
    used = np.array(
        [shapes[d.month - 1, "holiday" if d.weekday() > 4 else "working_day"] for d in COMMON_YEAR]
    )
    types = np.array([day_type(day) for day in COMMON_YEAR])
    used *= HOUSE_KWH / used.sum()
    yield from fitted_rows("house", "electricity", used, daily, types, HOUSE_KNOTS, 3)

    file = read(folder / "danish_house_heat.csv")
    heat, types = file.loads["heat"], np.array([day_type(day) for day in file.dates])
    yield from fitted_rows("house", "heat", heat, by_rank(-heat, daily), types, HOUSE_KNOTS, 2)
    for row in (row.split(",") for row in others if row.startswith("apartment,cooling,")):
        hours = (f"{HOUSE_SHARE_OF_BLOCK * float(kw):.2f}" for kw in row[4:])
        yield ",".join(["house", *row[1:4], *hours])


def all_building_rows(folder: Path, read: Reader, weather: dict[str, WeatherYear]) -> list[str]:
    rows = [row for name in BUILDING_FILES for row in building_rows(name, folder, read, weather)]
    rows += [row for name in BALTIMORE_FILES for row in baltimore_rows(name, folder, read, weather)]
    house = house_rows(folder, read, weather["copenhagen"], rows)
    shaped = [row for name in SHAPES for row in baltimore_rows(name, folder, read, weather)]
    return [*rows, *small_hotel_rows(folder, read), *house, *shaped]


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
        weather["copenhagen"] = read_epw(args.data / "weather" / COPENHAGEN_FILE)
        buildings = all_building_rows(args.data / "loads", read_loads, weather)
        on_clock = all_building_rows(args.data / "loads", read_on_clock, weather)
        climates += larnaca_rows(args.data / "weather" / "larnaca_monthly.csv")
        climates += climate_rows("copenhagen", weather["copenhagen"])
    except (InputError, OSError) as error:
        parser.exit(2, f"{error}\n")
    args.out.mkdir(parents=True, exist_ok=True)
    (args.out / "climates.csv").write_text("\n".join([CLIMATE_HEADER, *climates, ""]), "utf-8")
    (args.out / "buildings.csv").write_text("\n".join([BUILDING_HEADER, *buildings, ""]), "utf-8")
    lines = [ON_THE_CLOCK + BUILDING_HEADER, *on_clock, ""]
    (args.out / "buildings_summer_time.csv").write_text("\n".join(lines), "utf-8")


if __name__ == "__main__":
    main()
