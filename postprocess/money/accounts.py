"""A year's cost and emissions, worked out from the sizes and the dispatch table alone."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.schema import Appliance, Converter, CostTable, Finance, FuelCell, SizedUnit, Store
from .bill import GRID_PARTS as GRID_PARTS
from .bill import grid_costs
from .schedule import Schedule as Schedule

UNIT_PARTS = ("capital", "fuel", "maintenance", "starts", "wear")


@dataclass(frozen=True)
class Accounts:
    """All figures are for one year."""

    costs: dict[str, float]
    """By part: `UNIT_PARTS`, `GRID_PARTS`, `carbon`, and `bought_in` where other carriers can be.
    Export is negative, so they add up."""
    unit_costs: dict[str, dict[str, float]]
    """By unit, then by each of `UNIT_PARTS`."""
    emissions: dict[str, float]
    """kg by source: `fuel.<name>`, `import.<carrier>`, `grid.import`, `grid.export` (negative)."""
    primary_energy_kwh: float = 0.0

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def opex(self) -> float:
        return sum(value for part, value in self.costs.items() if part != "capital")

    @property
    def emissions_kg(self) -> float:
        return sum(self.emissions.values(), 0.0)


class Payment(NamedTuple):
    kind: Literal["investment", "replacement", "salvage"]
    year: float
    amount: float


class Purchase(NamedTuple):
    """A unit's fuel, or a carrier other than electricity that is bought in."""

    source: str
    unit: str | None
    kw: np.ndarray
    price: float
    emission_factor: float
    primary_energy_factor: float


def purchases(case: Case, schedule: Schedule) -> Iterator[Purchase]:
    for name, unit in case.units.items():
        if (label := case.fuel_of(unit)) is not None:
            fuel = case.fuels[label]
            rates = fuel.price, fuel.emission_factor, fuel.primary_energy_factor
            yield Purchase(f"fuel.{label}", name, schedule[f"{name}.fuel"], *rates)
    for carrier, own in case.imports.items():
        rates = own.import_price or 0, own.emission_factor, own.primary_energy_factor
        yield Purchase(f"import.{carrier}", None, schedule[f"grid.{carrier}"], *rates)


def annual_accounts(
    case: Case, horizon: Horizon, sizes: Mapping[str, float], dispatch: pd.DataFrame
) -> Accounts:
    schedule = Schedule(horizon, dispatch)
    unit_costs = {name: _unit_costs(case, schedule, name, sizes[name]) for name in case.units}
    bought_in = {"bought_in": 0.0} if case.imports else {}
    for purchase in purchases(case, schedule):
        paid = purchase.price * horizon.annual(purchase.kw)
        if purchase.unit is None:
            bought_in["bought_in"] += paid
        else:
            unit_costs[purchase.unit]["fuel"] = paid
    costs = {part: sum((own[part] for own in unit_costs.values()), 0.0) for part in UNIT_PARTS}
    emissions = _emissions(case, schedule)
    carbon = case.finance.carbon_price_per_tonne * sum(emissions.values(), 0.0) / 1000
    return Accounts(
        costs | grid_costs(case, schedule, sizes) | {"carbon": carbon} | bought_in,
        unit_costs,
        emissions,
        _primary_energy(case, schedule),
    )


def new_price(unit: SizedUnit, size: float) -> float:
    return sum(_part_prices(unit, size))


def _part_prices(unit: SizedUnit, size: float) -> list[float]:
    prices = [
        _price(part.capital_cost, part.capital_exponent, max(size, 0.0)) for part in unit.parts
    ]
    prices[0] += unit.fixed_cost * (size > 0)
    return prices


def _price(cost: float | CostTable, exponent: float, size: float) -> float:
    if not isinstance(cost, CostTable):
        return float(cost * size**exponent)
    if cost.size[0] < size < cost.size[-1]:
        return float(np.interp(size, cost.size, cost.prices))
    return size * cost.value[0 if size <= cost.size[0] else -1]


def capital_payments(unit: SizedUnit, size: float, years: float) -> list[Payment]:
    """What the unit costs to own over a project's life, at today's prices."""
    if size <= 0:
        return []
    price, life = new_price(unit, size), unit.lifetime_years or years
    renewals = np.arange(max(life - unit.age_years, 0), years - 1e-9, life).tolist()
    payments = [] if unit.existing else [Payment("investment", 0.0, price)]
    payments += [Payment("replacement", year, unit.replacement_share * price) for year in renewals]
    if payments and (unused := 1 - (years - payments[-1].year) / life) > 1e-9:
        payments.append(Payment("salvage", years, -unused * payments[-1].amount))
    return payments


def recovery_factor(finance: Finance) -> float:
    """The share of a capital sum that is paid each year."""
    rate = finance.interest_rate
    if rate == 0:
        return 1 / finance.years
    return rate / -math.expm1(-finance.years * math.log1p(rate))


def _unit_costs(case: Case, schedule: Schedule, name: str, size: float) -> dict[str, float]:
    unit, horizon = case.units[name], schedule.horizon
    costs = dict.fromkeys(UNIT_PARTS, 0.0)
    growth = 1 + case.finance.interest_rate
    payments = capital_payments(unit, size, case.finance.years)
    today = sum(payment.amount / growth**payment.year for payment in payments)
    costs["capital"] = today * recovery_factor(case.finance)
    flow = schedule[f"{name}.{unit.carrier}"] if unit.flows else 0 * schedule["day"]
    output = np.maximum(-flow if isinstance(unit, Appliance) else flow, 0)
    if isinstance(unit, FuelCell | Store) and unit.ageing:
        costs["wear"] = unit.ageing.replacement_cost * size * lives_used(case, schedule, name, size)
    shares = [part.maintenance_share for part in unit.parts]
    yearly = float(np.dot(shares, _part_prices(unit, size))) + unit.maintenance_per_size * size
    costs["maintenance"] = yearly + unit.maintenance_cost * horizon.annual(output)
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
