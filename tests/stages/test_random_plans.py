"""Seeded properties of plans."""

import os

import pytest
from pytest import approx

from trigen.cases import build_horizon, parse_case
from trigen.postprocess.audit import audit
from trigen.postprocess.futures.result import result_class
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days import DecomposedSolver, solver

from random_plants import Dice, random_case

SEEDS = range(int(os.environ.get("TRIGEN_SEEDS", 4)))
SETTINGS = Settings(time_limit=2)


def owned_case(seed, renews):
    """A random plant on straight curves, with a history and the terms of a real project."""
    dice = Dice(seed + 1000)
    keys = random_case(seed, (3, 2), curves=0).model_dump(mode="json", exclude_defaults=True)
    keys["finance"] |= {"start_year": 2030, "years": dice.pick(15, 15, 14.5)}
    keys["finance"] |= dice.some(0.4, tax_rate=0.25, inflation=0.02, loan_share=0.5, loan_rate=0.04)
    keys["finance"] |= dice.some(0.5, size_on="cash_flows", carbon_price_per_tonne=30)
    for unit in keys["units"].values():
        unit |= dice.some(0.3, maintenance_share=0.02, maintenance_per_size=1)
        unit |= dice.some(0.6 * renews, lifetime_years=dice.pick(6, 10, 25), macrs_years=5)
    keys["units"]["old"] = {
        "kind": "boiler", "fuel": "gas", "efficiency": 0.7, "existing": True, "size": 60,
        "capital_cost": 90, "lifetime_years": 20, "age_years": dice.pick(2, 12),
        "may_retire": renews and dice.chance(0.7),
    } | dice.some(0.3, max_count=2)  # fmt: skip
    limit = {"tonnes": dice.between(100, 400), "fine_per_tonne": dice.pick(20, 300)}
    return keys | dice.some(0.4, emission_limit=limit), dice


def changes(dice, keys):
    stage = dice.some(
        0.5,
        fuels={"gas": {"price": dice.between(0.02, 0.1)}},
        demand={"heat": {"scale": dice.between(0.5, 1.5)}},
        emission_limit={"tonnes": dice.between(100, 500), "fine_per_tonne": 200},
        finance=dice.some(0.5, credit_share=0.1, capital_budget=dice.between(2e5, 6e5)),
    )
    cell = dice.some(0.5, capital_cost=dice.between(500, 2500), electric_efficiency=0.5)
    grid = {"grid": {"emission_factor": dice.between(0, 0.4)}} if "grid" in keys else {}
    return stage | grid | {"units": {"cell": cell}}


def solved(case, kind=PointSolver, goal=None):
    horizon, goal = build_horizon(case), goal or Goal()
    point = kind(case, horizon, SETTINGS).solve(goal)
    assert point.status != "failed", point.message
    assert not (point.solution and audit(case, horizon, point.solution, *goal.limits))
    return point


@pytest.mark.parametrize("seed", SEEDS)
def test_stages_in_which_nothing_changes_give_the_unstaged_answer(seed):
    keys, _ = owned_case(seed, renews=False)
    for unit in keys["units"].values():  # waiting is a choice that only a plan has
        unit |= {"lifetime_years": 15} if "lifetime_years" not in unit else {}
    keys["finance"] |= {"inflation": 0, "loan_share": 0, "tax_rate": 0}
    cases = parse_case(keys), parse_case(keys | {"stages": {"2031": {}, "2038": {}}})
    plain, staged = map(solved, cases)
    assert bool(plain.solution) == bool(staged.solution)
    if plain.solution:
        assert staged.solution.cost == approx(
            plain.solution.cost, rel=max(staged.gap, plain.gap) + 1e-6
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_given_plant_has_the_same_cash_flows_with_and_without_empty_stages(seed):
    keys, _ = owned_case(seed, renews=True)
    keys["units"]["old"]["may_retire"] = False
    if not (plant := solved(parse_case(keys)).solution):
        return
    for name, unit in keys["units"].items():
        if name != "old":
            unit |= {"size": plant.sizes[name] * (1 + 1e-9), "min_size": 0}
            unit.pop("module_size", None), unit.pop("max_size", None)
    keys["finance"] |= {"credit_share": 0.2, "salvage_share": 0.05}
    results = []
    for case in parse_case(keys), parse_case(keys | {"stages": {"2033": {}, "2044": {}}}):
        point = PointSolver(case, build_horizon(case), Settings(1e-6, 10)).solve(Goal())
        results.append(result_class(case)(case, build_horizon(case), [point], Settings(1e-6, 10)))
    plain, staged = results
    assert staged.solutions[0].cost == approx(plain.solutions[0].cost, rel=1e-5)
    assert bool(plain.baseline) == bool(staged.baseline)
    for one, other in zip(plain.investments, staged.investments, strict=True):
        assert other.net == approx(one.net, abs=1e-4 * abs(one.net).max())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_the_days_apart_agree_with_one_piece(seed, monkeypatch):
    monkeypatch.setattr(solver, "_MOST_STEPS_IN_ONE_PIECE", 0)
    monkeypatch.setattr(solver, "MOST_STEPS_IN_ONE_LP", 0)
    keys, dice = owned_case(seed, renews=True)
    case = parse_case(keys | {"stages": {y: changes(dice, keys) for y in ("2034", "2040")}})
    whole = solved(case)
    goals = [Goal()]
    if whole.solution:
        goals.append(Goal(cap=0.95 * whole.solution.emissions_kg))
    for goal in goals:
        whole, apart = solved(case, PointSolver, goal), solved(case, DecomposedSolver, goal)
        for one, other in ((whole, apart), (apart, whole)):
            assert not one.solution or other.bound <= one.solution.cost + 1e-5 * abs(
                one.solution.cost
            )
