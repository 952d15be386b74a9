"""The caps on a bonus. Every kWh has earned it, so those beyond a cap pay it back."""

import numpy as np
import pyomo.core as pyo

from ...cases import Case
from ...cases.money.levelised import bonus_caps
from ..ledger import Ledger, Term
from ..timeline import Timeline


def add_bonus_caps(block: pyo.Block, name: str, case: Case, time: Timeline, ledger: Ledger) -> None:
    # Counted in the hours of the weightiest step, the totals are priced as a step's kW are.
    hours = float(time.hours_a_year.max()) or 1.0
    output = Term(block.output, time.hours_a_year / hours).following(time, f"capacity.{name}")
    most = float(np.sum(output.upper_bounds()))
    caps = list(bonus_caps(case, name).items())
    block.yearly_output = pyo.Var(bounds=(0, most))
    block.beyond_cap = pyo.Var(range(len(caps)), bounds=(0, most))
    block.bonus_caps = pyo.ConstraintList()
    block.bonus_caps.add(pyo.quicksum(output.by_step()) <= block.yearly_output)
    for (cap, price), beyond in zip(caps, block.beyond_cap.values(), strict=True):
        block.bonus_caps.add(block.yearly_output - cap / hours * block.size <= beyond)
        ledger.annual_cost.append(price * hours * beyond)
    ledger.least += [[block.yearly_output], list(block.beyond_cap.values())]
