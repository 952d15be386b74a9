"""For each load file, the cheapest plant sized on its twelve bills, beside that sized on its hours.

Usage: from_bills.py FOLDER [BUILDING], where FOLDER/loads holds hourly CSV files with a `time`
column. Both plants are run through the file's own year. With BUILDING, that shape stands for all.
"""

import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd
from measure import print_table

from trigen import run_case
from trigen.cases import Case, build_year, load_case
from trigen.postprocess import Result
from trigen.workflows.replay import replay

# No weather comes with the files, so each city has the nearest built-in climate.
CLIMATES = {
    "atlanta": "shanghai", "baltimore": "shanghai", "chicago": "beijing", "houston": "xiamen",
    "los_angeles": "larnaca", "danish": "copenhagen",
}  # fmt: skip
BUILDINGS = ("small-hotel", "hotel", "hospital", "office", "apartment", "house")
TYPICAL_DAYS = 6
CHILLER_COP = 4.55


def case_of(file: Path, demand: list[str]) -> Case:
    """At Beijing's prices, with an office's generous size limits."""
    climate = next(climate for city, climate in CLIMATES.items() if city in file.stem)
    keys = [*demand, f"weather.climate={climate}", f"time.typical_days={TYPICAL_DAYS}"]
    return load_case("beijing-office", keys)


def building_of(file: Path) -> str:
    own = next(name for name in BUILDINGS if name in file.stem.replace("_", "-"))
    return (*sys.argv[2:], own)[0]


def cheapest(file: Path, demand: list[str]) -> Result:
    with tempfile.TemporaryDirectory() as out:
        return run_case(case_of(file, demand), out, jobs=1, objective="cost", replay=False)


def from_bills(file: Path, with_peaks: bool) -> Result:
    hours = pd.read_csv(file, index_col="time", parse_dates=True)
    months = hours.groupby(hours.index.to_period("M"))
    keys = [
        f"demand.building={building_of(file)}",
        "demand.annual_mwh.heat=0",
    ]  # no bills, no demand
    with tempfile.TemporaryDirectory() as folder:
        for carrier in hours:
            peaks = {"peak kW": months[carrier].max()} if with_peaks else {}
            bills = pd.DataFrame({"kWh": months[carrier].sum()} | peaks)
            bills.to_csv(path := Path(folder, f"{carrier}.csv"), index_label="month")
            keys.append(f"demand.{carrier}.bills={path}")
        return cheapest(file, keys)


def row(file: Path) -> list[str]:
    metered = cheapest(file, [f"demand.file={file}"])
    billed = (from_bills(file, peaks) for peaks in (True, False))
    true, *others = (replay(replace(plant, year=metered.year)) for plant in (metered, *billed))
    demand_kwh = sum(true.year.annual(true.year.demand(name)) for name in true.year.carriers)
    cells, best = [file.stem], true.summary()["cost"]
    for run in (true, *others):
        figures = run.summary()
        unmet = sum(own["kwh"] for own in figures["unmet"].values())
        excess = f" ({figures['cost'] / best - 1:+.2%})" * (run is not true)
        cells += [f"{figures['cost']:,.0f}{excess}", f"{unmet / demand_kwh:.3%}"]
    return cells


def split_row(file: Path) -> list[str]:
    """How much of the true cooling is found in electricity bills that include the chillers."""
    hours = pd.read_csv(file, index_col="time", parse_dates=True)
    billed = (hours["electricity"] + hours["cooling"] / CHILLER_COP).rename("kWh")
    with tempfile.TemporaryDirectory() as folder:
        billed.groupby(hours.index.to_period("M")).sum().to_csv(path := Path(folder, "bills.csv"))
        keys = [f"demand.building={building_of(file)}", f"demand.electricity.bills={path}"]
        keys.append(f"demand.electricity.includes.cooling={CHILLER_COP}")
        year = build_year(case_of(file, keys))
    return [file.stem, f"{year.demand('cooling').sum() / hours['cooling'].sum():.0%}"]


def main() -> None:
    warnings.simplefilter("ignore")
    files = sorted(Path(sys.argv[1], "loads").resolve().glob("*.csv"))
    years = [file for file in files if file.read_bytes().startswith(b"time,")]
    plants = ("Sized on its hours", "On bills with peaks", "On bills without")
    print_table(("Building", *(h for name in plants for h in (name, "Unmet"))), map(row, years))
    cooled = [file for file in years if "cooling" in pd.read_csv(file, nrows=0)]
    print_table(("Building", "Cooling found"), map(split_row, cooled))


if __name__ == "__main__":
    main()
