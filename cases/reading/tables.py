"""A user's table of labels and numbers."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from itertools import dropwhile
from pathlib import Path
from statistics import median_low

from ..errors import InputError
from ..messages import quoted
from ..schema.meter import ReadingOptions
from .cells.numbers import decimal_mark, is_blank, is_number, parse_number
from .cells.sheets import read_sheet
from .source import Source

# Fewer words than in a meter file: "Max" or "Average" may well name an entry.
_TOTAL = re.compile(r"(?:(?:grand )?totals?|sum|summe|gesamt|合计|总计)\s*[:：]?", re.IGNORECASE)
# The apostrophe that keeps a spreadsheet from running a cell is not part of its text.
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@'])")


@dataclass(frozen=True)
class Table:
    path: Path
    header: list[str]
    """No two names differ by letter case alone."""
    rows: list[list[str]]
    """Each as long as the header."""
    lines: list[int]
    """Where each row is in the file."""
    options: ReadingOptions = field(default_factory=ReadingOptions)
    separator: str = ","
    notes: tuple[str, ...] = ()

    def texts(self, column: str) -> list[str]:
        index = self.header.index(column)
        return [row[index] for row in self.rows]

    def holds_numbers(self, column: str) -> bool:
        """Half is enough, so that a typing slip is reported and does not make a label."""
        filled = [text for text in self.texts(column) if not is_blank(text)]
        return 2 * sum(is_number(_figure(text)) for text in filled) >= len(filled) > 0

    def numbers(self, column: str) -> list[float | None]:
        """None for a blank cell. Any other text is an error. 24% is 0.24."""
        texts = self.texts(column)
        figures = [_figure(text) for text in texts]
        others = (list(map(_figure, self.texts(n))) for n in self.header if self.holds_numbers(n))
        source = Source(self.path, self.options, table=None)
        mark = decimal_mark(source, figures, self.lines, others, self.separator)
        values = [
            value / 100 if (value := parse_number(figure, mark)) and figure != text else value
            for figure, text in zip(figures, texts, strict=True)
        ]
        percentages = any(text.endswith(("%", "％")) for text in texts)
        for line, text, value in zip(self.lines, texts, values, strict=True):
            place = f"{self.path}: line {line}, column {quoted(column)}: {quoted(text)}"
            if value is None and not is_blank(text):
                raise InputError(f"{place} is not a number")
            if percentages and abs(value or 0) > 1 and not text.endswith(("%", "％")):
                raise InputError(f"{place} has no % sign, but other cells of the column do")
        return values


def read_table(path: Path, options: ReadingOptions | None = None) -> Table:
    """CSV, TSV or xlsx. Titles, `# ` lines, empty rows and columns and totals are skipped."""
    source = Source(path, options or ReadingOptions(), table=None)
    sheet = read_sheet(source)
    if sheet.doubt:
        raise source.error(sheet.doubt)
    records = [
        (line, [_FORMULA_GUARD.sub("", _composed(cell)) for cell in cells])
        for line, cells in zip(sheet.lines, sheet.rows, strict=True)
    ]
    records = list(dropwhile(lambda record: record[1][0].startswith("# "), records))
    records = records[_title_rows([cells for _, cells in records[:200]]) :]
    notes = []
    if len(records) > 2 and _is_units(records[1][1]):
        notes.append(source.about("left out, as a row of units", records.pop(1)[0]))
    while len(records) > 2 and _is_footer(records[-1][1], records[0][1]):
        notes.append(source.about("left out, as a total or a remark", records.pop()[0]))
    if len(records) < 2:
        raise source.error("needs a header and at least one row")
    (first, header), *body = records
    source.check_size(0, len(header) * len(body))
    for line, cells in body:
        if any(cells[len(header) :]):
            raise source.error(
                f"{len(cells)} cells, but the header has {len(header)}; put a cell that holds "
                "the separator in quotation marks",
                line,
            )
        cells += [""] * (len(header) - len(cells))
    kept = [i for i, name in enumerate(header) if name or any(cells[i] for _, cells in body)]
    names = [" ".join(header[i].split()) or f"column {i + 1}" for i in kept]
    for name, count in Counter(name.casefold() for name in names).items():
        if count > 1:
            raise source.error(f"{count} columns are called {quoted(name)}", first)
    rows = [[cells[i] for i in kept] for _, cells in body]
    lines = [line for line, _ in body]
    return Table(path, names, rows, lines, source.options, sheet.separator, tuple(notes))


def _composed(text: str) -> str:
    """So that names that look the same are the same."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _title_rows(rows: list[list[str]]) -> int:
    """The header is the fullest row above the first full row with a number."""
    usual = median_low(map(_filled, rows[len(rows) // 2 :])) if rows else 0
    for start, cells in enumerate(rows):
        if _filled(cells) >= usual and any(is_number(_figure(cell)) for cell in cells):
            header = max(range(start), key=lambda row: _filled(rows[row]), default=0)
            only_titles = _filled(rows[header]) == 1 < usual and bool(rows[header][0])
            return start if only_titles and start + 1 < len(rows) else header
    return 0


def _is_units(cells: list[str]) -> bool:
    figures = any(is_number(_figure(cell)) for cell in cells)
    return is_blank(cells[0]) and not figures and max(map(len, cells)) < 12


def _is_footer(cells: list[str], header: list[str]) -> bool:
    first = next(cell for cell in cells if cell)
    remark = _filled(cells) == 1 < _filled(header) and len(first.split()) > 2
    return remark or first.startswith("# ") or bool(_TOTAL.fullmatch(first))


def _figure(text: str) -> str:
    return text.rstrip("%％ \xa0\u202f")
