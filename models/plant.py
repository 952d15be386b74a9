"""The whole plant: units, grid, balances and the two objectives."""

from dataclasses import dataclass
from typing import Literal

import pyomo.core as pyo

from ..cases import Case, Horizon
from ..cases.schema import CARRIERS, Carrier, SolarUnit, Store
from .grid import add_demand_charges, add_grid, add_standing_charges, most_import_kw
from .ledger import Ledger, Term
from .sizing import add_size, recovery_factor
from .stores import add_held
from .timeline import Timeline
from .units import add_unit
from .varying import numbers, up_to

Formulation = Literal["exact", "literal", "envelope", "core"]
"""`exact` and `literal` are the same MINLP; `envelope` is its linear relaxation. `core` leaves the
ledger's curves, on/off products and either/or pairs for a solver to handle in its own way."""

UNMET = ""
"""The owner of the columns of unmet demand. No unit can have this name."""


@dataclass(frozen=True, eq=False)
class Plant:
    case: Case
    time: Timeline
    model: pyo.ConcreteModel
    """Has `unit[name]` blocks and an expression for each objective, but minimises none."""
    ledger: Ledger


def build_plant(
    case: Case,
    horizon: Horizon,
    formulation: Formulation = "exact",
    shortfall: bool = False,
    elastic: bool = False,
) -> Plant:
    """The Pyomo model of a case.

    Args:
        case: From `load_case`.
        horizon: Its days, from `build_horizon`.
        formulation: "exact", "literal" (with size × load × on), their linear "envelope", or
            the "core" without the curves.
        shortfall: Demand may go unmet, and `cost` is the kWh unmet instead of money.
        elastic: Demand may go unmet for nothing: the caller must put a price on it.
    """
    model, time, ledger = pyo.ConcreteModel(name="trigen"), Timeline(horizon), Ledger()
    add_design(model, case, ledger)
    add_operation(model, case, time, ledger, shortfall or elastic)
    if case.grid:
        add_demand_charges(model.grid, horizon, ledger, most_import_kw(model.grid))
        add_standing_charges(case.grid, horizon, ledger)
    add_totals(model, case, ledger)
    if shortfall:
        unmet = (model.network[carrier].unmet.values() for carrier in CARRIERS)
        model.cost.set_value(time.step_hours * sum(map(pyo.quicksum, unmet)))
    render(ledger, formulation)
    return Plant(case, time, model, ledger)


def add_operation(
    model: pyo.ConcreteModel, case: Case, time: Timeline, ledger: Ledger, elastic: bool
) -> None:
    """All that happens step by step, to a model whose units have their sizes."""
    for name in case.units:
        add_unit(model.unit[name], name, case, time, ledger)
    if case.grid:
        model.grid = pyo.Block()
        add_grid(model.grid, case.grid, time, ledger)
    model.network = pyo.Block(CARRIERS)
    for carrier in CARRIERS:
        _add_balance(model.network[carrier], carrier, time, ledger, elastic)


def add_settings(model: pyo.ConcreteModel, case: Case, ledger: Ledger) -> None:
    for name, unit in case.units.items():
        if isinstance(unit, Store) and case.outage and case.outage.unannounced:
            add_held(model.unit[name], ledger)


def add_totals(model: pyo.ConcreteModel, case: Case, ledger: Ledger) -> None:
    model.emissions = pyo.Expression(expr=pyo.quicksum(ledger.annual_emissions))
    model.primary_energy = pyo.Expression(expr=pyo.quicksum(ledger.annual_primary_energy))
    recovery = recovery_factor(case.finance.interest_rate, case.finance.years)
    capital = recovery * pyo.quicksum(ledger.capital)
    carbon = case.finance.carbon_price_per_tonne / 1000
    running = pyo.quicksum(ledger.annual_cost) + (carbon * model.emissions if carbon else 0)
    model.cost = pyo.Expression(expr=capital + running)


def render(ledger: Ledger, formulation: Formulation) -> None:
    """Add to a `core` model what it leaves out."""
    if formulation == "core":
        return
    for commitment in ledger.commitments:
        if formulation == "literal":
            commitment.render_product()
        else:
            commitment.render_linear()
    for link in ledger.curves:
        if formulation == "envelope":
            link.render_envelope()
        else:
            link.render_exact(literal=formulation == "literal")
    for law in ledger.power_laws:
        if formulation == "envelope":
            law.render_envelope()
        else:
            law.render_exact()
    for pair in ledger.exclusive_pairs:
        pair.render()


def add_design(model: pyo.ConcreteModel, case: Case, ledger: Ledger) -> None:
    """The units' sizes and prices, and the rules between sizes."""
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
        blocks = [model.unit[name] for name in group]
        # A unit with no room to be built has no `built`; its size is 0 and stands in.
        model.one_of.add(sum(getattr(block, "built", block.size) for block in blocks) == 1)
    for name, unit in case.units.items():
        if unit.at_least_size_of:
            block, other = model.unit[name], model.unit[unit.at_least_size_of]
            block.at_least_size_of = pyo.Constraint(expr=block.size >= other.size)


def _add_balance(
    block: pyo.Block, carrier: Carrier, time: Timeline, ledger: Ledger, shortfall: bool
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
