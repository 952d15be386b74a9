"""Each unit's range, on plants whose costs are plain arithmetic."""

import math

import numpy as np
import pytest
from pytest import approx
from staged_plants import staged

from trigen.solvers import PointSolver
from trigen.solvers.alternatives import questions
from trigen.solvers.by_days import DecomposedSolver

from alternative_plants import SITE, alternatives_of, two_engines
from future_plants import gamble
from plants import boiler, engine, small_case, unit
from year_cases import year_case


@pytest.fixture
def ranges(tmp_path):
    def find(case, within, **keys):
        find.found = alternatives_of(case, tmp_path / "out", within, **keys)
        return find.found.ranges.set_index("unit")

    return find


def assert_row(row, least, most, without, verdict):
    """The plants lie inside the true range, and the bounds outside it."""
    assert row.least_bound - 1e-6 <= least <= row.least + 1e-6
    assert row.most - 1e-6 <= most <= row.most_bound + 1e-6
    ends = row.least_bound, row.least, row.most, row.most_bound
    assert ends == approx((least, least, most, most), abs=1e-3 * max(most, row.best))
    assert row.cost_without == approx(without, rel=1e-4, nan_ok=True)
    assert row.verdict == verdict


@pytest.mark.parametrize("solver", [PointSolver, DecomposedSolver])
def test_each_verdict_has_its_range(ranges, monkeypatch, solver):
    """5% of 540 is 27. A kW less of `cheap` loses 10, and so does a kW more or less of `dear`.
    A kW of `waste` in place of `dear` loses 16, and `large` costs at least 5 × 30 to gain 120."""
    monkeypatch.setattr(questions, "solver_for", solver)
    units = {"waste": engine(capital_cost=30), "large": engine(capital_cost=30, min_size=5)}
    table = ranges(two_engines(units=units), 0.05)
    assert_row(table.loc["cheap"], 8 - 2.7, 8, 720 - 10 * 10, "must")
    assert_row(table.loc["dear"], 0, 2 + 2.7, 720 - 8 * 20, "free choice")
    assert_row(table.loc["waste"], 0, 27 / 16, 540, "does not pay")
    assert_row(table.loc["large"], 0, 0, 540, "never pays")
    assert ranges.found.limit == approx(567)


def test_the_plants_differ_and_keep_the_limit(ranges):
    """Twins cost the same, so the plant furthest from the best has none of the best's engine."""
    twins = {name: engine(capital_cost=4, max_size=10) for name in ("one", "other")}
    table = ranges(small_case(twins, **SITE), 0.01)
    assert table.verdict.tolist() == ["free choice"] * 2
    front = ranges.found.plants.front
    assert front["cost"].max() <= 520 * 1.01
    assert np.ptp(front[["size.one", "size.other"]], axis=0).tolist() == approx([10, 10])
    assert not front[["size.one", "size.other"]].round(2).duplicated().any()


@pytest.mark.parametrize(
    ("keys", "best", "least", "most"),
    [
        ({"module_size": 2.5}, 520, 7.5, 22.5),
        ({"size": 4, "max_count": 9}, 528, 8, 24),
        ({"min_size": 9}, 520, 9, 24.3),
        ({"min_size": 6.9, "max_size": 7, "max_count": 3}, 535.2, 13.8, 21),
    ],
)
def test_sizes_with_holes(ranges, keys, best, least, most):
    """s kW cost 720 - 20 s up to 10 kW, and 480 + 4 s beyond. The limit is 577.2 in each case,
    which allows 7.14 to 24.3 kW."""
    case = small_case({"engine": engine(capital_cost=4, **keys)}, **SITE)
    assert_row(ranges(case, 577.2 / best - 1).loc["engine"], least, most, 720, "must")


def test_a_fixed_cost_rules_out_even_a_little(ranges):
    table = ranges(two_engines(units={"third": engine(capital_cost=14, fixed_cost=50)}), 0.05)
    row = table.loc["third"]
    assert (row.most, row.verdict) == (0, "never pays")


