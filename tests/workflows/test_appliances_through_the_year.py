"""Cars by weekday and flexible demand, on dated days: typical days, checks, replay and files."""

import numpy as np
import pytest
from dated_sites import site_file
from pytest import approx

from trigen import InputError, check_result, load_case, replay, run_case
from trigen.cases import build_horizon, build_year
from trigen.cases.days.assembly import real_days
from trigen.cases.days.outage import Starts
from trigen.cases.days.spells import Spell
from trigen.postprocess.money.baseline import baseline
from trigen.postprocess.money.criteria import criteria
from trigen.solvers.outages.check import check_starts
from trigen.solvers.outages.hard_days import failing_spells
from trigen.solvers.outages.plant import FixedPlant
from trigen.solvers.rolling import Plan
from trigen.workflows.compare.rules import run_under_rule
from trigen.workflows.replay import planned_run

from outside_solvers import solve_with_highs
from plants import cheapest, small_case, unit
from year_cases import HOURS, cheapest_year, year_case

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CAR = unit("electric_car", size=10, daily_kwh=24, hours="18-6", weekdays="mon-fri")
WEEK = [[10, 10, 10, 10]] * 7  # from a Monday
# Evenly, the car's day costs 12 × 1 + 12 × 4; at best, 24 × 1. The building's day costs 780.
SITE = """
grid.import_price = [1, 4, 4, 4]
time = { typical_days = 2, step_minutes = 360 }
[units.car]
kind = "electric_car"
size = 10
daily_kwh = 24
hours = "18-6"
weekdays = "mon-fri"
"""
FLEX = """
[units.flex]
kind = "flexible_demand"
size = 8
share = 0.5
shift_hours = 6
maintenance_cost = 1
"""


def test_a_span_over_midnight_is_cut_where_the_days_end(tmp_path):
    case = year_case(tmp_path, {"car": CAR | {"months": "jan"}}, {"electricity": 1}, grid={})
    plugged = build_year(case).series["plugged.car"]
    night = [1] * 6 + [0] * 12 + [1] * 6
    assert plugged[:8].tolist() == [night] * 5 + [[0] * 24] * 2 + [night]
    assert plugged[:31].any(axis=1).sum() == 23 and not plugged[31:].any()


@pytest.mark.parametrize("days", ["seasons", 1])
def test_typical_days_keep_the_cars_days_apart_and_its_energy_whole(tmp_path, days):
    """2018 has 261 weekdays. On the peak day, a Sunday, the car is away."""
    load = 10 + 1.0 * (HOURS == "2018-03-04 03:00")
    keys = {"grid": {"import_price": 1, "demand_charge": 1}, "time": {"typical_days": days}}
    case = year_case(tmp_path, {"car": CAR}, {"electricity": load}, **keys)
    horizon, plant, kwh = build_horizon(case), cheapest_year(case), 87_601 + 261 * 24
    assert set(horizon.series["plugged.car"].ravel()) == {0, 1}
    assert plant.cost == approx(kwh + 12 * 12) == baseline(case, horizon).accounts.cost
    assert criteria(case, horizon, plant, None)["lcoe"] == approx(plant.cost / kwh)


def test_a_months_peak_day_is_chosen_with_the_car(tmp_path):
    """The building peaks on a Sunday, but with the car's 2 kW a Tuesday is higher."""
    load = 10 + 1.5 * (HOURS == "2018-03-04 03:00") + 1.0 * (HOURS == "2018-03-06 03:00")
    case = year_case(tmp_path, {"car": CAR}, {"electricity": load}, grid={"demand_charge": 1})
    assert cheapest_year(case).cost == approx(11 * 12 + 13)


def test_a_typed_day_is_with_the_car_or_without_it():
    days = [{"weight": 5, "weekday": "mon-fri"}, {"weight": 2, "weekday": "weekend"}]
    case = small_case({"car": CAR}, days=days, grid={"import_price": 1})
    assert cheapest(case).cost == approx(5 * 24)
    with pytest.raises(InputError, match=r"days\[1\].* with and without units.car"):
        small_case({"car": CAR}, grid={})


@pytest.mark.parametrize(("keys", "cost"), [("", 60), ("flexible = true", 24)])
def test_the_replay_and_the_rules_charge_it_on_its_own_days(tmp_path, keys, cost):
    case = load_case(site_file(tmp_path, SITE + keys, electricity=WEEK))
    year = build_year(case)
    run = planned_run(case, year, Plan(0, np.zeros(7), {}))
    assert run.accounts.cost == approx(7 * 780 + 5 * cost)
    ruled = run_under_rule(case, year, {}, "follow_electric")
    assert not ruled.violations and ruled.accounts.cost == approx(7 * 780 + 5 * 60)


