"""A bonus for each kWh. The cell's kWh costs 2, and the grid's 1.5 or 1.9."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess import Result
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, solve_front
from trigen.workflows.replay import replay

from plants import audited_front, cheapest, fuel_cell, small_case, solve_point


def site(bonus, finance=None, size=10, **keys):
    cell = fuel_cell(bonus={"price": 1} | bonus, **({"size": size} if size else {}) | keys)
    grid = {"import_price": [1.5, 1.9], "emission_factor": 3}
    finance = {"interest_rate": 0, "years": 1} | (finance or {})
    return small_case({"cell": cell}, electricity=10, grid=grid, finance=finance)


def test_it_makes_a_cell_run_that_would_not():
    assert cheapest(site({"price": 0})).cost == approx(408)
    assert cheapest(site({})).cost == approx(240)
    assert cheapest(site({"years": 1}, {"years": 4})).cost == approx(120 * 1.5 + 120 * 1.75)


def test_capped_hours_go_where_they_save_most():
    plant = cheapest(site({"hours_per_year": 15}))
    assert list(plant.dispatch["cell.electricity"]) == approx([2.5, 10])
    assert plant.cost == approx(150 + 90 * 1.5)


@pytest.mark.parametrize(("price", "size"), [(2, 40), (4, 20), (6, 0)])
def test_a_larger_unit_has_more_kwh_under_its_cap(price, size):
    # A kW brings 6 kWh, which save 0.9 each up to 20 kW, and then 0.5.
    plant = cheapest(site({"hours_per_year": 6}, size=None, capital_cost=price))
    assert plant.sizes["cell"] == approx(size)


def test_a_cap_on_the_whole_life_is_used_up_year_by_year():
    # The dear half of each day is 120 kWh a year. The 300 kWh last for two and a half years.
    finance = {"interest_rate": 1 / 3, "years": 3, "size_on": "cash_flows", "tax_rate": 0.5}
    case = site({"total_hours": 30}, finance)
    result = Result(case, build_horizon(case), audited_front(case, 1).points)
    assert list(result.solutions[0].dispatch["cell.electricity"]) == approx([0, 10], abs=1e-6)
    assert list(result.investments[0].flows["bonus"]) == approx([0, 120, 120, 60])
    assert result.front["npv"][0] == approx(0.5 * (108 * 0.75 + 108 * 0.75**2 + 48 * 0.75**3))


def test_the_clean_end_is_paid_up_to_the_cap_and_the_audit_sees_more():
    case = site({"hours_per_year": 15})
    plant = solve_point(case, Goal("emissions")).solution
    assert plant.cost == approx(480 - 150)
    (fault,) = audit(case, build_horizon(case), replace(plant, cost=480 - 240))
    assert fault.rule == "cost"


def test_a_replay_keeps_the_hours_for_the_dear_steps():
    cell = fuel_cell(size=10, bonus={"price": 1, "hours_per_year": 12 * 40})
    case = small_case(
        {"cell": cell}, days=[{"weight": 1, "electricity": 10}] * 40,
        grid={"import_price": [1.2, 1.9]}, finance={"size_on": "cash_flows", "tax_rate": 0.3},
    )  # fmt: skip
    year = replace(build_horizon(case), months=np.eye(12, dtype=bool)[[0] * 40])
    run = replay(Result(case, year, solve_front(case, year, points=1).points, year=year), 0)
    assert run.estimate.cost == approx(0.7 * 40 * (120 + 144))
    assert run.accounts.cost == approx(run.estimate.cost, rel=0.01)
