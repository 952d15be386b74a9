"""What the printed tables hold. Each function gives LaTeX by the name of its file."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from ...cases import Case, InputError
from ...cases.reading.tables import read_table
from ...cases.schema.meter import ReadingOptions
from ..decision.ahp import Weighting
from ..futures.words import risk_header
from ..results.result import Result
from ..sweeps.grid import Grid, Quantity, in_currency, quantity
from .latex import Column, numbers, table

_MONEY = ("investment", "cost", "emissions_kg", "npv", "irr", "payback_years")
_UNITS_A_TABLE = 10
_AGAINST = "NPV, IRR and payback are against the baseline."


def front_tables(result: Result, of: str, names: Mapping[str, str]) -> dict[str, str]:
    """`of` names the case in the captions."""
    front, case = result.front, result.case
    points = [f"{n}{'*' * (n == result.recommended)}" for n in range(len(front))]
    star = "The star marks the recommended plant."
    shown = [*_MONEY, *["primary_energy_kwh"] * ("primary_energy" in case.objectives), "gap"]
    shown[2:2] = ["risk"] * bool(risk_header(case))
    rows, first, caption = front, points, f"The front of {of}. {star}"
    if result.baseline:
        totals = ("cost", "emissions_kg", "primary_energy_kwh")
        usual = pd.DataFrame([{name: getattr(result.baseline.accounts, name) for name in totals}])
        rows, first = pd.concat([front, usual]), [*points, names.get("Baseline", "Baseline")]
        caption += f" {_AGAINST}"
    figures = _figures(rows, _quantities(rows, shown, case, names), [case.currency])
    built = [name for name in front if name.startswith("size.") and front[name].any()]
    sizes = _figures(front, _quantities(front, built, case, names), [])
    return {
        "front-table": table("front", caption, [Column("Point", first, is_text=True), *figures])
    } | _size_tables(
        "sizes",
        f"Sizes along the front of {of}. {star}",
        [Column("Point", points, "", True)],
        sizes,
    )


def options_table(path: Path, case: Case, names: Mapping[str, str]) -> dict[str, str]:
    read = read_table(path, ReadingOptions(decimal="."))
    if "option" not in read.header:
        raise InputError(f"{path}: header: the column option is missing")
    shown = [name for name in (*_MONEY, "unmet_kwh") if name in read.header]
    rows = pd.DataFrame({name: read.numbers(name) for name in shown}, dtype=float)
    options = [names.get(name, name) for name in read.texts("option")]
    is_baseline = [name == "baseline" for name in read.texts("option")]
    rows.loc[is_baseline, rows.columns.isin(["npv", "irr", "payback_years"])] = None
    figures = _figures(rows, _quantities(rows, shown, case, names), [case.currency])
    caption = f"The options for {names.get(case.name, case.name)}. {_AGAINST}"
    return {"options": table("options", caption, [Column("Option", options, "", True), *figures])}


def study_tables(
    grid: Grid, weighting: Weighting, scenario: str, names: Mapping[str, str]
) -> dict[str, str]:
    """The ranking, and the figures and sizes of each run's plant of this scenario."""
    rows, currencies = grid.table, list(grid.table["currency"])
    letters = "".join(f" {letter} is {value}." for letter, value in grid.letters.items())
    weights = ", ".join(f"{q.title} ({weighting.weights[q.column]:.0%})" for q in grid.criteria)
    loses = (rows["npv"][rows["rank"] == 1] < 0).any()
    caption = f"Ranking on {weights}." + " A plant in first place loses money." * bool(loses)
    plants = [grid.scenarios.labels[name] for name in rows["scenario"]]
    ranking = [
        Column("Rank", [str(rank) for rank in rows["rank"]]),
        *_run_columns(grid, rows),
        Column("Plant", plants, is_text=True),
        *_figures(rows, list(dict.fromkeys(grid.totals + grid.criteria)), currencies),
        Column("Grade", numbers(rows["grade"], 3)),
    ]
    runs = grid.rows({"scenario": scenario})
    for own in reversed(grid.run_axes):
        places = {value: place for place, value in enumerate(own.labels)}
        runs = runs.iloc[runs[own.column].map(places).argsort(kind="stable")]
    each = f"{grid.scenarios.labels[scenario]} plant of each run"
    money = [quantity(n, [], names) for n in ("irr", "payback_years") if runs["npv"].notna().any()]
    real = [own for own in grid.real_year if runs[own.column].notna().any()]
    figures = _figures(runs, [*grid.totals, *money, *real], currencies)
    first = _run_columns(grid, runs)
    return {
        "ranking": table("ranking", f"{caption} NPV is against the baseline.{letters}", ranking),
        "runs": table("runs", f"The {each}. {_AGAINST}{letters}", [*first, *figures]),
    } | _size_tables(
        "run-sizes", f"Sizes of the {each}.{letters}", first, _figures(runs, grid.sizes, [])
    )


def _quantities(
    rows: pd.DataFrame, columns: Sequence[str], case: Case, names: Mapping[str, str]
) -> list[Quantity]:
    return [quantity(name, [case], names) for name in columns if name in rows]


def _figures(
    rows: pd.DataFrame, quantities: Sequence[Quantity], currencies: Sequence[str]
) -> list[Column]:
    columns = []
    for own in quantities:
        is_payback = own.column.endswith("payback_years")
        digits = 3 if own.column == "gap" else 1 if own.unit == "%" or is_payback else None
        cells = numbers(own.factor * rows[own.column].astype(float), digits)
        if is_payback and "npv" in rows:
            never = rows[own.column].isna() & rows["npv"].notna()
            cells = ["never" if no else cell for cell, no in zip(cells, never, strict=True)]
        columns.append(Column(own.title, cells, in_currency(own.unit, currencies)))
    return columns


def _run_columns(grid: Grid, rows: pd.DataFrame) -> list[Column]:
    return [
        Column(own.title, [own.labels[v] for v in rows[own.column]], own.unit, not own.numbers)
        for own in grid.run_axes
    ]


def _size_tables(
    name: str, caption: str, first: list[Column], sizes: list[Column]
) -> dict[str, str]:
    """More than one, if there are too many units for the page's width."""
    tables = {}
    for number, start in enumerate(range(0, len(sizes), _UNITS_A_TABLE), 1):
        own = name + f"-{number}" * (number > 1)
        tables[own] = table(own, caption, [*first, *sizes[start : start + _UNITS_A_TABLE]])
    return tables
