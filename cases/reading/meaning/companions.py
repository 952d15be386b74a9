"""The columns that describe another: its unit, and whether its readings are valid."""

from collections import Counter
from itertools import compress

import numpy as np

from ...messages import quoted
from ..cells.numbers import is_blank, is_number
from ..layout import Records
from ..source import count
from ..times.columns import sample
from .headers import is_status, role_of
from .units import unit_in
from .words import besides, is_word, says

_TRUE, _FALSE = {"1", "true", "yes", "y"}, {"0", "false", "no", "n"}


def _companion(records: Records, index: int, candidates: list[int], concept: str) -> int | None:
    """One that is named after the column; else a general one that follows it, or the only one."""
    own = set(besides(records.names[index], concept))
    others = [n for n in records.numeric if n != index and n not in candidates]
    theirs = {word for n in others for word in besides(records.names[n], concept)}
    general = []
    for candidate in candidates:
        words = set(besides(records.names[candidate], concept))
        if words & own - theirs:
            return candidate
        if not words & theirs - own:
            general.append(candidate)
    following = min((n for n in others if n > index), default=len(records.names))
    if near := [n for n in general if index < n < following]:
        return near[0]
    if len(general) != 1:
        return None
    owner = max((n for n in others if n < general[0]), default=None)
    if owner is None or concept == "status":
        return general[0]
    name = records.names[owner]
    is_alike = role_of(name) == role_of(records.names[index]) and not says(name, "rating")
    return general[0] if is_alike else None


def stated_unit(records: Records, index: int, rows: np.ndarray) -> str:
    """What the column's own column of units says in these rows, if it has one."""
    candidates = [
        n
        for n, name in enumerate(records.names)
        if n not in records.numeric and (says(name, "unit") or _holds_units(records, n))
    ]
    if (place := _companion(records, index, candidates, "unit")) is None:
        return ""
    cells = {records.columns[place][row] for row in np.flatnonzero(rows).tolist()}
    units = sorted({cell.casefold() for cell in cells if not is_blank(cell)})
    if len({unit_in(unit) or unit for unit in units}) > 1:
        cause = f"column {quoted(records.names[place])} mixes units: {quoted(units)}"
        raise records.source.error(f"{cause}; convert the values to one of them")
    return "".join(units[:1])


def common_labels(records: Records, rows: np.ndarray) -> str:
    texts = (cells for n, cells in enumerate(records.columns[:50]) if records.is_text(n))
    return " ".join(own.pop() for cells in texts if len(own := set(compress(cells, rows))) == 1)


def _holds_units(records: Records, index: int) -> bool:
    cells = set(sample(records.columns[index]))
    return bool(cells) and all(len(cell) < 9 and unit_in(cell) for cell in cells)


def flagged_invalid(records: Records, index: int, rows: np.ndarray, notes: list[str]) -> np.ndarray:
    """Which of these rows the file itself calls invalid."""
    candidates = [
        n
        for n, name in enumerate(records.names)
        if n != index and (is_status(name) or _holds_flags(records, n))
    ]
    if (place := _companion(records, index, candidates, "status")) is None:
        return np.zeros_like(rows)
    header, cells, name = records.names[place], records.columns[place], records.names[index]
    flags = [flag for flag, _ in Counter(compress(cells, rows)).most_common(1000)]
    invalid = {flag for flag in flags if _means_invalid(header, flag)}
    is_yes_or_no = says(header, "estimated")
    estimated = {
        f for f in flags if says(f, "estimated") or (is_yes_or_no and f.casefold() in _TRUE)
    }
    estimated -= invalid
    unknown = [flag for flag in flags if flag not in invalid | estimated][1:]
    fates = {
        "invalid, and taken as gaps": invalid,
        "estimated, and kept": estimated,
        f"{quoted(unknown[:3])[1:-1]}, which is not understood, and kept": set(unknown) - {""},
    }
    marked = [rows & np.array([cell in kind for cell in cells]) for kind in fates.values()]
    for found, fate in zip(marked, fates, strict=True):
        if found.any():
            note = f"{quoted(name)}: {count(found.sum(), 'reading')} flagged as {fate}"
            notes.append(records.source.about(note, records.lines[found.argmax()]))
    return marked[0]


def _holds_flags(records: Records, index: int) -> bool:
    """Under a header that is not understood."""
    if index in records.numeric or len(cells := set(records.columns[index])) > 20:
        return False
    is_flag = any(is_word(cell, "invalid") or is_word(cell, "estimated") for cell in cells)
    return is_flag and not any(map(is_number, cells))


def _means_invalid(header: str, flag: str) -> bool:
    if says(header, "invalid"):
        return flag.casefold() in _TRUE or says(flag, "invalid")
    if says(header, "is_valid") and flag.casefold() in _FALSE:
        return True
    # "No error" is good news, and "no data" is not.
    denied = besides(flag, "invalid")[:1] in (["no"], ["not"], ["kein"])
    return says(flag, "invalid") and not denied
