"""A year's cost and emissions, worked out from the sizes and the dispatch table alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.schema import Appliance, Converter, Finance, FuelBurner, FuelCell, SizedUnit, Store
from .schedule import Schedule as Schedule

UNIT_PARTS = ("capital", "fuel", "maintenance", "starts", "wear")
GRID_PARTS = ("import", "export", "demand_charges", "standing_charges")


@dataclass(frozen=True)
class Accounts:
    """All figures are for one year."""

    costs: dict[str, float]
    """By part: `UNIT_PARTS`, `GRID_PARTS`, `carbon`. Export is negative, so they add up."""
    unit_costs: dict[str, dict[str, float]]
    """By unit, then by each of `UNIT_PARTS`."""
    emissions: dict[str, float]
    """kg by source: `fuel.<name>`, `grid.import` and `grid.export` (a credit, so negative)."""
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


def annual_accounts(
    case: Case, horizon: Horizon, sizes: Mapping[str, float], dispatch: pd.DataFrame
) -> Accounts:
    schedule = Schedule(horizon, dispatch)
    unit_costs = {name: _unit_costs(case, schedule, name, sizes[name]) for name in case.units}
    costs = {part: sum((own[part] for own in unit_costs.values()), 0.0) for part in UNIT_PARTS}
    emissions = _emissions(case, schedule)
    carbon = case.finance.carbon_price_per_tonne * sum(emissions.values(), 0.0) / 1000
    return Accounts(
        costs | _grid_costs(case, schedule) | {"carbon": carbon},
        unit_costs,
        emissions,
        _primary_energy(case, schedule),
    )


def new_price(unit: SizedUnit, size: float) -> float:
    return sum(_part_prices(unit, size))


def _part_prices(unit: SizedUnit, size: float) -> list[float]:
    prices = [part.capital_cost * max(size, 0.0) ** part.capital_exponent for part in unit.parts]
    prices[0] += unit.fixed_cost * (size > 0)
    return prices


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
    flow = schedule[f"{name}.{unit.carrier}"]
    output = np.maximum(-flow if isinstance(unit, Appliance) else flow, 0)
    if isinstance(unit, FuelCell | Store) and unit.ageing:
        costs["wear"] = unit.ageing.replacement_cost * size * lives_used(case, schedule, name, size)
    shares = [part.maintenance_share for part in unit.parts]
    yearly = float(np.dot(shares, _part_prices(unit, size))) + unit.maintenance_per_size * size
    costs["maintenance"] = yearly + unit.maintenance_cost * horizon.annual(output)
    if isinstance(unit, FuelBurner):
        costs["fuel"] = case.fuels[unit.fuel].price * horizon.annual(schedule[f"{name}.fuel"])
    if isinstance(unit, Converter):
        costs["starts"] = unit.start_cost and unit.start_cost * schedule.starts_a_year(name)
    return costs


def lives_used(case: Case, schedule: Schedule, name: str, size: float) -> float:
    """The share of its life that a stack or a store uses up in a year."""
    unit, annual = case.units[name], schedule.horizon.annual
    if size <= 0 or not isinstance(unit, FuelCell | Store) or unit.ageing is None:
        return 0.0
    load = np.maximum(schedule[f"{name}.{unit.carrier}"], 0) / size
    if isinstance(unit, Store):
        return annual(load) / unit.ageing.cycles
    idle, full = unit.ageing.idle_uv_per_hour, unit.ageing.full_uv_per_hour
    running = schedule.on(name) | (unit.min_load == 0)
    return annual(running * (idle + (full - idle) * load)) / (1000 * unit.ageing.allowed_drop_mv)


def _primary_energy(case: Case, schedule: Schedule) -> float:
    rate = np.zeros((schedule.horizon.days, schedule.horizon.steps_per_day))
    for name, unit in case.units.items():
        if isinstance(unit, FuelBurner):
            rate += schedule[f"{name}.fuel"] * case.fuels[unit.fuel].primary_energy_factor
    if grid := case.grid:
        flow = schedule["grid.electricity"]
        rate += grid.primary_energy_factor * (flow if grid.credit_exports else np.maximum(flow, 0))
    return schedule.horizon.annual(rate)


def _grid_costs(case: Case, schedule: Schedule) -> dict[str, float]:
    if case.grid is None:
        return dict.fromkeys(GRID_PARTS, 0.0)
    horizon, flow = schedule.horizon, schedule["grid.electricity"]
    imports = np.maximum(flow, 0)
    demand_charges = 0.0
    for name, rate in horizon.series.items():
        if name.startswith("grid.demand_rate."):
            daily = (rate * imports).max(axis=1, keepdims=True)
            demand_charges += float(np.where(horizon.months, daily, 0).max(axis=0).sum())
    standing = case.grid.standing_charge_per_month * np.count_nonzero(horizon.months.sum(axis=0))
    standing += case.grid.standing_charge_per_day * horizon.weights.sum()
    return {
        "import": horizon.annual(imports * horizon.series["grid.import_price"]),
        "export": horizon.annual(np.minimum(flow, 0) * horizon.series["grid.export_price"]),
        "demand_charges": demand_charges,
        "standing_charges": float(standing),
    }


def _emissions(case: Case, schedule: Schedule) -> dict[str, float]:
    horizon = schedule.horizon
    emissions = {f"fuel.{fuel}": 0.0 for fuel in case.fuels}
    for name, unit in case.units.items():
        if isinstance(unit, FuelBurner):
            burnt = horizon.annual(schedule[f"{name}.fuel"])
            emissions[f"fuel.{unit.fuel}"] += burnt * case.fuels[unit.fuel].emission_factor
    if case.grid is not None:
        rate = schedule["grid.electricity"] * horizon.series["grid.emission_factor"]
        credit = horizon.annual(np.minimum(rate, 0)) if case.grid.credit_exports else 0.0
        emissions |= {"grid.import": horizon.annual(np.maximum(rate, 0)), "grid.export": credit}
    return emissions
