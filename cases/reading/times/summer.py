"""Which clock a file keeps, and its days moved onto one that has summer time."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from ...messages import warning
from ..report import Reading
from .days import at_steps
from .zones import DAY, noon_offsets, standard_offset, wall_offsets

# Whole weeks on each side of a change, so that both sides have the same weekdays.
_COMPARED_DAYS = np.arange(1, 22)
# A lag is clear if it leaves at most this share of the next best one's squared misfit.
_CLEAR_MISFIT = 0.75


def summer_minutes(zone: str, dates: Sequence[date], steps: int) -> np.ndarray:
    """Days × steps: by how much the clock is ahead of its winter time."""
    days = np.array([day.toordinal() for day in dates])
    written = DAY * days[:, None] + np.arange(steps) * DAY // steps
    offsets = wall_offsets(zone, written.ravel()).reshape(written.shape)
    return offsets - standard_offset(zone, dates[0].year)


def delayed(values: np.ndarray, minutes: np.ndarray, conserve: bool = False) -> np.ndarray:
    """Days × steps, each later by its `minutes`, round the year's end; in finer steps if need be.

    With `conserve`, the hour that is passed over in autumn fills the one that spring lacks.
    """
    step = math.gcd(DAY // values.shape[1], int(np.gcd.reduce(minutes.ravel())))
    fine = at_steps(values, DAY // step)
    lags = np.repeat(minutes // step, fine.shape[1] // minutes.shape[1], axis=1).ravel()
    slots = np.arange(fine.size)
    taken = (slots - lags) % fine.size
    if conserve:
        last_uses = fine.size - 1 - np.unique(taken[::-1], return_index=True)[1]
        taken[np.setdiff1d(slots, last_uses)] = np.setdiff1d(slots, taken)
    return fine.ravel()[taken].reshape(fine.shape)


def on_clock(
    readings: Sequence[Reading], dates: Sequence[date], zone: str | None, kind: str = "price"
) -> tuple[list[np.ndarray], list[str]]:
    """The columns of one file on the clock of `zone`, and a note on anything that was assumed.

    `kind` is "demand", whose energy is kept; "yield", which follows the sun; or "price".
    """
    columns, clock = [own.values for own in readings], readings[0].clock
    if clock is None or readings[0].step > 60:
        return columns, []
    source, stated = clock.source, clock.source.options.summer_time
    if zone and (own_zone := source.options.timezone) and not _are_alike(own_zone, zone, dates):
        doubt = f"its timezone is {own_zone} and the building's is {zone}, but its hours are taken "
        doubt += "as the building's; to have them moved, name the zone in its header, not in a key"
        return columns, [warning(source.about(doubt))]
    if not (zone := zone or source.options.timezone):
        idle = warning(source.about("summer_time has no effect without demand.timezone"))
        return columns, [idle] * (stated is not None)
    summer, notes = summer_minutes(zone, dates, columns[0].shape[1]), []
    if clock.is_absolute and not clock.changes and not clock.is_that_of(zone):
        minutes = summer + standard_offset(zone, dates[0].year) - clock.offsets[0]
    elif clock.is_absolute or clock.changes or stated:
        minutes = _borrowed_lag(readings[0], dates, zone) * (kind == "yield")
    elif not summer.any() or not any(np.ptp(own, axis=1).any() for own in columns):
        return columns, []
    elif stated is False:
        minutes = summer
    else:
        is_standard, note = _judged(readings, dates, zone, summer, kind)
        minutes, notes = summer * is_standard, [note]
    if not minutes.any():
        return columns, notes
    moved = (delayed(own, minutes, conserve=kind == "demand") for own in columns)
    return [at_steps(new, own.shape[1]) for new, own in zip(moved, columns, strict=True)], notes


def _are_alike(one: str, other: str, dates: Sequence[date]) -> bool:
    days = [day.toordinal() for day in dates]
    return np.array_equal(noon_offsets(one, days), noon_offsets(other, days))


def _judged(
    readings: Sequence[Reading], dates: Sequence[date], zone: str, summer: np.ndarray, kind: str
) -> tuple[bool, str]:
    """Whether a file that shows no clock change keeps standard time, and a note of why.

    If it does, people's hours come earlier in its summer. If not, the sun's come later.
    """
    clock = readings[0].clock
    assert clock is not None
    lags = {summer_lag(own.values, summer[:, summer.shape[1] // 2]) for own in readings}
    is_clear = kind == "yield" or lags != {None}
    if kind == "yield":
        is_standard = 1 not in lags
        reason = "it shows no clock change" if is_standard else "its sun comes later in summer"
    elif is_clear:
        is_standard = -1 in lags
        reason = "it shows no clock change, and its daily pattern comes "
        reason += "an hour earlier in summer" if is_standard else "no earlier in summer"
    else:
        is_standard = bool(np.ptp(noon_offsets(zone, clock.days)))
        reason = "it shows no clock change"
        reason += ", though the building's clock has one" * is_standard
    taken = "keep standard time, and is moved in summer" if is_standard else "follow summer time"
    advice = clock.source.setting("summer_time", str(is_standard).lower())
    note = clock.source.about(f"{reason}, so it is taken to {taken}; if not, {advice}")
    return is_standard, note if is_clear or not is_standard else warning(note)


def summer_lag(values: np.ndarray, summer: np.ndarray) -> int | None:
    """Whether the mean day comes an hour earlier (−1), no differently (0) or an hour later (1) in
    the weeks on the summer side of the clock changes; None if that is unclear."""
    hourly, misfits = at_steps(values, 24), np.zeros(3)
    ramps = hourly - np.roll(hourly, 1, axis=1)
    for day in np.flatnonzero(np.diff(summer)) + 1:
        ahead = _COMPARED_DAYS * (1 if summer[day] > summer[day - 1] else -1)
        if not _COMPARED_DAYS[-1] <= day < len(hourly) - _COMPARED_DAYS[-1]:
            continue
        light, dark = ramps[day + ahead].mean(axis=0), ramps[day - ahead].mean(axis=0)
        if light.any() and dark.any():
            light, dark = light / np.linalg.norm(light), dark / np.linalg.norm(dark)
            misfits += [np.sum((light - np.roll(dark, lag)) ** 2) for lag in (-1, 0, 1)]
    best, second = np.sort(misfits)[:2]
    return int(misfits.argmin()) - 1 if best < _CLEAR_MISFIT * second else None


def _borrowed_lag(reading: Reading, dates: Sequence[date], zone: str) -> np.ndarray:
    """Days × 1, in minutes: in the year that a day is borrowed from, clocks changed on others."""
    span = range(reading.first.toordinal(), reading.last.toordinal() + 1)
    by_day = {f"{date.fromordinal(day):%m-%d}": day for day in span}
    wanted = [day.toordinal() for day in dates]
    own = [
        number if number in span else by_day.get(f"{day:%m-%d}", number)
        for number, day in zip(wanted, dates, strict=True)
    ]
    return (noon_offsets(zone, wanted) - noon_offsets(zone, own))[:, None]
