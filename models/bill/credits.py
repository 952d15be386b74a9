"""Net metering by period, with credits in kWh or in money that pass from month to month.

No step has a price. In each period of a month,

    billed - surplus = imported - exported - carried in,

and the billed kWh are paid for. A real bill never has both billed kWh and a surplus. Where a
surplus could be worth more than a billed kWh costs, as before a dear summer, the model would buy
credits; there, min(billed, surplus) costs a premium that takes the gain away.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import pyomo.core as pyo

from ...cases.schema import Grid
from ...cases.tariffs.netting import netting
from ..ledger import Ledger
from ..timeline import Timeline
from .amounts import Choice, step_total

_SAME_PRICE = 1e-12  # as a share


def premiums(grid: Grid) -> dict[Choice, float]:
    """The most that could be gained by being billed for a kWh, or 1 of money, to keep a credit."""
    if not grid.credits:
        return {}
    rules, found = netting(grid), {}
    has_monthly_minimum = grid.has_minimum and grid.minimum_bill_per_month is not None
    for (month, period), worth in _worth_of_surplus(grid).items():
        least = _price_range(grid, period)[0]
        # Below a minimum a kWh costs nothing, and the kWh that are left are paid for after any.
        is_paid_out = grid.has_minimum and any(max(own.values()) for own in rules.surplus_prices)
        if grid.credits == "kwh" and (has_monthly_minimum or is_paid_out):
            least = min(least, 0)
        if worth - least > _SAME_PRICE * abs(least):
            found[Choice("surplus", period, 0, month)] = worth - least
    if grid.credits == "money" and has_monthly_minimum:
        found |= {Choice("money", 0, 0, month): 1.0 for month in range(11)}
    return found


def dearest_kwh(grid: Grid) -> list[float]:
    """For each period, the most that one more kWh in it can add to the year's bill."""
    prices = [_price_range(grid, number)[1] for number in range(len(netting(grid).periods))]
    for (_, period), worth in _worth_of_surplus(grid).items():
        prices[period] = max(prices[period], worth)
    return prices


def _worth_of_surplus(grid: Grid) -> dict[tuple[int, int], float]:
    """By month and period, the most that a kWh of it can earn, or save later."""
    rules, worth = netting(grid), {}
    for month in reversed(range(12)):
        for period, heir in rules.heirs[month].items():
            worth[month, period] = own = rules.surplus_prices[month][period]
            if grid.credits == "kwh":
                later = (worth[month + 1, heir], _price_range(grid, heir)[1]) if month < 11 else ()
                worth[month, period] = max(own, 0, *later)
    return worth


def _price_range(grid: Grid, number: int) -> tuple[float, float]:
    """Of a billed kWh in that period, over all tiers."""
    period = netting(grid).periods[number]
    prices = [grid.energy_charge[charge].prices for charge in period.charges]
    return period.import_price + sum(map(min, prices)), period.import_price + sum(map(max, prices))


class Credits:
    """Takes the months in order. `metered` gives the net kWh of a series' steps in a month."""

    def __init__(
        self, block: pyo.Block, grid: Grid, time: Timeline, ledger: Ledger,
        metered: Callable[[str, int], Any],
    ) -> None:  # fmt: skip
        self.block, self.grid, self.time, self.ledger = block, grid, time, ledger
        self.rules, self.premiums, self._metered = netting(grid), premiums(grid), metered
        self._month = 0
        self._billed: dict[int, Any] = {}
        self._surplus: dict[int, Any] = {}
        """Both by period, in that month."""
        self._money: Any = 0
        block.earned_credit = pyo.ConstraintList()

    def net_periods(self, month: int, is_last: bool) -> Any:
        """What the month owes at the first tiers' prices, less any money that its surplus earns."""
        carried, rules = self._carried_to(month), self.rules
        self._billed, self._surplus = {}, {}
        for period in rules.heirs[month]:
            name, credit = f"grid.netted_period.{period}", carried.get(period, 0)
            net = self._metered(name, month) - credit
            choice = Choice("surplus", period, 0, month)
            self._billed[period], self._surplus[period] = self._balance(choice, net)
            if choice in self.premiums and hasattr(self.block, "imported"):
                # True anyway, but not where the choice is relaxed.
                hours = self.time.series(name) * self.time.hours_in_month(month)
                exported = step_total(self.block, "exported", hours)
                self.block.earned_credit.add(self._surplus[period] <= credit + exported)
        owed = sum(rules.prices[period] * kwh for period, kwh in self._billed.items())
        earned = sum(rules.surplus_prices[month][p] * kwh for p, kwh in self._surplus.items())
        if self.grid.credits == "money":
            return owed - earned
        self.ledger.annual_cost += [-earned] * is_last
        return owed

    def billed_kwh(self, charge: int) -> Any:
        """In the month that was netted last, at the times of one energy charge."""
        periods = self.rules.periods
        return sum(kwh for own, kwh in self._billed.items() if charge in periods[own].charges)

    def carry_money(self, month: int, energy: Any) -> Any:
        """What the month owes beyond `energy`, which counts all that its surplus has earned."""
        before = self._money
        _, self._money = self._balance(Choice("money", 0, 0, month), energy - before)
        return self._money - before

    def _balance(self, choice: Choice, net: Any) -> tuple[pyo.Var, pyo.Var]:
        """What is billed, and what is left over."""
        amounts = self.ledger.amounts
        billed, left = amounts.split(self.block, net)
        if premium := self.premiums.get(choice):
            lesser = amounts.lesser(self.block, choice, premium * left, premium * billed)
            self.ledger.annual_cost.append(lesser)
            amounts.hold_within(self.block, choice, left)
        return billed, left

    def _carried_to(self, month: int) -> dict[int, Any]:
        """Through any months between that have no days."""
        kwh = self._surplus if self.grid.credits == "kwh" else {}
        for heirs in self.rules.heirs[self._month : month]:
            passed: dict[int, Any] = defaultdict(int)
            for period, own in kwh.items():
                passed[heirs[period]] += own
            kwh = passed
        self._month = month
        return kwh
