"""The days that each bill covers."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ..layout import Records
from ..source import count, line_text
from .dating import Dating, days_apart, months_on

_DAY = timedelta(1)
_DAYS_A_MONTH = 365.25 / 12
_SKIPPED_READING = 1.6  # times the usual interval


class Period(NamedTuple):
    first: date
    stop: date
    """The day after its last."""
    row: int

    @property
    def days(self) -> int:
        return (self.stop - self.first).days

    def __str__(self) -> str:
        return f"{self.first} to {self.stop - _DAY}"


def _are_month_ends(days: Sequence[date]) -> bool:
    return all((day + _DAY).day == 1 for day in days)


def spans_of(records: Records, dating: Dating) -> list[Period]:
    """Earliest first. A day that ends one bill and starts the next belongs to the next."""
    assert dating.lasts is not None
    source, lines = records.source, records.lines
    stated = sorted(zip(dating.firsts, dating.lasts, range(len(lines)), strict=True))
    for first, last, row in stated:
        if last < first:
            raise source.error(f"this bill ends on {last}, before its start on {first}", lines[row])
    apart = [(first - last).days for (_, last, _), (first, _, _) in pairwise(stated)]
    for days, ((_, last, before), (first, _, row)) in zip(apart, pairwise(stated), strict=True):
        other = f"the bill on {line_text(lines[before])}"
        if days < 0 or first == dating.firsts[before]:
            cure = "keep one row for each bill"
            cause = f"this bill starts on {first}, and overlaps {other}, which runs to {last}"
            if not dating.has_years:
                cause, cure = f"this month is also that of {other}", "give each month its year"
            raise source.error(f"{cause}; {cure}", lines[row])
        if days > 1 and dating.has_years:
            cure = "add the missing bill or an estimate of it, or mend the dates"
            if min(apart) > 1:
                cure = 'a row for several months needs both "from" and "to"'
            raise source.error(
                f"there is a gap of {count(days - 1, 'day')}, {last + _DAY} to {first - _DAY}, "
                f"after {other}; {cure}",
                lines[row],
            )
    is_shared = 2 * apart.count(0) > len(apart) if apart else stated[0][0].day == stated[0][1].day
    if is_shared and _are_month_ends(dating.firsts):
        return [Period(first + _DAY, last + _DAY, row) for first, last, row in stated]
    return [
        Period(first, last + _DAY * (days > 0 or first == last), row)
        for (first, last, row), days in zip(stated, [*apart, int(not is_shared)], strict=True)
    ]


def between_readings(
    records: Records, dating: Dating, are_ends: bool, may_skip: bool
) -> list[Period]:
    """Earliest first, for one date a row. The open period is as long as the others usually are."""
    source, lines = records.source, records.lines
    rows = sorted(range(len(lines)), key=dating.firsts.__getitem__)
    days = [dating.firsts[row] for row in rows]
    if len(days) < 2:
        raise source.error('one date does not show how long a bill is; give "from" and "to"')
    usual = median(steps := days_apart(days))
    for step, day, (before, row) in zip(steps, days[1:], pairwise(rows), strict=True):
        if not step:
            cause = f"{day} is also on {line_text(lines[before])}, so two bills overlap"
            raise source.error(f"{cause}; keep one", lines[row])
        if step > _SKIPPED_READING * usual and not may_skip:
            raise source.error(
                f"{day} comes {step} days after the date before, and most come after {usual:.0f}, "
                'so there may be a gap; add the missing bill, or give each its "from" and "to"',
                lines[row],
            )
    edges = [day + _DAY * (are_ends and _are_month_ends(days)) for day in days]
    sign, outer = (-1, edges[0]) if are_ends else (1, edges[-1])
    months = round(usual / _DAYS_A_MONTH)
    edges.append(months_on(outer, sign * months) if months else outer + sign * round(usual) * _DAY)
    return [Period(*ends, row) for ends, row in zip(pairwise(sorted(edges)), rows, strict=True)]
