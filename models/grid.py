"""The grid connection, and what it charges by the step, the month and the year."""

import numpy as np
import pyomo.core as pyo

from ..cases import Case, Horizon
from ..cases.schema import Grid
from ..cases.tariffs.profiles import interval_means
from ..cases.tariffs.standby import standby_units
from .bill.by_day import add_choices, add_falling_energy, tariff_choices, unusable_kw
from .bill.by_month import MonthlyBills
from .bill.meters import add_daily_kwh
from .exclusive import ExclusivePair
from .ledger import Ledger, Peak, Term
from .timeline import Timeline
from .varying import ever_positive, numbers

_RATE = "grid.demand_rate."


def add_grid(block: pyo.Block, case: Case, time: Timeline, ledger: Ledger) -> None:
    """Add it after the units: what they can draw and supply bounds what the grid carries."""
    grid, demand = case.grid, time.series("demand.electricity")
    assert grid is not None
    flows = ledger.flows("electricity")
    drawn = ledger.most_drawn("electricity")
    if any(tariff_choices(grid)):  # the choice of a tier is only as tight as this bound
        drawn = drawn - unusable_kw(case, time, ledger)
    supplied = sum(term.upper_bounds() for term in flows if np.all(term.factor > 0))
    available = time.series("grid.available") if "grid.available" in time.horizon.series else 1
    needed = np.clip(available * (demand + drawn), 0, grid.max_import_kw)
    most_in = numbers(needed)
    allowed = available * time.series("grid.export_allowed")
    spare = np.clip(allowed * (supplied - demand), 0, grid.max_export_kw)
    most_out = numbers(spare)

    hours = time.hours_a_year
    kg = time.series("grid.emission_factor") * hours
    primary, credit = grid.primary_energy_factor * hours, grid.credit_exports
    block.imported = pyo.Var(time.steps, bounds=lambda _, t: (0, most_in[t]))
    ledger.columns["grid", "electricity"].append(Term(block.imported))
    price, earned = time.series("grid.import_price"), time.series("grid.export_price")
    if grid.credits:  # the months' bills have these
        price = earned = 0 * price
    if "grid.coincident_price" in time.horizon.series:
        price = price + time.series("grid.coincident_price")
    ledger.charge(Term(block.imported), price * hours, kg, primary)
    add_choices(block, grid, ledger)
    if not grid.credits:
        add_falling_energy(block, grid, time, ledger, needed)
    if spare.any():
        block.exported = pyo.Var(time.steps, bounds=lambda _, t: (0, most_out[t]))
        export = Term(block.exported, -1.0)
        ledger.columns["grid", "electricity"].append(export)
        ledger.charge(export, earned * hours, kg * credit, primary * credit)
        ledger.exclusive_pairs.append(ExclusivePair(block, block.imported, block.exported))
        may_pay = np.any(allowed * (earned > price))
        if may_pay or grid.net_metering or any(charge.rises for charge in grid.energy_charge):
            _add_no_resale(block, [term for term in flows if np.all(term.factor > 0)], time)
    if ledger.has_bill_apart:
        add_daily_kwh(block, grid, time, ledger, (-spare, needed))
    if charges := demand_rates(time.alike or time.horizon):
        rates = {n: time.series(f"{_RATE}{n}") for n in charges}
        _add_daily_peaks(block, rates, grid.demand_interval_minutes, time, ledger)


def most_import_kw(block: pyo.Block) -> float:
    return max(step.ub for step in block.imported.values())


def peak_name(charge: int) -> str:
    return f"demand_charge_{charge}"


def _add_no_resale(block: pyo.Block, supplies: list[Term], time: Timeline) -> None:
    """Implied by the either/or rule, but holds in the relaxation too, whatever the size limits."""
    supplied = [term.by_step() for term in supplies]
    block.no_resale = pyo.Constraint(
        time.steps, rule=lambda b, t: b.exported[t] <= sum(supply[t] for supply in supplied)
    )


