"""Days of weight 0 on which the grid fails, so that the plant is sized to ride that out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..horizon import Horizon
from ..schema import Case, Converter, FuelBurner, Renewable, efficiency_at
from ..schema.case import Outage
from ..schema.times import MINUTES_PER_DAY

HARD_DAY = "hard day "
FINEST_MINUTES = 15
"""Every day takes the outage's step, so a finer one would slow the whole solve for little."""


@dataclass(frozen=True, eq=False)
class Starts:
    """Each step of the real days, as the start of an outage. They are numbered day after day."""

    outage: Outage
    days: Horizon
    in_order: bool
    """Whether each day leads to the next, and the last to the first. If not, to itself."""
    grid_holds: bool = False
    """For runs of ordinary days, which are tried in the same way."""

    @classmethod
    def of(cls, case: Case, horizon: Horizon, real_days: Horizon) -> Self:
        """In steps that fit the horizon, the real days and the outage's length."""
        assert case.outage is not None
        if is_linked := bool(case.days and case.time.link_days):
            real_days = _in_calendar_order(real_days)
        steps = _fitting(math.lcm(horizon.steps_per_day, real_days.steps_per_day), case.outage)
        return cls(case.outage, _refined(real_days, steps), not case.days or is_linked)

    @property
    def count(self) -> int:
        return self.days.days * self.days.steps_per_day

    @property
    def length(self) -> int:
        """The steps of an outage."""
        return math.ceil(self.outage.hours / self.days.step_hours - 1e-9)

    @property
    def days_each(self) -> int:
        """The whole days that hold an outage."""
        return math.ceil(self.length / self.days.steps_per_day)

    @cached_property
    def series(self) -> dict[str, np.ndarray]:
        """By step, what holds while the grid is away."""
        outage, series = self.outage, {name: v.ravel() for name, v in self.days.series.items()}
        for carrier in self.days.carriers:
            share = outage.load_share * (carrier in outage.carriers)
            series[f"demand.{carrier}"] = share * series[f"demand.{carrier}"]
        return {
            n: v * outage.count_solar if n.startswith("yield.") else v for n, v in series.items()
        }

    def after(self, starts: np.ndarray, steps: np.ndarray | int) -> np.ndarray:
        """The step that comes so many steps after each start."""
        cycle = self.count if self.in_order else self.days.steps_per_day
        return starts - starts % cycle + (starts + steps) % cycle

    def totals(self, values: np.ndarray, steps: int | None = None) -> np.ndarray:
        """Over so many steps from each start; by default, over its outage. Equal runs of values
        get equal sums."""
        cycles = values.reshape(-1, self.count if self.in_order else self.days.steps_per_day)
        total = np.zeros(cycles.shape)
        for step in range(steps or self.length):
            total += np.roll(cycles, -step, axis=1)
        return total.ravel()

    def label(self, start: int) -> str:
        day, step = divmod(start, self.days.steps_per_day)
        hour, minute = divmod(round(step * self.days.step_hours * 60), 60)
        return f"{self.days.labels[day]} {hour:02}:{minute:02}"

    def scenarios(self, starts: Sequence[int]) -> Horizon:
        """For each, whole days that begin as the grid fails. Once it is back, nothing is asked."""
        each, per_day = self.days_each, self.days.steps_per_day
        clock, days = np.arange(each * per_day), each * len(starts)
        steps = self.after(np.array(starts)[:, None], clock)
        is_back = np.broadcast_to(clock >= self.length, steps.shape)
        series = {"grid.available": (is_back | self.grid_holds).astype(float)}
        for name, during in self.series.items():
            kind, usual = name.partition(".")[0], self.days.series[name].ravel()[steps]
            later = {"demand": 0.0, "available": 1.0}.get(kind, usual)
            series[name] = np.where(is_back, later, during[steps])
        return Horizon(
            {name: values.reshape(days, per_day) for name, values in series.items()},
            np.zeros(days),
            tuple(self._day_label(start, day) for start in starts for day in range(each)),
            np.zeros((days, 12), bool),
            follows=tuple(day - 1 if day % each else -1 for day in range(days)),
        )

    def _day_label(self, start: int, day: int) -> str:
        if self.grid_holds:
            return (
                HARD_DAY
                + self.days.labels[(start // self.days.steps_per_day + day) % self.days.days]
            )
        return f"outage from {self.label(start)}" + f", day {day + 1}" * (self.days_each > 1)


def with_outages(case: Case, horizon: Horizon, real_days: Horizon) -> Horizon:
    """With the outages that look worst before any size is known.

    `real_days` is the year, or the days typed in the case.
    """
    if case.outage is None:
        return horizon
    starts = Starts.of(case, horizon, real_days)
    notes = _step_notes(case, horizon, starts)
    horizon = _refined(horizon, starts.days.steps_per_day)
    horizon.series["grid.available"] = np.ones((horizon.days, horizon.steps_per_day))
    horizon = horizon.joined(starts.scenarios(first_starts(case, starts)))
    return replace(horizon, notes=(*horizon.notes, *notes))


def first_starts(case: Case, starts: Starts) -> list[int]:
    """For each load, the outage with the most energy, and the heaviest that holds its peak.

    A fuel cell with a minimum load also gets the lightest.
    """
    found: list[np.intp] = []
    for carrier in case.carrier_names:
        for load in _net_loads(case, starts, carrier):
            energy = starts.totals(np.maximum(load, 0))
            holds_peak = starts.totals(load == load.max()) > 0
            found += [energy.argmax()] * bool(energy.any())
            found.append(np.where(holds_peak, energy, -1).argmax())
    if any(unit.min_load for unit in _converters(case, "electricity").values()):
        found.append(starts.totals(starts.series["demand.electricity"]).argmin())
    return list(dict.fromkeys(map(int, found))) or [0]


def _net_loads(case: Case, starts: Starts, carrier: str) -> Iterator[np.ndarray]:
    """What is left for stores and new units: with the least sun that may be built, and the most."""
    load = starts.series[f"demand.{carrier}"] + _drawn(case, starts, carrier)
    if not load.any():
        return
    for name, unit in _converters(case, carrier).items():
        if isinstance(unit, FuelBurner):
            load = load - (unit.size or 0) * _available(starts, name)
    suns = {
        name: starts.series[f"yield.{name}"] * _available(starts, name)
        for name, unit in case.units.items()
        if isinstance(unit, Renewable) and unit.carrier == carrier
    }
    yield load - sum((case.units[name].size or 0) * sun for name, sun in suns.items())
    yield load - sum(case.largest_size(name) * sun for name, sun in suns.items())


def _drawn(case: Case, starts: Starts, source: str) -> np.ndarray:
    """What heat pumps and chillers take from `source`, if the others do all that they can."""
    drawn = np.zeros(starts.count)
    for carrier in case.carrier_names:
        left, units = starts.series[f"demand.{carrier}"], _converters(case, carrier)
        # Boilers come first, and absorption chillers last, as their heat may not be there.
        for name in sorted(units, key=lambda name: units[name].input_carrier or ""):
            output = np.minimum(left, case.largest_size(name) * _available(starts, name))
            left = left - output
            if units[name].input_carrier == source:
                cop = efficiency_at(units[name].main_efficiency, np.ones(1))
                drawn += output / cop * starts.series.get(f"input_factor.{name}", 1)
    return drawn


def _converters(case: Case, carrier: str) -> dict[str, Converter]:
    return {
        name: unit
        for name, unit in case.units.items()
        if isinstance(unit, Converter) and unit.carrier == carrier and case.largest_size(name)
    }


def _available(starts: Starts, name: str) -> np.ndarray | int:
    return starts.series.get(f"available.{name}", 1) * starts.series.get(f"capacity.{name}", 1)


def _fitting(steps: int, outage: Outage) -> int:
    """The fewest steps a day of which the outage lasts a whole number, within reason."""
    hourly = math.lcm(steps, 24)
    tried = [steps, hourly, *range(hourly, MINUTES_PER_DAY // FINEST_MINUTES + 1, hourly)]
    return next((n for n in tried if round(outage.hours * n / 24, 9).is_integer()), hourly)


def _step_notes(case: Case, horizon: Horizon, starts: Starts) -> Iterator[str]:
    step_hours = starts.days.step_hours
    if step_hours < horizon.step_hours and not case.days:
        yield f"outage: it needs steps of {60 * step_hours:g} minutes, so all days have those"
    if not math.isclose(hours := starts.length * step_hours, starts.outage.hours):
        yield f"outage.hours: rounded up to {hours:g}, a whole number of steps"


def _refined(horizon: Horizon, steps: int) -> Horizon:
    times = steps // horizon.steps_per_day
    series = {name: np.repeat(values, times, axis=1) for name, values in horizon.series.items()}
    return replace(horizon, series=series)


def _in_calendar_order(typed: Horizon) -> Horizon:
    """Each day as many times in a row as its weight says."""
    days = [(day, n) for day, weight in enumerate(typed.weights) for n in range(round(weight))]
    return replace(
        typed.select([day for day, _ in days]),
        weights=np.ones(len(days)),
        labels=tuple(f"{typed.labels[day]} ({n + 1})" for day, n in days),
    )
