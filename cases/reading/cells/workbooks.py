"""The cells of a workbook, as text that cannot be misread."""

import io
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...messages import hint, quoted
from ..source import MAX_CELLS, MAX_UNPACKED_MB, Sheet, Source

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ROWS_PEEKED = 60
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
            return _cells(source, _chosen_sheet(source, pages), kind)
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


def _chosen_sheet(source: Source, sheets: list[_Page]) -> _Page:
    if wanted := source.options.sheet:
        for sheet in sheets:
            if sheet.title.strip().casefold() == wanted.strip().casefold():
                return sheet
        raise source.error(
            f"has no sheet {quoted(wanted)}{hint(wanted, (s.title for s in sheets))}"
        )
    shown = [sheet for sheet in sheets if sheet.is_shown] or sheets
    if len(shown) == 1:
        return shown[0]
    lengths = [_rows_with_numbers(sheet) for sheet in shown]
    enough = _ROWS_PEEKED // 3 if max(lengths) > _ROWS_PEEKED // 2 else min(2, max(lengths))
    found = [sheet for sheet, length in zip(shown, lengths, strict=True) if length >= enough]
    if len(found) > 1:
        names = " or ".join(quoted(sheet.title) for sheet in found[:6])
        advice = source.setting("sheet", names, "save the one to read as a file of its own")
        raise source.error(f"{len(found)} sheets hold data; {advice}")
    return found[0]


def _rows_with_numbers(sheet: _Page) -> int:
    rows = islice(sheet.rows(), _ROWS_PEEKED)
    return sum(any(re.fullmatch(r"-?\d[\d.,]*%?", _text(cell)) for cell in row) for row in rows)


def _cells(source: Source, sheet: _Page, kind: str) -> Sheet:
    rows, lines, cells, characters = [], [], 0, 0
    for line, values in enumerate(sheet.rows(), 1):
        cells += len(values)
        source.check_size(line, cells)
        if any(row := [_text(value) for value in values]):
            rows.append(row)
            lines.append(line)
            # One long shared string can fill every cell of a small file.
            if (characters := characters + sum(map(len, row))) > MAX_UNPACKED_MB * 1e6:
                raise source.error(f"holds more than the limit of {MAX_UNPACKED_MB} MB of text")
    width = max(map(len, rows), default=0)
    source.check_size(0, width * len(rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    return Sheet(rows, lines, f"{kind}, sheet {quoted(sheet.title)}")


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
