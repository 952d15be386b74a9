"""A converter in one step: its flows, and what it may do given what it did before."""

from typing import Any, NamedTuple

import numpy as np

from ...cases.schema import Converter, efficiency_at

_NOISE = 1e-9  # of a size, or in hours


class Conversion:
    """A converter's flows on its exact curve. `capacity` is the kW that it can give in the step."""

    def __init__(self, unit: Converter) -> None:
        self._unit, self._input = unit, unit.input_carrier
        self._efficiency, self._recovered = unit.main_efficiency, unit.recovered_efficiency
        self.heat_shares = unit.heat_shares if self._recovered else {}

    def flows(
        self, output: Any, capacity: Any, input_factor: Any = 1
    ) -> tuple[Any, list[tuple[str, Any]]]:
        """The kW of its input, and those into each network but that of its main output."""
        load = np.minimum(np.maximum(output / np.maximum(capacity, 1e-12), self._unit.min_load), 1)
        intake = output / efficiency_at(self._efficiency, load)
        others = [(self._input, -intake * input_factor)] if self._input else []
        if self._unit.auxiliary_electricity:
            others.append(("electricity", -self._unit.auxiliary_electricity * output))
        for grade, share in self.heat_shares.items():
            others.append((grade, share * intake * efficiency_at(self._recovered, load)))
        return intake, others


class History(NamedTuple):
    """Each array has a value for each of the runs that are made side by side."""

    output: np.ndarray
    """kW in the last step; NaN if there was none, and the unit may begin in any state."""
    hours_held: np.ndarray
    """Since the last start or stop, counted no further than matters."""
    starts: np.ndarray
    """So far on this day."""

    @classmethod
    def unknown(cls, unit: Converter, runs: int) -> "History":
        return cls(np.full(runs, np.nan), np.full(runs, float(_longest_hold(unit))), np.zeros(runs))

    def after(self, unit: Converter, output: np.ndarray, hours: float) -> "History":
        if not (unit.min_load and unit.has_switching_rules):
            return History(output, self.hours_held, self.starts)
        switched = ((output > 0) != (self.output > 0)) & ~np.isnan(self.output)
        held = np.minimum(np.where(switched, 0, self.hours_held) + hours, _longest_hold(unit))
        return History(output, held, self.starts + (switched & (output > 0)))


class Limits(NamedTuple):
    must_run: np.ndarray
    may_run: np.ndarray
    least: np.ndarray
    """kW while it runs, as is `most`."""
    most: np.ndarray


def _longest_hold(unit: Converter) -> float:
    return max(unit.min_up_hours, unit.min_down_hours)


def output_range(unit: Converter, capacity: Any, before: Any, hours: float) -> tuple[Any, Any]:
    """The least and the most kW while it runs, after `before` kW; NaN allows any load."""
    floor = unit.min_load * capacity
    if unit.ramp_per_hour is None:
        return floor, capacity
    move = unit.ramp_per_hour * hours * capacity
    return np.fmax(before - move, floor), np.fmin(np.maximum(before + move, floor), capacity)


def limits_of(unit: Converter, capacity: Any, past: History, hours: float) -> Limits:
    """By its ramp, its up and down times and its limit on starts."""
    must_run, may_run = np.zeros(len(past.output), bool), np.ones(len(past.output), bool)
    if unit.ramp_per_hour is not None:
        stops_from = max(unit.ramp_per_hour * hours, unit.min_load)
        must_run = past.output > (stops_from + _NOISE) * capacity
    if unit.min_load and unit.has_switching_rules:
        must_run |= (past.output > 0) & (past.hours_held < unit.min_up_hours - _NOISE)
        may_run = past.hours_held >= unit.min_down_hours - _NOISE
        if unit.max_starts_per_day is not None:
            may_run &= past.starts < unit.max_starts_per_day
        may_run |= past.output != 0
    return Limits(must_run, may_run, *output_range(unit, capacity, past.output, hours))


def most_before_service(unit: Converter, size: Any, hours: float, steps_left: Any) -> Any:
    """The greatest output from which it can ramp down and stop in time."""
    move = 1 if unit.ramp_per_hour is None else unit.ramp_per_hour * hours
    steps = np.minimum(steps_left, 1e12) - 1
    share = np.where(np.isinf(steps_left), 1, max(move, unit.min_load) + move * steps)
    return size * np.where(steps_left > 0, np.minimum(share, 1), 0)


def limits_before_service(
    unit: Converter, capacity: Any, past: History, hours: float, steps_left: np.ndarray
) -> Limits:
    """For a controller that knows the number of steps until the unit's next service stop."""
    must_run, may_run, least, most = limits_of(unit, capacity, past, hours)
    may_run = may_run & (steps_left > 0)
    if unit.min_load:
        may_run &= (past.output != 0) | (steps_left * hours >= unit.min_up_hours - _NOISE)
    most = np.minimum(most, most_before_service(unit, capacity, hours, steps_left))
    return Limits(must_run & may_run, may_run, np.minimum(least, most), most)
