"""Cumulative meter readings."""

import numpy as np

from .source import count
from .times.days import longest_gap_hours
from .times.timeline import Timeline


def rises_and_falls(values: np.ndarray) -> tuple[int, int]:
    changes = np.diff(values[~np.isnan(values)])
    return int((changes > 0).sum()), int((changes < 0).sum())


def increments(timeline: Timeline, readings: np.ndarray, name: str) -> tuple[np.ndarray, list[str]]:
    """What was used from each stamp to the next; NaN over a reset or a long gap."""
    source = timeline.source
    rises, falls = rises_and_falls(readings)
    if falls > max(3, rises / 10):
        cause = f"{name} falls {falls:,} times, so it is no running total"
        raise source.question(cause, "cumulative", [False])
    longest = int(longest_gap_hours(source, timeline.step) * 60 / timeline.step)
    slots = _sound_slots(readings, longest)
    lengths = np.diff(slots)
    rates = np.diff(readings[slots]) / lengths
    lines = timeline.starts(len(readings), at_end=False)[1]
    notes = []
    if (resets := np.flatnonzero(rates < 0)).size:
        note = f"{name}: {count(resets.size, 'meter reset')}, treated as missing values"
        notes.append(source.about(note, lines[slots[resets[0] + 1]]))
    if (gaps := np.flatnonzero((lengths > 1) & (lengths <= longest + 1) & (rates >= 0))).size:
        missing = count(int((lengths[gaps] - 1).sum()), "reading")
        note = f"{name}: {missing} missing or out of line; the use is spread evenly over each gap"
        notes.append(source.about(note, lines[slots[gaps[0]] + 1]))
    rates[(rates < 0) | (lengths > longest + 1)] = np.nan
    used = np.full(len(readings) - 1, np.nan)
    used[slots[0] : slots[-1]] = np.repeat(rates, lengths)
    return used, notes


def _sound_slots(readings: np.ndarray, longest: int) -> np.ndarray:
    """Without dropouts and spikes, after which the meter goes on from where it was."""
    slots = np.flatnonzero(~np.isnan(readings))
    values, sound = readings[slots], np.ones(len(slots), dtype=bool)
    running = np.append(np.flatnonzero(values), len(values) - 1)
    for at in np.flatnonzero(np.diff(values) < 0):
        if at and values[at + 1] >= values[at - 1] > 0:
            sound[at] = False
            continue
        if values[at + 1] == 0:  # this may last any time; as a reset, it would end in a huge step
            back = running[np.searchsorted(running, at + 1)]
        else:
            back = at + 1 + (values[at + 1 : at + longest + 2] >= values[at]).argmax()
        if values[back] >= values[at]:
            sound[at + 1 : back] = False
    return slots[sound]
