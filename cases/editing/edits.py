"""Set or remove one key in a case file's text. Every other line stays as it is."""

import re
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from ..loading.layers import CHANGES
from ..loading.template import inline, toml_key
from ..messages import Place, dotted
from .statements import Path, Statement, parsed, statements

ASSUMED = "[assumed]"
"""In the comment of a line whose figure the user has not given."""
_COMMENT_COLUMN = 34
# An empty table of these says something: that there is a grid, or a stage in that year.
_NAMED = (*CHANGES, "fuels", "carriers")


def value_at(tables: Any, place: Place) -> Any:
    """None if there is none."""
    for part in place:
        try:
            tables = None if isinstance(tables, str) else tables[part]
        except (LookupError, TypeError):
            return None
    return tables


def with_value(tables: Any, place: Place, value: Any) -> Any:
    """A copy. None removes the key, or the item of a list."""
    if not place:
        return value
    part = place[0]
    inner = with_value(value_at(tables, (part,)), place[1:], value)
    if isinstance(part, int):
        items = tables if isinstance(tables, list) else []
        return [*items[:part], *[inner] * (inner is not None), *items[part + 1 :]]
    if not isinstance(tables, dict):
        return tables if value is None else {part: inner}
    return {key: own for key, own in (tables | {part: inner}).items() if own is not None}


def assumed_places(text: str) -> set[Path]:
    keys = (own for own in statements(text) if own.key and ASSUMED in own.text)
    return {own.place for own in keys if own.place and ASSUMED in own.parts()[2]}


def with_key(text: str, place: Path, value: Any, is_assumed: bool = False) -> str:
    """None removes it, and with it any table that is then empty to no purpose."""
    if (before := parsed(text)) is None:
        raise InputError("the file is not valid TOML, so mend that first")
    wanted = with_value(before, place, value)
    if value is None:
        if value_at(before, place) is None:
            return text
        if place[1:] and value_at(wanted, place[:-1]) == {} and not _has_meaning(place[:-1]):
            return with_key(text, place[:-1], None)
    elif isinstance(value, dict) and value and len(place) <= 2 and place[0] in ("units", *_NAMED):
        text = with_key(text, place, {})
        for key, own in value.items():
            text = with_key(text, (*place, key), own, is_assumed)
        return text
    for lines in _tries(list(statements(text)), place, wanted, is_assumed):
        # Whether a table may be opened or added to at some line is the parser's to say.
        if (found := parsed(changed := "".join(lines))) is not None and _is_same(found, wanted):
            emptied = (place[:n] for n in (1, 2) if _has_meaning(place[:n]) and n < len(place))
            lost = next((own for own in emptied if value_at(found, own) is None), None)
            return with_key(changed, lost, {}) if lost else changed
    raise InputError(f"{dotted(place)}: cannot be written into this file's tables; edit the file")


def _has_meaning(table: Path) -> bool:
    return table == ("grid",) or (len(table) == 2 and table[0] in _NAMED)


def _tries(
    lines: list[Statement], place: Path, wanted: dict[str, Any], is_assumed: bool
) -> Iterator[list[str]]:
    for number, line in enumerate(lines):
        if line.key and line.place and place[: len(line.place)] == line.place:
            texts = [own.text for own in lines]
            texts[number] = _restated(line, value_at(wanted, line.place), is_assumed)
            yield texts
    kept = [line for line in lines if (line.place or ())[: len(place)] != place]
    texts, value = [line.text for line in kept], value_at(wanted, place)
    if value is None:
        yield re.sub(r"\n{3,}", "\n\n", "".join(texts)).splitlines(keepends=True)
        yield texts
        return

    def stated(table: Path) -> str:
        key = _dotted(place[len(table) :])
        return key and _line(f"{key} = {_written(value)}", "", is_assumed)

    def ends(prefix: Path) -> list[int]:
        return [n + 1 for n, own in enumerate(kept) if (own.place or ())[: len(prefix)] == prefix]

    tables = {(): 0} | {own.table: n + 1 for n, own in enumerate(kept) if own.key is not None}
    holders = [table for table in tables if place[:-1][: len(table)] == table]
    spots = [(tables[table], stated(table)) for table in sorted(holders, key=len, reverse=True)]
    if header := place if value == {} else place[:2] if place[2:] else place[:-1]:
        new = f"\n[{_dotted(header)}]\n{stated(header)}"
        under_header = [(at, new) for at in (*ends(place[:1])[-1:], len(kept))]
        spots = [*spots[: header in holders], *under_header, *spots]
    for at, line_text in spots:
        yield [*texts[:at], line_text, *texts[at:]]


def _restated(line: Statement, value: Any, is_assumed: bool) -> str:
    """Comments from within a list go above it."""
    if value is None:
        return ""
    key, old, comment = line.parts()
    within = re.findall(r"""(?m)^(?:[^"'#\n]|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')*(#.*)""", old)
    above = "".join(f"{own}\n" for own in within if old.startswith("["))
    return above + _line(key + _written(value), comment, is_assumed, len(key + old))


def _line(text: str, comment: str, is_assumed: bool, column: int = _COMMENT_COLUMN) -> str:
    if is_assumed != (ASSUMED in comment):
        words = " ".join([ASSUMED * is_assumed, *comment[1:].replace(ASSUMED, "").split()]).strip()
        comment = words and f"# {words}"
    padded = text.ljust(min(column, _COMMENT_COLUMN) - 1) + " "
    return f"{padded + comment if comment else text}\n"


def _written(value: Any) -> str:
    if isinstance(value, list) and len(value) > 1 and isinstance(value[0], dict):
        return "[\n" + "".join(f"    {inline(item)},\n" for item in value) + "]"
    return inline(value)


def _dotted(place: Path) -> str:
    return ".".join(map(toml_key, place))


def _is_same(found: Any, wanted: Any) -> bool:
    """A table that only dotted keys implied goes with the last of them."""
    if isinstance(found, dict) and isinstance(wanted, dict):
        return found.keys() <= wanted.keys() and all(
            _is_same(found.get(key, {}), own) for key, own in wanted.items()
        )
    return bool(found == wanted) or repr(found) == repr(wanted)
