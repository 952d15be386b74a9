"""A study as a grid, whose axes are its varied keys, its cases and the scenarios."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from ...cases import Case
from ...cases.loading import split_key
from ..decision.front_columns import MONEY, REAL_YEAR, meaning
from ..results.result import Result
from ..results.study import Study
from .words import SCENARIOS

_LONGEST_LABEL = 24
_PLAIN_TABLES = ("units", "fuels", "carriers", "finance", "time")


@dataclass(frozen=True)
class Quantity:
    column: str
    title: str
    unit: str
    factor: float = 1
    """Turns the column's values into `unit`."""


@dataclass(frozen=True)
class Axis:
    column: str
    title: str
    unit: str
    labels: dict[str, str]
    """By value as it is in the table, in the order in which they are drawn."""
    numbers: list[float] | None = None
    """The values, if all are numbers."""

    @property
    def heading(self) -> str:
        return self.title + f" ({self.unit})" * bool(self.unit)

    def phrase(self, value: str) -> str:
        """Such as `gas price 0.04 USD/kWh`."""
        if self.column in ("case", "scenario"):
            return self.labels[value] + " plant" * (self.column == "scenario")
        return f"{self.title} {self.labels[value]}" + f" {self.unit}" * bool(
            self.unit and self.numbers
        )


@dataclass(frozen=True, eq=False)
class Grid:
    table: pd.DataFrame
    keys: list[Axis]
    cases: Axis
    scenarios: Axis
    totals: list[Quantity]
    """Cost, CO2 and NPV."""
    real_year: list[Quantity]
    """Empty unless the study replayed its recommended plants."""
    criteria: list[Quantity]
    sizes: list[Quantity]
    """Of the units that some entry builds. Those that never differ come last."""
    letters: dict[str, str]
    """What each letter stands for, of values that are too long for an axis."""

    @property
    def axes(self) -> list[Axis]:
        return [*self.keys, self.cases, self.scenarios]

    @property
    def run_axes(self) -> list[Axis]:
        """Those that tell one run from another."""
        has_cases = len(self.cases.labels) > 1 or not self.keys
        return [self.cases] * has_cases + self.keys

    def run_name(self, place: Mapping[str, str]) -> str:
        return ", ".join(own.phrase(place[own.column]) for own in self.run_axes)

    def rows(self, held: Mapping[str, str]) -> pd.DataFrame:
        return self.table[(self.table[list(held)] == pd.Series(held)).all(axis=1)]

    def values(self, column: str, across: Axis, down: Axis, held: Mapping[str, str]) -> np.ndarray:
        """A row for each value of `down`. NaN where a run failed."""
        grid = self.rows(held).pivot(index=down.column, columns=across.column, values=column)
        return grid.reindex(index=list(down.labels), columns=list(across.labels)).to_numpy(float)


def quantity(column: str, cases: Sequence[Case], names: Mapping[str, str]) -> Quantity:
    """Of a front's column. Its unit keeps the mark `MONEY` where the currency belongs."""
    own, (family, _, unit) = meaning(column), column.partition(".")
    assert own is not None
    if own.unit == "t/year" and any(case.years_differ for case in cases):
        own = own._replace(unit="t/mean year")
    if family != "size":
        return Quantity(column, names.get(column, own.title), own.unit, own.factor)
    measures = (case.stated_units[unit].size_unit for case in cases if unit in case.stated_units)
    return Quantity(column, names.get(unit, in_words(unit)), " or ".join(dict.fromkeys(measures)))


def in_words(name: str) -> str:
    return name.replace("_", " ").strip() or name


def in_currency(unit: str, currencies: Sequence[str]) -> str:
    return unit.replace(MONEY, " or ".join(dict.fromkeys(currencies)))


def grid_of(study: Study, results: Sequence[Result], names: Mapping[str, str]) -> Grid:
    """`names` has the user's own words for any key, value, case, unit or column."""
    assert study.ranking is not None
    table, cases = study.ranking.table, [result.case for result in results]
    runs = [(case.name, case.varied) for case in study.cases]
    runs += [(own.name, own.varied) for own in study.failures if own.stage == "solve"]
    letters: dict[str, str] = {}
    keys = [
        _key_axis(key, [varied[key] for _, varied in runs], cases, names, letters)
        for key in study.cases[0].varied
    ]
    currency = dict(zip(table["case"], table["currency"], strict=True))
    is_mixed = len(set(currency.values())) > 1
    case_labels = {
        name: names.get(name, name) + f" ({currency.get(name)})" * (is_mixed and name in currency)
        for name, _ in runs
    }
    scenarios = {
        n: names.get(n, own) for n, own in SCENARIOS.items() if n in set(table["scenario"])
    }

    built = [name for name in table if name.startswith("size.") and table[name].any()]

    def quantities(columns: Sequence[str]) -> list[Quantity]:
        return [quantity(name, cases, names) for name in columns]

    return Grid(
        table,
        keys,
        Axis("case", "Case", "", case_labels),
        Axis("scenario", "Plant", "", scenarios),
        quantities([name for name in ("cost", "emissions_kg", "npv") if table[name].notna().any()]),
        quantities([name for name in REAL_YEAR if name in table]),
        quantities(list(study.ranking.maximise)),
        quantities(sorted(built, key=lambda name: table[name].nunique() == 1)),
        letters,
    )


def _key_axis(
    key: str,
    values: list[str],
    cases: Sequence[Case],
    names: Mapping[str, str],
    letters: dict[str, str],
) -> Axis:
    values, parts = list(dict.fromkeys(values)), split_key(key)
    numbers = pd.to_numeric(pd.Series(values), errors="coerce")
    if is_numeric := bool(np.isfinite(numbers).all()):
        values = [values[place] for place in numbers.argsort()]
    short = [_short(value) for value in values]
    labels = {}
    for value, label in zip(values, short, strict=True):
        if len(label) > _LONGEST_LABEL or short.count(label) > 1:
            label = next(letter for letter in _letters() if letter not in letters)
            letters[label] = value
        labels[value] = names.get(value, names.get(label, label))
    title = " ".join(map(in_words, parts[parts[0] in _PLAIN_TABLES and len(parts) > 1 :]))
    units = {_unit_of_key(parts, case) for case in cases}
    unit = units.pop() if len(units) == 1 else ""
    title = names.get(key, title.removesuffix(" per tonne") if unit else title)
    return Axis(key, title, unit, labels, sorted(map(float, numbers)) if is_numeric else None)


def _short(value: str) -> str:
    """Without quotes, and of a file only its name."""
    text = value[1:-1] if re.fullmatch(r"""(["']).+\1""", value) else value
    return PureWindowsPath(text).name if re.search(r"[/\\].*\.[A-Za-z]+$", text) else text


def _letters() -> Iterator[str]:
    for lap in count():
        yield from (f"{letter}{lap or ''}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ")


def _unit_of_key(parts: list[str], case: Case) -> str:
    """Of the keys that are varied most."""
    match parts:
        case ["grid", "import_price" | "export_price"]:
            return f"{case.currency}/kWh"
        case ["grid", "emission_factor"]:
            return "kg/kWh"
        case ["fuels", name, "price"] if name in case.fuels:
            return f"{case.currency}/{case.fuels[name].per}"
        case ["finance", "carbon_price_per_tonne"]:
            return f"{case.currency}/t"
        case ["units", name, key] if unit := case.stated_units.get(name):
            if key == "capital_cost" and unit.capital_exponent == 1:
                return f"{case.currency}/{unit.size_unit}"
            if key in ("size", "min_size", "max_size"):
                return str(unit.size_unit)
    return ""
