"""How far a year that is completed from some months is from the true one.

Usage: part_years.py FOLDER, which holds loads/ (hourly CSV files), weather/ (with Gatwick's EPW)
and years/ (the Cambridge buildings). Each run of 3, 6 or 9 months is kept in turn, from each month
on, and the others are held out. The errors are of the whole year's energy and peak.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from from_bills import CLIMATES
from measure import print_table

from trigen.cases.demand.completion import completed
from trigen.cases.weather.climate import climate_year
from trigen.cases.weather.formats import read_weather
from trigen.cases.weather.hourly import WeatherYear

# The archive writes a gap as 0. Gas may rest in summer, so it is judged by its winter.
MOST_EMPTY_DAYS = 3
CAMBRIDGE_YEARS = ("2019", "2022")

Load = tuple[str, str, pd.Series, WeatherYear]


def simulated_and_danish(folder: Path) -> Iterator[Load]:
    for file in sorted((folder / "loads").glob("*.csv")):
        if climate := next((own for city, own in CLIMATES.items() if city in file.stem), None):
            group = "Danish house" if "danish" in file.stem else "DOE"
            for carrier, kw in pd.read_csv(file, index_col="time", parse_dates=True).items():
                yield group, str(carrier), kw, climate_year(climate)


def cambridge(folder: Path) -> Iterator[Load]:
    weather = read_weather(next((folder / "weather").glob("GBR*.epw")))
    table = pd.read_csv(next((folder / "years").glob("cambridge*")), index_col=0, parse_dates=True)
    for year in CAMBRIDGE_YEARS:
        for name, kw in table.loc[year].items():
            days, is_gas = kw.resample("D").sum(), "gas" in str(name)
            judged = days[days.index.month.isin([1, 2, 3, 11, 12])] if is_gas else days
            if len(kw) == 8760 and (judged <= 0).sum() <= MOST_EMPTY_DAYS:
                yield "Cambridge", "heat" if is_gas else "electricity", kw, weather


def repeated(load: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The nearest same weekday, as `part_year = "repeat"` takes it."""
    apart = np.flatnonzero(known) - np.arange(len(load))[:, np.newaxis]
    distance = np.minimum(apart % 365, -apart % 365) + 1000 * (apart % 7 > 0)
    return load[known][distance.argmin(axis=1)]


def errors(carrier: str, kw: pd.Series, weather: WeatherYear, months: int) -> Iterator[list[float]]:
    load = kw.to_numpy().reshape(-1, 24)
    dates: list[date] = list(kw.index[::24].date)
    warmth = weather.temperature[weather.rows(dates)].mean(axis=1)
    for first in range(12):
        known = np.array([(day.month - 1 - first) % 12 < months for day in dates])
        year = completed(load * known[:, np.newaxis], known, dates, warmth, carrier)
        ratios = (year.sum() / load.sum(), year.max() / load.max())
        yield [abs(ratio - 1) for ratio in (*ratios, repeated(load, known).sum() / load.sum())]


def main(folder: Path) -> None:
    found = defaultdict(list)
    for group, carrier, kw, weather in (*cambridge(folder), *simulated_and_danish(folder)):
        for months in (3, 6, 9):
            found[group, carrier, months] += errors(carrier, kw, weather, months)
    rows = []
    for (group, carrier, months), own in found.items():
        energy, peak, copied = np.array(own).T
        cells = [f"{energy.min():.1%}"]
        cells += [f"{f(e):.0%}" for e in (energy, peak, copied) for f in (np.median, np.max)]
        rows.append([f"{group}, {carrier} ({len(own) // 12})", str(months), *cells])
    headers = ["Loads", "Months", "Energy: best", "median", "worst", "Peak: median", "worst"]
    print_table([*headers, "Repeated: median", "worst"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
