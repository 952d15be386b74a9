"""From stamps to equal steps of true time, and the building's clock at each."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..source import Source, count
from .stamps import Stamps
from .zones import DAY, FileClock, Zone, clock_change, offsets_at, wall_offsets

MAX_STEPS = 4_000_000
NIGHT_ENDS = 4 * 60


def stamp_text(minutes: int) -> str:
    day, minute = divmod(int(minutes), DAY)
    return f"{date.fromordinal(day)} {minute // 60:02}:{minute % 60:02}"


@dataclass(frozen=True)
class Timeline:
    source: Source
    step: int
    """Minutes."""
    rows: np.ndarray
    """The file's rows, earliest first. The other arrays follow this order."""
    instants: np.ndarray
    """Minutes on a clock that never changes."""
    offsets: np.ndarray
    """What the building's clock adds to them."""
    written: np.ndarray
    lines: np.ndarray
    side: str | None
    clock: FileClock

    def spread(self, values: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """One value for every step from the first stamp to the last, NaN where there is none."""
        values = values[self.rows]
        filled = np.flatnonzero(~np.isnan(values))
        slots = (self.instants[filled] - self.instants[0]) // self.step
        again = np.flatnonzero(np.diff(slots) == 0)
        if (clash := again[values[filled[again]] != values[filled[again + 1]]]).size:
            one, two = filled[clash[0]], filled[clash[0] + 1]
            raise self.source.error(
                f"{stamp_text(self.written[two])} is also on line {self.lines[one]}, with another "
                "value; keep one row for each time, or pick rows with the key rows",
                self.lines[two],
            )
        spread = np.full((self.instants[-1] - self.instants[0]) // self.step + 1, np.nan)
        spread[slots] = values[filled]
        if not again.size:
            return spread, []
        note = f"{count(again.size, 'repeated row')} left out"
        return spread, [self.source.about(note, self.lines[filled[again[0] + 1]])]

    def line_of(self, row: int) -> int:
        """Of a row in the file's order."""
        return int(self.lines[np.argmax(self.rows == row)])

    def starts(self, steps: int, at_end: bool) -> tuple[np.ndarray, np.ndarray]:
        """When each step starts on the building's clock, and the line nearest to it."""
        instants = self.instants[0] + self.step * (np.arange(steps) - at_end)
        row = np.maximum(np.searchsorted(self.instants, instants, "right") - 1, 0)
        own = np.searchsorted(self.instants, instants + self.step * at_end, "right") - 1
        return instants + self.offsets[row], self.lines[own]

    def marks_ends(self, plain: bool) -> bool:
        """As stated, as the header says, or as the first and last stamps show."""
        if side := self.source.options.stamps or self.side:
            return side == "end"
        clocks = (self.written[[0, -1]] % DAY, (self.instants + self.offsets)[[0, -1]] % DAY)
        starts = max(int(first == 0) + int(last == DAY - self.step) for first, last in clocks)
        ends = max(int(first == self.step) + int(last == 0) for first, last in clocks)
        if ends == 2 and starts < 2:
            return True
        if plain or self.step == DAY or (starts == 2 and ends < 2) or (starts and not ends):
            return False
        first, last = map(stamp_text, self.written[[0, -1]])
        advice = self.source.setting("stamps", '"start" or "end"')
        raise self.source.error(
            f"its times run from {first} to {last}, which does not show whether they start or end "
            f"their intervals; {advice}"
        )


def build_timeline(
    source: Source,
    stamps: Stamps,
    file_lines: Sequence[int] | np.ndarray,
    notes: list[str],
    file_zone: str | None = None,
) -> Timeline:
    """`file_zone` is the building's clock, where the file itself gives it."""
    building = source.options.timezone or source.building_zone or file_zone
    instants = stamps.instants
    rows = np.arange(len(instants))
    if np.sign(np.diff(instants)).sum() < 0:
        rows = rows[::-1]
    rows = rows[np.argsort(instants[rows], kind="stable")]
    lines, written = np.array(file_lines)[rows], stamps.minutes[rows]
    step = _step(source, instants[rows], lines)
    # 23:59 and 00:14 are ways to write the end of an interval.
    nudge = (written % step == step - 1) & (step >= 5)
    side = "end" if nudge.mean() > 0.5 else stamps.side
    written = written + nudge
    stated = None if stamps.offsets is None else stamps.offsets[rows]
    if (zone := stamps.zone) and stated is None:
        if building or (zone.standard == 0 and not zone.place):
            stated, is_real = _zone_offsets(source, zone, written, step)
            rows, lines, written, stated = (a[is_real] for a in (rows, lines, written, stated))
        else:
            advice = source.setting("timezone", "its own")
            note = f"its times are in {zone.label}; if the building keeps another time, {advice}"
            notes.append(source.about(note))
    if stated is None:
        offsets = _clock_changes(source, written, step, zone and zone.place)
        instants = written - offsets
    else:
        instants = written - stated
        offsets = _building_offsets(source, building, instants, stated)
    order = np.argsort(instants, kind="stable")
    rows, instants, offsets, written, lines = (
        array[order] for array in (rows, instants, offsets, written, lines)
    )
    days, minutes = np.divmod(instants + offsets, DAY)
    by_day = np.flatnonzero((minutes >= DAY // 2) & (minutes < DAY - NIGHT_ENDS))
    noons = by_day[np.unique(days[by_day], return_index=True)[1]]
    place = building or (zone.place if zone else None)
    clock = FileClock(source, days[noons], offsets[noons], stated is not None, place)
    timeline = Timeline(source, step, rows, instants, offsets, written, lines, side, clock)
    _check_steps(timeline)
    return timeline


def bare_stamps(source: Source, rows: int) -> Stamps:
    for days, usual_year in ((365, 2023), (366, 2024)):
        if rows % days == 0 and rows // days in (24, 48, 72, 96, 144, 288):
            year = source.options.year or usual_year
            first, minutes = date(year, 1, 1).toordinal(), np.arange(rows) * (DAY * days // rows)
            length = date(year + 1, 1, 1).toordinal() - first
            if length < days:
                raise source.error(f"has values for 366 days, but {year} is not a leap year")
            minutes += (minutes >= 59 * DAY) * (length - days) * DAY  # past 29 February
            return Stamps(first * DAY + minutes, side="start")
    raise source.error(
        f"has no column of dates, and its {count(rows, 'row')} are not a year of values (8760, "
        f"8784 or a multiple); add the dates, or {source.setting('time_column', 'their header')}"
    )


def _step(source: Source, instants: np.ndarray, lines: np.ndarray) -> int:
    jumps = np.diff(instants)
    sizes, counts = np.unique(jumps[jumps > 0], return_counts=True)
    if not sizes.size:
        raise source.error("needs rows for at least a whole day, each with its own time")
    step = int(sizes[counts.argmax()])
    if DAY % step:
        raise source.error(f"its usual step, {step:,} minutes, does not divide a day")
    if instants[-1] - instants[0] > MAX_STEPS * step:
        cause = f"the times jump here, and span more than the limit of {MAX_STEPS:,} steps"
        raise source.error(cause, lines[jumps.argmax() + 1])
    return step


def _check_steps(timeline: Timeline) -> None:
    """A stretch at a longer step must not pass for gaps: its energy a step would be misread."""
    jumps, step = np.diff(timeline.instants), timeline.step
    odd = jumps % step > 0
    longer = (jumps[1:] > step) & (jumps[1:] == jumps[:-1])
    if len(longer) >= 5:
        odd[:-5] |= np.lib.stride_tricks.sliding_window_view(longer, 5).all(axis=1)
    if odd.any():
        at = int(odd.argmax())
        raise timeline.source.error(
            f"{stamp_text(timeline.written[at + 1])} comes {jumps[at]:,} minutes after the time "
            f"before, but the file's step is {step}; a file must keep to one step",
            timeline.lines[at + 1],
        )


def _zone_offsets(
    source: Source, zone: Zone, written: np.ndarray, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's minutes ahead of UTC, and whether that clock ever showed its time.

    A file in "CET" is on summer time too if it loses or doubles an hour.
    """
    is_real = np.ones(len(written), dtype=bool)
    if not zone.place or not (
        zone.has_summer_time or _clock_changes(source, written, step, zone.place).any()
    ):
        return np.full(len(written), zone.standard), is_real
    offsets = wall_offsets(zone.place, written)
    instants = written - offsets
    is_lost = (offsets_at(zone.place, instants) > offsets) & np.isin(written + 60, written)
    return offsets, ~is_lost


def _building_offsets(
    source: Source, building: str | None, instants: np.ndarray, stated: np.ndarray
) -> np.ndarray:
    if building:
        return offsets_at(building, instants)
    if stated.any():
        return stated
    advice = source.setting("timezone", 'that clock, such as "Europe/Berlin" or "UTC"')
    raise source.error(f"its times are in UTC, but tariffs go by the building's clock; {advice}")


def _clock_changes(source: Source, written: np.ndarray, step: int, place: str | None) -> np.ndarray:
    """The offsets that explain a lost or a doubled hour on a night when clocks change."""

    def shift_on(day: int) -> int:
        return (clock_change(source, int(day), place) or (0,))[0]

    changes = np.zeros(len(written), dtype=int)
    if 60 % step or source.options.summer_time is False:
        return changes
    # Where clocks go back at midnight, the doubled hour is the last of the day before.
    jumps, (days, minutes) = np.diff(written), np.divmod(written[1:] + 60, DAY)
    night = minutes <= NIGHT_ENDS + 60
    for at in np.flatnonzero((jumps == step + 60) & night):
        if shift_on(days[at]) == 60:
            changes[at + 1] = 60
    second_time = np.zeros(len(written), dtype=int)
    doubled = np.flatnonzero(jumps == 0)
    for same_day in np.split(doubled, np.flatnonzero(np.diff(days[doubled])) + 1):
        if len(same_day) != 60 // step or not night[same_day].all():
            continue
        if np.ptp(written[same_day]) == 60 - step and shift_on(days[same_day[0]]) == -60:
            second_time[same_day[:-1] + 1] = -60
            changes[same_day[-1] + 1] = -60
    return changes.cumsum() + second_time
