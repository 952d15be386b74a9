"""Ranking entries by grey relational analysis, and how firm the ranking is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...cases import InputError
from ...cases.messages import quoted
from ...cases.reading.tables import Table
from .ahp import DEFAULT_CRITERIA, Weighting, find_name
from .choice import ROUNDING, min_max_scale

DISTINGUISHING = 0.5
DRAWS, SEED, WEIGHT_FACTOR = 10_000, 0, 2
SCORES = ("grade", "share_first", "share_top_three")
_TIE = 1e-9
_GRADES_AT_ONCE = 2_000_000

_FRONT = ("point", "cost", "emissions_kg", "gap", "status")
_IDENTIFIERS = {"point", "rank", "id", "no", "no.", "#", "index", "name", "case", "column 1"}
_HIGHER_IS_BETTER = {
    **dict.fromkeys(("opexs", "ces", "pes", "oep", "oef", "oem", "efficiency", "npv", "irr"), True),
    **dict.fromkeys(("cost", "price", "opex", "capex", "lcoe", "payback"), False),
    **dict.fromkeys(("emissions", "emission", "co2"), False),
}


@dataclass(frozen=True, eq=False)
class Ranking:
    table: pd.DataFrame
    """Best first: `rank`, the entries' own columns and `SCORES`."""
    maximise: dict[str, bool]
    """By criterion, whether higher is better."""
    weighting: Weighting
    scaling: str
    groups: dict[str, list[tuple[str, float]]]
    """For each label that repeats: its values with their mean grades, best first."""
    notes: list[str]


def rank(
    entries: pd.DataFrame,
    maximise: dict[str, bool],
    weighting: Weighting,
    labels: Sequence[str] = (),
    scaling: str = "ratio",
) -> Ranking:
    """The scores follow the last criterion's column. Entries that tie share a rank."""
    values = entries[list(maximise)].to_numpy(dtype=float)
    weights = np.array([weighting.weights[name] for name in maximise])
    coefficients = grey_coefficients(values, list(maximise.values()), scaling)
    grades = coefficients @ weights
    table = entries.copy()
    after = max(map(table.columns.get_loc, maximise)) + 1
    for offset, score in enumerate((grades, *firmness(coefficients, weights))):
        table.insert(after + offset, SCORES[offset], score)
    table.insert(0, "rank", 1 + np.searchsorted(np.sort(-grades), -grades - _TIE))
    table = table.sort_values("rank", kind="stable", ignore_index=True)
    groups = {
        label: list(table.groupby(label, sort=False)["grade"].mean().nlargest(len(table)).items())
        for label in labels
        if 1 < table[label].nunique() < table[label].count()
    }
    return Ranking(table, maximise, weighting, scaling, groups, _notes(values, maximise, scaling))


def grey_coefficients(values: np.ndarray, maximise: Sequence[bool], scaling: str) -> np.ndarray:
    """From 1 at a criterion's best to 1/3 at the table's widest shortfall, or where undefined."""
    if scaling not in ("ratio", "minmax"):
        raise InputError(f"scaling {quoted(scaling)}: choose ratio or minmax")
    defined = ~np.isnan(values)
    shortfall = np.zeros(values.shape)
    for j in np.flatnonzero(defined.any(axis=0)).tolist():
        shortfall[defined[:, j], j] = _shortfall(values[defined[:, j], j], maximise[j], scaling)
    # The reference is each criterion's best, so the least shortfall of the usual formula is 0.
    relative = shortfall / shortfall.max() if shortfall.max() > ROUNDING else 0 * shortfall
    return DISTINGUISHING / (np.where(defined, relative, 1) + DISTINGUISHING)


