import json

import numpy as np
import pytest

from trigen.cases import build_horizon, load_case
from trigen.postprocess import Result, choose
from trigen.solvers import solve_front
from trigen.solvers.heuristics.sunflower import minimise
from trigen.workflows.compare.swarms import compare, run_method

from plants import boiler, fuel_cell, small_case, unit


def run(case, method, seed=0):
    sizes = {name: own.size for name, own in case.units.items()}
    return run_method(case, build_horizon(case), sizes, method, seed)


def test_the_soc_rule_by_hand():
    # Half full, the fuel cell gives 6 of its 2 to 10 kW; then 24 of 96 kWh are left, so 8 kW.
    units = {"cell": fuel_cell(size=10, min_load=0.2), "battery": unit("battery", size=96)}
    found = run(small_case(units, electricity=[8, 8]), "soc_rule")
    assert list(found.dispatch["cell.electricity"]) == pytest.approx([6, 8])
    assert not found.violations and found.taken_kwh == pytest.approx(24)
    # With the 24 kWh put back, it has paid for all 192 kWh at 2 each.
    assert found.accounts.cost == pytest.approx(336) and found.totals == pytest.approx([384] * 3)


def test_a_rule_that_falls_short_fails_the_audit():
    found = run(small_case({"cell": fuel_cell(size=10)}, electricity=[8, 13]), "soc_rule")
    assert "electricity is 3 kW short" in found.violations[0]


@pytest.mark.parametrize("method", ["mopso", "mopso_gra"])
def test_a_swarm_finds_the_step_that_is_best_on_every_count(method):
    # The fuel cell beats the grid on all three, so it should carry the whole load.
    grid = {"import_price": 5, "emission_factor": 5, "primary_energy_factor": 5}
    case = small_case({"cell": fuel_cell(size=10, min_load=0.2)}, electricity=[7, 12], grid=grid)
    found = run(case, method)
    assert list(found.dispatch["cell.electricity"]) == pytest.approx([7, 10], abs=0.01)
    assert found.dispatch.equals(run(case, method).dispatch)


def test_sunflower_finds_a_known_minimum():
    best = minimise(lambda x: ((x - [0.2, 0.7, 0.5]) ** 2).sum(axis=1), 3, np.random.default_rng(0))
    assert best == pytest.approx([0.2, 0.7, 0.5], abs=0.02)


def test_gra_by_hand():
    choice = choose([[0, 10], [2, 1], [10, 0]])
    assert choice.scores["gra"] == pytest.approx([2 / 3, (0.5 / 0.7 + 0.5 / 0.6) / 2, 2 / 3])
    assert choice.picks["gra"] == 1


@pytest.mark.parametrize("seed", range(2))
def test_every_method_passes_the_audit_on_a_full_plant_and_none_beats_the_bound(seed):
    dice = np.random.default_rng(seed)
    curve = {"polynomial": [0.327, 0.649, -0.739, 0.244]}
    losses = {"charge_efficiency": 0.9, "discharge_efficiency": 0.9, "loss_per_hour": 0.002}
    units = {
        "cell": fuel_cell(
            size=30,
            min_load=0.3,
            electric_efficiency=curve,
            heat_efficiency=0.4,
            ramp_per_hour=0.05,
        ),
        "boiler": boiler(size=200),
        "pump": unit("heat_pump", size=20, cop=3),
        "chiller": unit("electric_chiller", size=10, cop=4),
        "absorber": unit("absorption_chiller", size=50, cop=0.8),
        "pv": unit("pv", size=40),
        "tubes": unit("solar_thermal", size=30, maintenance_cost=0.01),
        "battery": unit("battery", size=60, min_level=0.1, **losses),
        "tank": unit("heat_storage", size=80, **losses),
        "car": unit("electric_car", size=5, daily_kwh=20, hours="18-6"),
    }
    loads = {c: dice.uniform(20, 50, 4).tolist() for c in ("electricity", "heat", "cooling")}
    grid = {"import_price": [1, 3, 3, 2], "export_price": 0.5, "emission_factor": 3}
    case = small_case(units, irradiance=[0, 900, 500, 0], grid=grid, compare={"seeds": 1}, **loads)
    horizon = build_horizon(case)
    result = Result(case, horizon, solve_front(case, horizon, points=1).points)
    for found in compare(result, 0)[2:]:
        assert not found.violations and found.totals[0] >= result.points[0].bound


@pytest.mark.slow
def test_the_compare_command_on_the_pem_house(trigen, tmp_path):
    code, printed = trigen(
        "compare",
        "pem-micro-chp",
        "--points",
        2,
        "--set",
        "compare.seeds=2",
        "--gap",
        0.01,
        "--jobs",
        1,
        "--out",
        "out",
    )
    assert code == 0 and "sunflower" in printed and trigen("check", "out")[0] == 0
    runs = json.loads((tmp_path / "out/compare/comparison.json").read_text())["runs"]
    grown = [found for found in runs if found["method"] == "sunflower"]
    assert len(grown) == 2 and all(
        not found["violations"] and found["excess"] > 0 for found in grown
    )
    assert "tank.temperature" in (tmp_path / "out/compare/soc_rule.csv").read_text()
    assert 'id="comparison"' in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_the_uk_household_has_a_proven_front():
    case = load_case("uk-household")
    front = solve_front(case, build_horizon(case), points=3)
    assert {point.status for point in front.points} == {"optimal"} and len(front.points) > 1
