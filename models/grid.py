"""The grid connection and its bill."""

from collections.abc import Iterable

import numpy as np
import pyomo.core as pyo

from ..cases import Horizon
from ..cases.schema import Grid
from .exclusive import ExclusivePair
from .ledger import Ledger, Term
from .timeline import Timeline


def add_grid(block: pyo.Block, grid: Grid, time: Timeline, ledger: Ledger) -> None:
    """Add it after the units: what they can draw and supply bounds what the grid carries."""
    demand = time.series("demand.electricity")
    flows = ledger.flows("electricity")
    drawn = sum(term.upper_bounds() for term in flows if np.all(term.factor < 0))
    supplied = sum(term.upper_bounds() for term in flows if np.all(term.factor > 0))
    available = np.ravel(time.horizon.series.get("grid.available", 1))
    most_in = np.clip(available * (demand + drawn), 0, grid.max_import_kw).tolist()
    allowed = available * time.series("grid.export_allowed")
    most_out = np.clip(allowed * (supplied - demand), 0, grid.max_export_kw).tolist()

    hours = time.hours_a_year
    kg = time.series("grid.emission_factor") * hours
    primary, credit = grid.primary_energy_factor * hours, grid.credit_exports
    block.imported = pyo.Var(time.steps, bounds=lambda _, t: (0, most_in[t]))
    ledger.columns["grid", "electricity"].append(Term(block.imported))
    ledger.charge(Term(block.imported), time.series("grid.import_price") * hours, kg, primary)
    if any(most_out):
        block.exported = pyo.Var(time.steps, bounds=lambda _, t: (0, most_out[t]))
        export = Term(block.exported, -1.0)
        ledger.columns["grid", "electricity"].append(export)
        ledger.charge(
            export, time.series("grid.export_price") * hours, kg * credit, primary * credit
        )
        ledger.exclusive_pairs.append(ExclusivePair(block, block.imported, block.exported))
        if np.any(allowed * (time.series("grid.export_price") > time.series("grid.import_price"))):
            _add_no_resale(block, [term for term in flows if np.all(term.factor > 0)], time)
    if demand_rates(time.horizon):
        _add_demand_charges(block, time, ledger)
    ledger.annual_cost.append(standing_charges(grid, time.horizon))


def standing_charges(grid: Grid, horizon: Horizon) -> float:
    months, days = int(horizon.months.any(axis=0).sum()), float(horizon.weights.sum())
    return grid.standing_charge_per_month * months + grid.standing_charge_per_day * days


def _add_no_resale(block: pyo.Block, supplies: list[Term], time: Timeline) -> None:
    """Implied by the either/or rule, but holds in the relaxation too, whatever the size limits."""
    supplied = [term.by_step() for term in supplies]
    block.no_resale = pyo.Constraint(
        time.steps, rule=lambda b, t: b.exported[t] <= sum(supply[t] for supply in supplied)
    )


def _add_demand_charges(block: pyo.Block, time: Timeline, ledger: Ledger) -> None:
    """Each peak is money: the charge's rate times the highest import within its window."""
    rates = demand_rates(time.horizon)
    highest = max(step.ub for step in block.imported.values())
    most = {charge: float(rate.max()) * highest for charge, rate in rates.items()}
    charged = [(n, t) for n, rate in rates.items() for t in np.flatnonzero(rate).tolist()]
    days = list(dict.fromkeys((n, t // time.per_day) for n, t in charged))
    months = [(n, d, m) for n, d in days for m in np.flatnonzero(time.horizon.months[d]).tolist()]
    block.daily_peak = pyo.Var(days, bounds=lambda _, n, day: (0, most[n]))
    block.peak = pyo.Var(
        sorted({(n, month) for n, _, month in months}), bounds=lambda _, n, month: (0, most[n])
    )
    block.peak_of_day = pyo.Constraint(
        charged,
        rule=lambda b, n, t: (
            float(rates[n][t]) * b.imported[t] <= b.daily_peak[n, t // time.per_day]
        ),
    )
    block.peak_of_month = pyo.Constraint(
        months, rule=lambda b, n, day, month: b.daily_peak[n, day] <= b.peak[n, month]
    )
    ledger.annual_cost += block.peak.values()


def charged_peaks(
    horizon: Horizon, imported: np.ndarray, names: Iterable[tuple[int, int]]
) -> np.ndarray:
    """The money that each named demand charge comes to in its month."""
    by_day = {
        charge: (rate * imported).reshape(horizon.days, -1)
        for charge, rate in demand_rates(horizon).items()
    }
    return np.array([by_day[n][horizon.months[:, month]].max(initial=0) for n, month in names])


def demand_rates(horizon: Horizon) -> dict[int, np.ndarray]:
    prefix = "grid.demand_rate."
    return {
        int(name.removeprefix(prefix)): rate.ravel()
        for name, rate in horizon.series.items()
        if name.startswith(prefix) and rate.any()
    }
