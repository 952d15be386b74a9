"""Numbers with a decimal point or comma, with or without thousands marks."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from ...messages import quoted
from ..meaning.words import is_word
from ..source import Source

_BLANKS = {
    "", ".", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "none",
    "null", "missing", "no data", "#value!", "#div/0!", "#ref!", "无", "缺失",
}  # fmt: skip
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d\d)*(?:[{group} ']\d{{3}})+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "$": "", "€": "", "£": "", "¥": ""})
_LONGEST = 60


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


def is_totals_label(text: str) -> bool:
    label = re.sub(r"\(.*\)", "", text[:_LONGEST])
    return not re.search(r"\d", label) and is_word(label, "totals")


def is_number(text: str) -> bool:
    return any(parse_number(text, mark) is not None for mark in ".,")


def parse_number(text: str, mark: str) -> float | None:
    """None unless it is a finite number with this decimal mark."""
    if len(text) > _LONGEST:
        return None
    if mark == "." and _PLAIN.fullmatch(text):
        return float(text)
    if not _FORMS[mark].fullmatch(text := _bare(text)):
        return None
    value = float(re.sub(r"[ ',]" if mark == "." else r"[ '.]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def _bare(text: str) -> str:
    """Without currency signs or a spreadsheet's text guard, and with a leading minus."""
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS).lstrip("'").strip()
    if text[:1] + text[-1:] == "()":
        return "-" + text[1:-1].strip()
    return "-" + text[:-1] if text.endswith("-") else text


def decimal_mark(
    source: Source,
    cells: Sequence[str],
    lines: Sequence[int],
    neighbours: Iterable[Sequence[str]],
    separator: str,
) -> str:
    """A column's mark: as stated, as its own numbers show, or as the other columns do."""
    if source.options.decimal:
        return source.options.decimal
    if shown := _mark_shown(cells):
        return shown
    doubtful = next((n for n, cell in enumerate(cells) if _EITHER.fullmatch(_bare(cell))), None)
    if doubtful is None:
        return "."
    cell = cells[doubtful]
    marks = {mark for column in neighbours if (mark := _mark_shown(column))}
    if len(marks) == 1:
        return marks.pop()
    if separator == "," and "." in cell and not marks:
        return "."
    if grouped := _thousands_mark(cells):
        return "," if grouped == "." else "."
    raise source.question(
        f"the mark in {quoted(cell)} may set off decimals or thousands", "decimal", [".", ","],
        line=lines[doubtful], otherwise="add a fourth decimal, or drop the mark",
    )  # fmt: skip


def _mark_shown(cells: Sequence[str]) -> str | None:
    """By the first numbers that can be read in one way only. A stray one is outvoted."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if "." in cell or "," in cell:
            fits = [mark for mark in votes if parse_number(cell, mark) is not None]
            if len(fits) == 1:
                votes[fits[0]] += 1
                if votes[fits[0]] == 20:
                    break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _thousands_mark(cells: Sequence[str]) -> str | None:
    """Beside 987, 1,230 is thousands: with decimals they would be 987,000 or 1,23."""
    texts = {_bare(cell) for cell in set(cells)}
    marked = [text for text in texts if _EITHER.fullmatch(text)]
    wholes = [len(text) for text in texts if text.isdecimal()]
    marks = {text[-4] for text in marked}
    if len(marks) == 1 and max(wholes, default=0) == 3 and any(t.endswith("0") for t in marked):
        return marks.pop()
    return None
