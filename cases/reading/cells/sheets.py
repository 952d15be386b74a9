"""From a file's bytes to rows of cells."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ...files import decode, marked_encoding, read_bytes
from ...messages import quoted
from ..source import Sheet, Source
from .numbers import is_number
from .workbooks import is_workbook, read_workbook

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", "\0": "one column"}
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_COMMA_NUMBER = re.compile(r"\s*-?\d[\d. ]*(,[\d.]+)*\s*")
# A character of GB2312: the punctuation rows and the hanzi.
_CHINESE = re.compile(rb"(?:[\xa1-\xa3\xb0-\xf7][\xa1-\xfe])+")
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff][\xe0-\xff]{2,}")


def read_sheet(source: Source) -> Sheet:
    return sheet_of(source, read_bytes(source.path))


def sheet_of(source: Source, data: bytes) -> Sheet:
    sheet = read_workbook(source, data) if is_workbook(data) else _read_text(source, data)
    return _split_again(source, sheet)


def _split_again(source: Source, sheet: Sheet) -> Sheet:
    """A spreadsheet that expected another separator saves each row whole, in its first cell."""
    top = sheet.rows[:300]
    whole = [row[0] for row in top if not any(row[1:]) and not is_number(row[0])]
    if len(whole) <= 0.9 * len(top):
        return sheet
    separator = _separator("\n".join(whole))
    if sum(separator in row for row in whole) <= len(whole) / 2:
        return sheet
    text = "\n".join(" ".join(row).strip().replace("\n", " ") for row in sheet.rows)
    source.check_size(0, text.count(separator))
    rows, numbers = _split(source, text, separator)
    lines = [sheet.lines[number - 1] for number in numbers]
    form = f"{sheet.form}; each row in one cell, with {_SEPARATORS[separator]}"
    return replace(sheet, rows=rows, lines=lines, form=form, separator=separator)


def _read_text(source: Source, data: bytes) -> Sheet:
    encoding, doubt = _encoding(source, data)
    text = _INVISIBLE.sub("", decode(source.path, data, encoding, "replace" if doubt else "strict"))
    if "\0" in text:
        raise source.error("is neither text nor a workbook")
    source.check_size(text.count("\n"), 0)
    if stated := re.match(r'"?sep=([\t;|,])"?[^\n]*', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text)
    source.check_size(0, text.count(separator) + text.count("\n"))
    rows, lines = _split(source, text, separator)
    return Sheet(rows, lines, f"{encoding}, {_SEPARATORS[separator]}", separator, doubt)


def _encoding(source: Source, data: bytes) -> tuple[str, str]:
    """The encoding, and a message if the bytes do not settle it."""
    if known := marked_encoding(data) or source.options.encoding:
        return known, ""
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8", ""
    sample = b"\n".join(m[0] for m in islice(re.finditer(rb"[\x80-\xff]+", data), 2000))[:100_000]
    if _is_chinese(sample):
        with suppress(UnicodeDecodeError):
            data.decode("gb18030")
            return "gb18030", ""
    western = sample.decode("cp1252", "replace")
    if western == sample.decode("cp1250", "ignore") and not _CYRILLIC_WORD.search(sample):
        return "cp1252", ""
    first = re.search(rb"[\w ]{0,12}[\x80-\xff][\w\x80-\xff]{0,12}", data[:1_000_000])
    word = first[0].decode("cp1252", "replace") if first else western[:12]
    advice = source.setting("encoding", '"cp1252", "gbk" or another', "save it as UTF-8 or xlsx")
    return (
        "cp1252",
        f"is not UTF-8, and its code page is unclear (is {quoted(word)} right?); {advice}",
    )


def _is_chinese(sample: bytes) -> bool:
    """Other scripts leave odd bytes over, or pair up into rare characters."""
    paired = b"".join(run for run in sample.split(b"\n") if _CHINESE.fullmatch(run))
    common = sum(lead <= 0xD7 for lead in paired[::2])
    letters = len(sample) - sample.count(b"\n")
    return common >= 2 and len(paired) >= 0.8 * letters and common >= 0.8 * len(paired) / 2


def _separator(text: str) -> str:
    """The one that gives most rows the same width. Commas come last, as numbers hold them too."""
    lines = [line for line in text[:200_000].split("\n")[:300] if line.strip() and line[0] != "#"]
    scores = dict.fromkeys("\t;|,", 0)
    for separator in scores:
        with suppress(csv.Error):
            widths = Counter(map(len, csv.reader(lines, delimiter=separator)))
            scores[separator] = max((n for width, n in widths.items() if width > 1), default=0)
    best = max("\t;|", key=scores.__getitem__)
    if scores[best] >= max(0.7 * scores[","], len(lines) / 4, 1):
        return best
    return "\0" if _is_one_column(lines) else ","


def _is_one_column(lines: list[str]) -> bool:
    """Bare values such as 12,5 under a header without a comma."""
    first = next((n for n, line in enumerate(lines) if _COMMA_NUMBER.fullmatch(line)), None)
    if first is None or (first and "," in lines[first - 1]):
        return False
    if not all("," not in line or _COMMA_NUMBER.fullmatch(line) for line in lines[first:]):
        return False
    wholes = [line.partition(",")[0].strip() for line in lines[first:]]
    numbered = any(wholes == [str(n + one) for n in range(len(wholes))] for one in (0, 1))
    return not numbered and all(line.count(",") <= 1 for line in lines[first:])


def _split(source: Source, text: str, separator: str) -> tuple[list[list[str]], list[int]]:
    # A quotation mark in a comment must not open a cell.
    comments = re.match(r"(?:# [^\n]*\n|\n){0,200}", text)
    if comments and '"' in comments[0]:
        text = comments[0].replace('"', "'") + text[comments.end() :]
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, lines = [], []
    try:
        for cells in reader:
            if any(row := [cell.strip() for cell in cells]):
                rows.append(row)
                lines.append(reader.line_num)
    except csv.Error as error:
        line = lines[-1] + 1 if lines else 1
        raise source.error(
            f"not valid CSV; is a quotation mark left open? ({error})", line
        ) from None
    return rows, lines
