"""A year's cost and emissions, worked out from the sizes and the dispatch table alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..cases import Case, Horizon
from ..cases.schema import Converter, Finance, FuelBurner

UNIT_PARTS = ("capital", "fuel", "maintenance", "starts")
GRID_PARTS = ("import", "export", "demand_charges")


@dataclass(frozen=True, eq=False)
class Schedule:
    """A dispatch table read as arrays of days × steps."""

    horizon: Horizon
    dispatch: pd.DataFrame

    def __getitem__(self, column: str) -> np.ndarray:
        return np.asarray(self.dispatch[column], dtype=float).reshape(self.horizon.days, -1)

    def previous(self, values: np.ndarray) -> np.ndarray:
        """The values one step earlier. Only this method knows that each day is a cycle."""
        return np.roll(values, 1, axis=1)

    def on(self, unit: str) -> np.ndarray:
        return self[f"{unit}.on"] > 0.5

    def starts(self, unit: str) -> np.ndarray:
        on = self.on(unit)
        return on & ~self.previous(on)

    def stops(self, unit: str) -> np.ndarray:
        on = self.on(unit)
        return ~on & self.previous(on)


@dataclass(frozen=True)
class Accounts:
    """All figures are for one year."""

    costs: dict[str, float]
    """By part: `UNIT_PARTS`, then `GRID_PARTS`. Export revenue is negative, so they add up."""
    unit_costs: dict[str, dict[str, float]]
    """By unit, then by each of `UNIT_PARTS`."""
    emissions: dict[str, float]
    """kg by source: `fuel.<name>`, `grid.import` and `grid.export` (a credit, so negative)."""

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def opex(self) -> float:
        return sum(value for part, value in self.costs.items() if part != "capital")

    @property
    def emissions_kg(self) -> float:
        return sum(self.emissions.values(), 0.0)


def annual_accounts(
    case: Case, horizon: Horizon, sizes: Mapping[str, float], dispatch: pd.DataFrame
) -> Accounts:
    schedule = Schedule(horizon, dispatch)
    unit_costs = {name: _unit_costs(case, schedule, name, sizes[name]) for name in case.units}
    costs = {part: sum((own[part] for own in unit_costs.values()), 0.0) for part in UNIT_PARTS}
    return Accounts(costs | _grid_costs(case, schedule), unit_costs, _emissions(case, schedule))


def recovery_factor(finance: Finance) -> float:
    """The share of a capital sum that is paid each year."""
    rate = finance.interest_rate
    if rate == 0:
        return 1 / finance.years
    return rate / -math.expm1(-finance.years * math.log1p(rate))


def _unit_costs(case: Case, schedule: Schedule, name: str, size: float) -> dict[str, float]:
    unit, horizon = case.units[name], schedule.horizon
    costs = dict.fromkeys(UNIT_PARTS, 0.0)
    if size > 0:
        investment = unit.capital_cost * float(size) + unit.fixed_cost
        costs["capital"] = investment * recovery_factor(case.finance)
    output = np.maximum(schedule[f"{name}.{unit.carrier}"], 0)
    costs["maintenance"] = unit.maintenance_cost * horizon.annual(output)
    if isinstance(unit, FuelBurner):
        costs["fuel"] = case.fuels[unit.fuel].price * horizon.annual(schedule[f"{name}.fuel"])
    if isinstance(unit, Converter):
        starts = float(horizon.weights @ schedule.starts(name).sum(axis=1))
        costs["starts"] = unit.start_cost * starts
    return costs


def _grid_costs(case: Case, schedule: Schedule) -> dict[str, float]:
    if case.grid is None:
        return dict.fromkeys(GRID_PARTS, 0.0)
    horizon, flow = schedule.horizon, schedule["grid.electricity"]
    imports = np.maximum(flow, 0)
    monthly_peaks = np.where(horizon.months, imports.max(axis=1, keepdims=True), 0).max(axis=0)
    return {
        "import": horizon.annual(imports * horizon.series["grid.import_price"]),
        "export": horizon.annual(np.minimum(flow, 0) * horizon.series["grid.export_price"]),
        "demand_charges": case.grid.demand_charge * float(monthly_peaks.sum()),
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
