"""Net metering by period, month after month as a utility would bill it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...cases import Horizon
from ...cases.schema import Grid
from ...cases.tariffs.netting import Netting, netting


def by_month(horizon: Horizon, rate: np.ndarray) -> np.ndarray:
    """Each month's total of an hourly rate given for every step."""
    return np.asarray(rate.sum(axis=1) @ horizon.month_days * horizon.step_hours)


@dataclass(frozen=True, eq=False)
class NettedYear:
    """Each table is in kWh, months × periods."""

    rules: Netting
    is_money: bool
    billed: np.ndarray
    surplus: np.ndarray

    @classmethod
    def of(cls, grid: Grid, horizon: Horizon, flow: np.ndarray, more: np.ndarray | float) -> Self:
        rules, is_money = netting(grid), grid.credits == "money"
        shares = (horizon.series[f"grid.netted_period.{n}"] for n in range(len(rules.periods)))
        metered = np.column_stack([by_month(horizon, flow * own) for own in shares]) + more
        billed, surplus = np.zeros((2, *metered.shape))
        credit: np.ndarray = np.zeros(len(rules.periods))
        for month, heirs in enumerate(rules.heirs):
            net = metered[month] - credit
            billed[month], surplus[month] = np.maximum(net, 0), np.maximum(-net, 0)
            if not is_money:
                credit = np.bincount([*heirs.values()], surplus[month, [*heirs]], len(credit))
        return cls(rules, is_money, billed, surplus)

    def billed_under(self, charge: int) -> np.ndarray:
        """Each month's kWh at the times of one energy charge."""
        return np.asarray(self.billed @ [charge in own.charges for own in self.rules.periods])

    def money_used(self, energy: np.ndarray) -> np.ndarray:
        """The credit that is set against each month's charge for energy."""
        used, credit = np.zeros(12), 0.0
        for month in range(12) if self.is_money else ():
            credit += self._worth(month)
            used[month] = min(credit, energy[month])
            credit -= used[month]
        return used

    def paid_out(self, last_month: int) -> float:
        """For the kWh that are left at the year's end. Money that is left lapses."""
        return 0.0 if self.is_money else self._worth(last_month)

    def _worth(self, month: int) -> float:
        prices = self.rules.surplus_prices[month]
        return float(self.surplus[month, [*prices]] @ [*prices.values()])
