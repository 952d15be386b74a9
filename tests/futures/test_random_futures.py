"""Seeded futures for one engine, against a search over its size that shares no code with ours."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from future_plants import best_for_all
from plants import engine, small_case


def least(cost):
    """Every measure is convex in the size."""
    return minimize_scalar(cost, bounds=(0, 30), method="bounded", options={"xatol": 1e-9}).fun


@pytest.mark.parametrize("seed", range(12))
def test_each_measure_agrees_with_a_search_over_the_size(seed):
    draw = np.random.default_rng(seed)
    count, minimise = draw.integers(2, 6), ("expected", "worst", "regret", "cvar")[seed % 4]
    percents = 1 + draw.multinomial(100 - count, draw.dirichlet(np.ones(count)))
    tail, weight, kw = draw.integers(5, 60), draw.uniform(0.2, 1), draw.uniform(1, 15, 4)
    gas, grid, price, scale = draw.uniform([0.3, 1, 5, 0.7], [1.5, 5, 40, 1.4], (count, 4)).T

    def costs(size):
        made = np.minimum(np.outer(scale, kw), size).sum(axis=1)
        return price * size + 6 * (grid * scale * kw.sum() - made * np.maximum(grid - 2 * gas, 0))

    best = np.array([least(lambda size, n=n: costs(size)[n]) for n in range(count)])

    def risk(size):
        outcomes = np.sort(np.repeat(costs(size), percents))  # a hundred, all as likely
        return {
            "expected": outcomes.mean(),
            "worst": outcomes[-1],
            "regret": (costs(size) - best).max(),
            "cvar": (1 - weight) * outcomes.mean() + weight * outcomes[-tail:].mean(),
        }[minimise]

    futures = {
        f"f{n}": {
            "probability": percents[n].item() / 100,
            "fuels": {"gas": {"price": gas[n].item()}},
            "grid": {"import_price": grid[n].item()},
            "units": {"engine": {"capital_cost": price[n].item()}},
            "demand": {"electricity": {"scale": scale[n].item()}},
        }
        for n in range(count)
    }
    keys = {"minimise": minimise, "tail": tail.item() / 100, "tail_weight": weight}
    units = {"engine": engine(max_size=30)}
    plant = best_for_all(
        small_case(
            units, electricity=kw.tolist(), grid={"import_price": 1}, futures=futures, risk=keys
        )
    )
    assert plant.risk == approx(least(risk), abs=0.01)
    assert [own.cost for own in plant.futures] == approx(costs(plant.sizes["engine"]), abs=0.01)
