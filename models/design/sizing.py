"""The size of a unit and what it costs to buy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...cases import Case
from ...cases.money.levelised import present_cost
from ...cases.schema import CostTable, SizedUnit
from ..ledger import Ledger


@dataclass(frozen=True)
class PowerLaw:
    """`priced = size ** exponent` in one unit's block. It is concave."""

    block: pyo.Block
    exponent: float
    suffix: str = ""
    """Tells apart the names of a unit's several laws."""

    @property
    def priced(self) -> pyo.Var:
        return self.block.component(f"priced_size{self.suffix}")

    def render_exact(self) -> None:
        self._at_least(self.block.size**self.exponent)

    def render_envelope(self) -> None:
        self._at_least(self.block.size.ub ** (self.exponent - 1) * self.block.size)

    def _at_least(self, value: Any) -> None:
        row = pyo.Constraint(expr=self.priced >= value)
        self.block.add_component(f"power_law{self.suffix}", row)


def add_size(block: pyo.Block, name: str, case: Case, ledger: Ledger) -> None:
    unit = case.units[name]
    is_option = bool(unit.number) or any(name in group for group in case.one_of)
    ((price, upkeep),) = add_priced_size(block, [unit], case.largest_size(name), is_option, ledger)
    ledger.investment.append(0 if unit.existing else price)
    ledger.capital.append(present_cost(case, name, price, block.size))
    ledger.annual_cost.append(upkeep)


def add_priced_size(
    block: pyo.Block, offers: Sequence[SizedUnit], largest: float, is_option: bool, ledger: Ledger
) -> list[tuple[Any, Any]]:
    """A size within the first offer's limits; and its price and upkeep under each of them."""
    block.size = pyo.Var(bounds=(offers[0].size or 0.0, largest))
    if offers[0].size is not None or largest == 0:
        return [price_and_upkeep(offer, largest) for offer in offers]
    powers = _add_powers(block, offers, ledger)
    built = _add_choices(block, offers[0], is_option or any(offer.fixed_cost for offer in offers))
    tables = [cost for offer in offers if isinstance(cost := offer.capital_cost, CostTable)]
    tabled: dict[Any, Any] = _add_ranges(block, tables) if tables else {}
    return [_priced(offer, powers, built, tabled.get(offer.capital_cost)) for offer in offers]


def price_and_upkeep(unit: SizedUnit, size: Any) -> tuple[Any, Any]:
    """Of a new unit, at one size or an array of them. Upkeep is for a year, however it runs."""
    powers = {part.capital_exponent: size**part.capital_exponent for part in unit.parts}
    tabled = None
    if isinstance(table := unit.capital_cost, CostTable):
        tabled = np.interp(size, *_corners(table, float(np.max(size))))
    return _priced(unit, powers | {1: size}, size > 0, tabled)


def _corners(table: CostTable, largest: float) -> tuple[list[float], list[float]]:
    """Sizes from 0 to the largest, between which the whole price is linear; and those prices."""
    last = max(largest, table.size[-1])
    sizes, prices = [0, *table.size, 2 * last], [0, *table.prices, 2 * last * table.value[-1]]
    kept = [*(size for size in sizes if size < largest), largest]
    return kept, np.interp(kept, sizes, prices).tolist()


def _add_ranges(block: pyo.Block, tables: list[CostTable]) -> dict[CostTable, Any]:
    """Returns each price. The size lies in one range (multiple choice: Vielma et al., 2010)."""
    corners = {table: _corners(table, block.size.ub) for table in tables}
    spans = list(pairwise(sorted({size for sizes, _ in corners.values() for size in sizes})))
    ranges, prices = range(len(spans)), dict.fromkeys(tables, 0)
    block.spans = spans
    block.in_range = pyo.Var(ranges, domain=pyo.Binary)
    block.size_in_range = pyo.Var(ranges, bounds=(0, block.size.ub))
    block.ranges = pyo.ConstraintList()
    block.ranges.add(pyo.quicksum(block.in_range.values()) <= 1)
    block.ranges.add(pyo.quicksum(block.size_in_range.values()) == block.size)
    for number, (low, high) in enumerate(spans):
        is_in, size = block.in_range[number], block.size_in_range[number]
        block.ranges.add(size >= low * is_in)
        block.ranges.add(size <= high * is_in)
        for table, points in corners.items():
            at_low, at_high = np.interp([low, high], *points).tolist()
            prices[table] += at_low * is_in + (at_high - at_low) / (high - low) * (
                size - low * is_in
            )
    return prices


def _priced(unit: SizedUnit, powers: dict[float, Any], built: Any, tabled: Any) -> tuple[Any, Any]:
    price = unit.fixed_cost * built
    upkeep = unit.maintenance_share * price + unit.maintenance_per_size * powers[1]
    for part in unit.parts:
        cost = part.capital_cost
        own = tabled if isinstance(cost, CostTable) else cost * powers[part.capital_exponent]
        price, upkeep = price + own, upkeep + part.maintenance_share * own
    return price, upkeep


def _add_powers(
    block: pyo.Block, offers: Sequence[SizedUnit], ledger: Ledger
) -> dict[float, pyo.Var]:
    """By exponent, the size to that power."""
    powers: dict[float, pyo.Var] = {1: block.size}
    for exponent in (part.capital_exponent for offer in offers for part in offer.parts):
        if exponent not in powers:
            law = PowerLaw(block, exponent, f"_{len(powers)}" * (len(powers) > 1))
            powers[exponent] = pyo.Var(bounds=(0, block.size.ub**exponent))
            block.add_component(f"priced_size{law.suffix}", powers[exponent])
            ledger.power_laws.append(law)
    return powers


def _add_choices(block: pyo.Block, unit: SizedUnit, is_option: bool) -> Any:
    """Returns whether the unit is built, or 0 where nothing depends on that."""
    largest = block.size.ub
    if unit.module_size:
        most = math.floor(largest / unit.module_size + 1e-9)
        block.module_size = unit.module_size
        block.modules = pyo.Var(domain=pyo.Integers, bounds=(0, most))
        block.whole_modules = pyo.Constraint(expr=block.size == unit.module_size * block.modules)
    if unit.min_size or is_option:
        block.built = pyo.Var(domain=pyo.Binary)
        block.size_if_built = pyo.Constraint(expr=block.size <= largest * block.built)
        block.min_size = pyo.Constraint(expr=block.size >= unit.min_size * block.built)
    return getattr(block, "built", 0)
