"""The step of a file's times, which may change along it, and the times that do not keep to it."""

import numpy as np

from ..flaws import tolerated
from ..source import Source
from .zones import DAY

MAX_STEPS = 4_000_000
_JUMPS_OF_A_STRETCH = 6  # equal ones in a row; fewer are gaps or slips
_FAR_MINUTES = 60 * DAY


def usual_step(source: Source, instants: np.ndarray, lines: np.ndarray) -> int:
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


def far_off(instants: np.ndarray) -> np.ndarray:
    """Which sorted times are a few that lie months from all others, as a mistyped year does."""
    group = np.append(0, np.cumsum(np.diff(instants) > _FAR_MINUTES))
    is_far = np.bincount(group)[group] <= tolerated(len(instants))
    return is_far & (is_far.sum() <= tolerated(len(instants)))


def steps_between(times: np.ndarray, usual: int) -> np.ndarray:
    """For distinct, sorted times: the step of the stretch in which each jump lies.

    Jumps of 15, 15, ... 30, 15, 60, 60, ... give 15, 15, ... 15, 15, 60, 60, ...: the 30 is a gap.
    """
    jumps = np.diff(times)
    firsts = np.flatnonzero(np.diff(jumps, prepend=0))
    stretches = firsts[np.diff(firsts, append=len(jumps)) >= _JUMPS_OF_A_STRETCH]
    if not stretches.size:
        return np.full(len(jumps), usual)
    later = np.searchsorted(stretches, np.arange(len(jumps)), "right")
    before, after = (jumps[stretches.take(n, mode="clip")] for n in (later - 1, later))
    return np.where(jumps == after, after, before)


def off_the_step(instants: np.ndarray, step: int) -> np.ndarray:
    return instants % step != np.bincount(instants % step).argmax()


def at_own_step(values: np.ndarray, at_end: bool, is_energy: bool) -> np.ndarray:
    """For a channel that is added to finer ones, and has a value only every few of their steps."""
    slots = np.flatnonzero(~np.isnan(values))
    jumps = np.diff(slots)
    if len(jumps) < 23 or (width := int(np.median(jumps))) == 1 or (jumps == width).mean() < 0.95:
        return values
    fine = held(values, slots, np.minimum(jumps, width), at_end, is_energy)
    return np.append(fine, np.full(len(values), np.nan))[: len(values)]


def held(
    values: np.ndarray, slots: np.ndarray, widths: np.ndarray, at_end: bool, is_energy: bool
) -> np.ndarray:
    """The value at each of `slots` goes to all the fine steps that its interval covers.

    `widths` counts them, from each slot to the next. An energy is shared out among them.
    """
    widths = np.append(widths[0], widths) if at_end else np.append(widths, widths[-1])
    own = np.repeat(values[slots] / (widths if is_energy else 1), widths)
    firsts = slots - (widths - 1) * at_end
    places = np.repeat(firsts - (widths.cumsum() - widths), widths) + np.arange(len(own))
    fine = np.full(places.max() + 1, np.nan)
    fine[places[places >= 0]] = own[places >= 0]
    return fine