def firmness(coefficients: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shares of plausible weights under which each entry is first, and in the top three."""
    exponents = np.random.default_rng(SEED).uniform(-1, 1, (DRAWS, len(weights)))
    draws = weights * WEIGHT_FACTOR**exponents
    draws /= draws.sum(axis=1, keepdims=True)
    first, top_three = np.zeros((2, len(coefficients)))
    for batch in np.array_split(draws, 1 + DRAWS * len(coefficients) // _GRADES_AT_ONCE):
        grades = batch @ coefficients.T
        first += _places_won(grades, 1)
        top_three += _places_won(grades, min(3, len(coefficients)))
    return (first / DRAWS).round(12), (top_three / DRAWS).round(12)


def _places_won(grades: np.ndarray, places: int) -> np.ndarray:
    """Entries that tie for the last of the places divide what is left of them."""
    cut = np.partition(grades, -places, axis=1)[:, [-places]]
    above, level = grades > cut + _TIE, abs(grades - cut) <= _TIE
    left = places - above.sum(axis=1, keepdims=True)
    return (above + level * left / level.sum(axis=1, keepdims=True)).sum(axis=0)


def _has_ratio(column: np.ndarray, maximise: bool) -> bool:
    return bool(column.min() >= 0 if maximise else column.min() > 0)


def _shortfall(column: np.ndarray, maximise: bool, scaling: str) -> np.ndarray:
    if scaling == "ratio" and not maximise and _has_ratio(column, maximise):
        return 1 - column.min() / column
    # With zero in the range, min-max is the ratio x / best, and goes on smoothly below zero.
    padded = np.append(column, 0) if scaling == "ratio" else column
    scaled = min_max_scale(padded[:, None], [maximise])[: len(column), 0]
    return scaled - scaled.min()


def _notes(values: np.ndarray, maximise: dict[str, bool], scaling: str) -> list[str]:
    notes = []
    for name, column in zip(maximise, values.T, strict=True):
        known = column[~np.isnan(column)]
        if not known.size:
            notes.append(f"{name} is undefined for every entry, so it has no say in the order")
            continue
        if known.size < column.size:
            notes.append(
                f"{name} is undefined for {column.size - known.size} of {column.size} entries, "
                "which get the lowest score on it"
            )
        if scaling == "ratio" and not _has_ratio(known, maximise[name]):
            notes.append(
                f"{name} goes down to {known.min():.3g}, where a ratio to the best has no "
                "meaning, so it is scaled by its range, taken to include zero"
            )
    return notes


@dataclass(frozen=True)
class Columns:
    """The part that each column of a user's table plays."""

    maximise: dict[str, bool]
    labels: list[str]
    unused: list[str]

    def entries(self, table: Table) -> pd.DataFrame:
        """Numeric labels go last, where a second reading will not take them for criteria."""
        last = [n for n in self.labels if table.holds_numbers(n) and not _is_identifier(n)]
        return pd.DataFrame(
            {name: table.texts(name) for name in self.labels if name not in last}
            | {name: np.array(table.numbers(name), dtype=float) for name in self.maximise}
            | {name: table.texts(name) for name in last}
        )


def pick_columns(
    table: Table,
    maximise: Sequence[str] = (),
    minimise: Sequence[str] = (),
    only: Sequence[str] = (),
    for_front: bool = False,
) -> Columns:
    """`for_front` reads the rows as a front: objectives are lower-is-better unless known."""
    higher, lower, chosen = (_named(table, names) for names in (maximise, minimise, only))
    if both := [name for name in higher if name in lower]:
        raise InputError(f"{table.path}: {quoted(both[0])} cannot be maximised and minimised")
    usual, labels = _usual_columns(table, for_front)
    named = [*chosen, *higher, *lower]
    if not chosen:
        named = [n for n in table.header if n in named or (n in usual and not (higher and lower))]
    if not named:
        raise InputError(f"{table.path}: no column holds numbers to compare, such as 1200.5 or 24%")
    otherwise = bool(lower) if higher or lower else not for_front
    directions = {
        name: name in higher or (name not in lower and _is_higher_better(name, otherwise))
        for name in named
    }
    labels = [name for name in labels if name not in directions]
    return Columns(directions, labels, [n for n in usual if n not in directions])


def _named(table: Table, names: Sequence[str]) -> list[str]:
    parts = [p for name in names for p in ([name] if name in table.header else name.split(","))]
    return [find_name(part, table.header, f"{table.path}: header") for part in parts]


def _usual_columns(table: Table, for_front: bool) -> tuple[list[str], list[str]]:
    """The criteria and the labels, where the user names none."""
    header = table.header
    if tuple(header[: len(_FRONT)]) == _FRONT:
        has_savings = all(name in header for name in DEFAULT_CRITERIA)
        return list(DEFAULT_CRITERIA if has_savings and not for_front else _FRONT[1:3]), ["point"]
    candidates = header
    if {"rank", *SCORES} <= set(header):  # a ranking of our own
        candidates = header[: header.index("grade")]
        header = [name for name in header if name not in ("rank", *SCORES)]
    criteria = [
        name
        for name in candidates
        if name.casefold() in DEFAULT_CRITERIA
        or (table.holds_numbers(name) and not _is_identifier(name))
    ]
    return criteria, [name for name in header if name not in criteria and any(table.texts(name))]


def _is_identifier(name: str) -> bool:
    return name.casefold() in _IDENTIFIERS


def _is_higher_better(name: str, otherwise: bool) -> bool:
    """Known by its name, with or without a unit: `cost`, `Cost (USD)`, `emissions_kg`."""
    bare = name.casefold().replace("[", "(").partition("(")[0].strip().removesuffix("_kg")
    return _HIGHER_IS_BETTER.get(bare, otherwise)
