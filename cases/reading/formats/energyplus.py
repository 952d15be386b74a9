"""EnergyPlus output: its CSV files, and the ESO and MTR files that they are made from."""

import re
from dataclasses import replace
from itertools import pairwise

from ...messages import quoted
from ..source import Sheet, Source, count

_VARIABLE = re.compile(r".*\[[^\]]*\] ?\((?:Hourly|TimeStep|Each Call|Daily|Monthly|RunPeriod)")
_STAMP = re.compile(r"(\d\d)/(\d\d)(?:/\d{4})? +(\d\d):(\d\d)(?::00)?")
_MOST_VARIABLES = 200
# The meters whose sum is all of a carrier. Later versions split district heating in two.
_METERS: dict[str, tuple[str, ...]] = {
    "electricity": ("Electricity:Facility",),
    "heat": tuple(f"DistrictHeating{kind}:Facility" for kind in ("", "Water", "Steam")),
    "cooling": ("DistrictCooling:Facility",),
}


def fits(sheet: Sheet) -> bool:
    first = sheet.rows[0]
    is_csv = first[0] == "Date/Time" and any(_VARIABLE.match(cell[:300]) for cell in first[1:3])
    return is_csv or first[:2] == ["Program Version", "EnergyPlus"]


def as_table(source: Source, sheet: Sheet) -> Sheet:
    if sheet.rows[0][0] != "Date/Time":
        sheet = _from_eso(source, sheet)
    header, body = sheet.rows[0], list(zip(sheet.rows[1:], sheet.lines[1:], strict=True))
    timed = [(row, line, m.groups()) for row, line in body if (m := _STAMP.fullmatch(row[0]))]
    if len(timed) <= len(body) / 2:
        return sheet  # saved again by a spreadsheet, with its own form of dates
    # Design days come first, each a day that its neighbours do not follow.
    days = [31 * int(stamp[0]) + int(stamp[1]) for _, _, stamp in timed]
    clocks = [stamp[2:] for _, _, stamp in timed]
    breaks = [
        n
        for n in range(1, len(timed))
        if not 0 <= (days[n] - days[n - 1]) % 372 <= 4
        or (days[n] == days[n - 1] and clocks[n] < clocks[n - 1])
    ]
    first, end = max(pairwise([0, *breaks, len(timed)]), key=lambda run: run[1] - run[0])
    if len(timed) - (end - first) > (end - first) / 4:
        first, end = 0, len(timed)  # these are gaps, or several runs, and are reported as such
    kept = timed[first:end]
    note = f"{count(len(body) - len(kept), 'row')} of design days or totals left out"
    return replace(
        sheet,
        rows=[["End", *header[1:]], *(row for row, _, _ in kept)],
        lines=[sheet.lines[0], *(line for _, line, _ in kept)],
        form=f"EnergyPlus, {sheet.form}",
        demands={carrier: _meters(header, names) for carrier, names in _METERS.items()},
        notes=(source.about(note),) * (len(kept) < len(body)),
    )


def _meters(header: list[str], names: tuple[str, ...]) -> tuple[str, ...]:
    """At the finest step that is reported."""
    for step in ("(TimeStep)", "(Hourly)"):
        if found := tuple(c for c in header if c.partition(" [")[0] in names and step in c):
            return found
    return ()


def _from_eso(source: Source, sheet: Sheet) -> Sheet:
    """Only energies and powers by the hour or the time step."""
    names: dict[str, str] = {}
    rows: list[dict[str, str]] = []
    lines, in_dictionary = [], True
    for row, line in zip(sheet.rows[1:], sheet.lines[1:], strict=True):
        if row[0].startswith("End of Data"):
            in_dictionary = False
        elif in_dictionary:
            text = ":".join(row[2:])[:300]
            if found := re.fullmatch(r"(.* \[[JW]\]) !(Hourly|TimeStep)", text):
                names[row[0]] = f"{found[1]}({found[2]})"
        elif row[0] == "2":
            stamp = _eso_stamp(source, row, line)
            if not rows or rows[-1][""] != stamp:
                rows.append({"": stamp})
                lines.append(line)
        elif row[0] in names and rows and len(row) > 1:
            rows[-1][row[0]] = row[1]
    if not names or len(names) > _MOST_VARIABLES:
        cause = f"needs from 1 to {_MOST_VARIABLES} hourly or finer outputs in J or W"
        raise source.error(f"{cause}, and has {len(names)}")
    source.check_size(len(rows), len(rows) * len(names))
    table = [[row.get(key, "") for key in ("", *names)] for row in rows]
    return replace(sheet, rows=[["Date/Time", *names.values()], *table], lines=[1, *lines])


def _eso_stamp(source: Source, row: list[str], line: int) -> str:
    try:
        month, day, hour, minute = (int(float(row[n])) for n in (2, 3, 5, 7))
    except (ValueError, IndexError, OverflowError):
        raise source.error(f"{quoted(','.join(row))} is not a time stamp", line) from None
    return f"{month:02}/{day:02}  {hour - 1 + minute // 60:02}:{minute % 60:02}:00"
