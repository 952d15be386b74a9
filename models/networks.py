"""Each carrier's balance, with what is bought in and what is let down to a lower grade."""

import numpy as np
import pyomo.core as pyo

from ..cases import Case
from .ledger import Ledger, Term
from .timeline import Timeline
from .varying import numbers, up_to

UNMET = ""
"""The owner of the columns of unmet demand. No unit can have this name."""


def add_networks(
    model: pyo.ConcreteModel, case: Case, time: Timeline, ledger: Ledger, elastic: bool
) -> None:
    """Add them after the units: what those can draw bounds what is let down and bought."""

    def most_taken(carrier: str) -> np.ndarray:
        return np.asarray(time.series(f"demand.{carrier}") + ledger.most_drawn(carrier))

    model.network = pyo.Block(time.horizon.carriers)
    for cascade in case.cascades:
        block = model.network[cascade.source]
        block.let_down = pyo.Var(time.steps, bounds=up_to(most_taken(cascade.target)))
        ledger.columns[cascade.name, cascade.source].append(Term(block.let_down, -1.0))
        ledger.columns[cascade.name, cascade.target].append(Term(block.let_down))
    for carrier, network in case.imports.items():
        block, most = model.network[carrier], np.clip(most_taken(carrier), 0, network.max_import_kw)
        block.imported = pyo.Var(time.steps, bounds=up_to(most))
        ledger.columns["grid", carrier].append(Term(block.imported))
        ledger.buy(Term(block.imported), carrier, network, time)
    for carrier, block in model.network.items():
        _add_balance(block, carrier, time, ledger, elastic)


def _add_balance(
    block: pyo.Block, carrier: str, time: Timeline, ledger: Ledger, shortfall: bool
) -> None:
    series = time.series(f"demand.{carrier}")
    demand = numbers(series)
    # A demand that nothing can serve still gets its rows, so that solvers call it infeasible.
    if shortfall or (series.any() and not ledger.flows(carrier)):
        drawn = (term.upper_bounds() for term in ledger.draws[carrier])
        most = numbers(sum(drawn, series) * shortfall)
        block.unmet = pyo.Var(time.steps, bounds=lambda _, t: (0, most[t]))
        ledger.columns[UNMET, carrier].append(Term(block.unmet))
    flows = [term.by_step() for term in ledger.flows(carrier)]
    if flows and time.in_outage.any():
        # The hours that fill an outage's last day ask nothing, not even that units stop at once.
        is_over = time.series("grid.available") * time.in_outage
        most_kw = sum(term.upper_bounds().max() for term in ledger.flows(carrier))
        block.spilt = pyo.Var(time.steps, bounds=up_to(most_kw * is_over))
        flows.append(Term(block.spilt, -1.0).by_step())
    if flows:
        block.balance = pyo.Constraint(
            time.steps, rule=lambda _, t: pyo.quicksum(flow[t] for flow in flows) == demand[t]
        )
