"""What the grid charges by the month or the year, which ties the days together."""

import numpy as np
import pyomo.core as pyo

from ..cases import Horizon
from ..cases.schema import Grid
from .grid import demand_rates, peak_name
from .ledger import Ledger, Peak


def add_standing_charges(grid: Grid, horizon: Horizon, ledger: Ledger) -> None:
    months, days_a_year = int(horizon.months.any(axis=0).sum()), float(horizon.weights.sum())
    ledger.annual_cost.append(
        grid.standing_charge_per_month * months + grid.standing_charge_per_day * days_a_year
    )


def add_demand_charges(block: pyo.Block, horizon: Horizon, ledger: Ledger, most_kw: float) -> None:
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
        ledger.annual_cost += block.peak.values()
        ledger.peaks += [
            Peak(peak_name(n), days, block.peak[n, m]) for (n, m), days in charged.items()
        ]
    if ledger.daily:  # the design alone has no days: its solver keeps these ties
        block.peak_of_month = pyo.Constraint(
            [(n, day, month) for (n, month), days in charged.items() for day in days],
            rule=lambda b, n, day, month: b.daily_peak[n, day] <= b.peak[n, month],
        )
