"""Values that are numbers, but perhaps no readings: negatives, runs of zeros and spikes."""

from collections.abc import Callable

import numpy as np

from ..messages import quoted, warning
from ..schema.demand import Meter
from .refusals import FileError
from .source import count
from .times.days import Days
from .times.timeline import Timeline, stamp_text

Setting = Callable[[str, str], str]
"""From a key and its values to the advice to set it."""

_CODES_FOR_MISSING = (-99, -99.9, -999, -999.9, -9999, -99999, -999999)
_MOST_EXPORT_SHARE = 0.5
# Hours of zeros that call for a word. Other carriers may rest for up to a week in their season.
_LONG_ZEROS = {"electricity": 24}
_WEEK_HOURS = 168
_RUNS_OF_A_HABIT = 40  # nearly every week


def without_negatives(
    timeline: Timeline, numbers: np.ndarray, name: str, carrier: str, meter: Meter,
    setting: Setting, notes: list[str],
) -> np.ndarray:  # fmt: skip
    """A net meter's hours of export count as 0. Anything else needs the key `negatives`."""
    how = meter.negatives
    if how == "reverse":
        numbers, how = 0 - numbers, "zero"
    if not (negative := numbers < 0).any():
        return numbers
    row, known = int(negative.argmax()), numbers[~np.isnan(numbers)]
    line = timeline.line_of(row)
    is_export = (
        carrier == "electricity"
        and negative.sum() <= _MOST_EXPORT_SHARE * len(known)
        and known.min() not in _CODES_FOR_MISSING
        and -known.min() <= 10 * known.max()
    )
    if how is None and not is_export:
        source = timeline.source.of_carrier(carrier)

        def question(value: float, line: int) -> FileError:
            cause = f"{value:g} in column {quoted(name)} is negative"
            meanings = " (zero is for export, gaps for missing readings, reverse for use)"
            return source.question(cause, "negatives", ["zero", "gaps", "reverse"], meanings, line)

        return timeline.without(numbers, negative, question)
    found = f"{quoted(name)}: {count(negative.sum(), 'negative value')}"
    if how == "gaps":
        notes.append(timeline.source.about(f"{found} taken as gaps", line))
        return np.where(negative, np.nan, numbers)
    note = f"{found} taken as 0, as a net meter's export"
    if how is None:
        note += (
            "; the demand is then what is left after the site's own generation. If so, "
            + setting("negatives", '"zero"')
        )
    notes.append((str if how else warning)(timeline.source.about(note, line)))
    return np.where(negative, 0, numbers)


def long_zeros(values: np.ndarray, step: int, hours: float) -> list[tuple[int, int]]:
    """The first and the end of each run, the longest first; none if all values are 0."""
    if not np.nan_to_num(values).any():
        return []
    edges = np.flatnonzero(np.diff(values == 0, prepend=False, append=False)).reshape(-1, 2)
    runs = [(first, end) for first, end in edges.tolist() if (end - first) * step >= 60 * hours]
    return sorted(runs, key=lambda run: run[0] - run[1])


def zeros_note(timeline: Timeline, runs: list[tuple[int, int]], name: str, advice: str) -> str:
    starts, lines = timeline.starts(runs[0][0] + 1, at_end=False)
    hours = [(end - first) * timeline.step / 60 for first, end in runs]
    more = f", and in {count(len(runs) - 1, 'more run')}" * (len(runs) > 1)
    note = f"{name} is zero for {hours[0]:g} hours from {stamp_text(starts[-1])}{more}; {advice}"
    return timeline.source.about(note, int(lines[-1]))


def without_false_zeros(
    timeline: Timeline, kilowatts: np.ndarray, name: str, carrier: str, meter: Meter,
    setting: Setting, notes: list[str],
) -> np.ndarray:  # fmt: skip
    """A meter that is out of order often writes 0."""
    if meter.zeros == "keep":
        return kilowatts
    runs = long_zeros(kilowatts, timeline.step, 24)
    # A season fades in and out, but a fault starts and ends in full use.
    faults = [
        r for r in runs if carrier == "electricity" or _is_abrupt(kilowatts, r, timeline.step)
    ]
    hours = _LONG_ZEROS.get(carrier, _WEEK_HOURS)
    long = [r for r in runs if (r[1] - r[0]) * timeline.step >= 60 * hours]
    if meter.zeros == "gaps" and faults:
        notes.append(zeros_note(timeline, faults, name, "taken as gaps"))
        kilowatts = kilowatts.copy()
        for first, end in faults:
            kilowatts[first:end] = np.nan
    elif (
        len(long) >= _RUNS_OF_A_HABIT
        and (long[0][1] - long[0][0]) * timeline.step < 60 * _WEEK_HOURS
    ):
        notes.append(zeros_note(timeline, long, name, "taken as days on which it is shut"))
    elif suspect := [run for run in long if run in faults]:
        advice = "if the meter was out, " + setting("zeros", '"gaps", and otherwise "keep"')
        notes.append(warning(zeros_note(timeline, suspect, name, advice)))
    elif long:
        notes.append(zeros_note(timeline, long, name, "taken as the season without it"))
    return kilowatts


def _is_abrupt(values: np.ndarray, run: tuple[int, int], step: int) -> bool:
    week, known = 60 * _WEEK_HOURS // step, np.nan_to_num(values)
    sides = (known[max(run[0] - week, 0) : run[0]], known[run[1] : run[1] + week])
    return all(side.mean() > known.mean() / 2 for side in sides if side.size)


def spike_notes(days: Days) -> list[str]:
    running = days.values[days.values > 0]
    if running.size < 200 or running.max() <= 10 * np.quantile(running, 0.99):
        return []
    line = int(days.lines.ravel()[np.nanargmax(days.values)])
    note = f"{days.name} peaks at {running.max():,.0f} kW, over ten times its usual highs"
    return [days.source.about(f"{note}; the plant is sized for it, so check it", line)]
