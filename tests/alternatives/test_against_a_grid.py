"""Random small plants, against every plant on a grid of sizes, each costed by a merit order."""

from itertools import product

import numpy as np
import pytest

from trigen.solvers import PointSolver
from trigen.solvers.alternatives import questions
from trigen.solvers.by_days import DecomposedSolver

from alternative_plants import alternatives_of
from plants import engine, small_case

GRID_PRICE, LARGEST, FINENESS = 3, 12, 0.25


def random_engine(random):
    hole = [{}, {"min_size": 4}, {"module_size": 1.5}, {"fixed_cost": 15}][random.integers(4)]
    figures = {
        "capital_cost": random.uniform(4, 16),
        "electric_efficiency": random.uniform(0.4, 0.6),
    }
    return engine(max_size=LARGEST, **figures | hole)


def sizes_of(unit):
    sizes = np.arange(0, LARGEST + 0.01, unit.get("module_size", FINENESS))
    return sizes[(sizes == 0) | (sizes >= unit.get("min_size", 0))]


def costs_of(units, sizes, demand):
    """Of each row of sizes. The most efficient engine runs first, and the grid last."""
    cost, left = np.zeros(len(sizes)), np.tile(demand, (len(sizes), 1))
    for place in np.argsort([-unit["electric_efficiency"] for unit in units]):
        unit, size = units[place], sizes[:, place]
        output = np.minimum(left, size[:, np.newaxis])
        cost += unit["capital_cost"] * size + unit.get("fixed_cost", 0) * (size > 0)
        cost += 24 * output.mean(axis=1) / unit["electric_efficiency"]
        left -= output
    return cost + 24 * GRID_PRICE * left.mean(axis=1)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 24))]
)
def test_no_plant_within_the_limit_lies_outside_the_bounds(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(questions, "solver_for", (PointSolver, DecomposedSolver)[seed % 2])
    random = np.random.default_rng(seed)
    units = [random_engine(random) for _ in range(3)]
    demand, within = random.integers(2, 13, 4).astype(float), random.uniform(0.01, 0.08)
    site = {"electricity": demand.tolist(), "grid": {"import_price": GRID_PRICE}}
    case = small_case(dict(zip("abc", units, strict=True)), **site)
    found = alternatives_of(case, tmp_path, within, gap=1e-4)

    sizes = np.array(list(product(*map(sizes_of, units))))
    costs = costs_of(units, sizes, demand)  # every corner of the cost is on the grid
    assert found.limit == pytest.approx((1 + within) * costs.min(), rel=1e-4)
    near = sizes[costs <= (1 + within) * costs.min()]
    for place, row in enumerate(found.ranges.itertuples()):
        least, most = near[:, place].min(), near[:, place].max()
        assert row.least_bound <= least and most <= row.most_bound
        assert (row.least, row.most) == pytest.approx((least, most), abs=FINENESS + 0.02)
        assert row.cost_without == pytest.approx(costs[sizes[:, place] == 0].min(), rel=2e-4)
        assert (row.verdict == "must") == (least > 0)
        assert "not settled" not in row.note
