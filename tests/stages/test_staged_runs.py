"""A case with stages, from its file to its folder."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen import check_result, read_result, run_case
from trigen.cases import build_horizon, load_case
from trigen.cli import main
from trigen.solvers import solve_front

from outside_solvers import solve_with_highs
from plants import boiler, stopped_and_resumed, unit
from year_cases import HOURS, year_case

# A kW of heat all year is 1,200 kWh: 120 of gas and 1.2 t, or 240 of clean electricity.
# The old boiler is renewed in 2026 for 1,000, of which half is credited at the end. So doing
# nothing costs 12,000 + 500, and 6 × 6 t × 200 = 7,200 in fines: 19,700.
# From 2024 a kW of pump costs 100 + 6 × 120 more, and saves 6 × 240 in fines, up to 5 kW. The plan
# then costs 12,500 + 4,100 = 16,600.
CASE = """
name = "block"
recommend = "min_cost"
emission_limit = { tonnes = 12, fine_per_tonne = 200 }
finance = { start_year = 2020, years = 10, interest_rate = 0 }
days = [{ weight = 50, heat = 10 }]
fuels.gas = { price = 0.1, emission_factor = 1 }
grid = { import_price = 0.4, emission_factor = 0 }
stages.2024.emission_limit.tonnes = 6

[units]
pump = { kind = "heat_pump", cop = 2, max_size = 20, capital_cost = 100, lifetime_years = 6 }

[units.old]
kind = "boiler"
fuel = "gas"
efficiency = 1
existing = true
size = 10
capital_cost = 80
replacement_share = 1.25
lifetime_years = 8
age_years = 2

[options]
at_once = { sizes.pump = 5 }
in_steps = { stages.2024 = { sizes = { pump = 10, old = 0 }, price = 700 } }
too_small = { stages.2024.sizes = { pump = 8, old = 0 } }
"""


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stages")
    (folder / "block.toml").write_text(CASE)
    flags = ["--points", "3", "--gap", "1e-6", "--jobs", "1", "--xlsx", "--out", f"{folder}/out"]
    assert main(["run", str(folder / "block.toml"), *flags]) == 0
    return folder / "out"


def test_the_gain_is_against_a_baseline_that_pays_its_fines(solved):
    result = read_result(solved)
    assert 10 * result.baseline.accounts.cost == approx(19_700)
    assert 10 * result.front["cost"][0] == approx(16_600)
    assert result.front["npv"][0] == approx(3100)
    assert result.front["emissions_kg"][0] == approx((4 * 12_000 + 6 * 6000) / 10)
    assert (result.front["size.pump"][0], result.front["investment"][0]) == (0, 0)
    assert check_result(solved) == []


def test_the_tables_of_a_plan(solved):
    stages = pd.read_csv(solved / "points/0/stages.csv").set_index("year")
    columns = ["built.pump", "retired.old", "renewed.old", "size.pump", "emissions_kg", "fine"]
    assert stages.loc[2020, columns].tolist() == approx([0, 0, 0, 0, 12_000, 0], abs=1e-4)
    assert stages.loc[2024, columns].tolist() == approx([5, 0, 10, 5, 6000, 0], abs=1e-4)
    flows = pd.read_csv(solved / "points/0/cash_flows.csv").set_index("calendar_year")
    assert flows["net"].loc[2023:2025].tolist() == approx([-500, 600, 600])
    years = pd.read_excel(solved / "report.xlsx", "By calendar year").set_index("year")
    assert years["plant"].loc[2023:2026].tolist() == approx([0, -500, 0, -1000])
    assert years["baseline_fine"].loc[2023:2024].tolist() == approx([0, -1200])


def test_options_are_plans(solved):
    """At once, the pump waits four years and is renewed once: 500 + 500 × 4/6 in place of 500. In
    steps, 4 × 1,200 + 700 + 6 × 2,400 = 19,900."""
    options = pd.read_csv(solved / "options.csv").set_index("option")
    npv = options["npv"][["baseline", "recommended", "at_once", "in_steps"]]
    assert npv.tolist() == approx([0, 3100, 3100 - 1000 / 3, -200], abs=1e-3)
    assert options["unmet_kwh"]["too_small"] == approx(2 * 1200 * 0.6)
    assert options["plant"]["in_steps"] == "2024: build pump (10 kW); take out old (10 kW)"


def test_the_terminal_says_what_to_order_and_when(solved, trigen):
    shutil.copytree(solved, "out")
    code, printed = trigen(
        "run", solved.parent / "block.toml", "--points", 3, "--gap", 1e-6, "--out", "out"
    )
    assert code == 0 and "3 points were already solved" in printed
    assert "Now, for 2020: order nothing." in printed
    assert "In 2024: build pump (5 kW). Building costs 500 USD." in printed
    assert "old would wear out in 2026, when no stage begins" in printed
    assert not list(Path("out").glob("earlier*"))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda plan: plan.update({"pump@2024-2030": 4.0}), "what is run is 1 off what is owned"),
        (lambda plan: plan.update({"pump@2025-2030": 1.0}), "no such unit in those years"),
        (lambda plan: plan.update({"old@2020-2024": 10.0}), "10 too much stands"),
    ],
)
def test_check_finds_a_plan_that_was_tampered_with(solved, tmp_path, change, fault):
    folder = shutil.copytree(solved, tmp_path / "out")
    summary = json.loads((folder / "summary.json").read_text())
    change(summary["points"][0]["vintages"])
    (folder / "summary.json").write_text(json.dumps(summary))
    assert fault in "\n".join(check_result(folder))


def test_check_audits_every_stage(solved, tmp_path):
    folder = shutil.copytree(solved, tmp_path / "out")
    table = pd.read_csv(path := folder / "points/0/dispatch-2024.csv")
    table.assign(**{"pump.heat": 4}).to_csv(path, index=False)
    assert "in stage 2024, heat is 1 kW short" in "\n".join(check_result(folder))


def test_another_solver_agrees_with_the_exported_plan(solved, trigen):
    assert trigen("export", solved, "--point", 1, "--out", "plan.mps")[0] == 0
    assert solve_with_highs("plan.mps", "plan.sol") == approx(read_result(solved).front["cost"][1])
    code, printed = trigen("import", solved, "plan.sol", "--point", 1)
    assert code == 0 and "It passes the audit" in printed
    assert trigen("export", solved, "--out", "plan.nl")[0] == 0
    assert trigen("import", solved, "plan.nl.start.sol")[0] == 0


def test_a_sensitivity_holds_the_plan_and_follows_the_stages(solved, trigen):
    """Held, the plan burns 4 × 12,000 + 6 × 6,000 kWh: a cent more adds 84 a year."""
    shutil.copytree(solved, "out")
    assert trigen("sensitivity", "out", "--vary", "fuels.gas.price=0.09,0.11", "--jobs", 1)[0] == 0
    rows = pd.read_csv("out/sensitivity.csv").query("plant == 'fixed'")
    assert rows["cost"].tolist() == approx([1660 - 84, 1660 + 84], rel=1e-5)


def test_a_study_varies_a_stage(solved, trigen):
    vary = "stages.2024.emission_limit.tonnes=6,12"
    flags = "--objective", "cost", "--criteria", "npv", "--jobs", 1, "--xlsx", "--out", "study"
    assert trigen("study", solved.parent / "block.toml", "--vary", vary, *flags)[0] == 0
    assert sorted(pd.read_csv("study/ranking.csv")["npv"]) == approx([0, 3100], abs=1e-3)


def test_figures_and_inspect_work_and_compare_refuses(solved, trigen):
    assert trigen("figures", solved, "--out", "figures")[0] == 0
    assert "All the stages" in trigen("inspect", solved.parent / "block.toml")[1]
    code, printed = trigen("compare", solved)
    assert code == 2 and "trigen compare cannot be used on a case with stages" in printed


def test_a_run_that_was_stopped_goes_on(solved, tmp_path):
    outcome, pool = stopped_and_resumed(load_case(solved.parent / "block.toml"), tmp_path)
    assert len(pool.tasks) < 3 and outcome.result.front["cost"][0] == approx(1660, rel=1e-3)


def test_a_linear_plan_agrees_with_pypsa():
    """`make bench ARGS=plan` solves it with PyPSA 1.4's investment periods, for 1366.116."""
    case = load_case(Path(__file__).parents[2] / "benchmarks/cases/four_stages.toml")
    (point,) = solve_front(case, build_horizon(case), objective="cost").points
    assert point.bound <= 1366.117 and point.solution.cost == approx(1366.116, rel=1e-3)