@pytest.mark.parametrize(("flexible", "kwh"), [("false", 24), ("true", 24), ("true", 23.9)])
def test_an_outage_needs_the_charge_of_the_hours_that_it_covers(tmp_path, flexible, kwh):
    """Only the 24 hours that begin from Monday 0:00 to Friday 0:00 hold a whole day's charge."""
    battery = f"[units.battery]\nkind = 'battery'\nsize = {kwh}\n"
    text = f"outage.hours = 24{SITE}flexible = {flexible}\n{battery}"
    case = load_case(site_file(tmp_path, text, electricity=[[0] * 4] * 7), ["time.step_minutes=60"])
    starts = Starts.of(case, build_horizon(case), real_days(case, build_year(case)))
    verdict = check_starts(FixedPlant(case, starts, {"car": 10, "battery": kwh}, {}))
    assert np.flatnonzero(~verdict.is_safe).tolist() == [*range(4 * 24 + 1)] * (kwh < 24)


def test_a_day_is_hard_if_a_flexible_car_finds_no_room_in_it(tmp_path):
    """Of 11 kW, the building leaves 12 kWh in the car's hours on Wednesday, and 72 on others."""
    load = [[5] * 4] * 2 + [[10] * 4] + [[5] * 4] * 2 + [[10] * 4] * 2
    text = SITE.replace("time =", "grid.max_import_kw = 11\ntime =") + "flexible = true"
    case = load_case(site_file(tmp_path, text, electricity=load))
    assert failing_spells(case, build_year(case)) == [Spell(2, 1)]


@pytest.mark.parametrize(("peak", "failing"), [(14, []), (26, [Spell(2, 1)])])
def test_a_day_is_hard_only_if_moving_demand_is_not_enough(tmp_path, peak, failing):
    load = [[5] * 4] * 2 + [[5, 5, peak, 5]] + [[5] * 4] * 4
    case = load_case(site_file(tmp_path, "grid.max_import_kw = 12" + FLEX, electricity=load))
    assert failing_spells(case, build_year(case)) == failing


def test_a_replay_that_falls_short_moves_no_kwh_that_it_leaves_unmet(tmp_path):
    """12 kW fall short of 26 for six hours, and 7 kW can move to either side; 13 may."""
    load = [[5] * 4] * 2 + [[5, 5, 26, 5]] + [[5] * 4]
    grid = "grid = { max_import_kw = 12, import_price = 1 }"
    case = load_case(site_file(tmp_path, grid + FLEX, electricity=load))
    run = planned_run(case, build_year(case), Plan(0, np.zeros(4), {}))
    assert run.unmet_kwh == approx(6 * (26 - 12 - 13))


def test_moved_demand_is_no_supply_for_a_heat_pump():
    """The first day has no electricity, so none of its heat can be made."""
    units = {
        "flex": unit("flexible_demand", size=10, share=1, shift_hours=24),
        "pv": unit("pv", size=100),
        "pump": unit("heat_pump", size=30, cop=3),
    }
    days = [{"weight": 1, "electricity": 10, "heat": 30, "irradiance": sun} for sun in (0, 1000)]
    year = build_horizon(case := small_case(units, days=days))
    run = planned_run(case, year, Plan(0, np.zeros(2), {}))
    assert [run.year.annual(run.unmet[c]) for c in ("electricity", "heat")] == approx([0, 720])


def test_a_run_with_both_is_replayed_compared_reported_and_exported(tmp_path, trigen):
    """48 kWh a night can come from the evening before and the morning after, and save 2 each."""
    options = "[options]\nfixed.sizes.flex = 0\nsmall.units.flex.share = 0.1\n"
    path = site_file(tmp_path, SITE + "flexible = true" + FLEX + options, electricity=WEEK)
    result = run_case(path, tmp_path / "out", objective="cost", jobs=1)
    fixed = 7 * 780 + 5 * 24
    assert result.baseline.accounts.cost == approx(7 * 780 + 5 * 60)
    assert result.solutions[0].cost == approx(fixed - 7 * 48 * 2)
    run = replay(result)
    assert run.is_closed and run.accounts.cost == approx(fixed - 7 * 48 * 2 + 18 * 2)
    costs = result.options.set_index("option")["cost"]
    assert [costs["fixed"], costs["small"]] == approx([fixed, fixed - 13 * 6 * 2])
    assert check_result(result.folder) == []
    page = (result.folder / "report.html").read_text(encoding="utf-8")
    assert "flexible demand" in page and "flex: electricity" in page
    assert trigen("export", result.folder, "--out", "m.lp")[0] == 0
    assert solve_with_highs("m.lp", "m.sol") == approx(result.solutions[0].cost)
    code, printed = trigen("import", result.folder, "m.sol")
    assert code == 0, printed
    with pytest.raises(InputError, match="same demand"):
        load_case(path, ['options.small.units.car.weekdays="mon-sat"'])
