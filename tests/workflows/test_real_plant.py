"""Declared carriers and whole units through every command, on a few dated days."""

import json

import numpy as np
import pandas as pd
import pytest
from dated_sites import site_file
from pytest import approx

from trigen import read_result, replay, run_case
from trigen.cases import load_case

pytestmark = pytest.mark.filterwarnings("ignore:site:")  # round prices are unlikely ones

# An engine's kWh burns 2 and gives 0.2 of steam and 0.4 of heat, so it nets 1.4 against 3.
PLANT = """
redundancy = ["steam"]
compare.methods = ["soc_rule"]
time.typical_days = "all"
grid = { import_price = 3, emission_factor = 3 }
carriers."hp steam" = { cascades_to = "steam" }
carriers.steam = { cascades_to = "heat", import_price = 5, max_import_kw = 1 }
units.boiler = { kind = "boiler", carrier = "hp steam", fuel = "gas", efficiency = 1, size = 6, max_count = 3, capital_cost = 1 }
units.battery = { kind = "battery", max_size = 50, capital_cost = 0.1, power_cost = 0.1 }
[units."<chp>"]
kind = "engine"
fuel = "gas"
size = 5
max_count = 3
min_load = 0.5
capital_cost = 1
electric_efficiency = 0.5
heat_efficiency = 0.3
heat_carrier = { steam = 0.3333333333333333, heat = 0.6666666666666667 }
"""  # noqa: E501
LOADS = {"electricity": [[10] * 4] * 3, "steam": [[6] * 4] * 3, "heat": [[5] * 4] * 3}


@pytest.fixture
def folder(trigen, tmp_path):
    site = site_file(tmp_path, PLANT, **LOADS)
    code, text = trigen("run", site, "--objective", "cost", "--jobs", 1, "--out", "out")
    assert code == 0 and "2 × 5" in text
    return tmp_path / "out"


def test_the_front_has_totals_counts_and_power(folder):
    """The engines give all the power, and the boiler the 5 kW of heat and steam that they leave."""
    (row,) = pd.read_csv(folder / "front.csv").to_dict("records")
    assert (row["size.<chp>"], row["count.<chp>"], row["count.boiler"]) == (10, 2, 2)
    assert (row["power.battery"], row["cost"]) == approx((0, 10 + 12 + 72 * (20 + 5)))
    assert json.loads((folder / "replay/0/replay.json").read_text())["cost"] == approx(row["cost"])
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "boiler for hp steam" in page and "<chp>" not in page and "fuel cell<" not in page


@pytest.mark.slow
def test_later_commands_take_it(trigen, folder):
    assert trigen("check", folder)[0] == 0
    for name in ("one.nl", "one.lp"):
        assert trigen("export", folder, "--out", name)[0] == 0
    assert trigen("report", folder, "--xlsx")[0] == 0
    assert trigen("compare", folder)[0] == 0
    runs = json.loads((folder / "compare/rules.json").read_text())["runs"]
    followed = next(run for run in runs if run["method"] == "follow_electric")
    # The rule buys its 1 kW of steam, at 4 more than the boiler's, before it lets any down.
    assert (followed["cost"], followed["violations"]) == (approx(1822 + 72 * 4), [])
    code, _ = trigen("sensitivity", folder, "--vary", "units.<chp>.capital_cost", "--jobs", 1)
    (key,) = json.loads((folder / "sensitivity.json").read_text())["keys"]
    assert (code, key["fixed"]["high"]["cost"]) == (0, approx(1822 + 2.5))


def test_an_outage_is_ridden_through_on_declared_carriers(tmp_path):
    site = site_file(tmp_path, "outage.hours = 5" + PLANT, **LOADS)
    result = run_case(load_case(site), tmp_path / "out", objective="cost", replay=False)
    (survival,) = read_result(result.folder).survival
    assert (survival.least_hours, survival.unproven_starts) == (72, 0)


def test_a_replay_keeps_to_the_hours_and_spends_them_as_planned(tmp_path):
    """The engine pays in every hour, but six of its eight are needed on the last day."""
    keys = """
    time.typical_days = "all"
    grid = { import_price = 3, max_import_kw = 10 }
    units.e = { kind = "engine", fuel = "gas", size = 5, min_load = 1, electric_efficiency = 0.5, max_run_hours = 8 }
    """  # noqa: E501
    site = site_file(tmp_path, keys, electricity=[[10] * 4] * 4 + [[10, 15, 10, 10]])
    result = run_case(load_case(site), tmp_path / "out", objective="cost", replay=False)
    run = replay(result)
    assert 6 <= run.dispatch["e.on"].sum() <= 8 and not run.unmet["electricity"].any()
    assert result.solutions[0].cost == approx(3 * 1230 - 8 * 5)


def test_a_replay_follows_capacity_and_cop_through_the_weather(tmp_path):
    keys = """
    weather.climate = "beijing"
    time.typical_days = 1
    grid.import_price = 0.1
    units.b = { kind = "boiler", fuel = "gas", efficiency = 1, size = 99 }
    [units.p]
    kind = "heat_pump"
    size = 10
    cop = 3
    auxiliary_electricity = 0.1
    cop_by_temperature = { temperature = [-10, 10], value = [2, 4] }
    capacity_by_temperature = { temperature = [-10, 10], value = [0.5, 1] }
    """
    site = site_file(tmp_path, keys, heat=[[20] * 4] * 6)
    run = replay(run_case(load_case(site), tmp_path / "out", objective="cost", replay=False))
    warmth = np.clip(run.year.series["temperature"].ravel(), -10, 10)
    heat = 7.5 + warmth / 4
    assert run.dispatch["p.heat"].to_numpy() == approx(heat)
    assert run.dispatch["p.electricity"].to_numpy() == approx(-heat / (3 + warmth / 10) - heat / 10)
