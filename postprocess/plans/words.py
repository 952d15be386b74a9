"""A plan in plain words, and its tables as they are shown."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...cases import Case
from ...cases.stages.staging import staging_of
from ..figures import amount, listed, percent
from ..money.life import Life
from .tables import calendar_table, stage_table, vintage_table

Rows = list[tuple[str, ...]]
"""A header, and then the rows."""


def steps(case: Case, life: Life) -> dict[int, str]:
    """By calendar year, what is done in it."""
    deeds: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    first, vintages = case.finance.start_year or 0, vintage_table(life).to_dict("records")
    for name, unit in case.stated_units.items():
        kept = sum(row["size"] for row in vintages if row["unit"] == name)
        if unit.existing and (gone := unit.size * len(case.members(name)) - kept) > 1e-9 * kept:
            deeds[first]["take out"].append(f"{name} ({amount(gone)} {unit.size_unit})")
    for row in vintages:
        text = f"{row['unit'].removesuffix('#kW')} ({_size(row)})"
        if pd.notna(row["retired"]):
            deeds[row["retired"]]["take out"].append(text)
        for year in map(int, row["renewed"].split()):
            deeds[year]["renew"].append(text)
    for row in _purchases(vintages):
        deeds[row["built"]]["build"].append(f"{row['unit'].removesuffix('#kW')} ({_size(row)})")
    return {
        year: "; ".join(f"{deed} {listed(units)}" for deed, units in sorted(of_year.items()))
        for year, of_year in sorted(deeds.items())
    }


def _purchases(vintages: list[Any]) -> list[Any]:
    """What is bought together is one order, however long each part of it is kept."""
    orders: dict[tuple[str, int], Any] = {}
    for row in (row for row in vintages if pd.notna(row["built"])):
        if order := orders.get(key := (row["unit"], row["built"])):
            count = None if pd.isna(row["count"]) else order["count"] + row["count"]
            order |= {"size": order["size"] + row["size"], "count": count}
        else:
            orders[key] = dict(row)
    return list(orders.values())


def plan_words(case: Case, life: Life) -> str:
    return (
        ". ".join(f"{year}: {deeds}" for year, deeds in steps(case, life).items()) or "nothing new"
    )


def step_sentences(case: Case, life: Life) -> Iterator[str]:
    """What to order now, and what comes later."""
    first = case.finance.start_year or 0
    for year, deeds in ({first: "order nothing"} | steps(case, life)).items():
        spent = life.spent(year - first)
        price = f" Building costs {amount(spent)} {case.currency}." * bool(spent)
        yield f"{'Now, for ' if year == first else 'In '}{year}: {deeds}.{price}"


def capacity_rows(case: Case, life: Life) -> Rows:
    years = staging_of(case).years[:-1]
    rows: Rows = [("Unit", "Vintage", *map(str, years))]
    for row in vintage_table(life).to_dict("records"):
        since = years[0] if pd.isna(row["built"]) else row["built"]
        until = math.inf if pd.isna(row["retired"]) else row["retired"]
        sizes = (_size(row) * (since <= year < until) for year in years)
        vintage = "existing" if pd.isna(row["built"]) else str(since)
        rows.append((row["unit"].removesuffix("#kW"), vintage, *sizes))
    return rows


def stage_rows(case: Case, life: Life, usual: Life | None) -> Rows:
    money, table = case.currency, stage_table(case, life)
    columns = {
        "Stage": [
            f"{year}" + f"–{year + math.ceil(span) - 1}" * (span > 1)
            for year, span in zip(table["year"], table["years"], strict=True)
        ],
        f"To build, {money}": _shown(table["investment"]),
        f"Running, {money}/year": _shown(table["running_cost"]),
        **({"Upkeep by size": _shown(table["upkeep"])} if table["upkeep"].any() else {}),
        "t CO2/year": _shown(table["emissions_kg"] / 1000),
    }
    if is_limited := table["limit_kg"].notna().any():
        columns["Limit, t"] = _shown(table["limit_kg"].astype(float) / 1000)
        columns[f"Fine, {money}/year"] = _shown(table["fine"])
    if usual:
        columns["Doing nothing, t"] = [amount(y.accounts.emissions_kg / 1000) for y in usual.years]
    if usual and is_limited:
        columns["Its fine"] = [amount(year.accounts.costs.get("fine", 0)) for year in usual.years]
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def calendar_rows(case: Case, life: Life, usual: Life | None) -> Rows:
    table = calendar_table(life, usual)
    names = {"plant": "Plant", "running": "Running and tax", "fine": "Fine", "net": "In all"}
    columns = {f"Year ({case.currency})": list(map(str, table.index))}
    columns |= {label: _shown(table[key]) for key, label in names.items() if table[key].any()}
    if usual:
        columns["Gain over doing nothing"] = _shown(table["gain"])
        columns["So far"] = _shown(table["gain"].cumsum())
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def replay_rows(case: Case, replay: dict[str, Any]) -> Rows:
    """From a plan's replay."""
    error = "Error of estimate"
    rows: Rows = [
        ("Stage", f"Running, {case.currency}/year", error, "t CO2/year", error, "Fine", "Unmet kWh")
    ]
    for stage in replay["stages"]:
        cost = amount(stage["cost"]), percent(stage["cost_error"], 2)
        tonnes = amount(stage["emissions_kg"] / 1000), percent(stage["emissions_error"], 2)
        fine, unmet = stage["costs"].get("fine", 0), sum(c["kwh"] for c in stage["unmet"].values())
        rows.append((str(stage["year"]), *cost, *tonnes, amount(fine), amount(unmet)))
    return rows


def _shown(values: pd.Series) -> list[str]:
    """Beside the column's greatest figure, what is only rounding reads as 0."""
    noise = 1e-7 * values.abs().max()
    return ["-" if pd.isna(v) else amount(v * (abs(v) > max(noise, 1e-4))) for v in values]


def _size(row: Any) -> str:
    if pd.isna(row["count"]):
        return f"{amount(row['size'])} {row['measure']}"
    return f"{row['count']} × {amount(row['size'] / row['count'])} {row['measure']}"
