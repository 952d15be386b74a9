"""Time zones as files name them, and the nights on which clocks change."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ..meaning.words import says, spellings
from ..source import Source

DAY = 1440
UNIX_EPOCH = date(1970, 1, 1).toordinal() * DAY
# Without a stated zone, a lost or doubled hour is a clock change if one of these changes that day.
_COMMON_ZONES = (
    "Europe/Berlin",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Santiago",
)
# For each zone: its hours ahead of UTC in winter, and its names in winter, in summer and all year.
_NAMED = {
    "Europe/London": (0, "wet", "bst west", ""),
    "Europe/Berlin": (1, "cet mez", "cest mesz", ""),
    "Europe/Helsinki": (2, "eet oez", "eest oesz", ""),
    "Asia/Tokyo": (9, "jst", "", ""),
    "Australia/Sydney": (10, "aest", "aedt", ""),
    "Pacific/Auckland": (12, "nzst", "nzdt", ""),
    "America/New_York": (-5, "est", "edt", "ept"),
    "America/Chicago": (-6, "", "cdt", "cpt"),  # CST is China's too
    "America/Denver": (-7, "mst", "mdt", "mpt"),
    "America/Los_Angeles": (-8, "pst", "pdt", "ppt"),
}
KNOWN_ZONES = (*_COMMON_ZONES, *_NAMED)
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0} | {
    name: hours + summer
    for hours, *names, _ in _NAMED.values()
    for summer, listed in enumerate(names)
    for name in listed.split()
}
_UTC = re.compile(r"(?i)(?:utc|gmt)(?: ?([+−-]) ?([01]?\d)(?::?([0-5]\d))?)?")


class Zone(NamedTuple):
    label: str
    standard: int
    """Minutes ahead of UTC."""
    place: str | None = None
    """Whose summer time the file may follow."""
    has_summer_time: bool = False
    """Whether the name says that it does."""


class FileClock(NamedTuple):
    """The clock on which a file's values are laid out, as it stands each noon."""

    source: Source
    days: np.ndarray
    """Ordinals."""
    offsets: np.ndarray
    """Minutes ahead of UTC if `is_absolute`, or else ahead of its first row's time."""
    is_absolute: bool
    place: str | None
    """The zone that the file or its keys name."""

    @property
    def changes(self) -> bool:
        return bool(np.diff(self.offsets).any())

    def is_that_of(self, zone: str) -> bool:
        """Bare stamps may hide a change, as by adding up the two halves of a doubled hour."""
        theirs = noon_offsets(zone, self.days)
        if self.is_absolute:
            return np.array_equal(theirs, self.offsets)
        jumps = np.diff(self.offsets)
        return np.array_equal(np.diff(theirs)[jumps != 0], jumps[jumps != 0])


def utc_text(minutes: float) -> str:
    """Such as UTC+5:30."""
    hours, rest = divmod(round(abs(minutes)), 60)
    return (
        "UTC" + f"{'-' if minutes < 0 else '+'}{hours}" * bool(minutes) + f":{rest:02}" * bool(rest)
    )


def zone_named(text: str) -> Zone | None:
    """From a header such as "MTU (CET/CEST)", "HourUTC" or "Time (UTC+10)"."""
    if found := re.search(r"[A-Z][a-z]+/[A-Z][A-Za-z_]+", text):
        try:
            return Zone(found[0], standard_offset(found[0]), found[0], True)
        except (KeyError, ValueError, OSError):
            pass
    words = set(spellings(text)[1].split()) - {"west", "wet"}
    for place, (hours, winter, summer, always) in _NAMED.items():
        if said := words & {*winter.split(), *summer.split(), *always.split()}:
            label = "/".join(sorted(said, key=len)).upper()
            return Zone(label, 60 * hours, place, bool(said - set(winter.split())))
    if found := _UTC.search(text):
        minutes = 60 * int(found[2] or 0) + int(found[3] or 0)
        return Zone(found[0].upper(), minutes if found[1] == "+" else -minutes)
    return None


def zone_in_titles(titles: Sequence[Sequence[str]]) -> Zone | None:
    """From a line such as "Time zone: UTC", and not from the stamp of the export."""
    texts = (" ".join(row)[:300] for row in titles)
    zones = {zone_named(text) for text in texts if says(text, "zone")} - {None}
    return zones.pop() if len(zones) == 1 else None


def standard_offset(place: str, year: int = 2023) -> int:
    """Minutes ahead of UTC in winter."""
    return min(_offset(datetime(year, month, 1, tzinfo=ZoneInfo(place))) for month in (1, 7))


def noon_offsets(place: str, days: Sequence[int] | np.ndarray) -> np.ndarray:
    """Minutes ahead of UTC, on the days with these ordinals."""
    noon = time(12, tzinfo=ZoneInfo(place))
    return np.array([_offset(datetime.combine(date.fromordinal(day), noon)) for day in days], int)


def _offset(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(minutes=1)


def offsets_at(place: str, instants: np.ndarray) -> np.ndarray:
    """Minutes ahead of UTC, at minutes of UTC. They are looked up by the half-hour only on the days
    when they change."""
    zone, epoch = ZoneInfo(place), datetime(1970, 1, 1, tzinfo=UTC)

    def every(step: int, minutes: np.ndarray) -> np.ndarray:
        marks, index = np.unique((minutes - UNIX_EPOCH) // step, return_inverse=True)
        moments = (epoch + timedelta(minutes=step * mark) for mark in marks.tolist())
        return np.array([_offset(moment.astimezone(zone)) for moment in moments], dtype=int)[index]

    offsets = every(DAY, instants)
    changing = offsets != every(DAY, instants + DAY)
    offsets[changing] = every(30, instants[changing])
    return offsets


def wall_offsets(place: str, written: np.ndarray) -> np.ndarray:
    """The same for sorted times on that place's clock. A time's second row is the later hour."""
    before, after = (offsets_at(place, written + shift) for shift in (-2 * DAY, 2 * DAY))
    is_past = (offsets_at(place, written - before) == after) & (
        offsets_at(place, written - after) == after
    )
    offsets = np.where(is_past, after, before)
    again = np.flatnonzero((np.diff(written) == 0) & (before > after)[1:])
    offsets[again], offsets[again + 1] = before[again], after[again]
    return offsets


def clock_change(source: Source, day: int, place: str | None = None) -> tuple[int, int] | None:
    """The minutes that clocks gain that day, and the minute on the old clock at which they do."""
    place = place or source.options.timezone
    zones = [place] if place else filter(None, (source.building_zone, *_COMMON_ZONES))
    changes = (_change_on(name, day) for name in zones)
    return next(filter(None, changes), None)


@lru_cache(maxsize=8192)
def _change_on(place: str, day: int) -> tuple[int, int] | None:
    noon = datetime.combine(date.fromordinal(day), time(12), ZoneInfo(place))
    if not (shift := _offset(noon) - _offset(noon - timedelta(days=1))):
        return None
    hour = next(h for h in range(13) if _offset(noon.replace(hour=h)) == _offset(noon))
    return shift, max(60 * hour - max(shift, 0), 0)
