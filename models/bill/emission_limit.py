"""A limit on the year's CO2, and the fine on what is above it."""

import math

import pyomo.core as pyo

from ...cases import Case
from ..ledger import Ledger, Limit


def add_fine(model: pyo.Block, case: Case, ledger: Ledger) -> None:
    """Before the totals. A design has only this, as its solver keeps the limit."""
    if (limit := case.emission_limit) is None:
        return
    if limit.fine_per_tonne is not None:
        model.fined_kg = pyo.Var(bounds=(0, math.inf))
        ledger.annual_cost.append(limit.fine_per_tonne / 1000 * model.fined_kg)
    ledger.limit = Limit(1000 * limit.tonnes, model.component("fined_kg"))


def add_limit(model: pyo.Block, ledger: Ledger) -> None:
    if (limit := ledger.limit) is None or not ledger.annual_emissions:
        return
    fined = 0 if limit.excess is None else limit.excess
    model.emission_limit = pyo.Constraint(expr=model.emissions - fined <= limit.kg)
    ledger.least += [] if limit.excess is None else [[limit.excess]]