def test_needed_fixed_and_existing_units(ranges):
    """Of 10 kW of heat, 3 + 2 are there. The best plant costs 240 + 5 × 2, and 10% is 12.5 kW."""
    units = {"new": boiler(capital_cost=2), "given": boiler(size=3)}
    table = ranges(small_case(units | {"old": boiler(size=2, existing=True)}, heat=10), 0.1)
    assert_row(table.loc["new"], 5, 17.5, math.nan, "must")
    assert table.note["new"] == "no plant can do without it"
    assert_row(table.loc["given"], 3, 3, math.nan, "fixed")
    assert_row(table.loc["old"], 2, 2, math.nan, "fixed")


def test_a_store_with_its_own_kw(ranges):
    """Half the day costs 1 and half 3. A kWh of store gains 2, and costs 1 and 1/12 kW at 6.
    The best plant has 120 kWh and costs 420, of which 5% is 21."""
    battery = unit("battery", capital_cost=1, power_cost=6)
    case = small_case({"battery": battery}, electricity=10, grid={"import_price": [1, 3]})
    table = ranges(case, 0.05)
    assert table.index.tolist() == ["battery"]
    assert_row(table.loc["battery"], 120 - 21 / 0.5, 120 + 21, 480, "must")


# A kW of PV costs 30 and gives 12 kWh, which are worth 12 and avoid 12 kg.
SUNNY = {
    "electricity": 10,
    "irradiance": [0, 1000],
    "grid": {"import_price": 1, "emission_factor": 1},
}
PV = {"pv": unit("pv", capital_cost=30, max_size=10)}


@pytest.mark.parametrize(
    ("keys", "how"),
    [({"emission_limit": {"tonnes": 0.18}}, {}), ({}, {"point": 1, "points": 3})],
)
def test_a_cap_on_co2_is_kept(ranges, keys, how):
    """180 kg need 5 kW, at 240 + 5 × 18 = 330."""
    table = ranges(small_case(PV, **SUNNY | keys), 0.1, **how)
    assert_row(table.loc["pv"], 5, 5 + 33 / 18, math.nan, "must")
    assert ranges.found.plants.front["emissions_kg"].max() <= 180 + 1e-3


def test_without_a_point_no_cap_is_kept(ranges):
    table = ranges(small_case(PV, **SUNNY), 0.1, points=3)
    assert_row(table.loc["pv"], 0, 24 / 18, 240, "does not pay")


def test_the_clean_end_keeps_what_it_emits(ranges):
    table = ranges(small_case(PV, **SUNNY), 0.1, point="min_emissions", points=2)
    assert_row(table.loc["pv"], 10, 10, math.nan, "must")


def test_with_stages_the_range_is_of_the_first(ranges):
    """The grid costs 1 for five years and then 3. A kW of engine costs 4 for each year that it
    stands, and saves 24 a year in the second stage. So the best plan costs (240 + 520) / 2."""
    units = {"engine": engine(capital_cost=40, lifetime_years=10)}
    case = staged(units, {5: {"grid": {"import_price": 3}}}, **SITE | {"grid": {"import_price": 1}})
    row = ranges(case, 0.02).loc["engine"]
    assert_row(row, 0, 0.02 * 380 / 2, (240 + 720) / 2, "must")
    assert row.note == "it can wait for a later stage"


def test_an_existing_unit_that_can_retire_only_later_is_fixed(ranges):
    old = boiler(size=10, existing=True, capital_cost=5, lifetime_years=20, age_years=13)
    table = ranges(staged({"old": old, "new": boiler(capital_cost=1)}, {5: {}}, heat=10), 0.02)
    assert_row(table.loc["old"], 10, 10, math.nan, "fixed")


