"""A case's faults as data: the key that each is about, and what would settle it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...cases import Case, InputError
from ...cases.loading import read_chain
from ...cases.messages import Place, dotted
from ...cases.reading.cells.sheets import read_sheet
from ...cases.reading.refusals import Question
from ...cases.reading.source import Source
from ...cases.schema.meter import ReadingOptions

_PART = r'(?:[\w-]+|"(?:[^"\\]|\\.)*")(?:\[\d+\])*'
_KEY = re.compile(rf"(?:^|: )((?:base|{'|'.join(Case.model_fields)})(?:\[\d+\])*(?:\.{_PART})*): ")
_ROWS, _COLUMNS = 6, 12


@dataclass(frozen=True)
class Fault:
    key: str
    """As messages write it, such as `grid.import_price[2].hours`; empty if it names none."""
    text: str
    cure: str = ""
    """The key that settles an ambiguous file."""
    choices: list[Any] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    """The first of the file that is at fault."""


@dataclass(frozen=True)
class Understood:
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    """Of the side of the case that was asked for; empty if there are faults."""


def faults_of(error: InputError, path: Path) -> list[Fault]:
    """`path` is the case file. Files are named from its folder."""
    files: dict[str, Place] = {}
    with suppress(InputError):
        files = {file: at for _, layer in read_chain(path) for at, file in _files(layer.data, ())}
    faults = []
    for problem in error.problems:
        file = next((name for name in files if f"{name}: " in problem), None)
        found = _KEY.search(problem.removeprefix(f"{path}: "))
        if file and not (found and found.string.find(file) > found.start()):
            key, text = dotted(files[file]), problem
        else:
            key, text = (found[1], found.string[found.end() :]) if found else ("", problem)
        fault = Fault(key, from_folder(text, path), rows=_first_rows(file))
        if isinstance(error, Question) and error.table:
            choices = [*error.choices, *error.unlisted]
            fault = replace(fault, cure=f"{error.table}.{error.key}", choices=choices)
        faults.append(fault)
    return faults


def from_folder(text: str, path: Path) -> str:
    return re.sub(re.escape(str(path.parent)) + r"[/\\](?=\S)", "", text)


def _files(tables: Any, place: Place) -> Iterator[tuple[Place, str]]:
    for key, value in tables.items() if isinstance(tables, dict) else ():
        if key in ("file", "bills") and isinstance(value, str):
            yield (*place, key), value
        yield from _files(value, (*place, key))


def _first_rows(file: str | None) -> list[list[str]]:
    with suppress(InputError):
        rows = read_sheet(Source(Path(file), ReadingOptions(), table=None)).rows if file else []
        return [[cell[:40] for cell in row[:_COLUMNS]] for row in rows[:_ROWS]]
    return []
