"""Ranking entries by grey relational analysis, and how firm the ranking is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...cases import InputError
from ...cases.messages import quoted
from ..figures import amount
from .ahp import DEFAULT_CRITERIA, Weighting
from .choice import ROUNDING, min_max_scale
from .front_columns import blanks_filled

DISTINGUISHING = 0.5
DRAWS, SEED, WEIGHT_FACTOR = 10_000, 0, 2
SCORES = ("grade", "share_first", "share_top_three")
_TIE = 1e-9
_GRADES_AT_ONCE = 2_000_000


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
    of_fronts: bool = False,
) -> Ranking:
    """The scores follow the last criterion's column. Entries that tie share a rank.

    With `of_fronts`, the entries are points of fronts, where it is known what a blank means.
    """
    stated = entries[list(maximise)].astype(float)
    scored = stated.copy()
    for name in (name for name in maximise if of_fronts and name not in DEFAULT_CRITERIA):
        scored[name] = blanks_filled(stated[name], maximise[name], entries.get("npv"))
    values = scored.to_numpy()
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
    notes = _notes(stated, scored, maximise, scaling)
    return Ranking(table, maximise, weighting, scaling, groups, notes)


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


def _notes(
    stated: pd.DataFrame, scored: pd.DataFrame, maximise: dict[str, bool], scaling: str
) -> list[str]:
    notes = []
    for name, higher in maximise.items():
        known = stated[name].dropna().to_numpy()
        if scored[name].isna().all():
            notes.append(f"{name} is undefined for every entry, so it has no say in the order")
            continue
        if known.size < len(stated):
            but = ", unless they lose no money" * (
                name == "irr" and bool(scored[name].notna().all())
            )
            notes.append(
                f"{name} is undefined for {len(stated) - known.size} of {len(stated)} entries, "
                f"which get the lowest score on it{but}"
            )
        if scaling == "ratio" and known.size and not _has_ratio(known, higher):
            notes.append(
                f"{name} goes down to {amount(known.min())}, where a ratio to the best has no "
                "meaning, so it is scaled by its range, taken to include zero"
            )
    return notes
