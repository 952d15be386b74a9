"""Which columns of a table are compared, and in which direction."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...cases import InputError
from ...cases.messages import quoted
from ...cases.reading.tables import Table
from .ahp import DEFAULT_CRITERIA, find_name, weighted_names
from .front_columns import meaning, refuse_mixed_money
from .ranking import SCORES

_FRONT = ("point", "cost", "emissions_kg", "gap", "status")
_IDENTIFIERS = {"point", "rank", "id", "no", "no.", "#", "index", "name", "case", "column 1"}
_HIGHER_IS_BETTER = {
    **dict.fromkeys(("opexs", "ces", "pes", "oep", "oef", "oem", "efficiency", "npv", "irr"), True),
    **dict.fromkeys(("cost", "price", "opex", "capex", "lcoe", "payback"), False),
    **dict.fromkeys(("emissions", "emission", "co2"), False),
}


class Asked(NamedTuple):
    """The flags that name criteria, as they were typed."""

    maximise: Sequence[str] = ()
    minimise: Sequence[str] = ()
    criteria: Sequence[str] = ()
    weights: str | None = None


@dataclass(frozen=True)
class Columns:
    """The part that each column of a user's table plays."""

    maximise: dict[str, bool]
    labels: list[str]
    unused: list[str]
    figures: list[str]
    """In a table of our own: numbers that go along without being compared."""
    of_fronts: bool
    """Whether it is such a table, a `front.csv` or a study's `ranking.csv`."""

    def entries(self, table: Table) -> pd.DataFrame:
        """Numeric labels go last, where a second reading will not take them for criteria."""
        last = [n for n in self.labels if table.holds_numbers(n) and not _is_identifier(n)]
        if _is_study(table.header):
            last = [name for name in self.labels if name not in ("case", "scenario", "point")]
        order = [*(n for n in self.labels if n not in last), *self.maximise, *last, *self.figures]
        return pd.DataFrame(
            {
                n: table.texts(n) if n in self.labels else np.array(table.numbers(n), dtype=float)
                for n in order
            }
        )


def pick_columns(table: Table, asked: Asked, for_front: bool = False) -> Columns:
    """`for_front` reads the rows as a front: objectives are lower-is-better unless known."""
    header, place = table.header, str(table.path)
    usual, labels = _usual_columns(table, for_front)
    if of_fronts := _is_study(header) or _is_front(header):
        directions = pick_criteria(header, usual, asked, place, _of_a_front, for_front)
    else:
        directions = pick_criteria(header, usual, asked, place, _familiar, for_front)
    figures = ["npv"] * (_is_front(header) and "npv" in header)
    if _is_study(header):
        figures = [name for name in header if meaning(name)]
        currencies = table.texts("currency") if "currency" in header else ()
        refuse_mixed_money(directions, currencies, place)
    return Columns(
        directions,
        [name for name in labels if name not in {*directions, *figures}],
        [name for name in usual if name not in directions],
        [name for name in figures if name not in directions and not for_front],
        of_fronts,
    )


def study_criteria(columns: Sequence[str], asked: Asked) -> dict[str, bool]:
    """For a study that is yet to be solved, and will have these columns."""
    return pick_criteria(columns, DEFAULT_CRITERIA, asked, "", _of_a_front)


def pick_criteria(
    header: Sequence[str],
    usual: Sequence[str],
    asked: Asked,
    place: str,
    known: Callable[[str], bool | None],
    for_front: bool = False,
) -> dict[str, bool]:
    """By criterion, whether higher is better. `place` is the file, if there is one."""
    lists = (asked.maximise, asked.minimise, asked.criteria, weighted_names(asked.weights))
    higher, lower, chosen, weighted = (
        _named(names, header, f"{place}: header" if place else f"--{flag}")
        for flag, names in zip(Asked._fields, lists, strict=True)
    )
    if both := [name for name in higher if name in lower]:
        origin = place or "--minimise"
        raise InputError(f"{origin}: {quoted(both[0])} cannot be maximised and minimised")
    named = [*chosen, *higher, *lower]
    # Who asks a study for its greatest NPV does not mean a quarter of the vote.
    is_study = not place or _is_study(header)
    leaves_usual = is_study and any(meaning(name) and name not in usual for name in named)
    if not chosen:
        named += weighted or (() if (higher and lower) or leaves_usual else usual)
        named = [name for name in header if name in named]
    if not named:
        raise InputError(f"{place}: no column holds numbers to compare, such as 1200.5 or 24%")
    otherwise = bool(lower) if higher or lower else not for_front
    usually = {name: otherwise if (own := known(name)) is None else own for name in named}
    return {name: name in higher or (name not in lower and usually[name]) for name in named}


def _named(names: Sequence[str], header: Sequence[str], place: str) -> list[str]:
    parts = [part for name in names for part in ([name] if name in header else name.split(","))]
    if _is_study(header) and "cost" not in header and any(map(meaning, {*parts} - {*header})):
        place += " (give the study's folder for all of its figures)"
    return [find_name(part, header, place) for part in parts]


def _is_front(header: Sequence[str]) -> bool:
    return tuple(header[: len(_FRONT)]) == _FRONT


def _is_study(header: Sequence[str]) -> bool:
    return tuple(header[:4]) == ("rank", "case", "scenario", "point") and {*SCORES} <= {*header}


def _usual_columns(table: Table, for_front: bool) -> tuple[list[str], list[str]]:
    """The criteria and the labels, where the user names none."""
    header = table.header
    if _is_front(header):
        has_savings = all(name in header for name in DEFAULT_CRITERIA)
        traded = ["risk" if "risk" in header else "cost", "emissions_kg"]
        return list(DEFAULT_CRITERIA if has_savings and not for_front else traded), ["point"]
    candidates = header
    if {"rank", *SCORES} <= set(header):  # a ranking of our own
        candidates = header[: header.index("grade")]
        header = [name for name in header if name not in ("rank", *SCORES)]
    criteria = [
        name
        for name in candidates
        if name.casefold() in DEFAULT_CRITERIA
        or (table.holds_numbers(name) and not _is_identifier(name))
        or (_is_study(table.header) and meaning(name))
    ]
    return criteria, [name for name in header if name not in criteria and any(table.texts(name))]


def _is_identifier(name: str) -> bool:
    return name.casefold() in _IDENTIFIERS


def _of_a_front(name: str) -> bool | None:
    return own.higher_is_better if (own := meaning(name)) else None


def _familiar(name: str) -> bool | None:
    """Known by its name, with or without a unit: `cost`, `Cost (USD)`, `emissions_kg`."""
    bare = name.casefold().replace("[", "(").partition("(")[0].strip().removesuffix("_kg")
    return _HIGHER_IS_BETTER.get(bare)
