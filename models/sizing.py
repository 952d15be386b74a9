"""The size of a unit and what it costs to buy."""

import math

import pyomo.environ as pyo

from ..cases.schema import SizedUnit
from .ledger import Ledger


def add_size(block: pyo.Block, unit: SizedUnit, largest: float, ledger: Ledger) -> None:
    block.size = pyo.Var(bounds=(unit.size or 0.0, largest))
    ledger.capital.append(unit.capital_cost * block.size)
    if unit.size is not None:
        ledger.capital.append(unit.fixed_cost if unit.size else 0.0)
        return
    if unit.module_size:
        most = math.floor(largest / unit.module_size + 1e-9)
        block.modules = pyo.Var(domain=pyo.Integers, bounds=(0, most))
        block.whole_modules = pyo.Constraint(expr=block.size == unit.module_size * block.modules)
    if unit.fixed_cost or unit.min_size:
        block.built = pyo.Var(domain=pyo.Binary)
        block.size_if_built = pyo.Constraint(expr=block.size <= largest * block.built)
        block.min_size = pyo.Constraint(expr=block.size >= unit.min_size * block.built)
        ledger.capital.append(unit.fixed_cost * block.built)


def recovery_factor(interest_rate: float, years: float) -> float:
    """The share of a capital sum that repays it in equal yearly instalments."""
    if interest_rate == 0:
        return 1 / years
    return interest_rate / -math.expm1(-years * math.log1p(interest_rate))
