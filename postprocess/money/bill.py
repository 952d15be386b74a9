"""The electricity bill, from the dispatch table alone."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import Grid
from ...cases.schema.grid.charges import Charge, EnergyCharge
from ...cases.schema.times import month_indices
from ...cases.tariffs.peaks import metered_peaks
from ...cases.tariffs.profiles import interval_means
from ...cases.tariffs.standby import standby_units
from .credits import NettedYear, by_month
from .schedule import Schedule

_KINDS_OF_PART = {
    "import": ("energy",),
    "export": ("export",),
    "demand_charges": ("demand", "coincident"),
    "standing_charges": ("standing", "minimum", "standby"),
}
GRID_PARTS = tuple(_KINDS_OF_PART)


def grid_costs(
    case: Case, schedule: Schedule, sizes: Mapping[str, float] | None = None
) -> dict[str, float]:
    """A year's bill by `GRID_PARTS`. Without `sizes`, it has no standby charge."""
    if case.grid is None:
        return dict.fromkeys(GRID_PARTS, 0.0)
    bills = monthly_bills(case, schedule.horizon, schedule["grid.electricity"], sizes)
    return {
        part: float(sum(bills[kind].sum() for kind in kinds))
        for part, kinds in _KINDS_OF_PART.items()
    }


def monthly_bills(
    case: Case,
    horizon: Horizon,
    flow: np.ndarray,
    sizes: Mapping[str, float] | None = None,
    more_kwh: np.ndarray | float = 0.0,
) -> dict[str, np.ndarray]:
    """From January to December, by kind of charge. What is settled yearly is in the last month.

    `flow` is the kW from the grid, days × steps. Under credits, `more_kwh` are bought on top of
    it, by month and netted period.
    """
    grid, series = case.grid, horizon.series
    assert grid is not None
    imports, exports = np.maximum(flow, 0), np.maximum(-flow, 0)
    is_billed, days = np.asarray(horizon.months.any(axis=0)), horizon.month_days.sum(axis=0)
    standby_kw = sum((sizes or {}).get(name, 0.0) for name in standby_units(case))
    bills = {
        "energy": by_month(horizon, imports * series["grid.import_price"]),
        "demand": _demand_charges(grid, horizon, imports),
        "coincident": by_month(horizon, imports * series.get("grid.coincident_price", 0)),
        "standing": grid.standing_charge_per_month * is_billed
        + grid.standing_charge_per_day * days,
        "export": 0.0 - by_month(horizon, exports * series["grid.export_price"]),
    }
    netted = NettedYear.of(grid, horizon, flow, more_kwh) if grid.credits else None
    if netted:
        bills["energy"] = netted.billed @ netted.rules.prices
    for number, charge in enumerate(grid.energy_charge):
        counted = (flow if grid.nets_the_year else imports) * series[f"grid.energy_window.{number}"]
        kwh = netted.billed_under(number) if netted else by_month(horizon, counted)
        in_tiers = _tiered(charge, kwh, tier_ends(grid, charge, horizon, imports))
        bills["energy"] += in_tiers - charge.prices[0] * kwh  # which is counted already
    last = int(np.flatnonzero(is_billed).max(initial=0))
    if netted:
        bills["export"] = 0.0 - netted.money_used(bills["energy"])
    if grid.nets_the_year:
        bills["export"][last] += _lost_beyond_the_cap(horizon, flow)
    bills["minimum"] = _made_up(grid, np.sum(list(bills.values()), axis=0), is_billed, last)
    if netted:
        bills["export"][last] -= netted.paid_out(last)
    return bills | {"standby": grid.standby_charge * standby_kw * is_billed}


def monthly_peaks(horizon: Horizon, charged: np.ndarray, minutes: int | None) -> np.ndarray:
    """The highest of `charged` in each month, as a mean over so many minutes."""
    daily = interval_means(charged, minutes).max(axis=1, keepdims=True)
    return np.where(horizon.months, daily, 0).max(axis=0)


def _demand_charges(grid: Grid, horizon: Horizon, imports: np.ndarray) -> np.ndarray:
    paid = np.zeros(12)
    for number in range(metered_peaks(grid).plain):
        charged = horizon.series[f"grid.demand_rate.{number}"] * imports
        paid += monthly_peaks(horizon, charged, grid.demand_interval_minutes)
    for charge in grid.demand_charges:
        if charge in metered_peaks(grid).numbers:
            kw, ends = _billed_kw(grid, charge, horizon, imports), [t.up_to for t in charge.tiers]
            times = horizon.month_days.sum(axis=0) if charge.price_per == "day" else 1
            paid += times * _tiered(charge, kw, ends[:-1])
    return paid


def _billed_kw(grid: Grid, charge: Charge, horizon: Horizon, imports: np.ndarray) -> np.ndarray:
    inside = horizon.series[f"grid.demand_rate.{metered_peaks(grid).numbers[charge]}"] > 0
    kw = peaks = monthly_peaks(horizon, inside * imports, grid.demand_interval_minutes)
    if ratchet := charge.ratchet:
        remembered = peaks * np.isin(range(12), month_indices(ratchet.months))
        earlier = [np.roll(remembered, n + 1) for n in range(ratchet.lookback_months)]
        kw = np.maximum(peaks, ratchet.share * np.max(earlier, axis=0)).clip(ratchet.min_kw)
    return kw * np.isin(range(12), month_indices(charge.months)) * horizon.months.any(axis=0)


def tier_ends(
    grid: Grid, charge: EnergyCharge, horizon: Horizon, imports: np.ndarray
) -> list[np.ndarray]:
    """For each tier but the last, the kWh at which it ends in each month."""
    days, kw = horizon.month_days.sum(axis=0), np.zeros(12)
    if charge in metered_peaks(grid).numbers:
        kw = _billed_kw(grid, charge, horizon, imports)
    units = {"month": np.ones(12), "day": days, "kw": kw, "kw_day": kw * days}
    ends = (np.min([value * units[per] for value, per in end], axis=0) for end in charge.ends)
    return list(accumulate(ends, np.maximum))


def _tiered(charge: Charge, quantity: np.ndarray, ends: Sequence[Any]) -> np.ndarray:
    """A quantity below 0 is in the first tier."""
    reached = [np.minimum(quantity, end) for end in ends]
    return np.asarray(charge.prices @ np.diff([np.zeros(12), *reached, quantity], axis=0))


def _lost_beyond_the_cap(horizon: Horizon, flow: np.ndarray) -> float:
    """The kWh beyond the year's imports are those that lose least by it."""
    loss = (horizon.series["grid.export_price"] - horizon.series["grid.surplus_price"]).ravel()
    kwh = (np.maximum(-flow, 0) * horizon.weights[:, np.newaxis]).ravel() * horizon.step_hours
    order = np.argsort(loss, kind="stable")
    beyond = np.minimum(np.cumsum(kwh[order]), max(-horizon.annual(flow), 0))
    return float(np.diff(beyond, prepend=0) @ loss[order])


def _made_up(grid: Grid, bills: np.ndarray, is_billed: np.ndarray, last: int) -> np.ndarray:
    """Where the whole year is netted, the months' minimums count as one."""
    added, yearly = np.zeros(12), [grid.minimum_bill_per_year]
    if (monthly := grid.minimum_bill_per_month) is not None:
        if grid.nets_the_year:
            yearly.append(monthly * int(is_billed.sum()))
        else:
            added = np.maximum(monthly - bills, 0) * is_billed
    least = max((own for own in yearly if own is not None), default=-np.inf)
    added[last] += max(least - bills.sum() - added.sum(), 0)
    return added