def _add_daily_peaks(
    block: pyo.Block,
    rates: dict[int, np.ndarray],
    minutes: int | None,
    time: Timeline,
    ledger: Ledger,
) -> None:
    """In money: a demand charge's rate times the day's highest import within its window.

    A row is for a step, or for the mean over an interval of `minutes` that begins in that step.
    """
    most = {n: float(rate.max()) * most_import_kw(block) for n, rate in rates.items()}
    intervals = intervals_by_first_step(time, minutes)
    inside = {n: set(ever_positive(rate)) for n, rate in rates.items()}
    charged = [(n, t) for n in rates for t in intervals if not inside[n].isdisjoint(intervals[t])]
    days = list(dict.fromkeys((n, t // time.per_day) for n, t in charged))
    prices = {n: numbers(rate) for n, rate in rates.items()}
    block.daily_peak = pyo.Var(days, bounds=lambda _, n, day: (0, most[n]))
    block.peak_of_day = pyo.Constraint(
        charged,
        rule=lambda b, n, t: (
            sum(share * prices[n][s] * b.imported[s] for s, share in intervals[t].items())
            <= b.daily_peak[n, t // time.per_day]
        ),
    )
    for n, day in days:
        ledger.daily.setdefault(peak_name(n), {})[day] = block.daily_peak[n, day]


def intervals_by_first_step(time: Timeline, minutes: int | None) -> dict[int, dict[int, float]]:
    """The steps of each interval over which a peak is measured, and their shares in it."""
    table = interval_means(np.eye(time.per_day), minutes).T
    of_a_day = [{t: float(row[t]) for t in np.flatnonzero(row).tolist()} for row in table]
    return {
        first + min(shares): {first + t: share for t, share in shares.items()}
        for first in time.steps[:: time.per_day]
        for shares in of_a_day
    }


def demand_rates(horizon: Horizon) -> dict[int, np.ndarray]:
    return {
        int(name.removeprefix(_RATE)): rate.ravel()
        for name, rate in horizon.series.items()
        if name.startswith(_RATE) and rate.any()
    }


def add_standing_charges(model: pyo.Block, case: Case, horizon: Horizon, ledger: Ledger) -> None:
    """All that no dispatch changes."""
    grid = case.grid
    assert grid is not None
    months, days_a_year = int(horizon.months.any(axis=0).sum()), float(horizon.weights.sum())
    ledger.annual_cost.append(
        grid.standing_charge_per_month * months + grid.standing_charge_per_day * days_a_year
    )
    ledger.annual_cost += [
        grid.standby_charge * months * model.unit[name].size for name in standby_units(case)
    ]


def add_monthly_charges(
    block: pyo.Block, grid: Grid, horizon: Horizon, ledger: Ledger, most_kw: float
) -> None:
    _add_monthly_peaks(block, horizon, ledger, most_kw)
    MonthlyBills(block, grid, Timeline(horizon), ledger).add()


def _add_monthly_peaks(block: pyo.Block, horizon: Horizon, ledger: Ledger, most_kw: float) -> None:
    """Each peak is money: the charge's rate times the highest import within its window."""
    rates = {n: rate.reshape(horizon.days, -1) for n, rate in demand_rates(horizon).items()}
    charged = {
        (n, month): days
        for n, rate in sorted(rates.items())
        for month in range(12)
        if (days := np.flatnonzero(rate.any(axis=1) & horizon.months[:, month]).tolist())
    }
    if rates:
        block.peak = pyo.Var(
            list(charged), bounds=lambda _, n, month: (0, float(rates[n].max()) * most_kw)
        )
        ledger.peaks += [
            Peak(peak_name(n), days, block.peak[n, m]) for (n, m), days in charged.items()
        ]
    if ledger.daily:  # the design alone has no days: its solver keeps these ties
        block.peak_of_month = pyo.Constraint(
            [(n, day, month) for (n, month), days in charged.items() for day in days],
            rule=lambda b, n, day, month: b.daily_peak[n, day] <= b.peak[n, month],
        )
