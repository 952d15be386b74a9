"""Which columns of a file hold which carrier."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches

import numpy as np

from ...errors import InputError
from ...messages import quoted
from ..layout import Records
from ..refusals import Question, written
from .headers import (
    carriers_in,
    carriers_named,
    is_exact,
    is_in_tons,
    is_just,
    is_plain,
    may_be_input,
    role_of,
)
from .units import unit_in
from .words import folded, says
from .words import plain as words_of

_MOST_LISTED = 6
_MOST_REGISTERS = 8
# An hour in which the tariff changes is booked on both registers.
_OVERLAP_OF_REGISTERS = 0.15


def carrier_columns(
    records: Records, carrier: str, required: bool, taken: Collection[int] = ()
) -> list[int]:
    """The columns whose sum is the demand; none if no header names it and it need not be there."""
    names = {n: name for n, name in enumerate(records.names) if n not in taken}
    if known := [n for n in names if names[n] in records.sheet.demands.get(carrier, ())]:
        return known
    numeric = [n for n in records.numeric if n in names]
    named = [n for n in names if carrier in carriers_named(names[n]) and not records.is_text(n)]
    if carrier == "cooling" and required:
        named += [n for n in numeric if is_in_tons(names[n])]
    plain = [n for n in names if is_plain(names[n]) and says(names[n], carrier)]
    sure = plain or [n for n in named if len(carriers_named(names[n])) <= 1]
    sure = [n for n in sure if not may_be_input(names[n], carrier)] or sure
    possible = [n for n in numeric if role_of(names[n]) == "demand"]
    unnamed = [n for n in possible if not carriers_named(names[n])]
    uses = [n for n in unnamed if says(names[n], "use") and not says(names[n], "fuel")]
    own_file = records.source.table == f"demand.{carrier}"

    if sure and not plain and (own_file or carrier == "electricity"):
        is_settled = any(is_exact(names[n]) for n in sure)
        sure += [] if is_settled else [n for n in uses if n not in sure]
    elif required and not named and not plain:
        sure = _likeliest(records, unnamed or possible * own_file, uses)
    if chosen := _as_one(records, sure):
        return chosen
    if len(numeric) == 1 and own_file and role_of(names[numeric[0]]) == "other":
        return numeric

    produced = [n for n in numeric if _is_made(names[n], carrier)]
    choices = sure or named or produced or [n for n in unnamed if _misspells(names[n], carrier)]
    if not choices and not required:
        return []
    raise _question(records, carrier, choices or unnamed or numeric)


def declared_columns(
    records: Records, carrier: str, required: bool, taken: Collection[int]
) -> list[int]:
    """Those whose header holds the carrier's own name; or the only one of its own file."""
    numeric = [n for n in records.numeric if n not in taken]
    possible = [n for n in numeric if role_of(records.names[n]) == "demand"]
    named = [n for n in possible if f" {words_of(carrier)} " in f" {words_of(records.names[n])} "]
    exact = [n for n in named if is_just(records.names[n], carrier)]
    if chosen := _as_one(records, exact or named):
        return chosen
    if not named and records.source.table == f"demand.{carrier}" and len(possible or numeric) == 1:
        return possible or numeric
    if named or required:
        raise _question(records, carrier, named or numeric)
    return []


def _likeliest(records: Records, candidates: list[int], uses: list[int]) -> list[int]:
    """A column that speaks of use wins over those that have not even a unit of energy."""
    rivals = [n for n in candidates if n in uses or unit_in(records.names[n])]
    return rivals if uses and set(rivals) <= set(uses) else candidates


def _is_made(name: str, carrier: str) -> bool:
    """The heat or cooling that a plant produces may be all that the building uses."""
    is_production = role_of(name) == "production"
    return is_production and carrier != "electricity" and carriers_in(name) == [carrier]


def _misspells(name: str, carrier: str) -> bool:
    is_close = get_close_matches(carrier, folded(name).split()[:1], 1, 0.75)
    return bool(is_close) and not folded(name).startswith(carrier)


def _as_one(records: Records, columns: list[int]) -> list[int]:
    """The columns if they are one meter's, and otherwise none."""
    if len(columns) < 2:
        return columns
    if len({folded(records.names[n]) for n in columns}) == 1:
        return [] if (finest := records.finest(columns)) is None else [finest]
    return columns if are_registers(records, columns) else []


def with_other_registers(records: Records, index: int) -> list[int]:
    """The column, and those that count while it stands still."""
    own = records.names[index]
    alike = [
        n
        for n in records.numeric
        if role_of(name := records.names[n]) == "demand"
        and says(name, "register")
        and carriers_in(name) == carriers_in(own)
    ]
    return alike if index in alike and are_registers(records, alike) else [index]


def are_registers(records: Records, columns: list[int]) -> bool:
    names = [records.names[n] for n in columns]
    if len(columns) > _MOST_REGISTERS or not all(says(name, "register") for name in names):
        return False
    return len(set(map(unit_in, names))) == 1 and take_turns([*map(records.legible, columns)])


def take_turns(series: Sequence[np.ndarray]) -> bool:
    """Whether one counts at a time, as amounts or as running totals."""
    amounts = np.nan_to_num(np.array(series))
    changes = np.diff(amounts)
    if changes.size and min((changes < 0).mean(), (changes > 0).mean()) < 0.001:
        amounts = changes
    counting = (amounts != 0).sum(axis=0)
    return bool((counting > 1).sum() <= _OVERLAP_OF_REGISTERS * (counting > 0).sum())


def _question(records: Records, carrier: str, choices: list[int]) -> InputError:
    if not choices:
        return records.source.error("has no column of numbers")
    names = [records.names[n] for n in choices[:_MOST_LISTED]]
    keys = [records.key_of(n) for n in choices[:_MOST_LISTED]]
    cause = f"it is not clear which column holds {carrier}"
    if len(set(map(folded, names))) < len(names):
        twice = next(name for name in names if sum(folded(n) == folded(name) for n in names) > 1)
        cause = f"column {quoted(twice)} appears twice"
    elif len(names) == 1 and (role := role_of(names[0])) in ("price", "production"):
        cause += f", as {quoted(keys[0])} looks like {'a ' * (role == 'price')}{role}"
    closing = f" (or {written(keys)} for their sum)" * (len(keys) > 1)
    closing += f", or demand.{carrier}.scale = 0 for no such demand"
    error = records.source.of_carrier(carrier).question(cause, "column", keys, closing)
    if isinstance(error, Question):
        error.unlisted = [records.key_of(n) for n in choices[_MOST_LISTED:]]
    return error
