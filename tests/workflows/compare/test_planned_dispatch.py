"""The planned dispatch of the Danish house, against dynamic programming over the tank's level."""

import numpy as np
from pytest import approx

from trigen.cases import build_year, load_case
from trigen.solvers.rolling import Plan
from trigen.workflows.replay import planned_run

CELL, PUMP, TANK = 1.8124, 8, 4.07
COP = 5.1 * 25 / 308.15 * 310.35 / 28.2
HEAT_PER_KW, GAS_PER_KW, GRID = 0.4378 / 0.4802, 0.1083 / 0.4802, 0.2972


def least_bill(electricity, heat, levels=81):
    """With the whole run in view, from a half-full tank."""
    change = np.linspace(-TANK, TANK, 2 * levels - 1)[:, None]
    cell = np.linspace(0, CELL, 400)
    moves = np.arange(levels) - np.arange(levels)[:, None] + levels - 1
    best = np.where(np.arange(levels) == levels // 2, 0, np.inf)
    for used, wanted in zip(electricity, heat, strict=True):
        pumped = np.maximum(wanted + change - HEAT_PER_KW * cell, 0)
        bought = np.maximum(used + pumped / (COP * (0.75 + 0.25 * pumped / PUMP)) - cell, 0)
        possible = (pumped <= PUMP) & (wanted + change >= 0)
        bills = np.where(possible, GAS_PER_KW * cell + GRID * bought, np.inf).min(axis=1)
        best = (best[:, None] + bills[moves]).min(axis=0)
    return best[levels // 2 :].min()


def both_bills(days):
    case = load_case("denmark-house")
    year = build_year(case).select(days)
    plant = case.with_sizes({"sofc": CELL, "heat_pump": PUMP, "tank": TANK})
    costs = planned_run(plant, year, Plan(0, np.zeros(year.days), {})).accounts.costs
    demands = (year.demand(carrier).ravel() for carrier in ("electricity", "heat"))
    return costs["fuel"] + costs["import"], least_bill(*demands)


def test_planning_two_days_ahead_is_near_the_optimum():
    planned, least = both_bills(range(0, 365, 30))
    assert planned == approx(least, rel=0.01)
