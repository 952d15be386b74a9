"""The kWh that a month's bill is worked out from, where no price on a step can stand for them.

With the days in one model they are sums over steps. With the days apart, they are tied as peaks
are: the design chooses each day's kWh and bills the months on them, and a day may take more at the
most that a kWh can cost. The days then know nothing of tiers or credits, so what is learnt about
them holds under every choice of those.
"""

from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from ...cases.schema import Grid
from ...cases.schema.grid.charges import EnergyCharge
from ..ledger import Ledger, Peak
from ..timeline import Timeline
from ..varying import ever_positive, numbers
from .amounts import step_total
from .credits import dearest_kwh


class Meter(NamedTuple):
    is_net: bool
    top_price: float
    """The most that one more kWh can add to the bill, beyond any price on its step."""


def is_metered(grid: Grid, charge: EnergyCharge) -> bool:
    """Other charges have few choices of tier, and let each day pay its part under them."""
    limits = [limit for end in charge.ends for limit in end]
    is_mixed = len(limits) > len(charge.ends) or len({limit.per for limit in limits}) > 1
    return bool(grid.credits) or is_mixed


def meters(grid: Grid) -> dict[str, Meter]:
    """By the series that says which steps count."""
    if grid.credits:
        prices = enumerate(dearest_kwh(grid))
        return {f"grid.netted_period.{n}": Meter(True, price or 1) for n, price in prices}
    return {
        f"grid.energy_window.{number}": Meter(False, sum(map(abs, charge.rises.values())))
        for number, charge in enumerate(grid.energy_charge)
        if charge.rises and is_metered(grid, charge)
    }


def add_daily_kwh(
    block: pyo.Block, grid: Grid, time: Timeline, ledger: Ledger, kw_range: tuple[Any, Any]
) -> None:
    """For days apart. Each is in money, at the top price, and counts from the least possible."""
    block.daily_kwh, block.kwh_of_day = pyo.VarList(), pyo.ConstraintList()
    for name, meter in meters(grid).items():
        hours = time.series(name) * time.hours_a_year
        by_day = (*hours.shape[:-1], -1, time.per_day)
        least, most = ((hours * kw).reshape(by_day).sum(axis=-1) for kw in kw_range)
        least = least * meter.is_net
        ledger.kwh_ranges[name] = np.array([least.ravel(), most.ravel()])
        rates, steps = numbers(meter.top_price * hours), set(ever_positive(hours))
        floors, rooms = (numbers(meter.top_price * own) for own in (least, most - least))
        for day in sorted({step // time.per_day for step in steps}):
            ledger.daily.setdefault(name, {})[day] = daily = block.daily_kwh.add()
            daily.bounds = 0, rooms[day]
            flows = {t: block.imported[t] for t in time.of_day(day) if t in steps}
            if meter.is_net and hasattr(block, "exported"):
                flows = {t: flow - block.exported[t] for t, flow in flows.items()}
            money = sum(rates[step] * flow for step, flow in flows.items())
            block.kwh_of_day.add((None, money - daily, floors[day]))


class MonthlyKwh:
    """Call it with a meter's name and a month."""

    def __init__(self, block: pyo.Block, grid: Grid, time: Timeline, ledger: Ledger) -> None:
        self._block, self._time, self._meters = block, time, meters(grid)
        self._daily: dict[str, dict[int, Any]] = {}
        if ledger.kwh_ranges:
            block.allowed_kwh = pyo.VarList()
        for name, (least, most) in ledger.kwh_ranges.items():
            price, self._daily[name] = self._meters[name].top_price, {}
            is_counted = time.horizon.series[name].any(axis=1) & (time.horizon.weights > 0)
            for day in np.flatnonzero(is_counted).tolist():
                allowed = block.allowed_kwh.add()
                allowed.bounds = 0, float(price * (most[day] - least[day]))
                ledger.peaks.append(Peak(name, [day], allowed))
                self._daily[name][day] = allowed / price + float(least[day])

    def __call__(self, name: str, month: int) -> Any:
        if name in self._daily:
            shares = self._time.horizon.shares_by_month[:, month].tolist()
            return sum(shares[day] * kwh for day, kwh in self._daily[name].items() if shares[day])
        hours = self._time.series(name) * self._time.hours_in_month(month)
        kwh = step_total(self._block, "imported", hours)
        return kwh - step_total(self._block, "exported", hours * self._meters[name].is_net)