def test_doing_without_holds_in_every_future(ranges):
    """Once gas is known, the engine is built only if it is cheap: for five years of ten, with a
    chance of 1 in 5, it gains 36 a kW. Each kW that is built at once loses 2.4 for five years."""
    futures = {
        "dear": {"fuels": {"gas": {"price": 2}}},
        "cheap": {"probability": 0.2, "fuels": {"gas": {"price": 0.5}}},
    }
    units, risk = {"engine": engine(capital_cost=60, lifetime_years=5)}, {"known_from": 2025}
    row = ranges(staged(units, {5: {}}, futures=futures, risk=risk, **SITE), 0.01).loc["engine"]
    assert_row(row, 0, 0.01 * (720 - 36) / 1.2, 720, "must")


def test_copies_of_a_day_need_no_relaxation(ranges):
    days = [{"weight": 0.25, "electricity": 10}] * 4
    table = ranges(two_engines(days=days), 0.05)
    assert_row(table.loc["cheap"], 8 - 2.7, 8, 620, "must")
    assert_row(table.loc["dear"], 0, 2 + 2.7, 560, "free choice")


def test_every_plant_rides_out_the_outage(ranges):
    """The engine costs 2 a kWh against the grid's 1, and is only there for the outage."""
    keys = {"grid": {"import_price": 1}, "outage": {"hours": 24}, "electricity": 10}
    table = ranges(small_case({"engine": engine(capital_cost=6)}, **keys), 0.1)
    assert_row(table.loc["engine"], 10, 10 + 30 / 6, math.nan, "must")
    assert len(ranges.found.plants.survival) == 2


def test_with_futures_the_limit_is_on_the_expected_cost(ranges):
    """A kW adds 0.8 × 12 - 0.2 × 36 = 2.4 to 720."""
    assert_row(ranges(gamble(), 0.02).loc["engine"], 0, 14.4 / 2.4, 720, "does not pay")


def test_or_on_the_worst_cost(ranges):
    row = ranges(gamble(risk={"minimise": "worst"}), 0.02).loc["engine"]
    assert_row(row, 0, 14.4 / 12, 720, "does not pay")


def test_or_on_the_greatest_regret(ranges):
    """The regrets are 360 - 36 s and 12 s, which meet at 7.5 kW and 90. The share is of that and
    the futures' own best costs, whose mean is 0.2 × 360 + 0.8 × 720."""
    row, room = ranges(gamble(risk={"minimise": "regret"}), 0.02).loc["engine"], 0.02 * (90 + 648)
    assert_row(row, 7.5 - room / 36, 7.5 + room / 12, 720, "must")
    assert (row.risk_without, ranges.found.limit) == approx((360, 90 + room), rel=1e-4)


def test_no_range_comes_from_a_plant_that_fails_the_real_year(ranges, tmp_path):
    """The best plant's boiler meets the peak of 32 kW. With a boiler of 20 kW, the peak day needs
    4 × 12 kWh of tank, but a day that is not among the typical ones needs 8 × 10."""
    heat = np.full((365, 24), 5.0)
    heat[10, 12:16], heat[100], heat[200, 8:16] = 32, 19, 30
    units = {
        "boiler": boiler(size=20),
        "more": boiler(capital_cost=10, max_size=12),
        "tank": unit("heat_storage", capital_cost=10, max_size=90),
    }
    keys = {"time": {"step_minutes": 240}, "baseline": {"enabled": False}}
    table = ranges(year_case(tmp_path, units, {"heat": heat.ravel()}, **keys), 0.01)
    fuel, found = heat.sum(), ranges.found
    assert found.plants.horizon.days > found.result.horizon.days
    assert table.cost_without["more"] == approx(fuel + 800, rel=1e-4)
    # With m kW more of boiler, the plant costs 10 m + 80 (10 - m).
    assert table.least["more"] == approx((800 - 120 - 0.01 * (fuel + 120)) / 70, abs=0.01)
