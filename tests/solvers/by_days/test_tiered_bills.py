"""Seeded plants under seeded tariffs: our bound ≤ SCIP's optimum ≤ our audited answer."""

import os

import pytest

from trigen.solvers import PointSolver
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.processes.child import Child

from plants import small_case
from random_plants import Dice, assert_agreement, compare_with_scip

SEEDS = range(int(os.environ.get("TRIGEN_SEEDS", 3)))


def tiers(dice, limit, low, high, is_falling=False):
    prices = dice.between(low, high, dice.pick(2, 3))
    prices = sorted(prices, reverse=True) if is_falling else prices
    limits = sorted(dice.between(0.1 * limit, limit, len(prices) - 1))
    return [{"price": p, "up_to": u} for p, u in zip(prices, limits, strict=False)] + [
        {"price": prices[-1]}
    ]


def random_tariff(dice, may_tie_days):
    per, limit = dice.pick(("month", 50_000), ("day", 1500), ("kw", 500))
    ratchet = {"share": dice.between(0.5, 1), "lookback_months": dice.pick(1, 11)}
    ratchet |= dice.some(0.3, months="jan", min_kw=30)
    energy = {
        "tiers": tiers(dice, limit, 0, 0.1, per == "kw" or not may_tie_days),
        "up_to_per": per,
    }
    energy |= dice.some(0.3, hours="6-18", months="jan-feb")
    demand = {"tiers": tiers(dice, 100, 0, 20)} | dice.some(0.4, ratchet=ratchet, hours="12-24")
    grid = {"import_price": dice.between(0.03, 0.15, 4), "emission_factor": dice.between(0.2, 0.9)}
    grid |= dice.some(0.8, energy_charge=[energy], demand_charge=[demand, {"price": 2}])
    grid |= dice.some(0.4, export_price=0.03, standby_charge=2, standing_charge_per_month=100)
    if may_tie_days:
        least = dice.between(1000, 5000)
        grid |= dice.some(0.4, net_metering=True, minimum_bill_per_month=least)
        grid |= dice.some(0.3, minimum_bill_per_year=4 * least)
    return grid


def credited_tariff(dice):
    """Net metering by period, with prices that change by the month, and tiers of every form."""
    halves = ((month, hours) for month in ("jan-feb", "mar-dec") for hours in ("0-12", "12-24"))
    grid = {
        "import_price": [
            {"price": dice.between(0.03, 0.2), "months": m, "hours": h} for m, h in halves
        ],
        "net_metering": dice.pick("kwh", "kwh", "money"),
        "emission_factor": dice.between(0.2, 0.9),
    }
    nested = [
        {"up_to": dice.between(2000, 9000), "within": 150},
        {"up_to": 150, "up_to_per": "kw"},
        {"up_to": dice.between(300, 900), "up_to_per": "day"},
        {},
    ]
    prices = sorted(dice.between(0, 0.1, 4), reverse=True)
    nested = [tier | {"price": price} for tier, price in zip(nested, prices, strict=True)]
    energy = [{"tiers": dice.pick(nested, tiers(dice, 20_000, 0, 0.1))}]
    demand = [{"tiers": tiers(dice, 100, 0, 0.5), "price_per": "day"}]
    grid |= dice.some(0.5, energy_charge=energy, demand_charge=demand)
    grid |= dice.some(0.4, export_price=dice.between(0, 0.1), standing_charge_per_day=-2)
    least = dice.between(200, 2000)
    return grid | dice.some(0.3, minimum_bill_per_month=least, minimum_bill_per_year=4 * least)


def random_site(seed, has_credits=False):
    dice = Dice(seed)
    days = [
        {
            "weight": weight, "months": months, "electricity": dice.between(10, 120, 4),
            "heat": dice.between(0, 100, 4), "irradiance": [0, *dice.between(200, 900, 2), 0],
        }
        for weight, months in ((40, "jan-feb"), (20, "feb"), (30, "mar"))
    ]  # fmt: skip
    units = {
        "cell": {
            "kind": "fuel_cell", "fuel": "gas", "electric_efficiency": 0.4, "heat_efficiency": 0.3,
            "max_size": 200, "capital_cost": dice.between(40, 200), "min_load": dice.pick(0, 0.5),
        },
        "boiler": {"kind": "boiler", "fuel": "gas", "efficiency": 0.9, "max_size": 200},
    }  # fmt: skip
    units |= dice.some(
        0.5,
        pv={"kind": "pv", "max_size": 400, "capital_cost": dice.between(20, 100)},
        battery={"kind": "battery", "max_size": 300, "capital_cost": 10, "charge_efficiency": 0.9},
    )
    fuels = {"gas": {"price": dice.between(0.03, 0.07), "emission_factor": 0.2}}
    grid = credited_tariff(dice) if has_credits else random_tariff(dice, seed % 2)
    return small_case(units, days=days, fuels=fuels, grid=grid)


@pytest.fixture(scope="module")
def scip():
    with Child() as child:
        yield child


@pytest.mark.parametrize("method", [PointSolver, DecomposedSolver])
@pytest.mark.parametrize("has_credits", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_both_methods_agree_with_scip(scip, seed, has_credits, method, monkeypatch):
    case = random_site(seed, has_credits)
    if has_credits and case.units["cell"].min_load:
        monkeypatch.undo()  # the days' allowances are not branched on, so the MILP must finish
    for comparison in compare_with_scip(case, scip, 20, method):
        assert_agreement(case, comparison)
