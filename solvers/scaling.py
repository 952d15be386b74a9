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
from ..cases.horizon import StagedHorizon
from ..cases.money.levelised import levelised, money_unit
from ..cases.money.prices import bought_prices
from ..cases.operating import operating_years
from ..cases.schema.base import POWER, PRICE, Dimension, dimensions
from .solution import Goal, Objective, Point, SizeRange, Solution

_TYPICAL_PEAK, _TYPICAL_PRICE = 512, 0.125
_STEP = 16  # coarse, so that most cases keep their own units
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
        if not case.is_one_year:
            scales = (cls.of(year.case, year.horizon) for year in operating_years(case, horizon))
            return replace(max(scales, key=lambda scale: (scale.power, scale.money)), worth=1.0)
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
        if case.has_futures:
            from ..cases.futures.restating import restated_futures

            case, horizon = restated_futures(case, horizon, self.applied)
            case._best_costs = tuple(cost / self.money for cost in case._best_costs)
            return case, horizon
        if not case.stages:
            return self._table(case), self._horizon(horizon)
        from ..cases.stages.restating import with_tables

        case = with_tables(
            case, lambda t: self._table(t) if isinstance(t, BaseModel) else t / self.power
        )
        return case, StagedHorizon.of(list(map(self._horizon, horizon.years)))

    def _horizon(self, horizon: Horizon) -> Horizon:
        series = dict(horizon.series)
        for name in series:
            for prefix, dimension in _SERIES_DIMENSIONS.items():
                if name.startswith(prefix):
                    series[name] = series[name] / self._factor(dimension)
        return replace(horizon, series=series)

    def total(self, objective: Objective) -> float:
        return self.money * self.worth if objective == "cost" else self.power

    def goal(self, goal: Goal) -> Goal:
        caps = {name: cap / self.total(name) for name, cap in goal.caps.items()}
        ranges = (SizeRange(n, low / self.power, high / self.power) for n, low, high in goal.ranges)
        return replace(Goal.within(goal.objective, caps), then=goal.then, ranges=tuple(ranges))

    def restored(self, point: Point, goal: Goal) -> Point:
        unit, tie = self.total(goal.objective), self.total(goal.then or goal.capped)
        price = point.shadow_price
        return replace(
            point,
            goal=goal,
            solution=point.solution and self.solution(point.solution),
            bound=point.bound * unit,
            tie_bound=point.tie_bound and point.tie_bound * tie,
            shadow_price=price and price * unit / self.total(goal.capped),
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
            tuple(map(self.solution, plant.years)),
            {name: size * self.power for name, size in plant.vintages.items()},
            tuple(map(self.solution, plant.futures)),
            plant.risk and plant.risk * self.money,
            tuple(cost * self.money for cost in plant.best_costs),
            plant.risk_base * self.money,
        )

    def _factor(self, dimension: Dimension, table: Any = None, outer: Any = None) -> float:
        power = dimension.power(table, outer) if callable(dimension.power) else dimension.power
        return float(self.money**dimension.money * self.power**power)

    def _table(self, table: T, outer: BaseModel | None = None) -> T:
        """With each key divided by the unit of the dimension that its field declares."""

        def restated(value: Any, factor: float) -> Any:
            if isinstance(value, BaseModel):
                return self._table(value, table)
            if isinstance(value, tuple):
                return tuple(restated(item, factor) for item in value)
            if isinstance(value, dict):
                return {name: restated(item, factor) for name, item in value.items()}
            return value / factor if value and factor != 1 else value

        factors = {k: self._factor(d, table, outer) for k, d in dimensions(type(table)).items()}
        keys = {key: restated(value, factors.get(key, 1)) for key, value in table}
        return table.model_copy(update={k: v for k, v in keys.items() if v != getattr(table, k)})


def _unit(value: float, typical: float) -> float:
    return float(_STEP) ** math.floor(math.log(value / typical, _STEP) + 0.5) if value > 0 else 1.0
