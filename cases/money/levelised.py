"""A case restated in the constant prices that cost as much as its whole life does.

Cash flows are linear in every price, so the models need know nothing of tax or escalation. The
tariff keeps its prices: all other money is counted in units of the bill's own weight.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..horizon import Horizon
from ..schema import Case, SizedUnit
from ..schema.finance import by_year
from ..tariffs.netting import billed_grid
from .prices import price_of
from .series import mean_over_life
from .vintage import Vintage
from .worth import Weights, levels


def money_unit(case: Case) -> float:
    """What a cost of the `levelised` case is multiplied by, to be one of this case."""
    return 1.0 if case.finance.is_levelised or not case.is_one_year else Weights.of(case).bill


def levelised(case: Case, horizon: Horizon) -> tuple[Case, Horizon]:
    """Each price is then a plain number per kWh, or a series. A second call changes nothing."""
    if case.finance.is_levelised:
        return case, horizon
    if case.has_futures:
        from ..futures.restating import levelised_futures

        return levelised_futures(case, horizon)
    if case.stages:
        from ..stages.restating import levelised_stages

        return levelised_stages(case, horizon)
    weights, series = Weights.of(case), dict(horizon.series)
    bill, (on_grid, on_site) = weights.bill, _carbon_prices(case, weights)
    bought: dict[str, Any] = {}
    for name, table in case.bought.items():
        path = table.price_path if case.finance.size_on == "cash_flows" else None
        weight = weights.running(weights.finance.fuel_escalation, path)
        # The models have one carbon price, the grid's. Other sources pay the difference here.
        carbon = (on_site - on_grid) / 1000 * table.emission_factor
        price = (weight * price_of(case, horizon.series, name) + carbon) / bill
        series.pop(f"price.{name}", None)
        if np.ptp(price):
            series[f"price.{name}"] = price
        bought[name] = table.priced_at(float(np.mean(price)))
    restated: dict[str, Any] = {
        "finance": case.finance.levelised(on_grid / bill),
        "grid": billed_grid(case),
        "fuels": {name: bought[name] for name in case.fuels},
        "carriers": {name: bought.get(name, own) for name, own in case.carriers.items()},
        "units": {name: _unit(unit, weights) for name, unit in case.units.items()},
    }
    if (limit := case.emission_limit) and limit.fine_per_tonne:
        fine = limit.fine_per_tonne * weights.running() / bill
        restated["emission_limit"] = limit.model_copy(update={"fine_per_tonne": fine})
    return case.model_copy(update=restated), replace(horizon, series=series)


def present_cost(case: Case, name: str, price: Any, size: Any) -> Any:
    """Today's value of owning a unit of that price and size, in the `levelised` case's money."""
    weights, unit = Weights.of(case), case.units[name]
    cost = weights.capital(name, unit) / weights.bill * price
    rebate = weights.rebate(Vintage.for_life(name, unit, case.finance))
    return cost - rebate / weights.bill * size if rebate else cost


def bonus_caps(case: Case, name: str) -> dict[float, float]:
    """By full-load hours a year: the bonus that a kWh beyond them loses, in that same money."""
    if not (bonus := case.bonuses.get(name)):
        return {}
    weights = Weights.of(case)
    return {h: price / weights.bill for h, price in weights.bonus(bonus).items() if h < np.inf}


def _carbon_prices(case: Case, weights: Weights) -> tuple[float, float]:
    """Per tonne from the grid, whose series is of the mean year, and from any other source."""
    finance = weights.finance
    own = levels(finance, None, finance.carbon_price_path)
    path = finance.grid_emission_path
    grid = by_year(path, finance.whole_years) / (mean_over_life(finance, path) or 1)
    price = case.finance.carbon_price_per_tonne
    return price * weights.of_levels(own * grid), price * weights.of_levels(own)


def _unit(unit: SizedUnit, weights: Weights) -> SizedUnit:
    """Its whole bonus comes off its maintenance. `bonus_caps` has what is to be given back."""
    upkeep, bonus = weights.running() / weights.bill, getattr(unit, "bonus", None)
    if upkeep == 1 and not bonus:
        return unit

    def weighed(table: Any, *keys: str) -> dict[str, Any]:
        return {key: getattr(table, key) * upkeep for key in keys if hasattr(table, key)}

    keys = weighed(unit, "maintenance_cost", "maintenance_share", "maintenance_per_size")
    keys |= weighed(unit, "start_cost")
    keys["components"] = {
        name: part.model_copy(update=weighed(part, "maintenance_share"))
        for name, part in unit.components.items()
    }
    if ageing := getattr(unit, "ageing", None):
        keys["ageing"] = ageing.model_copy(update=weighed(ageing, "replacement_cost"))
    if bonus:
        keys["maintenance_cost"] -= sum(weights.bonus(bonus).values()) / weights.bill
    return unit.model_copy(update=keys)
