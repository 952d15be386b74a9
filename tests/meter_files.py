"""Made-up meter readings, as lines of a file."""

from datetime import UTC, datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

WAVE = [10 + n % 7 for n in range(48)]


def rows(values=WAVE, start="2023-01-01", step=60, form="%Y-%m-%d %H:%M", separator=","):
    first = datetime.fromisoformat(start)
    moments = (first + timedelta(minutes=step * n) for n in range(len(values)))
    return [f"{moment:{form}}{separator}{v}" for moment, v in zip(moments, values, strict=True)]


def heat(demand):
    return demand.loads["heat"].ravel().tolist()


def power(demand):
    return demand.loads["electricity"].ravel().tolist()


def true_times(first, days, zone, step=60):
    """The start of each interval on a clock that may change."""
    begin = datetime.fromisoformat(first).replace(tzinfo=ZoneInfo(zone))
    start, stop = (moment.astimezone(UTC) for moment in (begin, begin + timedelta(days)))
    count = (stop - start) // timedelta(minutes=step)
    return [(start + timedelta(minutes=step * n)).astimezone(begin.tzinfo) for n in range(count)]


def by_day(times):
    return [(day, list(own)) for day, own in groupby(times, datetime.date)]
