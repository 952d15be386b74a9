"""The whole plant: units, grid, balances and the two objectives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import pyomo.core as pyo

from ..cases import Case, Horizon
from ..cases.money.levelised import levelised, money_unit
from ..cases.money.worth import recovery_factor
from ..cases.operating import operating_years
from ..cases.schema.base import OBJECTIVES
from .bill.emission_limit import add_fine, add_limit
from .design.bonus import add_bonus_caps
from .design.rules import add_design
from .grid import add_grid, add_monthly_charges, add_standing_charges, most_import_kw
from .ledger import Ledger
from .networks import UNMET as UNMET
from .networks import add_networks
from .switching import add_run_hours
from .timeline import Timeline
from .units import add_unit

Formulation = Literal["exact", "literal", "envelope", "core"]
"""`exact` and `literal` are the same MINLP; `envelope` is its linear relaxation. `core` leaves the
ledger's curves, on/off products and either/or pairs for a solver to handle in its own way."""


@dataclass(frozen=True, eq=False)
class Plant:
    case: Case
    """As `levelised` restates it."""
    time: Timeline
    model: pyo.ConcreteModel
    """Has `unit[name]` blocks and an expression for each objective, but minimises none."""
    ledger: Ledger
    years: "tuple[Plant, ...]" = ()
    """Where there are several operating years: each as a plant in a block of this model."""
    futures: "tuple[Plant, ...]" = ()
    """Each with its own design and whole cost. `years` are theirs, one future after another."""

    @property
    def parts(self) -> "list[Plant]":
        """Itself, and each plant within it."""
        return list(dict.fromkeys((self, *self.futures, *self.years)))


def build_plant(
    case: Case,
    horizon: Horizon,
    formulation: Formulation = "exact",
    shortfall: bool = False,
    elastic: bool = False,
    whole: Horizon | None = None,
) -> Plant:
    """The Pyomo model of a case.

    Args:
        case: From `load_case`.
        horizon: Its days, from `build_horizon`.
        formulation: "exact", "literal" (with size × load × on), their linear "envelope", or
            the "core" without the curves.
        shortfall: Demand may go unmet, and `cost` is the kWh unmet instead of money.
        elastic: Demand may go unmet for nothing: the caller must put a price on it.
        whole: If the horizon is a part of this one, whose peaks `redundancy` must cover.
    """
    money = money_unit(case)
    case, horizon = levelised(case, horizon)

    def add_plant(model: pyo.Block, case: Case, horizon: Horizon, _: int = 0) -> Plant:
        time, ledger = Timeline(horizon), Ledger()
        add_design(model, case, whole or horizon, ledger)
        add_operation(model, case, time, ledger, shortfall or elastic)
        add_year(model, case, time, ledger)
        if case.grid:
            add_standing_charges(model, case, horizon, ledger)
        add_fine(model, case, ledger)
        add_totals(model, case, ledger)
        add_limit(model, ledger)
        if shortfall:
            unmet = (model.network[carrier].unmet.values() for carrier in horizon.carriers)
            model.cost.set_value(time.step_hours * sum(map(pyo.quicksum, unmet)))
        return Plant(case, time, model, ledger)

    plant = with_futures(pyo.ConcreteModel(name="trigen"), case, horizon, add_plant)
    if plant.futures:
        from .design.futures import add_risk_rows

        add_risk_rows(plant)
    if money != 1 and not shortfall:
        plant.model.cost.set_value(money * plant.model.cost.expr)
    render(plant, formulation)
    return plant


AddPlant = Callable[[pyo.Block, Case, Horizon, int], Plant]
"""Is given the number of the operating year."""


