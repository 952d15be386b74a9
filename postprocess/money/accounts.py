"""A year's cost and emissions, worked out from the sizes and the dispatch table alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.money.prices import price_of
from ...cases.operating import refuse_several_years
from ...cases.schema import Converter, FuelCell, Store
from .bill import GRID_PARTS as GRID_PARTS
from .bill import grid_costs
from .capital import capital_payments, recovery_factor, yearly_upkeep
from .capital import new_price as new_price
from .cash_flows import bonus_flows, cash_flows, discounted
from .schedule import Schedule as Schedule

UNIT_PARTS = ("capital", "fuel", "maintenance", "starts", "wear")
LIFE_PARTS = ("price_changes", "incentives", "loan", "tax")
"""What sizing on cash flows adds. Other running costs stay at the stated prices."""


@dataclass(frozen=True)
class Accounts:
    """All figures are for one year."""

    costs: dict[str, float]
    """By part: `UNIT_PARTS`, `GRID_PARTS` and `carbon`; and, where the case has them, `bought_in`,
    `fine`, `bonus` and `LIFE_PARTS`. What is received is negative, so they add up."""
    unit_costs: dict[str, dict[str, float]]
    """By unit, then by each of `UNIT_PARTS`, at the stated prices."""
    emissions: dict[str, float]
    """kg by source: `fuel.<name>`, `import.<carrier>`, `grid.import`, `grid.export` (negative)."""
    primary_energy_kwh: float = 0.0
    bought: dict[str, float] = field(default_factory=dict)
    """What is paid for each fuel, and for each carrier that is bought in."""
    bonus_kwh: dict[str, float] = field(default_factory=dict)
    """The output of each unit that has a bonus."""

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def opex(self) -> float:
        return sum(v for part, v in self.costs.items() if part not in ("capital", *LIFE_PARTS))

    @property
    def emissions_kg(self) -> float:
        return sum(self.emissions.values(), 0.0)


def mean_accounts(accounts: Sequence[Accounts], chances: Sequence[float]) -> Accounts:
    """Without the figures by unit."""

    def mean(key: str) -> dict[str, float]:
        tables = [getattr(own, key) for own in accounts]
        names = dict.fromkeys(name for table in tables for name in table)
        return {n: float(np.dot(chances, [table.get(n, 0.0) for table in tables])) for n in names}

    primary = float(np.dot(chances, [own.primary_energy_kwh for own in accounts]))
    return Accounts(mean("costs"), {}, mean("emissions"), primary, mean("bought"))


class Purchase(NamedTuple):
    """A unit's fuel, or a carrier other than electricity that is bought in."""

    source: str
    unit: str | None
    kw: np.ndarray
    price: float | np.ndarray
    emission_factor: float
    primary_energy_factor: float


def purchases(case: Case, schedule: Schedule) -> Iterator[Purchase]:
    for name, unit in case.units.items():
        if (label := case.fuel_of(unit)) is not None:
            fuel, price = case.fuels[label], price_of(case, schedule.horizon.series, label)
            rates = price, fuel.emission_factor, fuel.primary_energy_factor
            yield Purchase(f"fuel.{label}", name, schedule[f"{name}.fuel"], *rates)
    for carrier, own in case.imports.items():
        price = price_of(case, schedule.horizon.series, carrier)
        rates = price, own.emission_factor, own.primary_energy_factor
        yield Purchase(f"import.{carrier}", None, schedule[f"grid.{carrier}"], *rates)


def annual_accounts(
    case: Case, horizon: Horizon, sizes: Mapping[str, float], dispatch: pd.DataFrame
) -> Accounts:
    refuse_several_years(case, "one year's accounts")
    schedule = Schedule(horizon, dispatch)
    unit_costs = {name: _unit_costs(case, schedule, name, sizes[name]) for name in case.units}
    bought_in = {"bought_in": 0.0} if case.imports else {}
    bought = dict.fromkeys(case.bought, 0.0)
    for purchase in purchases(case, schedule):
        paid = horizon.annual(purchase.price * purchase.kw)
        bought[purchase.source.partition(".")[2]] += paid
        if purchase.unit is None:
            bought_in["bought_in"] += paid
        else:
            unit_costs[purchase.unit]["fuel"] = paid
    costs = {part: sum((own[part] for own in unit_costs.values()), 0.0) for part in UNIT_PARTS}
    emissions = _emissions(case, schedule)
    carbon = case.finance.carbon_price_per_tonne * sum(emissions.values(), 0.0) / 1000
    outputs = {name: schedule[f"{name}.{case.units[name].carrier}"] for name in case.bonuses}
    accounts = Accounts(
        costs
        | grid_costs(case, schedule, sizes)
        | {"carbon": carbon}
        | bought_in
        | fine_on(case, emissions),
        unit_costs,
        emissions,
        _primary_energy(case, schedule),
        bought,
        {name: horizon.annual(kw) for name, kw in outputs.items()},
    )
    return replace(accounts, costs=accounts.costs | _over_the_life(case, sizes, accounts))


