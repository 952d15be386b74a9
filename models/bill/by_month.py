"""A month's bill: tiers, ratchets, net metering and minimums."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...cases.schema import Grid
from ...cases.schema.grid.charges import Charge, DemandCharge, Ratchet
from ...cases.schema.times import month_indices
from ...cases.tariffs.peaks import metered_peaks
from ..ledger import Ledger
from ..timeline import Timeline
from .amounts import Choice, step_total
from .by_day import fallen_price
from .credits import Credits
from .energy_tiers import EnergyTiers
from .meters import MonthlyKwh, is_metered
from .peak_bounds import add_peak_bounds


class MonthlyBills:
    """Adds to a block that has its `peak`s. Only if the tariff `ties_days` does it need steps."""

    def __init__(self, block: pyo.Block, grid: Grid, time: Timeline, ledger: Ledger) -> None:
        self.block, self.grid, self.time, self.ledger = block, grid, time, ledger
        self.amounts, self.peaks = ledger.amounts, metered_peaks(grid)
        self.months = np.flatnonzero(time.horizon.months.any(axis=0)).tolist()
        self.days = time.horizon.month_days.sum(axis=0).tolist()
        self._charged: dict[int, list[Any]] = defaultdict(list)
        """By month, all but the prices on steps."""
        self._kw: dict[tuple[int, Ratchet | None, int], Any] = {}

    def add(self) -> None:
        grid = self.grid
        if grid.rewards_peaks:
            add_peak_bounds(self.block, grid, self.time)
        self._add_energy()
        for (number, month), peak in getattr(self.block, "peak", {}).items():
            if number < self.peaks.plain:
                self._charge(month, peak)
        for number, demand in enumerate(grid.demand_charges):
            for month in self._months_of(demand) if demand in self.peaks.numbers else ():
                self._add_demand(number, demand, month)
        if self.months and grid.nets_the_year:
            self._add_cap()
        if self.months and grid.has_minimum:
            self._add_minimums()

    def _charge(self, month: int, money: Any) -> None:
        self._charged[month].append(money)
        self.ledger.annual_cost.append(money)

    def _months_of(self, charge: Charge) -> list[int]:
        return [month for month in month_indices(charge.months) if month in self.months]

    def _billed_kw(self, charge: Charge, month: int) -> Any:
        """One for all the charges on a peak, so that what one of them rewards another bills."""
        number, ratchet = self.peaks.numbers[charge], charge.ratchet
        if (key := (number, ratchet, month)) not in self._kw:
            peaks = getattr(self.block, "peak", {})
            rate = float(self.time.series(f"grid.demand_rate.{number}").max())
            kw = {m: peaks[number, m] / rate for m in self.months if (number, m) in peaks}
            billed = kw.get(month, 0)
            if ratchet:
                earlier = (ratchet.share * kw[m] for m in ratchet.earlier(month) if m in kw)
                billed = self.amounts.greatest(self.block, billed, ratchet.min_kw, *earlier)
            self._kw[key] = billed
        return self._kw[key]

    def _add_demand(self, number: int, charge: DemandCharge, month: int) -> None:
        kw, amounts = self._billed_kw(charge, month), self.amounts
        times = self.days[month] if charge.price_per == "day" else 1
        fallen = sum(min(rise, 0) for rise in charge.rises.values())
        self._charge(month, times * (charge.prices[0] + fallen) * kw)
        for tier, rise in charge.rises.items():
            limit, step = charge.ends[tier][0].value, times * abs(rise)
            if rise > 0:
                self._charge(month, amounts.greatest(self.block, step * (kw - limit)))
            else:
                fall = Choice("demand", number, tier, month)
                self._charge(month, amounts.lesser(self.block, fall, step * kw, step * limit))
                amounts.hold_within(self.block, fall, kw - limit)

    def _add_energy(self) -> None:
        """Before any other charge, as credits in money pay only for energy."""
        for fall, paid in self.amounts.paid.items():  # what the days have booked already
            self._charged[fall.month] += paid
        grid, model = self.grid, (self.block, self.grid, self.time, self.ledger)
        metered = MonthlyKwh(*model)
        credits = Credits(*model, metered) if grid.credits else None
        for month in self.months:
            if credits:
                self._charge(month, credits.net_periods(month, is_last=month == self.months[-1]))
            for number, charge in enumerate(grid.energy_charge):
                if charge.rises and month in month_indices(charge.months):
                    for money in self._tiers(number, month, credits, metered):
                        self._charge(month, money)
            if credits and grid.credits == "money":
                self._charge(month, credits.carry_money(month, self._so_far(month)))

    def _tiers(
        self, number: int, month: int, credits: Credits | None, metered: MonthlyKwh
    ) -> list[Any]:
        charge, name = self.grid.energy_charge[number], f"grid.energy_window.{number}"
        kw = self._billed_kw(charge, month) if charge in self.peaks.numbers else 0
        horizon, days = self.time.horizon, self.days[month]
        # A typical day may count towards a month's kWh and not towards its peak.
        is_under_peak = horizon.months[horizon.month_days[:, month] > 0, month].all()
        hours = 24 * days if is_under_peak else math.inf
        tiers = EnergyTiers(self.block, self.amounts, charge, number, month, days, kw, hours)
        if credits:
            kwh, fallen = credits.billed_kwh(number), sum(min(r, 0) for r in charge.rises.values())
            return [fallen * kwh, *tiers.on_metered(kwh)]
        window = self.time.series(name) * self.time.hours_in_month(month)
        netted = self._total("exported", window) if self.grid.nets_the_year else 0
        if is_metered(self.grid, charge):
            return list(tiers.on_metered(metered(name, month), netted))
        return list(tiers.on_steps(self._total("imported", window), netted))

    def _so_far(self, month: int) -> Any:
        """All that the month has been charged, with any prices on its steps."""
        if self.grid.credits:
            return sum(self._charged[month])
        series, hours = self.time.series, self.time.hours_in_month(month)
        price = series("grid.import_price") - fallen_price(self.grid, self.time)
        return (
            pyo.quicksum(self._charged[month])
            + self._total("imported", price * hours)
            - self._total("exported", series("grid.export_price") * hours)
        )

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
            self._charge(self.months[-1], self.amounts.greatest(self.block, *lost))

    def _add_minimums(self) -> None:
        grid, time = self.grid, self.time
        has_peaks = "grid.coincident_price" in time.horizon.series
        coincident = time.series("grid.coincident_price") if has_peaks else 0
        bills = [
            self._so_far(month)
            + self._total("imported", coincident * time.hours_in_month(month))
            + grid.standing_charge_per_month
            + grid.standing_charge_per_day * self.days[month]
            for month in self.months
        ]
        monthly, added = grid.minimum_bill_per_month, []
        yearly = [] if grid.minimum_bill_per_year is None else [grid.minimum_bill_per_year]
        if monthly is not None and grid.nets_the_year:
            yearly.append(monthly * len(bills))
        elif monthly is not None:
            added = [self.amounts.greatest(self.block, monthly - bill) for bill in bills]
        if yearly:
            short = max(yearly) - sum(bills) - sum(added)
            added.append(self.amounts.greatest(self.block, short))
        self.ledger.annual_cost += added

    def _total(self, flow: str, factors: np.ndarray) -> Any:
        return step_total(self.block, flow, factors)
