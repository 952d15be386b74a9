"""The plant in two parts, for a solver that takes the days apart: the design, and a day's running.

Only the ledger's ties join them: the sizes, the peaks over days, and the totals over days.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from ..cases import Case, Horizon
from ..cases.money.levelised import levelised
from ..cases.schema.base import OBJECTIVES
from ..cases.tariffs.standby import standby_units
from .bill.by_day import add_choices
from .bill.emission_limit import add_fine
from .design.rules import add_design, add_settings, tied_units
from .grid import add_monthly_charges, add_standing_charges
from .ledger import Ledger
from .plant import Plant, add_operation, add_totals, add_year, with_futures
from .timeline import Timeline


class Reach(NamedTuple):
    """What an operating year's days can put on its bill."""

    most_kw: float
    kwh_ranges: dict[str, np.ndarray]


def build_design(case: Case, horizon: Horizon, reaches: Sequence[Reach]) -> Plant:
    """The sizes and the bills, with no step. Its totals lack what the days add to them."""
    case, horizon = levelised(case, horizon)
    add_plant = partial(_add_design_year, reaches=reaches, has_plan=not case.is_one_year)
    return with_futures(pyo.ConcreteModel(name="design"), case, horizon, add_plant)


def _add_design_year(
    model: pyo.Block, case: Case, horizon: Horizon, number: int, reaches: Sequence[Reach],
    has_plan: bool,
) -> Plant:  # fmt: skip
    most_kw, kwh_ranges = reaches[number]
    ledger = Ledger(kwh_ranges=kwh_ranges)
    add_design(model, case, horizon, ledger)
    if not has_plan:  # under one, or in another future, units that run alike may differ
        _order_twins(model, case)
    if case.grid:
        model.grid = pyo.Block()
        add_choices(model.grid, case.grid, ledger)
        for fall, choice in ledger.amounts.beyond.items():
            choice.setub(int(horizon.months[:, fall.month].any()))
        if not year_days(case, horizon):
            add_monthly_charges(model.grid, case.grid, horizon, ledger, most_kw)
        add_standing_charges(model, case, horizon, ledger)
    add_fine(model, case, ledger)
    add_totals(model, case, ledger)
    return Plant(case, Timeline(horizon), model, ledger)


def year_days(case: Case, horizon: Horizon) -> range:
    """The days that are one block, with the bill inside it: where they are linked, or where a
    rule spans them that the design cannot keep. Otherwise none."""
    if horizon.is_linked:
        return Timeline(horizon).cycles[0]
    counted = np.flatnonzero((horizon.weights > 0) | horizon.months.any(axis=1))
    return range(int(counted.max(initial=-1)) + 1 if case.has_yearly_rules else 0)


def _order_twins(model: pyo.ConcreteModel, case: Case) -> None:
    """Of two units that differ only in name, the first is no smaller, which halves the search."""
    tied = tied_units(case)
    # A stop that is placed for one twin is not the other's.
    tied |= {n for n, unit in case.units.items() if any(not stop.start for stop in unit.service)}
    names = [name for name in case.units if name not in tied]
    model.twins = pyo.ConstraintList()
    for first, second in combinations(names, 2):
        is_billed_alike = (first in standby_units(case)) == (second in standby_units(case))
        earn_alike = case.finance.credit_for(first) == case.finance.credit_for(second)
        if earn_alike and is_billed_alike and case.units[first] == case.units[second]:
            model.twins.add(model.unit[first].size >= model.unit[second].size)


def build_running(
    case: Case, horizon: Horizon, cycles: Sequence[range], is_year: bool = False
) -> Plant:
    """One `core` model for runs of days of one shape, with sizes that cost nothing.

    It can always be solved: a balance may be `unmet` or have a `surplus`, and a total may
    `overshoot` its `budget`. The solver sets the budgets and puts a price on all three. `is_year`
    says that the one run is the `year_days`.
    """
    case, horizon = levelised(case, horizon)
    days = [day for cycle in cycles for day in cycle]
    time = Timeline(horizon.select(cycles[0]), horizon.select(days) if len(cycles) > 1 else None)
    model, ledger = pyo.ConcreteModel(name="running"), Ledger()
    ledger.has_bill_apart = not year_days(case, horizon)
    model.unit = pyo.Block(list(case.units))
    for name, unit in case.units.items():
        model.unit[name].size = pyo.Var(bounds=(unit.size or 0.0, case.largest_size(name)))
    add_settings(model, case, ledger)
    add_operation(model, case, time, ledger, elastic=True)
    for choice in ledger.amounts.beyond.values():  # the design's, and whole only there
        choice.domain = pyo.UnitInterval
    if is_year:
        add_year(model, case, time, ledger)
    add_totals(model, case, ledger)
    for block in model.network.values():
        block.surplus = pyo.Var(time.steps, bounds=(0, math.inf))
        block.unmet.setub(math.inf)
        for step, row in block.balance.items():
            row.set_value(row.body - block.surplus[step] == row.upper)
    model.overshoot = pyo.Var(OBJECTIVES, bounds=(0, math.inf))
    model.budget = pyo.Constraint(
        OBJECTIVES, rule=lambda m, name: (None, m.component(name) - m.overshoot[name], math.inf)
    )
    return Plant(case, time, model, ledger)
