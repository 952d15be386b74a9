"""Gomes et al.'s sunflower algorithm, choosing sizes for a plant that the SOC rule runs."""

from collections.abc import Callable

import numpy as np

from ...cases import Case, Horizon
from ...cases.money.levelised import levelised, present_cost
from ...cases.money.worth import recovery_factor
from ...cases.schema import SolarUnit
from ...models.design.sizing import price_and_upkeep
from .rules import soc_rule
from .simulation import simulate
from .site import Site, Values

_PLANTS, _DAYS = 100, 40
_POLLINATED, _DYING = 0.3, 0.1
_PENALTY = 1e9  # for each kW out of balance, or m² or kW by which sizes break a rule


def sunflower_sizes(case: Case, horizon: Horizon, dice: np.random.Generator) -> dict[str, float]:
    """The cheapest plant that it finds which the rule keeps in balance."""
    case, horizon = levelised(case, horizon)

    def annual_cost(positions: np.ndarray) -> np.ndarray:
        sizes = _sizes_at(case, positions)
        run = simulate(Site(case, horizon, sizes), soc_rule)
        faults = sum(step.fault for step in run.steps) + _broken_size_rules(case, sizes)
        running = run.annual(lambda step: step.rates[0]) + run.store_charge()[0]
        return (
            _capital(case, sizes) + running + _PENALTY * np.where(faults > 1e-9, faults + 1e-3, 0)
        )

    best = minimise(annual_cost, len(case.units) + len(case.one_of), dice)
    return {name: float(size[0]) for name, size in _sizes_at(case, best[np.newaxis]).items()}


def minimise(
    function: Callable[[np.ndarray], np.ndarray], dimensions: int, dice: np.random.Generator
) -> np.ndarray:
    """Over the unit cube. The best plant is the sun; the next best pollinate, most turn towards
    the sun in steps as long as their distance from a neighbour, and the worst are sown anew."""
    plants = dice.random((_PLANTS, dimensions))
    values = function(plants)
    pollinated, dying = round(_POLLINATED * _PLANTS), round(_DYING * _PLANTS)
    for _ in range(_DAYS):
        order = np.argsort(values, kind="stable")
        plants, values = plants[order], values[order]
        towards, neighbours = plants[0] - plants, np.roll(plants, 1, axis=0) - plants
        distance, reach = (np.linalg.norm(v, axis=1, keepdims=True) for v in (towards, neighbours))
        moved = plants + towards / np.maximum(distance, 1e-12) * reach * dice.random((_PLANTS, 1))
        mixes = dice.uniform(-0.5, 1.5, (pollinated, dimensions))
        moved[:pollinated] = plants[:pollinated] - mixes * neighbours[1 : pollinated + 1]
        moved[-dying:] = dice.random((dying, dimensions))
        moved = np.clip(moved, 0, 1)
        new_values = function(moved)
        kept = (new_values < values) | (np.arange(_PLANTS) >= _PLANTS - dying)
        plants, values = (
            np.where(kept[:, np.newaxis], moved, plants),
            np.where(kept, new_values, values),
        )
    return plants[values.argmin()]


def _sizes_at(case: Case, positions: np.ndarray) -> Values:
    """One coordinate for each unit's size, then one for each group's choice."""
    sizes, options = {}, {name for group in case.one_of for name in group}
    for (name, unit), share in zip(case.units.items(), positions.T, strict=False):
        largest, least = (
            case.largest_size(name),
            unit.min_size if name in options else unit.size or 0,
        )
        size = least + share * (largest - least)
        if module := unit.module_size:
            size = module * np.minimum(
                np.ceil(size / module - 1e-9), np.floor(largest / module + 1e-9)
            )
        sizes[name] = np.where(size < unit.min_size, 0.0, size)
    for group, share in zip(case.one_of, positions.T[len(case.units) :], strict=True):
        chosen = np.minimum(share * len(group), len(group) - 1).astype(int)
        for place, name in enumerate(group):
            sizes[name] = sizes[name] * (chosen == place)
    return sizes


def _capital(case: Case, sizes: Values) -> np.ndarray:
    """A year's share, with the upkeep that does not depend on use."""
    today, upkeep = np.zeros(()), np.zeros(())
    for name, unit in case.units.items():
        price, yearly = price_and_upkeep(unit, sizes[name])
        today = today + present_cost(case, name, price, sizes[name])
        upkeep = upkeep + yearly
    return today * recovery_factor(case.finance.interest_rate, case.finance.years) + upkeep


def _broken_size_rules(case: Case, sizes: Values) -> np.ndarray:
    units = case.units.items()
    excess = [sizes[u.at_least_size_of] - sizes[name] for name, u in units if u.at_least_size_of]
    if case.roof:
        area = sum(sizes[name] * u.area_per_size for name, u in units if isinstance(u, SolarUnit))
        excess.append(area - case.roof.area_m2)
    return sum((np.maximum(amount, 0) for amount in excess), np.zeros(()))
