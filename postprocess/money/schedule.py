"""A dispatch table as arrays, and linked typical days laid out as the year that they stand for."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.schema import Appliance, SizedUnit, Store

_NO_LEAK = 1e-4  # of the content in a year: so little cannot tell the level that it leaks from


@dataclass(frozen=True, eq=False)
class Schedule:
    """A dispatch table read as arrays of days × steps."""

    horizon: Horizon
    dispatch: pd.DataFrame

    @property
    def beginnings(self) -> np.ndarray:
        """The days whose first step follows one that the table does not hold."""
        return np.array(self.horizon.day_before) < 0

    def __getitem__(self, column: str) -> np.ndarray:
        return np.asarray(self.dispatch[column], dtype=float).reshape(self.horizon.days, -1)

    def previous(self, values: np.ndarray) -> np.ndarray:
        """The values one step earlier. Only this method knows which day follows which."""
        earlier = np.roll(values, 1, axis=1)
        earlier[:, 0] = values[list(self.horizon.day_before), -1]
        earlier[self.beginnings, 0] = values[self.beginnings, 0]
        return earlier

    def output(self, name: str, unit: SizedUnit) -> np.ndarray:
        """The kW that a unit gives; for an appliance, those that it draws or serves out of turn."""
        flow = self[f"{name}.{unit.carrier}"]
        if isinstance(unit, Appliance):
            flow = (0 if unit.reach_hours is None else self[f"{name}.moved_kw"]) - flow
        return np.maximum(flow, 0)

    def on(self, unit: str) -> np.ndarray:
        return self[f"{unit}.on"] > 0.5

    def starts(self, unit: str) -> np.ndarray:
        on = self.on(unit)
        return on & ~self.previous(on)

    def stops(self, unit: str) -> np.ndarray:
        on = self.on(unit)
        return ~on & self.previous(on)

    def starts_a_year(self, unit: str) -> float:
        year = self.in_order()
        return float(year.horizon.weights @ year.starts(unit).sum(axis=1))

    def in_order(self, case: Case | None = None) -> "Schedule":
        """With a day for each place in the calendar, and then the days that are not in it.

        Given the case, each `stored_kwh` becomes the content on that very day.
        """
        horizon, steps = self.horizon, self.horizon.steps_per_day
        if not horizon.calendar:
            return self
        count, first = len(horizon.calendar), len(horizon.calendar_days)
        others = horizon.select(range(first, horizon.days))
        year = replace(horizon.select(horizon.calendar), weights=np.ones(count), calendar=())
        year = replace(year, follows=()).linked(range(count)).joined(others)
        days = np.array([*horizon.calendar, *range(first, horizon.days)])
        table = self.dispatch.iloc[np.add.outer(days * steps, range(steps)).ravel()]
        day = np.repeat(range(year.days), steps)
        table = table.reset_index(drop=True).assign(day=day, weight=year.weights[day])
        for name, unit in case.units.items() if case else ():
            if isinstance(unit, Store):
                content = self[f"{name}.stored_kwh"][days]
                content[:count] += _above(self, name, unit)
                table[f"{name}.stored_kwh"] = content.ravel()
        return Schedule(year, table)


def content_before(schedule: Schedule, name: str, unit: Store) -> np.ndarray:
    """What a store must have held before each step's flow, but after its loss."""
    flow, hours = schedule[f"{name}.{unit.carrier}"], schedule.horizon.step_hours
    released = np.where(flow > 0, flow / unit.discharge_efficiency, flow * unit.charge_efficiency)
    return schedule[f"{name}.stored_kwh"] + released * hours


def _above(schedule: Schedule, name: str, unit: Store) -> np.ndarray:
    """By place in the calendar and step: how far the content is above that of its kind of day.

    It follows from the flows alone, round the year. If nothing leaks, the lowest year is taken.
    """
    horizon, calendar = schedule.horizon, np.array(schedule.horizon.calendar)
    kept = (1 - unit.loss_per_hour) ** (horizon.step_hours * np.arange(horizon.steps_per_day + 1))
    last = schedule[f"{name}.stored_kwh"][np.roll(calendar, 1), -1]
    gains = kept[1] * last - content_before(schedule, name, unit)[calendar, 0]
    firsts = np.zeros(len(calendar))
    for place, gain in enumerate(gains):
        firsts[place] = kept[-1] * firsts[place - 1] + gain
    left = kept[-1] ** np.arange(1, len(calendar) + 1)
    start = firsts[-1] / (1 - left[-1]) if 1 - left[-1] > _NO_LEAK else (-firsts / left).max()
    return np.outer(firsts + start * left, kept[:-1])
