"""What falling tiers ask of the design and of each day. Given the choices, no days are tied."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...cases import Case
from ...cases.schema import Converter, Grid, efficiency_range
from ...cases.schema.times import month_indices
from ..ledger import Ledger, Term
from ..timeline import Timeline
from ..varying import ever_positive, numbers
from .amounts import Choice
from .credits import premiums
from .energy_tiers import tier_choices
from .meters import is_metered


def tariff_choices(grid: Grid) -> Iterator[Choice]:
    for number, energy in enumerate(grid.energy_charge):
        yield from tier_choices(energy, number, is_metered(grid, energy))
    for number, charge in enumerate(grid.demand_charges):
        for tier in (tier for tier, rise in charge.rises.items() if rise < 0):
            yield from (Choice("demand", number, tier, m) for m in month_indices(charge.months))
    yield from premiums(grid)


def add_choices(block: pyo.Block, grid: Grid, ledger: Ledger) -> None:
    if choices := list(tariff_choices(grid)):
        block.beyond = pyo.Var(list(map(tuple, choices)), domain=pyo.Binary)
        ledger.amounts.beyond = {choice: block.beyond[tuple(choice)] for choice in choices}
        ledger.settings += block.beyond.values()


def add_falling_energy(
    block: pyo.Block, grid: Grid, time: Timeline, ledger: Ledger, most_kw: np.ndarray
) -> None:
    """Every kWh gets the fall off its price, and pays it back unless its month is `beyond`."""
    for fall in (choice for choice in ledger.amounts.beyond if choice.kind == "energy"):
        price = -grid.energy_charge[fall.number].rises[fall.tier]
        window = time.series(f"grid.energy_window.{fall.number}")
        rates = price * window * time.hours_in_month(fall.month)
        factors, steps = numbers(rates), set(ever_positive(rates))
        bounds = numbers((rates * most_kw).reshape(*rates.shape[:-1], -1, time.per_day).sum(-1))
        for day in sorted({step // time.per_day for step in steps}):
            money = sum(factors[t] * block.imported[t] for t in time.of_day(day) if t in steps)
            ledger.annual_cost.append(ledger.amounts.pay(block, fall, money, False, bounds[day]))
    ledger.charge(Term(block.imported), -fallen_price(grid, time) * time.hours_a_year)


def unusable_kw(case: Case, time: Timeline, ledger: Ledger) -> Any:
    """What heat pumps and chillers cannot draw of their limits, as nothing takes the output."""
    unusable: Any = 0
    for name, unit in case.units.items():
        is_let_down = any(cascade.source == unit.carrier for cascade in case.cascades)
        if not isinstance(unit, Converter) or unit.input_carrier != "electricity" or is_let_down:
            continue
        output = time.series(f"demand.{unit.carrier}") + ledger.most_drawn(unit.carrier)
        worst, _ = efficiency_range(unit.main_efficiency, unit.min_load)
        factor = time.series(key) if (key := f"input_factor.{name}") in time.horizon.series else 1
        terms = ledger.columns[name, "electricity"]
        limit = sum(term.upper_bounds() for term in terms if np.all(term.factor < 0))
        if worst > 0:
            spare = np.maximum(limit - output * (factor / worst + unit.auxiliary_electricity), 0)
            unusable = unusable + spare * ~time.in_outage  # output may be spilt after one
    return unusable


def fallen_price(grid: Grid, time: Timeline) -> Any:
    """In each step, by how much the falls of all tiers lower a kWh's price."""
    return sum(
        -rise * time.series(f"grid.energy_window.{number}")
        for number, charge in enumerate(grid.energy_charge)
        for rise in charge.rises.values()
        if rise < 0
    )
