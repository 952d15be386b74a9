"""Weighted days with every series that the model, the audit and the criteria read."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

_MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True, eq=False)
class Horizon:
    """A real year, its typical days, or the days typed in a case.

    Each series has one row a day and one column a step:

    - `demand.<carrier>`: kW, not negative; every carrier of the case is present
    - `irradiance` (W/m²) and `temperature` (°C), where the case has weather
    - `yield.<unit>`: kW available per unit of size, for each solar unit or other source
    - `input_factor.<unit>`: what a converter's input is multiplied by, where its COP follows the
      weather
    - `capacity.<unit>`: the share of its size that a converter can give, where that follows it
    - `price.<fuel or carrier>`: per kWh bought, where that varies
    - `plugged.<unit>`: the share of the step that lies within an appliance's times
    - `grid.demand_rate.<n>`: the most that a kW of peak n can cost, and 0 outside its window
    - `grid.energy_window.<n>`: the share of the step in which energy charge n holds. Its first
      tier's price is within `grid.import_price`
    - `grid.coincident_price`: what the grid's own peaks add to a kWh, if they are charged
    - `grid.surplus_price`: where the year is netted, what exports beyond the yearly cap earn
    - `grid.netted_period.<n>`: under credits, the share of the step that is in netted period n
    - `grid.available`: 0 during an outage
    - `available.<unit>`: 0 during its service stops, if it has any
    - with a grid: `grid.import_price`, `grid.export_price`, `grid.emission_factor`, and
      `grid.export_allowed` (0 or 1)
    - with a baseline tariff of its own: the same, starting `baseline.grid.`
    """

    series: dict[str, np.ndarray]
    weights: np.ndarray
    """Days a year that each day stands for."""
    labels: tuple[str, ...]
    """A name for each day: a season, a date, a peak."""
    months: np.ndarray
    """Booleans, days × 12: the months in which each day occurs."""
    notes: tuple[str, ...] = ()
    """Warnings and repairs that the user should see."""
    stand_ins: tuple[int, ...] = ()
    """For typical days: which of them stands for each day of the year."""
    follows: tuple[int, ...] = ()
    """For each day, the day whose last step comes before its first. By default, itself;
    -1 where a day follows one that is not here."""
    calendar: tuple[int, ...] = ()
    """For linked days that occur more than once: which of them comes on each day of a year that
    closes on itself. They are the first days here, and `follows` does not hold for them."""
    month_shares: np.ndarray | None = None
    """Days × 12: the share of each day's weight that falls in each month. By default it is spread
    over its `months` by their lengths."""
    timezone: str | None = None
    """For a year fresh from its files: the zone to which their stamps were moved."""

    @property
    def days(self) -> int:
        return len(self.weights)

    @property
    def steps_per_day(self) -> int:
        return self.series["demand.electricity"].shape[1]

    @property
    def years(self) -> "tuple[Horizon, ...]":
        """That of each operating year."""
        return (self,)

    @property
    def futures(self) -> "tuple[Horizon, ...]":
        """That of each future."""
        return (self,)

    @property
    def total_steps(self) -> int:
        return sum(year.days * year.steps_per_day for year in self.years)

    @property
    def carriers(self) -> list[str]:
        return [name[7:] for name in self.series if name.startswith("demand.")]

    @property
    def peak_kw(self) -> float:
        """Of the carrier whose demand goes highest."""
        return max(float(self.demand(carrier).max()) for carrier in self.carriers)

    @property
    def step_hours(self) -> float:
        return 24 / self.steps_per_day

    @property
    def shares_by_month(self) -> np.ndarray:
        if self.month_shares is not None:
            return self.month_shares
        lengths = (self.months | ~self.months.any(axis=1, keepdims=True)) * _MONTH_LENGTHS
        return lengths / lengths.sum(axis=1, keepdims=True)

    @property
    def month_days(self) -> np.ndarray:
        """Days × 12: how many days of each month each day stands for."""
        return self.weights[:, np.newaxis] * self.shares_by_month

    @property
    def day_before(self) -> tuple[int, ...]:
        return self.follows or tuple(range(self.days))

    @property
    def calendar_days(self) -> range:
        return range(max(self.calendar, default=-1) + 1)

    @property
    def is_linked(self) -> bool:
        """Whether the year's days follow one another, rather than each being a cycle."""
        return bool(self.calendar) or self.day_before[0] > 0

    @property
    def trial_days(self) -> np.ndarray:
        """Booleans: the runs of days of weight 0 that begin from any state. They come last."""
        return self._runs_from(self.weights == 0)

    @property
    def outage_days(self) -> np.ndarray:
        """Booleans: those of them that begin as the grid fails."""
        if "grid.available" not in self.series:
            return np.zeros(self.days, dtype=bool)
        return self._runs_from(self.series["grid.available"][:, 0] == 0)

    def _runs_from(self, may_begin: np.ndarray) -> np.ndarray:
        days = np.zeros(self.days, dtype=bool)
        for day, before in enumerate(self.day_before):
            days[day] = may_begin[day] if before < 0 else before < day and days[before]
        return days

    def select(self, days: Sequence[int]) -> "Horizon":
        """Some of the days. One whose day before is left out becomes a cycle of its own."""
        rows, before = list(days), self.day_before
        place = {day: index for index, day in enumerate(rows)} | {-1: -1}
        has_calendar = rows[: len(self.calendar_days)] == list(self.calendar_days)
        return Horizon(
            {name: values[rows] for name, values in self.series.items()},
            self.weights[rows],
            tuple(self.labels[day] for day in rows),
            self.months[rows],
            follows=tuple(place.get(before[day], n) for n, day in enumerate(rows))
            if self.follows
            else (),
            calendar=self.calendar if has_calendar else (),
            month_shares=None if self.month_shares is None else self.month_shares[rows],
        )

    def first(self, count: int) -> "Horizon":
        """Without the later days, which must only size the plant. The grid holds on these."""
        days = self.select(range(count))
        series = {name: own for name, own in days.series.items() if name != "grid.available"}
        return replace(days, series=series, notes=self.notes, stand_ins=self.stand_ins)

    def without_trials(self) -> "Horizon":
        return self.first(int(np.count_nonzero(~self.trial_days)))

    def linked(self, calendar: Sequence[int]) -> "Horizon":
        """With the days in this order. Those that it leaves out must come last."""
        count = max(calendar) + 1
        if list(calendar) != list(range(count)):
            return replace(self, calendar=tuple(calendar))
        return replace(self, follows=(count - 1, *range(count - 1), *self.day_before[count:]))

    def joined(self, other: "Horizon") -> "Horizon":
        follows = (*self.day_before, *(-1 if d < 0 else self.days + d for d in other.day_before))
        return replace(
            self,
            series={name: np.vstack([v, other.series[name]]) for name, v in self.series.items()},
            weights=np.concatenate([self.weights, other.weights]),
            labels=self.labels + other.labels,
            months=np.vstack([self.months, other.months]),
            follows=follows if self.follows or other.follows else (),
            month_shares=None
            if self.month_shares is None and other.month_shares is None
            else np.vstack([self.shares_by_month, other.shares_by_month]),
        )

    def demand(self, carrier: str) -> np.ndarray:
        return self.series[f"demand.{carrier}"]

    def annual(self, rate: np.ndarray) -> float:
        """A year's total of an hourly rate given for every step: kW becomes kWh."""
        return float(self.weights @ np.reshape(rate, (self.days, -1)).sum(axis=1)) * self.step_hours


@dataclass(frozen=True, eq=False)
class _Several(Horizon):
    """By itself it is the first of its parts, with the notes of all."""

    parts: tuple[Horizon, ...] = ()

    @classmethod
    def of(cls, parts: Sequence[Horizon], notes: Sequence[str] | None = None) -> Self:
        first = {field.name: getattr(parts[0], field.name) for field in fields(Horizon)}
        whole = cls(**first, parts=tuple(parts))
        return whole if notes is None else replace(whole, notes=tuple(notes))

    @property
    def years(self) -> tuple[Horizon, ...]:
        return tuple(year for part in self.parts for year in part.years)


class StagedHorizon(_Several):
    """The days of each stage."""


class BranchedHorizon(_Several):
    """The days of each future, which may have stages."""

    @property
    def futures(self) -> tuple[Horizon, ...]:
        return self.parts
