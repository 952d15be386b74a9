"""The cells of a workbook, as text that cannot be misread."""

import io
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...messages import hint, quoted
from ..meaning.words import month_number, plain
from ..source import LINES_A_SHEET, MAX_CELLS, MAX_UNPACKED_MB, Sheet, Source

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ROWS_PEEKED = 60
_PERIOD_WORD = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])?|[0-3]?\d|[qh年月]|월|년")
_CHILD_SECONDS = 60
_CHILD_BYTES = 1_500_000_000


class _Page(NamedTuple):
    title: str
    is_shown: bool
    rows: Callable[[], Iterable[Sequence[Any]]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(source: Source, data: bytes) -> Sheet:
    kind = "xlsx" if data.startswith(_ZIP) else "xls"
    try:
        if kind == "xlsx":
            # zipfile never unpacks more than the size that a member declares.
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
            if sum(member.file_size for member in members) > MAX_UNPACKED_MB * 1e6:
                raise source.error(f"unpacks to more than the limit of {MAX_UNPACKED_MB} MB")
            names = {member.filename for member in members}
            kind = (
                "ods" if "content.xml" in names else "xlsb" if "xl/workbook.bin" in names else kind
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            pages = _xlsx_pages(data) if kind == "xlsx" else _other_pages(source, data)
            return _cells(source, pages, _chosen_sheets(source, pages), kind)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises whatever its parser meets first
        raise source.error(
            f"is not a readable {kind} workbook ({quoted(str(error))}); save it as xlsx or CSV, "
            "without a password"
        ) from None


def _xlsx_pages(data: bytes) -> list[_Page]:
    """openpyxl reads a row at a time, so the limits can stop it."""
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # other programs often state them wrongly
    return [
        _Page(s.title, s.sheet_state == "visible", partial(s.iter_rows, values_only=True))
        for s in book.worksheets
    ]


def _other_pages(source: Source, data: bytes) -> list[_Page]:
    script = Path(__file__).with_name("calamine_child.py")
    command = [sys.executable, "-P", str(script), str(MAX_CELLS), str(_CHILD_BYTES)]
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=_CHILD_SECONDS)
    except subprocess.TimeoutExpired:
        raise ValueError(f"it is not read within {_CHILD_SECONDS} s") from None
    if child.returncode:
        raise ValueError(child.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    pages = []
    for title, is_shown, rows in pickle.loads(child.stdout):
        source.check_size(0, MAX_CELLS + (rows is None))
        pages.append(_Page(title, is_shown, partial(iter, rows)))
    return pages


def _chosen_sheets(source: Source, sheets: list[_Page]) -> list[_Page]:
    if wanted := source.options.sheet:
        names = [wanted] if isinstance(wanted, str) else dict.fromkeys(wanted)
        return [_sheet_named(source, sheets, name) for name in names]
    shown = [sheet for sheet in sheets if sheet.is_shown] or sheets
    if len(shown) == 1:
        return shown
    lengths = [_rows_with_numbers(sheet) for sheet in shown]
    enough = _ROWS_PEEKED // 3 if max(lengths) > _ROWS_PEEKED // 2 else min(2, max(lengths))
    found = [sheet for sheet, length in zip(shown, lengths, strict=True) if length >= enough]
    periods = tuple(sheet.title for sheet in found if _names_period(sheet.title))
    if len(found) == 1 or (len(periods) == len(found) and source.table is not None):
        return found
    titles = [sheet.title for sheet in found if len(periods) < 2 or sheet.title not in periods]
    raise source.question(
        f"{len(found)} sheets hold data", "sheet", [periods] * (len(periods) > 1) + [*titles[:6]],
        ", or a list of sheets to join", otherwise="save the one to read as a file of its own",
    )  # fmt: skip


def _sheet_named(source: Source, sheets: list[_Page], name: str) -> _Page:
    for sheet in sheets:
        if sheet.title.strip().casefold() == name.strip().casefold():
            return sheet
    raise source.error(f"has no sheet {quoted(name)}{hint(name, (s.title for s in sheets))}")


def _names_period(title: str) -> bool:
    """Such as Jan, März 2023, 2023-01, 1月, Q1 or 2023; not Sheet1, or a meter's number."""
    words = plain(title).split()
    return bool(words) and all(_PERIOD_WORD.fullmatch(w) or month_number(w) for w in words)


def _rows_with_numbers(sheet: _Page) -> int:
    rows = islice(sheet.rows(), _ROWS_PEEKED)
    return sum(any(re.fullmatch(r"-?\d[\d.,]*%?", _text(cell)) for cell in row) for row in rows)


def _numbered_rows(pages: list[_Page], chosen: list[_Page]) -> Iterator[tuple[int, Sequence[Any]]]:
    for page in chosen:
        before = LINES_A_SHEET * (pages.index(page) + 1) * (len(chosen) > 1)
        yield from enumerate(page.rows(), before + 1)


def _cells(source: Source, pages: list[_Page], chosen: list[_Page], kind: str) -> Sheet:
    rows, lines, cells, characters = [], [], 0, 0
    for number, (line, values) in enumerate(_numbered_rows(pages, chosen), 1):
        cells += len(values)
        source.check_size(number, cells)
        if any(row := [_text(value) for value in values]):
            rows.append(row)
            lines.append(line)
            # One long shared string can fill every cell of a small file.
            if (characters := characters + sum(map(len, row))) > MAX_UNPACKED_MB * 1e6:
                raise source.error(f"holds more than the limit of {MAX_UNPACKED_MB} MB of text")
    width = max(map(len, rows), default=0)
    source.check_size(0, width * len(rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    first, last = quoted(chosen[0].title), quoted(chosen[-1].title)
    if len(chosen) == 1:
        return Sheet(rows, lines, f"{kind}, sheet {first}", name=chosen[0].title)
    joined = f"{len(chosen)} sheets joined, {first} to {last}"
    return Sheet(rows, lines, f"{kind}, {joined}", notes=(source.about(joined),))


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A fourth decimal shows that the point is not a thousands mark.
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    if isinstance(value, datetime) and value.year <= 1900:  # how a time of 24:00 is stored
        value -= datetime(1899, 12, 31)
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, datetime):
        return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    return str(value).strip()
