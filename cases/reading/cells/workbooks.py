"""The cells of an xlsx workbook, as text that cannot be misread."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from ...errors import InputError
from ...messages import hint, quoted
from ..source import MAX_UNPACKED_MB, Sheet, Source

_ROWS_PEEKED = 60


def read_workbook(source: Source, data: bytes) -> Sheet:
    try:
        # zipfile never unpacks more than the size that a member declares.
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_MB * 1e6:
            raise source.error(f"unpacks to more than the limit of {MAX_UNPACKED_MB} MB")

        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            return _cells(source, _chosen_sheet(source, book.worksheets))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises whatever its parser meets first
        cause = f"is not a readable xlsx workbook ({quoted(str(error))}); save it as xlsx or CSV"
        raise source.error(cause) from None


def _chosen_sheet(source: Source, sheets: list[Any]) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # other programs often state them wrongly
    if wanted := source.options.sheet:
        for sheet in sheets:
            if sheet.title.strip().casefold() == wanted.strip().casefold():
                return sheet
        raise source.error(
            f"has no sheet {quoted(wanted)}{hint(wanted, (s.title for s in sheets))}"
        )
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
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


def _rows_with_numbers(sheet: Any) -> int:
    rows = islice(sheet.iter_rows(values_only=True), _ROWS_PEEKED)
    return sum(any(re.fullmatch(r"-?\d[\d.,]*%?", _text(cell)) for cell in row) for row in rows)


def _cells(source: Source, sheet: Any) -> Sheet:
    rows, lines, cells, characters = [], [], 0, 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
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
    return Sheet(rows, lines, f"xlsx, sheet {quoted(sheet.title)}")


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
