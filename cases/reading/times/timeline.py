"""From stamps to equal steps of true time, and the building's clock at each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from ...messages import warning
from ..flaws import Flaws, left_out, tolerated
from ..refusals import FileError
from ..source import Source, count, line_text
from .stamps import Stamps
from .steps import MAX_STEPS, far_off, held, off_the_step, steps_between, usual_step
from .zones import DAY, FileClock, Zone, clock_change, offsets_at, wall_offsets

_ROWS_FOR_A_CLASH = 50  # a week in a year, where exports that overlap were joined
NIGHT_ENDS = 4 * 60


def stamp_text(minutes: int) -> str:
    day, minute = divmod(int(minutes), DAY)
    return f"{date.fromordinal(day)} {minute // 60:02}:{minute % 60:02}"


@dataclass(frozen=True)
class Timeline:
    source: Source
    step: int
    """Minutes; the finest, if it changes."""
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
    widths: np.ndarray | None = None
    """If the step changes: how many of the finest lie in each interval between two times."""
    flaws: list[Flaws] = field(default_factory=list)

    def admit(self, flaws: Flaws) -> None:
        """To be judged once the year is chosen, unless no year can avoid them."""
        spare = max(len(self.rows) - 365 * DAY // self.step, 0)
        if len(flaws.lines) > tolerated(len(self.rows)) + spare:
            raise flaws.error(0)
        if flaws.lines.size:
            self.flaws.append(flaws)

    def without(
        self, numbers: np.ndarray, is_bad: np.ndarray, error: Callable[[float, int], FileError]
    ) -> np.ndarray:
        """With gaps for the bad ones. `error` takes such a number and its line."""
        rows, lines = self.rows[is_bad[self.rows]], self.lines[is_bad[self.rows]]
        self.admit(Flaws(lines, lambda n: error(numbers[rows[n]], int(lines[n]))))
        return np.where(is_bad, np.nan, numbers)

    def spread(self, values: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """One value for every step from the first stamp to the last, NaN where there is none."""
        values = values[self.rows]
        filled = np.flatnonzero(~np.isnan(values))
        slots = (self.instants[filled] - self.instants[0]) // self.step
        again = np.flatnonzero(np.diff(slots) == 0)
        clash = again[values[filled[again]] != values[filled[again + 1]]]
        notes = [self._clash(filled[clash], filled[clash + 1])] if clash.size else []
        spread = np.full((self.instants[-1] - self.instants[0]) // self.step + 1, np.nan)
        is_last = np.append(np.diff(slots) > 0, True)[: len(slots)]
        spread[slots[is_last]] = values[filled[is_last]]
        if (same := np.setdiff1d(again, clash)).size:
            note = f"{count(same.size, 'repeated row')} left out"
            notes.append(self.source.about(note, self.lines[filled[same[0] + 1]]))
        return spread, notes

    def _clash(self, earlier: np.ndarray, later: np.ndarray) -> str:
        """A warning if they are few. The later export has the corrected value."""
        when, other = stamp_text(self.written[later[0]]), line_text(self.lines[earlier[0]])
        cause, line = f"{when} is also on {other}, with another value", self.lines[later[0]]
        if len(later) > len(self.rows) // _ROWS_FOR_A_CLASH:
            raise self.source.error(f"{cause}; keep one row for each time", line)
        fate = f"the later row is used for {count(len(later), 'such time')}"
        return warning(self.source.about(f"{cause}; {fate}", line))

    def levelled(self, values: np.ndarray, at_end: bool, is_energy: bool) -> np.ndarray:
        """Of what `spread` gave: where the step is longer, each value fills its whole interval."""
        if self.widths is None:
            return values
        slots = (np.unique(self.instants) - self.instants[0]) // self.step
        return held(values, slots, self.widths, at_end, is_energy)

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
        early, late = self.step * (np.ones(2) if self.widths is None else self.widths[[0, -1]])
        starts = max(int(first == 0) + int(last == DAY - late) for first, last in clocks)
        ends = max(int(first == early) + int(last == 0) for first, last in clocks)
        if ends == 2 and starts < 2:
            return True
        if plain or self.step == DAY or (starts == 2 and ends < 2) or (starts and not ends):
            return False
        first, last = map(stamp_text, self.written[[0, -1]])
        cause = f"its times run from {first} to {last}, which does not show whether they start or "
        raise self.source.question(cause + "end their intervals", "stamps", ["start", "end"])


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
    if (far := rows[far_off(instants[rows])]).size:
        cause = f"{stamp_text(stamps.minutes[far[0]])} is months from the other times"
        notes.append(left_out(source, source.error(cause, file_lines[far[0]]), len(far)))
        rows = rows[~np.isin(rows, far)]
    lines, written = np.array(file_lines)[rows], stamps.minutes[rows]
    step = usual_step(source, instants[rows], lines)
    # 23:59 and 00:14 are ways to write the end of an interval.
    steps = np.unique(steps_between(np.unique(instants[rows]), step)).tolist()
    nudge = (written % steps[0] == steps[0] - 1) & (steps[0] >= 5)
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
        offsets = np.sum(
            [_clock_changes(source, written, s, zone and zone.place) for s in steps], 0
        )
        instants = written - offsets
    else:
        instants = written - stated
        offsets = _building_offsets(source, building, instants, stated)
    if step > 60 and off_the_step(instants, step).any():  # a day is one of the building's clock
        instants, offsets = instants + offsets, np.zeros_like(offsets)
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
    return _in_even_steps(timeline, notes)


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
    cause = f"has no column of dates, and its {count(rows, 'row')} are not a year of values"
    raise source.error(f"{cause} (8760, 8784 or a multiple); add the dates")


def _in_even_steps(timeline: Timeline, notes: list[str]) -> Timeline:
    """A stretch at a longer step must not pass for gaps: its energy a step would be misread."""
    source, instants = timeline.source, timeline.instants
    times, firsts = np.unique(instants, return_index=True)
    steps = steps_between(times, timeline.step)
    step = int(np.gcd.reduce(steps)) if steps.size else timeline.step
    odd = np.flatnonzero(off_the_step(instants, step))
    for row in firsts[1:][DAY % steps > 0][:1]:
        cause = "the step changes here, to one that does not divide a day"
        raise source.error(cause, timeline.lines[row])
    if odd.size:
        cause = f"{stamp_text(timeline.written[odd[0]])} is off the file's steps of {step} minutes"
        error = source.error(cause, timeline.lines[odd[0]])
        if len(odd) > tolerated(len(instants)):
            raise error
        notes.append(left_out(source, error, len(odd)))
        arrays = ("rows", "instants", "offsets", "written", "lines")
        kept: dict[str, Any] = {name: np.delete(getattr(timeline, name), odd) for name in arrays}
        return _in_even_steps(replace(timeline, **kept), notes)
    if (steps == step).all():
        return replace(timeline, step=step)
    at = int(np.diff(steps).nonzero()[0][0]) + 1
    change = f"the step changes from {steps[at - 1]:,} to {steps[at]:,} minutes"
    if instants[-1] - instants[0] > MAX_STEPS * step:
        raise source.error(f"{change}, which makes over {MAX_STEPS:,} steps")
    note = f"{change}; each value is taken to last until the next, and not as one between gaps"
    notes.append(warning(source.about(note, timeline.lines[firsts[at]])))
    return replace(timeline, step=step, widths=np.minimum(steps, np.diff(times)) // step)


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
    cause = "its times are in UTC, but tariffs go by the building's clock"
    raise source.question(cause, "timezone", [], 'that clock, such as "Europe/Berlin" or "UTC"')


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