def fine_on(case: Case, emissions: Mapping[str, float]) -> dict[str, float]:
    """As a part of the costs; none unless the case has a fine."""
    if (limit := case.emission_limit) is None or limit.fine_per_tonne is None:
        return {}
    return {"fine": limit.fine_per_tonne * max(sum(emissions.values()) / 1000 - limit.tonnes, 0.0)}


def _over_the_life(case: Case, sizes: Mapping[str, float], accounts: Accounts) -> dict[str, float]:
    """The parts that differ from year to year, each as the equal yearly cost of the same worth."""

    def yearly(flows: np.ndarray | pd.Series) -> float:
        today = discounted(flows, case.finance.interest_rate).sum()
        return 0.0 - float(today) * recovery_factor(case.finance)

    parts = {"bonus": yearly(bonus_flows(case, sizes, accounts))} if case.bonuses else {}
    if case.finance.size_on != "cash_flows":
        return parts
    flows = cash_flows(case, sizes, accounts)
    running = yearly(flows["electricity"] + flows["fuel"] + flows["upkeep"] + flows.get("fine", 0))
    is_level = abs(running - accounts.opex) <= 1e-12 * sum(map(abs, accounts.costs.values()))
    return parts | {
        "capital": yearly(flows["investment"] + flows["replacement"] + flows["salvage"]),
        "price_changes": 0.0 if is_level else running - accounts.opex,
        "incentives": yearly(flows["credit"]),
        "loan": yearly(flows["loan"]),
        "tax": yearly(flows["tax"]),
    }


def _unit_costs(case: Case, schedule: Schedule, name: str, size: float) -> dict[str, float]:
    unit, horizon = case.units[name], schedule.horizon
    costs = dict.fromkeys(UNIT_PARTS, 0.0)
    growth = 1 + case.finance.interest_rate
    payments = capital_payments(unit, size, case.finance.years)
    today = sum(payment.amount / growth**payment.year for payment in payments)
    costs["capital"] = today * recovery_factor(case.finance)
    output = schedule.output(name, unit) if unit.flows else 0 * schedule["day"]
    if isinstance(unit, FuelCell | Store) and unit.ageing:
        costs["wear"] = unit.ageing.replacement_cost * size * lives_used(case, schedule, name, size)
    costs["maintenance"] = yearly_upkeep(unit, size) + unit.maintenance_cost * horizon.annual(
        output
    )
    if isinstance(unit, Converter):
        costs["starts"] = unit.start_cost and unit.start_cost * schedule.starts_a_year(name)
    return costs


def lives_used(case: Case, schedule: Schedule, name: str, size: float) -> float:
    """The share of its life that a stack or a store uses up in a year."""
    unit, annual = case.units[name], schedule.horizon.annual
    if size <= 0 or not isinstance(unit, FuelCell | Store) or unit.ageing is None:
        return 0.0
    capacity = size * schedule.horizon.series.get(f"capacity.{name}", 1)
    load = np.maximum(schedule[f"{name}.{unit.carrier}"], 0) / capacity
    if isinstance(unit, Store):
        return annual(load) / unit.ageing.cycles
    idle, full = unit.ageing.idle_uv_per_hour, unit.ageing.full_uv_per_hour
    running = schedule.on(name) | (unit.min_load == 0)
    return annual(running * (idle + (full - idle) * load)) / (1000 * unit.ageing.allowed_drop_mv)


def _primary_energy(case: Case, schedule: Schedule) -> float:
    rate = np.zeros((schedule.horizon.days, schedule.horizon.steps_per_day))
    for purchase in purchases(case, schedule):
        rate += purchase.kw * purchase.primary_energy_factor
    if grid := case.grid:
        flow = schedule["grid.electricity"]
        rate += grid.primary_energy_factor * (flow if grid.credit_exports else np.maximum(flow, 0))
    return schedule.horizon.annual(rate)


def _emissions(case: Case, schedule: Schedule) -> dict[str, float]:
    horizon = schedule.horizon
    emissions = {f"fuel.{fuel}": 0.0 for fuel in case.fuels}
    for purchase in purchases(case, schedule):
        kg = horizon.annual(purchase.kw) * purchase.emission_factor
        emissions[purchase.source] = emissions.get(purchase.source, 0.0) + kg
    if case.grid is not None:
        rate = schedule["grid.electricity"] * horizon.series["grid.emission_factor"]
        credit = horizon.annual(np.minimum(rate, 0)) if case.grid.credit_exports else 0.0
        emissions |= {"grid.import": horizon.annual(np.maximum(rate, 0)), "grid.export": credit}
    return emissions