def with_futures(
    model: pyo.ConcreteModel, case: Case, horizon: Horizon, add_plant: AddPlant
) -> Plant:
    """Of a levelised case. With futures, each is a whole plant in its own block."""
    if not case.has_futures:
        return _with_stages(model, case, horizon, add_plant, 0)
    from ..cases.futures.tree import futures_of
    from .design.futures import add_one_plant, add_risk

    futures, ledger, plants = futures_of(case), Ledger(), []
    model.future = pyo.Block(range(1, len(futures.cases) + 1))
    model.unit, model.nothing = pyo.Block([]), pyo.Var(bounds=(0, 0))
    for number, (block, days) in enumerate(
        zip(model.future.values(), horizon.futures, strict=True)
    ):
        own, first = futures.cases[number], number * len(days.years)
        plants.append(_with_stages(block, own, days, add_plant, first))
        block.cost.set_value(futures.worths[number] * block.cost.expr)
        ledger.budgets += plants[-1].ledger.budgets
    add_one_plant(model, case, plants, ledger)
    add_risk(model, case, plants, ledger)
    add_totals(model, case, ledger)
    years = tuple(year for plant in plants for year in plant.years or [plant])
    return Plant(case, years[0].time, model, ledger, years, tuple(plants))


def _with_stages(
    model: pyo.Block, case: Case, horizon: Horizon, add_plant: AddPlant, first: int
) -> Plant:
    """Each is a plant in its own block, under one plan."""
    if not case.stages:
        return add_plant(model, case, horizon, first)
    from ..cases.stages.staging import staging_of
    from .design.vintages import add_vintages

    staging, ledger, years = staging_of(case), Ledger(), []
    model.year = pyo.Block(staging.years[:-1])
    totals = (ledger.annual_cost, ledger.annual_emissions, ledger.annual_primary_energy)
    for number, year in enumerate(operating_years(case, horizon)):
        block = model.year[staging.years[number]]
        years.append(add_plant(block, year.case, year.horizon, first + number))
        block.cost.set_value(year.worth * block.cost.expr)
        for total, weight, name in zip(totals, year.weights, OBJECTIVES, strict=True):
            total.append(weight * block.component(name))
    add_vintages(model, staging, [year.model for year in years], ledger)
    add_totals(model, case, ledger)
    return Plant(case, years[0].time, model, ledger, tuple(years))


def bought_sizes(model: pyo.Block) -> dict[str, pyo.Var]:
    """Of the units or the vintages, by name: see `bought_name`."""
    futures = model.future.values() if hasattr(model, "future") else [model]
    return {
        bought_name(number, name): block.size
        for number, future in enumerate(futures)
        for name, block in future.unit.items()
    }


def bought_name(future: int, name: str) -> str:
    """The first future has the plain names. Most of the others' stand for the same sizes."""
    return f"{name}#future {future + 1}" if future else name


def add_operation(
    model: pyo.ConcreteModel, case: Case, time: Timeline, ledger: Ledger, elastic: bool
) -> None:
    """All that happens step by step, to a model whose units have their sizes."""
    for name in case.units:
        add_unit(model.unit[name], name, case, time, ledger)
    if case.grid:
        model.grid = pyo.Block()
        add_grid(model.grid, case, time, ledger)
    add_networks(model, case, time, ledger, elastic)


def add_year(model: pyo.ConcreteModel, case: Case, time: Timeline, ledger: Ledger) -> None:
    """The rules and charges that span days, to a model that runs all the days that count."""
    for commitment in ledger.commitments:
        add_run_hours(commitment, time)
    for name, bonus in case.bonuses.items():
        if bonus.is_capped:
            add_bonus_caps(model.unit[name], name, case, time, ledger)
    if case.grid:
        add_monthly_charges(model.grid, case.grid, time.horizon, ledger, most_import_kw(model.grid))


def add_totals(model: pyo.ConcreteModel, case: Case, ledger: Ledger) -> None:
    model.emissions = pyo.Expression(expr=pyo.quicksum(ledger.annual_emissions))
    model.primary_energy = pyo.Expression(expr=pyo.quicksum(ledger.annual_primary_energy))
    recovery = recovery_factor(case.finance.interest_rate, case.finance.years)
    capital = recovery * pyo.quicksum(ledger.capital)
    carbon = case.finance.carbon_price_per_tonne / 1000
    running = pyo.quicksum(ledger.annual_cost) + (carbon * model.emissions if carbon else 0)
    model.cost = pyo.Expression(expr=capital + running)


def render(plant: Plant, formulation: Formulation) -> None:
    """Add to a `core` model what it leaves out."""
    for part in plant.parts if formulation != "core" else ():
        _render(part.ledger, formulation)


def _render(ledger: Ledger, formulation: Formulation) -> None:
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
