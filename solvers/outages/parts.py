"""Units of fixed sizes, each in many outages at once. Every array has an entry for each outage.

A part only ever takes a flow that its own limits allow, so whatever balances is a feasible run.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...cases.schema import Converter, HeatRecovery, Store
from ..stepping.converters import Conversion, History, limits_of
from ..stepping.stores import after_loss, flow_range, level_after

Reading = Callable[[str], Any]
"""A series in the present step of each outage, by name; 1 where there is no such series."""

_ROUNDING = 1e-9  # of a size
_CURVE_POINTS = 513  # for finding a load from a flow; the flows themselves are exact


class Part:
    def keep(self, kept: np.ndarray) -> None:
        """Go on with only these outages."""
        for name, value in list(vars(self).items()):
            if isinstance(value, np.ndarray):
                setattr(self, name, value[kept])
            elif isinstance(value, History):
                setattr(self, name, History(*(values[kept] for values in value)))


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
        self._level = after_loss(self.unit, self._level, self._hours)
        power = self.power * read(f"available.{self.name}")
        self.low, self.high = flow_range(
            self.unit, self._level, self._least, self.size, power, self._hours
        )
        self.is_stuck = self.high < self.low - _ROUNDING * self.size
        self.output = np.minimum(self.high, 0)

    def close(self) -> None:
        self._level = level_after(self.unit, self._level, self.output, self._hours)


class Machine(Supplier):
    """A converter. `low` and `high` hold while it is on, and are 0 where it cannot be."""

    def __init__(self, name: str, unit: Converter, size: float, count: int, hours: float) -> None:
        self.name, self.unit, self.carrier, self.size = name, unit, unit.carrier, size
        self._conversion, self._hours = Conversion(unit), hours
        grades = self._conversion.heat_shares
        self.side = unit.input_carrier or max(grades, key=grades.__getitem__, default=None)
        """Of the other carriers that it gives or draws, the one for which it may be moved."""
        self.vents = set(grades) if isinstance(unit, HeatRecovery) and unit.vent_heat else set()
        loads = np.linspace(unit.min_load, 1, _CURVE_POINTS)
        intake, others = self._conversion.flows(loads, 1)
        side = intake if unit.input_carrier else dict(others).get(self.side or "", intake)
        self._inverse = np.maximum.accumulate(side), loads
        self._past, self.was_on = History.unknown(unit, count), np.ones(count, bool)
        self._capacity: Any = size

    def open(self, read: Reading, step: int) -> None:
        """It begins an outage in any state."""
        capacity = self.size * read(f"capacity.{self.name}")
        output, hours_held, starts = self._past
        starts = starts if step % round(24 / self._hours) else np.zeros(len(starts))
        self._past = History(output * (capacity / self._capacity), hours_held, starts)
        self._capacity, self._input_factor = capacity, read(f"input_factor.{self.name}")
        must_run, may_run, least, most = limits_of(self.unit, capacity, self._past, self._hours)
        may_run = may_run & (read(f"available.{self.name}") > 0)
        self.may_stop, self.is_stuck = ~must_run, must_run & ~may_run
        self.low, self.high = least * may_run, most * may_run
        self.output, self._own_low = self.low * must_run, self.low
        self.others = self.others_at(self.output)

    def release(self, where: np.ndarray) -> None:
        """Let it fall again, after it was held up to take a surplus."""
        self.low = np.where(where, np.minimum(self._own_low, self.high), self.low)

    def close(self) -> None:
        self._past = self._past.after(self.unit, self.output, self._hours)
        if self.unit.min_load:
            self.was_on = self.output > 0

    def nearest(self, wanted: np.ndarray) -> np.ndarray:
        """One that is running stays on, and one that is not starts if any output is wanted."""
        return super().nearest(wanted) * ((self.output > 0) | (wanted > _ROUNDING * self.size))

    @property
    def side_kw(self) -> np.ndarray:
        return self.others[self.side or ""]

    def others_at(self, output: np.ndarray) -> dict[str, np.ndarray]:
        """kW into the networks of all carriers but its own, on the exact curve."""
        others: dict[str, np.ndarray] = {}
        if self.side or self.unit.auxiliary_electricity:
            _, flows = self._conversion.flows(output, self._capacity, self._input_factor)
            for carrier, kw in flows:
                others[carrier] = others[carrier] + kw if carrier in others else kw
        return others

    def output_at(self, side_kw: np.ndarray) -> np.ndarray:
        """About the output that gives this flow; 0 where even the least load gives more."""
        factor = self._capacity * (-self._input_factor if self.unit.input_carrier else 1)
        return np.asarray(self._capacity * np.interp(side_kw / factor, *self._inverse, left=0))


class Load(Part):
    """An appliance. It gets its usual kWh in each 24 hours from the start."""

    def __init__(self, name: str, carrier: str, waits: bool, hours: float) -> None:
        self._name, self.carrier, self._waits, self._hours = name, carrier, waits, hours

    def drawn(self, read: Reading, step: int) -> np.ndarray:
        """As usual; or if it waits, as late as it can."""
        name = self._name
        if not self._waits:
            return read(f"usual.{name}")
        if not step % round(24 / self._hours):
            self._due, self._room = read(f"due.{name}"), read(f"room.{name}")
        least = read(f"least.{name}")
        self._room = self._room - (read(f"most.{name}") - least)
        extra = np.maximum(self._due - self._room, 0)
        self._due = self._due - extra
        return least + extra
