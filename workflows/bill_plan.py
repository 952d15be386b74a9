"""What a kWh more or less than a plan's would do to each month's bill."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..cases import Case, Horizon
from ..cases.schema.grid.charges import EnergyCharge
from ..postprocess.money.bill import limit_units, monthly_bills
from ..solvers.rolling.plan import Allowance

_NEAR = 0.01  # as a share: a plan this close to a limit or a minimum is taken to aim at it


def allowances(
    case: Case, horizon: Horizon, flow: np.ndarray, stand_ins: Sequence[int], months: np.ndarray
) -> Iterator[Allowance]:
    """`flow` is the plan's kW from the grid, on the days of `horizon`. `stand_ins` and `months`
    are for each day of the real year."""
    if (grid := case.grid) is None:
        return
    imports, series, none = np.maximum(flow, 0), horizon.series, np.zeros(12)
    counted, days = flow if grid.net_metering else imports, list(stand_ins)
    margin = none
    for number, charge in enumerate(grid.energy_charge):
        window = f"grid.energy_window.{number}"
        daily = (counted * series[window]).sum(axis=1) * horizon.step_hours
        kwh, units = daily @ horizon.month_days, limit_units(grid, charge, horizon, imports)
        # A real month may need more than its typical days, so it is given all of its tier.
        room = _room(charge, kwh, units)
        within = _rise(charge, kwh - _NEAR * np.abs(kwh), units)
        beyond = _rise(charge, (kwh + room) * (1 + _NEAR), units)
        daily = daily[days] + (room / np.maximum(horizon.month_days.sum(axis=0), 1))[months]
        margin = margin + within * (horizon.month_days.T @ series[window].any(axis=1) > 0)
        if charge.changes:
            yield Allowance(window, grid.net_metering, daily, within, beyond)
    daily = counted.sum(axis=1) * horizon.step_hours
    if grid.has_minimum:
        bills = monthly_bills(case, horizon, flow)
        total = np.sum(list(bills.values()), axis=0)
        monthly, yearly = grid.minimum_bill_per_month or 0, grid.minimum_bill_per_year or 0
        is_at_minimum = total <= monthly * (1 + _NEAR)
        if grid.net_metering:
            is_at_minimum, yearly = none > 0, max(yearly, monthly * int(np.count_nonzero(total)))
        is_at_minimum |= total.sum() <= yearly * (1 + _NEAR)
        # Up to the plan's kWh, more of them cost nothing.
        prices = series["grid.import_price"].mean(axis=1) @ horizon.month_days
        price = prices / np.maximum(horizon.month_days.sum(axis=0), 1e-9) + margin
        yield Allowance(None, grid.net_metering, daily[days], -price * is_at_minimum, none)
    if grid.net_metering and (exported := np.maximum(-flow, 0)).any():
        loss = (series["grid.export_price"] - series["grid.surplus_price"])[exported > 0].min()
        net, near = horizon.annual(flow), _NEAR * horizon.annual(imports)
        within, beyond = (none - loss * (net + side <= 0) for side in (-near, near))
        yield Allowance(None, True, daily[days], within, beyond)


def _room(charge: EnergyCharge, kwh: np.ndarray, units: np.ndarray) -> np.ndarray:
    """The kWh that are left in each month before the price next rises; 0 if it never does."""
    room = np.zeros(12)
    for limit, rise in reversed(charge.changes):
        left = limit * units - kwh
        room = np.where((rise > 0) & (left > -_NEAR * kwh), left, room)
    return room


def _rise(charge: EnergyCharge, kwh: np.ndarray, units: np.ndarray) -> np.ndarray:
    """The price of the tier that each month's kWh reach, less the first tier's."""
    return sum((rise * (kwh > limit * units) for limit, rise in charge.changes), np.zeros(12))
