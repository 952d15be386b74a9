"""What a kWh more or less than a plan's would do to each month's bill."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..cases import Case, Horizon
from ..cases.schema.grid.charges import EnergyCharge
from ..cases.tariffs.netting import billed_grid, netting
from ..postprocess.money.bill import monthly_bills, tier_ends
from ..postprocess.money.credits import by_month
from ..solvers.rolling.plan import Allowance

_NEAR = 0.01  # as a share: a plan this close to a limit or a minimum is taken to aim at it


def allowances(
    case: Case, horizon: Horizon, flow: np.ndarray, stand_ins: Sequence[int], months: np.ndarray
) -> Iterator[Allowance]:
    """`flow` is the plan's kW from the grid, on the days of `horizon`. `stand_ins` and `months`
    are for each day of the real year."""
    if (grid := billed_grid(case)) is None:
        return
    if grid.credits:
        yield from _by_period(case, horizon, flow, list(stand_ins))
        return
    imports, series, none = np.maximum(flow, 0), horizon.series, np.zeros(12)
    counted, days = flow if grid.nets_the_year else imports, list(stand_ins)
    margin = none
    for number, charge in enumerate(grid.energy_charge):
        window = f"grid.energy_window.{number}"
        daily = (counted * series[window]).sum(axis=1) * horizon.step_hours
        kwh, ends = daily @ horizon.month_days, tier_ends(grid, charge, horizon, imports)
        # A real month may need more than its typical days, so it is given all of its tier.
        room = _room(charge, kwh, ends)
        within = _rise(charge, kwh - _NEAR * np.abs(kwh), ends)
        beyond = _rise(charge, (kwh + room) * (1 + _NEAR), ends)
        daily = daily[days] + (room / np.maximum(horizon.month_days.sum(axis=0), 1))[months]
        margin = margin + within * (horizon.month_days.T @ series[window].any(axis=1) > 0)
        if charge.rises:
            yield Allowance(window, grid.nets_the_year, daily, within, beyond)
    daily = counted.sum(axis=1) * horizon.step_hours
    if grid.has_minimum:
        bills = monthly_bills(case, horizon, flow)
        total = np.sum(list(bills.values()), axis=0)
        monthly, yearly = grid.minimum_bill_per_month or 0, grid.minimum_bill_per_year or 0
        is_at_minimum = total <= monthly * (1 + _NEAR)
        if grid.nets_the_year:
            is_at_minimum, yearly = none > 0, max(yearly, monthly * int(np.count_nonzero(total)))
        is_at_minimum |= total.sum() <= yearly * (1 + _NEAR)
        # Up to the plan's kWh, more of them cost nothing.
        prices = series["grid.import_price"].mean(axis=1) @ horizon.month_days
        price = prices / np.maximum(horizon.month_days.sum(axis=0), 1e-9) + margin
        yield Allowance(None, grid.nets_the_year, daily[days], -price * is_at_minimum, none)
    if grid.nets_the_year and (exported := np.maximum(-flow, 0)).any():
        loss = (series["grid.export_price"] - series["grid.surplus_price"])[exported > 0].min()
        net, near = horizon.annual(flow), _NEAR * horizon.annual(imports)
        within, beyond = (none - loss * (net + side <= 0) for side in (-near, near))
        yield Allowance(None, True, daily[days], within, beyond)


def _by_period(
    case: Case, horizon: Horizon, flow: np.ndarray, days: list[int]
) -> Iterator[Allowance]:
    """Under credits, a kWh is worth what it changes in the year's bill, on either side of the
    plan. That takes in its tier, any minimum, and whether a credit would be used or would lapse."""
    assert case.grid is not None
    rules = netting(case.grid)

    def slope(month: int, period: int, kwh: float) -> float:
        """From `kwh` more than the plan to twice as many."""
        more = np.zeros((12, len(rules.prices)))
        more[month, period] = kwh
        near, far = (monthly_bills(case, horizon, flow, None, n * more) for n in (1, 2))
        return float(sum((far[kind] - near[kind]).sum() for kind in far)) / kwh

    for period, price in enumerate(rules.prices):
        inside = horizon.series[window := f"grid.netted_period.{period}"]
        hours = by_month(horizon, inside)
        step = _NEAR * hours * (horizon.annual(np.abs(flow)) / horizon.weights.sum() / 24 or 1)
        within, beyond = np.zeros((2, 12))
        for month in np.flatnonzero(hours).tolist():
            below, above = (slope(month, period, side * step[month]) for side in (-1, 1))
            within[month], beyond[month] = below - price, above - price
        daily = (flow * inside).sum(axis=1) * horizon.step_hours
        heirs = tuple(own.get(period, period) for own in rules.heirs) * (case.grid.credits == "kwh")
        yield Allowance(window, True, daily[days], within.round(12), beyond.round(12), heirs)


def _room(charge: EnergyCharge, kwh: np.ndarray, ends: list[np.ndarray]) -> np.ndarray:
    """The kWh that are left in each month before the price next rises; 0 if it never does."""
    room = np.zeros(12)
    for tier, rise in reversed(charge.rises.items()):
        left = ends[tier] - kwh
        room = np.where((rise > 0) & (left > -_NEAR * kwh), left, room)
    return room


def _rise(charge: EnergyCharge, kwh: np.ndarray, ends: list[np.ndarray]) -> np.ndarray:
    """The price of the tier that each month's kWh reach, less the first tier's."""
    return sum((rise * (kwh > ends[tier]) for tier, rise in charge.rises.items()), np.zeros(12))