@pytest.mark.filterwarnings("ignore")
def test_each_stage_is_checked_on_its_own_real_year(tmp_path):
    """Days of 10 kW with one of 14, half as much again from 2025, and one unit out for a week."""
    heat = np.where(HOURS.dayofyear == 40, 14.0, 10.0)
    units = {
        "a": boiler(capital_cost=100, service=[{"start": "07-01", "hours": 168}]),
        "b": boiler(capital_cost=300),
        "cells": unit("battery", capital_cost=10),
    }
    stages = {"2025": {"demand": {"heat": {"scale": 1.5}}, "outage": {"hours": 2}}}
    case = year_case(
        tmp_path, units, {"heat": heat, "electricity": 3}, stages=stages, grid={"import_price": 1},
        finance={"interest_rate": 0, "years": 10, "start_year": 2020},
        time={"typical_days": 2, "step_minutes": 120, "link_days": True},
    )  # fmt: skip
    result = run_case(case, tmp_path / "out", objective="cost", jobs=1)
    first, second = (year.sizes for year in result.solutions[0].years)
    assert first == approx({"a": 4, "b": 10, "cells": 0}, abs=0.5)
    assert second["b"] >= 15 - 1e-6 and second["a"] + second["b"] >= 21 - 1e-6
    assert second["cells"] >= 6 - 1e-6 and read_result(tmp_path / "out").survival[0].stage == 2025
    replay = json.loads((tmp_path / "out/replay/0/replay.json").read_text())
    kwh = [heat.sum() + 3 * 8760, 1.5 * heat.sum() + 3 * 8760]
    assert [stage["cost"] for stage in replay["stages"]] == approx(kwh, rel=1e-4)
    assert replay["cost_error"] == approx(0, abs=1e-4) and not replay["short_days"]
    assert check_result(tmp_path / "out") == []
    run_case(case, tmp_path / "out", objective="cost", jobs=1)
    assert not list((tmp_path / "out").glob("earlier*"))
