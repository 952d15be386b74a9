"""Tiers, ratchets, the cap on net metering and minimum bills."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...cases.schema import Grid
from ...cases.schema.grid.charges import Charge, DemandCharge, EnergyCharge
from ...cases.schema.times import month_indices
from ...cases.tariffs.peaks import metered_peaks
from ..ledger import Ledger
from ..timeline import Timeline
from .amounts import Fall, Stage, most
from .by_day import fallen_price


class MonthlyBills:
    """Adds to a block that has its `peak`s. Only if the tariff `ties_days` does it need steps."""

    def __init__(self, block: pyo.Block, grid: Grid, time: Timeline, ledger: Ledger) -> None:
        self.block, self.grid, self.time, self.ledger = block, grid, time, ledger
        self.amounts, self.peaks = ledger.amounts, metered_peaks(grid)
        self.months = np.flatnonzero(time.horizon.months.any(axis=0)).tolist()
        self.days = time.horizon.month_days.sum(axis=0).tolist()
        self._charged: dict[int, list[Any]] = defaultdict(list)
        """By month, all but the prices on steps."""

    def add(self) -> None:
        grid = self.grid
        for fall, paid in self.amounts.paid.items():  # what the days have booked already
            self._charged[fall.month] += paid
        for (number, month), peak in getattr(self.block, "peak", {}).items():
            if number < self.peaks.plain:
                self._charge(month, peak)
        for number, demand in enumerate(grid.demand_charges):
            for month in self._months_of(demand) if demand in self.peaks.numbers else ():
                self._add_demand(number, demand, month)
        for number, energy in enumerate(grid.energy_charge):
            for month in self._months_of(energy) if energy.changes else ():
                self._add_energy(number, energy, month)
        if self.months and grid.net_metering:
            self._add_cap()
        if self.months and grid.has_minimum:
            self._add_minimums()

    def _charge(self, month: int, money: Any) -> None:
        self._charged[month].append(money)
        self.ledger.annual_cost.append(money)

    def _months_of(self, charge: Charge) -> list[int]:
        return [month for month in month_indices(charge.months) if month in self.months]

    def _billed_kw(self, charge: Charge, month: int) -> Any:
        number, peaks = self.peaks.numbers[charge], getattr(self.block, "peak", {})
        rate = float(self.time.series(f"grid.demand_rate.{number}").max())
        kw = {m: peaks[number, m] / rate for m in self.months if (number, m) in peaks}
        if not (ratchet := charge.ratchet):
            return kw.get(month, 0)
        earlier = (ratchet.share * kw[m] for m in ratchet.earlier(month) if m in kw)
        return self.amounts.greatest(
            self.block, Stage.BILLED_KW, kw.get(month, 0), ratchet.min_kw, *earlier
        )

    def _add_demand(self, number: int, charge: DemandCharge, month: int) -> None:
        kw, block, pay = self._billed_kw(charge, month), self.block, self.amounts.pay
        self._charge(month, (charge.prices[0] + sum(min(r, 0) for _, r in charge.changes)) * kw)
        for change, (limit, rise) in enumerate(charge.changes):
            if rise > 0:
                self._charge(
                    month, self.amounts.greatest(block, Stage.CHARGES, rise * (kw - limit))
                )
            else:
                fall = Fall("demand", number, change, month)
                self._charge(month, pay(block, fall, -rise * kw, if_beyond=False))
                self._charge(month, pay(block, fall, -rise * limit, if_beyond=True))
                self._hold_within(fall, kw, limit)

    def _hold_within(self, fall: Fall, kw: Any, limit: float) -> None:
        """For the design alone. No plant needs the wrong tier, and its search then skips those."""
        if not hasattr(self.block, "imported") and (room := most(kw) - limit) > 0:
            if not hasattr(self.block, "within_tier"):
                self.block.within_tier = pyo.ConstraintList()
            self.block.within_tier.add(kw <= limit + room * self.amounts.beyond[fall])

    def _add_energy(self, number: int, charge: EnergyCharge, month: int) -> None:
        units = self.days[month] if charge.up_to_per.endswith("day") else 1
        units = units * self._billed_kw(charge, month) if charge.is_per_kw else units
        window = self.time.series(f"grid.energy_window.{number}") * self.time.hours_in_month(month)
        # Tiers of net kWh: min(in - out, limit) is min(in, limit + out) - out.
        netted = self._total("exported", window) if self.grid.net_metering else 0
        for change, (limit, rise) in enumerate(charge.changes):
            if rise > 0:
                over = self._total("imported", window) - netted - limit * units
                money = self.amounts.greatest(self.block, Stage.CHARGES, rise * over)
            else:
                fall, kwh = Fall("energy", number, change, month), limit * units + netted
                money = self.amounts.pay(self.block, fall, -rise * kwh, if_beyond=True)
            self._charge(month, money)

    def _add_cap(self) -> None:
        """The least that the kWh beyond the year's imports can lose, in the LP's dual form: the
        greatest over what the last of them may lose, less what those before it lose less."""
        if not hasattr(self.block, "exported"):
            return
        series, hours = self.time.series, self.time.hours_a_year
        loss = (series("grid.export_price") - series("grid.surplus_price")).round(13)
        lost = (
            self._total("exported", np.minimum(loss, last) * hours)
            - self._total("imported", last * hours)
            for last in np.unique(loss[loss > 0])
        )
        if loss.any():
            self._charge(self.months[-1], self.amounts.greatest(self.block, Stage.CHARGES, *lost))

    def _add_minimums(self) -> None:
        grid, time = self.grid, self.time
        price = time.series("grid.import_price") - fallen_price(grid, time)
        if "grid.coincident_price" in time.horizon.series:
            price = price + time.series("grid.coincident_price")
        bills = [
            pyo.quicksum(self._charged[month])
            + self._total("imported", price * time.hours_in_month(month))
            - self._total("exported", time.series("grid.export_price") * time.hours_in_month(month))
            + grid.standing_charge_per_month
            + grid.standing_charge_per_day * self.days[month]
            for month in self.months
        ]
        monthly, added = grid.minimum_bill_per_month, []
        yearly = [] if grid.minimum_bill_per_year is None else [grid.minimum_bill_per_year]
        if monthly is not None and grid.net_metering:
            yearly.append(monthly * len(bills))
        elif monthly is not None:
            stage = Stage.MONTHLY_MINIMUM
            added = [self.amounts.greatest(self.block, stage, monthly - bill) for bill in bills]
        if yearly:
            short = max(yearly) - sum(bills) - sum(added)
            added.append(self.amounts.greatest(self.block, Stage.YEARLY_MINIMUM, short))
        self.ledger.annual_cost += added

    def _total(self, flow: str, factors: np.ndarray) -> Any:
        variable = self.block.component(flow)
        steps = [] if variable is None else np.flatnonzero(factors).tolist()
        return pyo.quicksum(float(factors[step]) * variable[step] for step in steps)
