"""A unit with a least load has a switch in each future, and one size for them all."""

import numpy as np
import pytest
from pytest import approx

from future_plants import best_for_all
from plants import engine, small_case


@pytest.mark.parametrize("seed", range(4))
def test_the_size_is_the_best_of_those_at_which_a_step_begins_or_stops_to_run(seed):
    """Nothing can be sold, so it runs only where the demand is at least 0.6 of its size."""
    draw = np.random.default_rng(seed)
    kw, (scale, grid) = draw.uniform(2, 20, 4), draw.uniform([0.6, 2.5], [1.5, 5], (3, 2)).T
    loads = np.outer(scale, kw)

    def costs(size):
        made = np.minimum(loads, size) * (loads >= 0.6 * size * (1 - 1e-12))
        return 8 * size + 6 * (grid * loads.sum(axis=1) - (grid - 2) * made.sum(axis=1))

    futures = {
        f"f{n}": {
            "grid": {"import_price": grid[n].item()},
            "demand": {"electricity": {"scale": scale[n].item()}},
        }
        for n in range(3)
    }
    units = {"engine": engine(max_size=60, capital_cost=8, min_load=0.6)}
    case = small_case(units, electricity=kw.tolist(), grid={"import_price": 1}, futures=futures)
    best = min(costs(size).mean() for size in [0, *loads.ravel(), *loads.ravel() / 0.6])
    assert best_for_all(case).cost == approx(best, rel=1e-5)
