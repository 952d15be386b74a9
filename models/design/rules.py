"""The units' sizes and prices, and the rules between sizes."""

from itertools import pairwise
from typing import Any

import pyomo.core as pyo

from ...cases import Case, Horizon
from ...cases.schema import SolarUnit, Store
from ..ledger import Ledger
from ..stores import add_held
from .redundancy import firm_rows
from .sizing import add_size


def add_design(model: pyo.ConcreteModel, case: Case, horizon: Horizon, ledger: Ledger) -> None:
    model.unit = pyo.Block(list(case.units))
    for name in case.units:
        add_size(model.unit[name], name, case, ledger)
    add_settings(model, case, ledger)
    for name, block in model.unit.items():
        if isinstance(store := case.units[name], Store) and hasattr(block, "held"):
            block.held_limit = pyo.Constraint(expr=block.held <= store.max_level * block.size)
    areas = [
        unit.area_per_size * model.unit[name].size
        for name, unit in case.units.items()
        if isinstance(unit, SolarUnit)
    ]
    if case.roof and areas:
        model.roof = pyo.Constraint(expr=sum(areas) <= case.roof.area_m2)
    if case.one_of:
        model.one_of = pyo.ConstraintList()
    for group in case.one_of:
        blocks = [model.unit[case.members(name)[0]] for name in group]
        # A unit with no room to be built has no `built`; its size is 0 and stands in.
        model.one_of.add(sum(getattr(block, "built", block.size) for block in blocks) == 1)
    for name, unit in case.stated_units.items():
        blocks = [model.unit[own] for own in case.members(name)]
        _add_likeness(blocks)
        if least := getattr(unit, "min_count", 0):
            smallest = unit.size or unit.min_size or unit.module_size
            blocks[0].min_count = pyo.Constraint(expr=blocks[least - 1].size >= smallest)
        if unit.at_least_size_of:
            others = sum(model.unit[own].size for own in case.members(unit.at_least_size_of))
            blocks[0].at_least_size_of = pyo.Constraint(expr=sum(b.size for b in blocks) >= others)
    _add_plant_limits(model, case, horizon, ledger)


def add_settings(model: pyo.ConcreteModel, case: Case, ledger: Ledger) -> None:
    for name, unit in case.units.items():
        if isinstance(unit, Store) and case.outage and case.outage.unannounced:
            add_held(model.unit[name], ledger)


def tied_units(case: Case) -> set[str]:
    """Those whose size or choice a rule between units bears on."""
    names = {unit.at_least_size_of for unit in case.units.values()}.union(*case.one_of)
    names |= {unit.origin for unit in case.units.values() if getattr(unit, "min_count", 0)}
    return {own for name in names if name for own in case.members(name)}


def _add_likeness(blocks: list[pyo.Block]) -> None:
    """Like units have one size, and are built in their order."""
    for before, block in pairwise(blocks):
        if hasattr(block, "built"):
            spare = block.size.ub * (1 - block.built)
            block.built_in_order = pyo.Constraint(expr=block.built <= before.built)
            block.no_larger = pyo.Constraint(expr=block.size <= before.size)
            block.no_smaller = pyo.Constraint(expr=block.size >= blocks[0].size - spare)


def _add_plant_limits(
    model: pyo.ConcreteModel, case: Case, horizon: Horizon, ledger: Ledger
) -> None:
    budget = case.finance.capital_budget
    if budget is None and not case.redundancy:
        return
    # A limit that no size appears in is still a row, so that solvers can call it infeasible.
    model.nothing = pyo.Var(bounds=(0, 0))
    if budget is not None:
        spent: Any = pyo.quicksum(ledger.investment)
        model.capital_budget = pyo.Constraint(expr=model.nothing + spent <= budget)
        ledger.budgets.append(model.capital_budget)
    model.redundancy = pyo.ConstraintList()
    for factors, need in firm_rows(case, horizon):
        firm = sum(factor * model.unit[name].size for name, factor in factors.items())
        model.redundancy.add(model.nothing + firm >= need)
