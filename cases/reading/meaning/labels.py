"""Which rows to read, where a file stacks several registers, meters or price areas."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ...messages import hint, quoted
from ...schema.base import CARRIERS
from ..layout import Records
from .headers import carriers_named, is_just, role_of
from .words import folded, says

_MOST_ADDED = 50
# Fewer repeats than this share are slips, or the night on which clocks go back.
_STACKED_SHARE = 0.05

Groups = dict[str, np.ndarray]
"""By label, the rows of each series that is to be added."""


def row_groups(records: Records, index: int, carrier: str | None, notes: list[str]) -> Groups:
    """Without a carrier the values are rates, which are neither guessed at nor added."""
    rows, stated = stated_rows(records)
    filled = records.filled(index)
    labels = [n for n in records.labels if n != index and n not in stated]
    for place in labels if carrier else ():
        if carrier and place not in records.numeric and not says(records.names[place], "status"):
            rows = _fit_for(records, index, place, rows, carrier, notes)
    if carrier and _repeats(records, rows & filled, stated) < _repeats(records, rows & filled, []):
        parting = stated
    else:
        labels, parting = labels + stated * (carrier is None), []
    while (left := _repeats(records, rows & filled, parting)) > _STACKED_SHARE:
        after = {n: _repeats(records, rows & filled, [*parting, n]) for n in labels}
        best = min(after, key=after.__getitem__, default=None)
        if best is None or after[best] > left - _STACKED_SHARE:
            break  # the timeline names the line that is repeated
        values = _values(records, best, rows & filled)
        if not (carrier and all(says(value, "register") for value in values)):
            raise rows_question(records, index, best, values, rows, adds=carrier is not None)
        notes.append(records.source.about(f"the rows of {_listed(values, ' and ')} are added"))
        parting = [*parting, best]
    return _grouped(records, rows, parting)


def stated_rows(records: Records) -> tuple[np.ndarray, list[int]]:
    """Those that the key `rows` picks, and the columns that it names."""
    rows, stated = np.ones(len(records.lines), dtype=bool), []
    for header, wanted in (records.source.options.rows or {}).items():
        stated.append(records.find(header))
        rows &= _matching(records, stated[-1], [wanted] if isinstance(wanted, str) else wanted)
    if not rows.any():
        raise records.source.error("has no row that matches all of the key rows")
    return rows, stated


def _matching(records: Records, place: int, wanted: tuple[str, ...] | list[str]) -> np.ndarray:
    cells, found = records.columns[place], set()
    labels = list(dict.fromkeys(cells))
    for text in wanted:
        if not (own := {label for label in labels if _fits(folded(label), folded(text))}):
            name = quoted(records.names[place])
            raise records.source.error(f"{name} is never {quoted(text)}{hint(text, labels[:20])}")
        found |= own
    return np.array([cell in found for cell in cells])


def _fits(label: str, pattern: str) -> bool:
    """A star at either end stands for any text."""
    stem = re.escape(pattern.strip("*"))
    return bool(re.search("^" * (pattern[:1] != "*") + stem + "$" * (pattern[-1:] != "*"), label))


def _values(records: Records, place: int, rows: np.ndarray) -> list[str]:
    return list(dict.fromkeys(records.columns[place][row] for row in np.flatnonzero(rows).tolist()))


def _fit_for(
    records: Records, index: int, place: int, rows: np.ndarray, carrier: str, notes: list[str]
) -> np.ndarray:
    """Without the rows whose label shows them to be something else."""
    filled = records.filled(index)
    values = _values(records, place, rows & filled)
    possible = [value for value in values if role_of(value) == "demand"]
    unnamed = [v for v in possible if not carriers_named(v) and not says(v, "fuel")]
    kept = [v for v in possible if carriers_named(v) == [carrier]]
    if carrier not in CARRIERS:
        kept = [v for v in possible if is_just(v, carrier)]
    if not (kept := kept + [v for v in unnamed if says(v, "use")] if kept else unnamed):
        return rows
    if not (dropped := [value for value in values if value not in kept]):
        return rows
    if _repeats(records, rows & filled, []) <= _STACKED_SHARE:
        if any(role_of(value) == "production" for value in dropped):
            raise rows_question(records, index, place, [*kept, *dropped], rows, adds=True)
        return rows
    name = quoted(records.names[place])
    notes.append(records.source.about(f"rows whose {name} is {_listed(dropped)} are left out"))
    wanted = set(kept)
    return rows & np.array([cell in wanted for cell in records.columns[place]])


def _repeats(records: Records, rows: np.ndarray, labels: list[int]) -> float:
    """The share of the rows whose time and labels another row has too."""
    if records.stamps is None or not rows.any():
        return 0.0
    keys = np.column_stack([records.stamps.instants, *map(records.codes, labels)])[rows]
    times = keys[:, 0] if not labels else np.ravel_multi_index(
        [np.unique(key, return_inverse=True)[1] for key in keys.T],
        [len(np.unique(key)) for key in keys.T],
    )  # fmt: skip
    return 1 - len(np.unique(times)) / len(times)


def _grouped(records: Records, rows: np.ndarray, parting: list[int]) -> Groups:
    if not parting:
        return {"": rows}
    labels = np.array(
        [" ".join(row) for row in zip(*(records.columns[n] for n in parting), strict=True)], object
    )
    found = Counter(labels[rows])
    if len(found) > _MOST_ADDED:
        raise records.source.error(
            f"{len(found)} series would be added; the limit is {_MOST_ADDED}"
        )
    return {label: rows & (labels == label) for label in found}


def _listed(values: list[str], joint: str = " or ") -> str:
    return joint.join(map(quoted, values[:6])) + ", ..." * (len(values) > 6)


def rows_question(
    records: Records, index: int | None, place: int, values: list[str], rows: np.ndarray, adds: bool
) -> InputError:
    """Each label comes with the mean of its column `index`, which tells use from export or net."""
    name, cells, shown = records.key_of(place), np.array(records.columns[place], object), []
    for value in values[:6]:
        numbers = np.zeros(0)
        with suppress(InputError):  # the decimal mark may be the next question
            numbers = numbers if index is None else records.legible(index)[rows & (cells == value)]
        known = numbers[~np.isnan(numbers)]
        shown.append(quoted(value) + (f" (mean {known.mean():.4g})" if known.size else ""))
    stated = records.source.options.rows or {}
    others = {key: own for key, own in stated.items() if records.find(key) != place}
    return records.source.question(
        f"has rows for each {quoted(name)}: {', '.join(shown)}{', ...' * (len(values) > 6)}",
        "rows",
        [others | {name: value} for value in values[:3]],
        ", or another" * (len(values) > 3) + ", or give a list of them to add up" * adds,
    )
