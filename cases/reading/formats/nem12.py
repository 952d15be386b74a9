"""AEMO's NEM12, Australia's interval meter data."""

import re
from dataclasses import replace
from typing import NamedTuple

from ...messages import quoted
from ..cells.numbers import is_number
from ..source import Sheet, Source
from ..times.zones import DAY
from .channels import ESTIMATED, INVALID, Channels

_FLOWS = {"E": "electricity used", "B": "export", "Q": "reactive", "K": "reactive"}
# By the first letter of a quality flag. Forward estimates and substitutes are kept.
_QUALITIES = {"N": INVALID, "E": ESTIMATED, "S": ESTIMATED, "F": ESTIMATED}


class _Stream(NamedTuple):
    meter: str
    name: str
    minutes: int
    origin: str
    """Its register, serial number and step: another of these is no correction."""


def fits(sheet: Sheet) -> bool:
    """Some retailers leave out the 100 record."""
    first = sheet.rows[0]
    opens = [row[0] for row in sheet.rows[:2]] == ["200", "300"] and len(sheet.rows[1]) > 24
    return opens or (first[0] == "100" and "".join(first[1:2]).upper().startswith("NEM1"))


def as_table(source: Source, sheet: Sheet) -> Sheet:
    channels, stream = Channels(source), None
    used: dict[str, str] = {}
    times: list[str] = []
    for row, line in zip(sheet.rows, sheet.lines, strict=True):
        if row[0] == "250":
            raise source.error("is NEM13, which has no intervals; ask for NEM12", line)
        if row[0] == "200":
            stream, times = _stream(source, row, line), []
            used |= {stream.name: stream.meter} if _FLOWS["E"] in stream.name else {}
        elif row[0] in ("300", "400") and stream is None:
            raise source.error(f"a {row[0]} record comes before any 200 record", line)
        elif row[0] == "300" and stream:
            times, values, quality = _day(source, stream, row, line)
            for time, value in zip(times, values, strict=True):
                channels.add(stream.name, stream.origin, time, value, line)
                channels.flag(stream.name, stream.origin, time, _QUALITIES.get(quality[:1]), line)
        elif row[0] == "400" and stream:
            if len(row) < 4 or not all(re.fullmatch("[1-9][0-9]{0,3}", cell) for cell in row[1:3]):
                raise source.error("a 400 record needs its first and last interval", line)
            for time in times[int(row[1]) - 1 : int(row[2])]:
                channels.flag(stream.name, stream.origin, time, _QUALITIES.get(row[3][:1]), line)
        elif row[0] not in ("100", "500", "900"):
            raise source.error(f"{quoted(row[0])} is not a record of NEM12", line)
    rows, lines = channels.table("Start (UTC+10)")  # market time, with no summer time
    is_one_meter = len(set(used.values())) == 1 and len(set(rows[0])) == len(rows[0])
    return replace(
        sheet, rows=rows, lines=lines, form="NEM12",
        demands={"electricity": tuple(used)} if is_one_meter else {},
        notes=channels.notes(),
    )  # fmt: skip


def _stream(source: Source, row: list[str], line: int) -> _Stream:
    if len(row) < 9 or row[8].lstrip("0") not in ("1", "5", "10", "15", "30", "60"):
        raise source.error("a 200 record needs an interval of 5, 15 or 30 minutes in cell 9", line)
    meter, suffix, unit = row[1], row[4].upper(), row[7]
    flow = _FLOWS.get(suffix[:1], "channel")
    minutes = int(row[8].lstrip("0"))
    return _Stream(
        meter, f"{meter} {suffix} {flow} ({unit})", minutes, f"{row[3]} {row[6]} {minutes}"
    )


def _day(
    source: Source, stream: _Stream, row: list[str], line: int
) -> tuple[list[str], list[str], str]:
    steps = DAY // stream.minutes
    values, quality = row[2 : 2 + steps], "".join(row[2 + steps : 3 + steps])
    if len(values) < steps or is_number(quality) or any(value[:1].isalpha() for value in values):
        raise source.error(f"a 300 record of this stream needs {steps} values", line)
    if not re.fullmatch("[0-9]{8}", day := row[1]):
        raise source.error(f"{quoted(day)} is not a date such as 20230131", line)
    starts = range(0, DAY, stream.minutes)
    return [f"{day} {m // 60:02}:{m % 60:02}" for m in starts], values, quality
