"""Units of fixed sizes, each in many outages at once. Every array has an entry for each outage.

A part only ever takes a flow that its own limits allow, so whatever balances is a feasible run.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...cases.schema import Converter, ElectricCar, HeatRecovery, Store
from ...models import PartLoadCurve

Reading = Callable[[str], Any]
"""A series in the present step of each outage, by name; 1 where there is no such series."""

_ROUNDING = 1e-9  # of a size, or in hours
_CURVE_POINTS = 513  # for finding a load from a flow; the flows themselves are exact


class Part:
    def keep(self, kept: np.ndarray) -> None:
        """Go on with only these outages."""
        for name, value in list(vars(self).items()):
            if isinstance(value, np.ndarray):
                setattr(self, name, value[kept])


class Supplier(Part):
    carrier: str
    output: np.ndarray
    low: np.ndarray
    high: np.ndarray
    is_stuck: np.ndarray
    """Where no flow at all keeps its limits in this step."""

    def nearest(self, wanted: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(wanted, self.low), self.high)

    def room_to_fall(self) -> np.ndarray:
        return np.maximum(self.output - self.low, 0)


class Reservoir(Supplier):
    """A store. Its output is negative while it charges."""

    def __init__(
        self, name: str, unit: Store, size: float, power: float, least: float, level: np.ndarray,
        hours: float,
    ) -> None:  # fmt: skip
        self.name, self.unit, self.carrier, self.size = name, unit, unit.carrier, size
        self.power = power
        self._least, self._level, self._hours = least, level, hours

    def open(self, read: Reading) -> None:
        unit, hours = self.unit, self._hours
        self._level = self._level * (1 - unit.loss_per_hour) ** hours
        power = self.power * read(f"available.{self.name}")
        room, left = unit.max_level * self.size - self._level, self._level - self._least
        # What leaks below the least level must be put back.
        most = np.minimum(left * unit.discharge_efficiency, left / unit.charge_efficiency) / hours
        self.low = -np.minimum(power, room / (unit.charge_efficiency * hours))
        self.high = np.minimum(power, most)
        self.is_stuck = self.high < self.low - _ROUNDING * self.size
        self.output = np.minimum(self.high, 0)

    def close(self) -> None:
        unit, flow = self.unit, self.output
        taken = np.maximum(flow / unit.discharge_efficiency, flow * unit.charge_efficiency)
        self._level = self._level - self._hours * taken


class Machine(Supplier):
    """A converter. `low` and `high` hold while it is on, and are 0 where it cannot be."""

    def __init__(self, name: str, unit: Converter, size: float, count: int, hours: float) -> None:
        self.name, self.unit, self.carrier, self.size = name, unit, unit.carrier, size
        self._curve, self._hours = PartLoadCurve.of(unit), hours
        self._grades = grades = {} if self._curve.heat_efficiency is None else unit.heat_shares
        self.side = unit.input_carrier or max(grades, key=grades.__getitem__, default=None)
        """Of the other carriers that it gives or draws, the one for which it may be moved."""
        self.vents = set(grades) if isinstance(unit, HeatRecovery) and unit.vent_heat else set()
        loads = np.linspace(unit.min_load, 1, _CURVE_POINTS)
        flows = self._curve.flows(loads)
        side = flows[0] if unit.input_carrier else flows[-1] * grades.get(self.side or "", 1)
        self._inverse = np.maximum.accumulate(side), loads
        self.output, self.was_on = np.zeros(count), np.ones(count, bool)
        self._capacity: Any = size
        self._since, self._starts = np.full(count, np.inf), np.zeros(count)

    def open(self, read: Reading, step: int) -> None:
        """It begins an outage in any state."""
        unit, size = self.unit, self.size * read(f"capacity.{self.name}")
        before, self._capacity = self.output * (size / self._capacity), size
        self._is_first, least = not step, unit.min_load * size
        self._input_factor = read(f"input_factor.{self.name}")
        self.low, self.high = least + 0 * before, size + 0 * before
        self.may_stop = np.ones(len(before), bool)
        may_run = self.may_stop & (read(f"available.{self.name}") > 0)
        if step and unit.ramp_per_hour is not None:
            ramp = unit.ramp_per_hour * self._hours * size
            self.low = np.maximum(self.low, before - ramp)
            self.high = np.clip(before + ramp, least, size)
            self.may_stop = before <= np.maximum(ramp, least) + _ROUNDING * size
        if step and unit.min_load:
            if not step % round(24 / self._hours):
                self._starts = np.zeros(len(before))
            since, most = self._since + _ROUNDING, unit.max_starts_per_day
            may_start = (since >= unit.min_down_hours) & (most is None or self._starts < most)
            self.may_stop &= ~self.was_on | (since >= unit.min_up_hours)
            may_run &= self.was_on | may_start
        self.is_stuck = ~may_run & ~self.may_stop
        self.low, self.high = self.low * may_run, self.high * may_run
        self.output, self._own_low = self.low * ~self.may_stop, self.low
        self.others = self.others_at(self.output)

    def release(self, where: np.ndarray) -> None:
        """Let it fall again, after it was held up to take a surplus."""
        self.low = np.where(where, np.minimum(self._own_low, self.high), self.low)

    def close(self) -> None:
        if self.unit.min_load:
            is_on = self.output > 0
            has_switched = (is_on != self.was_on) & (not self._is_first)
            self._since = np.where(has_switched, 0, self._since) + self._hours
            self._starts, self.was_on = self._starts + (has_switched & is_on), is_on

    def nearest(self, wanted: np.ndarray) -> np.ndarray:
        """One that is running stays on, and one that is not starts if any output is wanted."""
        return super().nearest(wanted) * ((self.output > 0) | (wanted > _ROUNDING * self.size))

    @property
    def side_kw(self) -> np.ndarray:
        return self.others[self.side or ""]

    def others_at(self, output: np.ndarray) -> dict[str, np.ndarray]:
        """kW into the networks of all carriers but its own, on the exact curve."""
        unit, others = self.unit, {}
        if self.side:
            load = np.maximum(output / self._capacity, unit.min_load)
            flows = self._capacity * self._curve.flows(load) * (output > 0)
            others = {grade: share * flows[-1] for grade, share in self._grades.items()}
            others |= {self.side: -self._input_factor * flows[0]} if unit.input_carrier else {}
        if unit.auxiliary_electricity:
            own_use = unit.auxiliary_electricity * output
            others["electricity"] = others.get("electricity", 0) - own_use
        return others

    def output_at(self, side_kw: np.ndarray) -> np.ndarray:
        """About the output that gives this flow; 0 where even the least load gives more."""
        factor = self._capacity * (-self._input_factor if self.unit.input_carrier else 1)
        return np.asarray(self._capacity * np.interp(side_kw / factor, *self._inverse, left=0))


class Charger(Part):
    """A car, which gets its day's energy in each 24 hours from the start."""

    def __init__(self, name: str, unit: ElectricCar, waits: bool, hours: float) -> None:
        self._name, self._unit, self._hours, self.carrier = name, unit, hours, unit.carrier
        self._waits = waits and unit.flexible

    def drawn(self, read: Reading, step: int) -> np.ndarray:
        """Evenly; or if it waits, as late as the charger allows."""
        unit, plugged = self._unit, read(f"plugged.{self._name}")
        if not self._waits:
            return plugged * unit.daily_kwh / unit.plugged_hours
        if not step % round(24 / self._hours):
            self._kwh_left, self._hours_left = unit.daily_kwh, unit.plugged_hours
        self._hours_left = self._hours_left - plugged * self._hours
        kwh = np.maximum(self._kwh_left - (unit.size or 0) * self._hours_left, 0)
        self._kwh_left = self._kwh_left - kwh
        return kwh / self._hours
