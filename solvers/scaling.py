"""Restate a case in units that make its figures ordinary, before any solver sees them.

Solvers' tolerances are absolute, so a plant priced in rupiah or sized in watts would otherwise get
wrong bounds. The units are powers of two, which change no digit.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel

from ..cases import Case, Horizon
from ..cases.money.levelised import levelised, money_unit
from ..cases.money.prices import bought_prices
from ..cases.schema import CostTable, Grid, Network
from ..cases.schema.grid.charges import EnergyCharge, EnergyTier
from .solution import Goal, Objective, Point, Solution

_TYPICAL_PEAK, _TYPICAL_PRICE = 512, 0.125
_STEP = 16  # coarse, so that most cases keep their own units
# Powers of the unit of money and of the unit of power. A kg of CO2 scales as a kWh does.
POWER, MONEY, PRICE = (0, 1), (1, 0), (1, -1)
KEY_DIMENSIONS = {
    **dict.fromkeys(
        ("size", "max_size", "min_size", "module_size", "area_m2", "daily_kwh", "max_import_kw",
         "max_export_kw", "min_kw", "up_to"),
        POWER,
    ),
    **dict.fromkeys(
        ("fixed_cost", "start_cost", "standing_charge_per_month", "standing_charge_per_day",
         "capital_budget", "minimum_bill_per_month", "minimum_bill_per_year"),
        MONEY,
    ),
    **dict.fromkeys(
        ("price", "maintenance_cost", "maintenance_per_size", "replacement_cost",
         "carbon_price_per_tonne", "rebate_per_size", "standby_charge"),
        PRICE,
    ),
}  # fmt: skip
"""Of the keys that the model reads, but for `capital_cost`, whose dimension has its exponent."""
_SERIES_DIMENSIONS = {
    "demand.": POWER, "grid.import_price": PRICE, "grid.export_price": PRICE,
    "grid.demand_rate.": PRICE, "price.": PRICE,
    "grid.coincident_price": PRICE, "grid.surplus_price": PRICE,
}  # fmt: skip
_PLAIN_COLUMNS = ("day", "hour", "weight")

T = TypeVar("T", bound=BaseModel)


@dataclass(frozen=True)
class Scale:
    money: float = 1.0
    """In the case's currency."""
    power: float = 1.0
    """In kW."""
    worth: float = 1.0
    """What the levelised case's money adds to the annual cost."""

    @classmethod
    def of(cls, case: Case, horizon: Horizon) -> Self:
        worth, (case, horizon) = money_unit(case), levelised(case, horizon)
        peak = horizon.peak_kw
        power = _unit(
            peak or max((u.size or 0 for u in case.units.values()), default=0), _TYPICAL_PEAK
        )
        prices = bought_prices(case, horizon.series)
        prices.append(np.abs(horizon.series.get("grid.import_price", 0)).mean())
        # Where energy is free, the dearest unit's capital stands in, spread over its hours.
        dearest = max((unit.typical_capital_cost for unit in case.units.values()), default=0)
        price = max(map(abs, prices)) or dearest / 10_000
        return cls(power * _unit(float(price), _TYPICAL_PRICE), power, worth)

    def applied(self, case: Case, horizon: Horizon) -> tuple[Case, Horizon]:
        case, horizon = levelised(case, horizon)
        if self.money == self.power == 1:
            return case, horizon
        return self._table(case), self._horizon(horizon)

    def _horizon(self, horizon: Horizon) -> Horizon:
        series = dict(horizon.series)
        for name in series:
            for prefix, dimension in _SERIES_DIMENSIONS.items():
                if name.startswith(prefix):
                    series[name] = series[name] / self._factor(*dimension)
        return replace(horizon, series=series)

    def total(self, objective: Objective) -> float:
        return self.money * self.worth if objective == "cost" else self.power

    def goal(self, goal: Goal) -> Goal:
        caps = {name: cap / self.total(name) for name, cap in goal.caps.items()}
        return replace(Goal.within(goal.objective, caps), then=goal.then)

    def restored(self, point: Point, goal: Goal) -> Point:
        own, tie = self.total(goal.objective), self.total(goal.then or goal.capped)
        price = point.shadow_price
        return replace(
            point,
            goal=goal,
            solution=point.solution and self.solution(point.solution),
            bound=point.bound * own,
            tie_bound=point.tie_bound and point.tie_bound * tie,
            shadow_price=price and price * own / self.total(goal.capped),
        )

    def dispatch(self, table: pd.DataFrame) -> pd.DataFrame:
        flows = [c for c in table if c not in _PLAIN_COLUMNS and not c.endswith(".on")]
        return (
            table if self.power == 1 else table.assign(**{c: table[c] * self.power for c in flows})
        )

    def solution(self, plant: Solution) -> Solution:
        return Solution(
            {name: size * self.power for name, size in plant.sizes.items()},
            self.dispatch(plant.dispatch),
            plant.cost * self.total("cost"),
            plant.emissions_kg * self.power,
            plant.primary_energy_kwh and plant.primary_energy_kwh * self.power,
        )

    def _factor(self, money: float, power: float) -> float:
        return self.money**money * self.power**power

    def _network(self, network: Network) -> Network:
        price = network.stated_price and network.stated_price / self._factor(*PRICE)
        return self._table(network).model_copy(update={"import_price": price})

    def _price(self, price: Any) -> Any:
        """Of the grid, in any form but a file."""
        if isinstance(price, tuple):
            return tuple(map(self._price, price))
        return self._table(price) if isinstance(price, BaseModel) else price / self._factor(*PRICE)

    def _tier(self, tier: EnergyTier, charge: EnergyCharge) -> EnergyTier:
        """A limit in kWh for each kW is in hours, so then only the price is restated."""
        is_hours = (tier.up_to_per or charge.up_to_per).startswith("kw")
        return (Scale(self._factor(*PRICE)) if is_hours else self)._table(tier)

    def _table(self, table: T) -> T:
        changed: dict[str, Any] = {}
        for key, value in table:
            if isinstance(value, CostTable):
                sizes = tuple(size / self._factor(*POWER) for size in value.size)
                prices = tuple(price / self._factor(*PRICE) for price in value.value)
                changed[key] = value.model_copy(update={"size": sizes, "value": prices})
            elif isinstance(value, BaseModel):
                changed[key] = self._table(value)
            elif key == "carriers" and isinstance(value, dict):
                changed[key] = {name: self._network(item) for name, item in value.items()}
            elif key in ("units", "fuels", "components"):
                changed[key] = {name: self._table(item) for name, item in value.items()}
            elif key == "tiers" and isinstance(table, EnergyCharge):
                changed[key] = tuple(self._tier(tier, table) for tier in value)
            elif key in ("energy_charge", "demand_charge", "tiers") and isinstance(value, tuple):
                changed[key] = tuple(map(self._table, value))
            elif key in ("import_price", "export_price") and isinstance(table, Grid):
                changed[key] = value and self._price(value)
            elif key == "capital_cost":
                changed[key] = value / self._factor(1, -table.capital_exponent)  # type: ignore[attr-defined]
            elif key in KEY_DIMENSIONS and value:
                changed[key] = value / self._factor(*KEY_DIMENSIONS[key])
        return table.model_copy(update=changed)


def _unit(value: float, typical: float) -> float:
    return float(_STEP) ** math.floor(math.log(value / typical, _STEP) + 0.5) if value > 0 else 1.0
