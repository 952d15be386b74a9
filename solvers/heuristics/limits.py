"""What a converter may do in the next step, given what it did before."""

from typing import Any, NamedTuple

import numpy as np

from ...cases.schema import Converter

_NOISE = 1e-9


class History(NamedTuple):
    """Each array has a value for each day that is being run."""

    output: np.ndarray
    """kW in the last step; NaN if there was none."""
    hours_held: np.ndarray
    """Since the last start or stop, counted no further than matters."""
    starts: np.ndarray
    """So far on this day."""

    def after(self, unit: Converter, output: np.ndarray, hours: float) -> "History":
        switched = ((output > 0) != (self.output > 0)) & ~np.isnan(self.output)
        held = np.minimum(np.where(switched, 0, self.hours_held) + hours, longest_hold(unit))
        return History(output, held, self.starts + (switched & (output > 0)))


class Limits(NamedTuple):
    must_run: np.ndarray
    may_run: np.ndarray
    least: np.ndarray
    """kW while it runs, as is `most`."""
    most: np.ndarray


def longest_hold(unit: Converter) -> float:
    return max(unit.min_up_hours, unit.min_down_hours)


def most_before_service(unit: Converter, size: Any, hours: float, steps_left: Any) -> Any:
    """The greatest output from which it can ramp down and stop in time."""
    move = 1 if unit.ramp_per_hour is None else unit.ramp_per_hour * hours
    steps = np.minimum(steps_left, 1e12) - 1
    share = np.where(np.isinf(steps_left), 1, max(move, unit.min_load) + move * steps)
    return size * np.where(steps_left > 0, np.minimum(share, 1), 0)


def limits_of(
    unit: Converter, size: Any, past: History, hours: float, steps_left: np.ndarray
) -> Limits:
    """`steps_left` is the number until its next service stop."""
    floor, running, known = unit.min_load * size, past.output > 0, ~np.isnan(past.output)
    move = size if unit.ramp_per_hour is None else unit.ramp_per_hour * hours * size
    jump = np.maximum(move, floor)  # at a start or a stop
    least = np.where(running, np.maximum(past.output - move, floor), floor)
    most = np.minimum(np.where(running, past.output + move, np.where(known, jump, size)), size)
    must_run, may_start = running & (past.output > jump + _NOISE), np.ones_like(running)
    if unit.min_load:
        must_run |= running & (past.hours_held < unit.min_up_hours - _NOISE)
        may_start &= past.hours_held >= unit.min_down_hours - _NOISE
        if unit.max_starts_per_day is not None:
            may_start &= past.starts < unit.max_starts_per_day
        may_start &= steps_left * hours >= unit.min_up_hours - _NOISE
    most = np.minimum(most, most_before_service(unit, size, hours, steps_left))
    may_run = (running | ~known | may_start) & (steps_left > 0)
    return Limits(must_run & may_run, may_run, np.minimum(least, most), most)


def share_out(
    total: np.ndarray, on: dict[str, np.ndarray], limits: dict[str, Limits]
) -> dict[str, np.ndarray]:
    """Each running unit gives its least, and the rest of the total goes to them in turn."""
    left = total - sum(on[name] * limits[name].least for name in on)
    outputs = {}
    for name, running in on.items():
        extra = running * np.clip(left, 0, limits[name].most - limits[name].least)
        outputs[name], left = running * limits[name].least + extra, left - extra
    return outputs
