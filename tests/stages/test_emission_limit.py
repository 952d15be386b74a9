"""A yearly limit on CO2, without stages."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx
from staged_plants import best_plan

from trigen import run_case
from trigen.cases import InputError, build_horizon
from trigen.solvers import NoFeasiblePlant, solve_front

from plants import boiler, breaches, cheapest, small_case, unit
from year_cases import HOURS, year_case

GRID = {"import_price": 4, "emission_factor": 0}


def heated(limit, pump=10, **keys):
    """240 kWh, as 240 kg for 240. A kg less costs 1 more of electricity, and 0.5 of pump."""
    units = {
        "old": boiler(existing=True, size=10),
        "p": unit("heat_pump", cop=2, capital_cost=12, max_size=pump),
    }
    return small_case(units, heat=10, grid=GRID, emission_limit=limit, **keys)


@pytest.mark.parametrize(
    ("fine", "cost", "kg"), [(None, 420, 120), (2000, 420, 120), (1000, 360, 240)]
)
def test_a_limit_is_kept_or_its_fine_is_paid(fine, cost, kg):
    plant = best_plan(heated({"tonnes": 0.12} | ({"fine_per_tonne": fine} if fine else {})))
    assert (plant.cost, plant.emissions_kg) == approx((cost, kg))


def test_a_fine_rises_with_inflation_and_saves_tax():
    finance = {
        "size_on": "cash_flows",
        "interest_rate": 0,
        "years": 2,
        "inflation": 0.1,
        "tax_rate": 0.5,
    }
    case = heated(
        {"tonnes": 0.12, "fine_per_tonne": 1000}, pump=0, finance=finance | {"fuel_escalation": 0}
    )
    assert best_plan(case).cost == approx(0.5 * (240 + 120 * 1.05))


def test_the_audit_finds_a_plant_above_a_hard_limit():
    assert breaches(heated({"tonnes": 0.1}), cheapest(heated({"tonnes": 0.12}))) == {
        "emission_limit"
    }


def test_a_limit_that_cannot_be_kept_says_what_can():
    case = heated({"tonnes": 0.1}, pump=5)
    with pytest.raises(NoFeasiblePlant, match=r"tonnes = 0\.1: the cleanest emits 0\.12 t"):
        solve_front(case, build_horizon(case))


def test_one_year_cannot_stand_for_a_grid_that_changes():
    with pytest.raises(InputError, match=r"cannot go with finance\.grid_emission_path"):
        heated({"tonnes": 1}, finance={"grid_emission_path": [1, 0.5]})


def test_doing_nothing_pays_the_fine_or_is_said_to_break_the_limit(tmp_path):
    options = {"half": {"sizes": {"p": 5}}, "none": {}}
    with pytest.warns(UserWarning) as said:
        fined, hard = (
            run_case(heated(limit, options=options), tmp_path / str(n), objective="cost", jobs=1)
            for n, limit in enumerate([{"tonnes": 0.12, "fine_per_tonne": 2000}, {"tonnes": 0.12}])
        )
    assert fined.options["npv"].tolist() == approx([0, 60, 60, 0], abs=1e-4)
    assert hard.options["npv"].tolist() == approx([0, -180, -180, 0], abs=1e-4)
    assert "it emits more than the limit" in hard.options["notes"][3]
    assert sum("doing nothing emits 0.24 t a year, above" in str(w.message) for w in said) == 1


def test_simple_rules_pay_the_fine_too(trigen):
    """Under any rule the boiler gives all 240 kWh, and 120 kg are fined."""
    Path("site.toml").write_text(
        """emission_limit = { tonnes = 0.12, fine_per_tonne = 1000 }
        compare = { methods = [], rules = ["follow_heat"] }
        days = [{ weight = 1, heat = 10 }]
        fuels.gas = { price = 1, emission_factor = 1 }
        units.b = { kind = "boiler", fuel = "gas", efficiency = 1, size = 10 }"""
    )
    code, printed = trigen("compare", "site.toml", "--points", 1, "--jobs", 1)
    assert code == 0 and re.search(r"follow_heat +360 ", printed)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("keys", [{}, {"fine_per_tonne": 5000}])
def test_the_replay_keeps_the_limit_as_the_estimate_does(tmp_path, keys):
    """A kg less costs 0.5 by night and 2 by day, and the nights are just enough."""
    units = {"b": boiler(size=10), "p": unit("heat_pump", cop=2, size=10)}
    grid = {"import_price": [3, 6], "emission_factor": 0}
    limit = {"tonnes": 10 * len(HOURS) / 2000} | keys
    case = year_case(tmp_path, units, {"heat": 10}, grid=grid, emission_limit=limit)
    result = run_case(case, tmp_path / "out", objective="cost", jobs=1)
    replay = json.loads((tmp_path / "out/replay/0/replay.json").read_text())
    assert result.solutions[0].cost == approx(43_800 * 2.5, rel=1e-3)
    assert (replay["cost"], replay["emissions_kg"]) == approx((43_800 * 2.5, 43_800), rel=1e-3)
