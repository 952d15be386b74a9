"""The grid connection and its bill."""

import numpy as np
import pyomo.environ as pyo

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
    most_in = np.clip(demand + drawn, 0, grid.max_import_kw).tolist()
    allowed = time.series("grid.export_allowed")
    most_out = np.clip(allowed * (supplied - demand), 0, grid.max_export_kw).tolist()

    hours = time.hours_a_year
    kg = time.series("grid.emission_factor") * hours
    block.imported = pyo.Var(time.steps, bounds=lambda _, t: (0, most_in[t]))
    ledger.columns["grid", "electricity"].append(Term(block.imported))
    ledger.charge(Term(block.imported), time.series("grid.import_price") * hours, kg)
    if any(most_out):
        block.exported = pyo.Var(time.steps, bounds=lambda _, t: (0, most_out[t]))
        export = Term(block.exported, -1.0)
        ledger.columns["grid", "electricity"].append(export)
        ledger.charge(export, time.series("grid.export_price") * hours, kg * grid.credit_exports)
        ledger.exclusive_pairs.append(ExclusivePair(block, block.imported, block.exported))
        if np.any(allowed * (time.series("grid.export_price") > time.series("grid.import_price"))):
            _add_no_resale(block, [term for term in flows if np.all(term.factor > 0)], time)
    if grid.demand_charge:
        _add_demand_charge(block, grid.demand_charge, time, ledger)


def _add_no_resale(block: pyo.Block, supplies: list[Term], time: Timeline) -> None:
    """Implied by the either/or rule, but holds in the relaxation too, whatever the size limits."""
    supplied = [term.by_step() for term in supplies]
    block.no_resale = pyo.Constraint(
        time.steps, rule=lambda b, t: b.exported[t] <= sum(supply[t] for supply in supplied)
    )


def _add_demand_charge(block: pyo.Block, rate: float, time: Timeline, ledger: Ledger) -> None:
    # Months made of the same days share one peak.
    windows, counts = np.unique(time.horizon.months.T, axis=0, return_counts=True)
    highest = max(step.ub for step in block.imported.values())
    block.peak = pyo.Var(range(len(windows)), bounds=(0, highest))
    steps = [
        (window, step) for window, day in np.argwhere(windows).tolist() for step in time.of_day(day)
    ]
    block.monthly_peak = pyo.Constraint(steps, rule=lambda b, w, t: b.imported[t] <= b.peak[w])
    ledger.charge(Term(block.peak), rate * counts)
