"""The size of a unit and what it costs to buy."""

import math
from dataclasses import dataclass

import pyomo.core as pyo

from ..cases.schema import Finance, SizedUnit
from .ledger import Ledger


@dataclass(frozen=True)
class PowerLaw:
    """`priced_size = size ** exponent` in one unit's block. It is concave."""

    block: pyo.Block
    exponent: float

    def render_exact(self) -> None:
        block = self.block
        block.power_law = pyo.Constraint(expr=block.priced_size >= block.size**self.exponent)

    def render_envelope(self) -> None:
        block, chord = self.block, self.block.size.ub ** (self.exponent - 1)
        block.power_law = pyo.Constraint(expr=block.priced_size >= chord * block.size)


def add_size(
    block: pyo.Block,
    unit: SizedUnit,
    largest: float,
    finance: Finance,
    ledger: Ledger,
    is_option: bool = False,
) -> None:
    block.size = pyo.Var(bounds=(unit.size or 0.0, largest))
    purchases = present_purchases(unit, finance)
    if unit.size is not None or largest == 0:
        price = unit.capital_cost * largest**unit.capital_exponent + unit.fixed_cost
        ledger.capital.append(purchases * price if largest else 0.0)
        return
    priced = block.size
    if unit.capital_exponent != 1:
        block.priced_size = priced = pyo.Var(bounds=(0, largest**unit.capital_exponent))
        ledger.power_laws.append(PowerLaw(block, unit.capital_exponent))
    ledger.capital.append(purchases * unit.capital_cost * priced)
    if unit.module_size:
        most = math.floor(largest / unit.module_size + 1e-9)
        block.modules = pyo.Var(domain=pyo.Integers, bounds=(0, most))
        block.whole_modules = pyo.Constraint(expr=block.size == unit.module_size * block.modules)
    if unit.fixed_cost or unit.min_size or is_option:
        block.built = pyo.Var(domain=pyo.Binary)
        block.size_if_built = pyo.Constraint(expr=block.size <= largest * block.built)
        block.min_size = pyo.Constraint(expr=block.size >= unit.min_size * block.built)
        ledger.capital.append(purchases * unit.fixed_cost * block.built)


def present_purchases(unit: SizedUnit, finance: Finance) -> float:
    """Today's value of buying and replacing the unit, less its salvage, per price of a new one."""
    life, discount = unit.lifetime_years or finance.years, 1 / (1 + finance.interest_rate)
    value = last_price = 0.0 if unit.existing else 1.0
    worn_out = max(life - unit.age_years, 0)
    while worn_out < finance.years - 1e-9:
        last_price = unit.replacement_share
        value += last_price * discount**worn_out
        worn_out += life
    return value - last_price * (worn_out - finance.years) / life * discount**finance.years


def recovery_factor(interest_rate: float, years: float) -> float:
    """The share of a capital sum that repays it in equal yearly instalments."""
    if interest_rate == 0:
        return 1 / years
    return interest_rate / -math.expm1(-years * math.log1p(interest_rate))
