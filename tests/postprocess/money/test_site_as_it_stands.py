"""The baseline of a site that has plant already. Each figure is worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.cases.variants.baseline import makeup_of
from trigen.postprocess import Result
from trigen.postprocess.money.baseline import baseline, solve_baseline
from trigen.solvers import Settings, solve_front
from trigen.solvers.outside.scip import solve_directly
from trigen.solvers.solution import Goal

from plants import boiler, engine, small_case, unit

GRID = {"import_price": 3}


def old(table, size, **keys):
    return {key: own for key, own in table.items() if key != "max_size"} | {
        "size": size, "existing": True, **keys,
    }  # fmt: skip


def usual(units, **keys):
    case = small_case(units, **{"grid": GRID} | keys)
    return baseline(case, build_horizon(case))


def solved(units, **keys):
    case = small_case(units, **{"grid": GRID} | keys)
    horizon = build_horizon(case)
    return Result(case, horizon, solve_front(case, horizon, objective="cost").points)


def test_unlike_boilers_run_in_order_of_merit():
    units = {"poor": old(boiler(efficiency=0.5), 6), "good": old(boiler(), 6)}
    plant = usual(units, heat=[10, 4])
    assert plant.sizes == {"good": 6, "poor": 6} and not plant.makeup.added
    assert plant.accounts.cost == approx(12 * (6 + 4 / 0.5 + 4))


def test_a_new_battery_is_not_credited_with_the_old_panels():
    """It moves 100 kWh a day from a price of 0.1 to one of 0.2, for ten years at 5%."""
    units = {"pv": old(unit("pv"), 100), "battery": unit("battery", size=100, capital_cost=400)}
    keys = {
        "finance": {"interest_rate": 0.05, "years": 10},
        "grid": {"import_price": [0.1, 0.1, 0.1, 0.2]},
    }
    days = [{"weight": 365, "electricity": 100, "irradiance": [0, 500, 500, 0]}]
    npv = solved(units, days=days, **keys).front["npv"][0]
    assert npv == approx(3650 * (1 - 1.05**-10) / 0.05 - 40_000)


def test_an_existing_engine_keeps_its_rules_and_its_bonus():
    """It cannot give 2 kW, and starts once for the 10 kW."""
    chp = old(engine(min_load=0.5, start_cost=7, bonus={"price": 0.25}), 10)
    assert usual({"chp": chp}, electricity=[10, 2]).accounts.cost == approx(12 * (17.5 + 6) + 7)


def test_a_conventional_unit_is_added_only_for_what_is_lacking():
    """A larger new boiler would pay, but that would be doing something. It does run first."""
    units = {"old": old(boiler(efficiency=0.5), 6), "offer": boiler(capital_cost=1)}
    result = solved(units, heat=[10, 2])
    assert result.baseline.sizes == approx({"boiler": 4, "old": 6})
    assert result.baseline.accounts.cost == approx(4 + 12 * (4 + 6 / 0.5 + 2))
    assert result.front["npv"][0] == approx(6 * (12 - 1))
    assert not usual(units, heat=[6, 2]).makeup.added


def test_an_existing_tank_lessens_what_is_added():
    units = {"tank": old(unit("heat_storage"), 24), "offer": boiler(capital_cost=1)}
    assert usual(units, heat=[10, 2]).sizes == approx({"boiler": 8, "tank": 24})


def test_a_restated_unit_is_added_or_with_a_size_stands_in():
    units, pump = {"old": old(boiler(), 6)}, {"kind": "heat_pump", "cop": 1.5}
    assert usual(units, heat=10, baseline={"heat": pump}).sizes == approx(
        {"heat_pump": 4, "old": 6}
    )
    assert usual(units, heat=10, baseline={"heat": pump | {"size": 11}}).sizes == {"heat_pump": 11}


def test_a_bus_draws_its_own_carrier():
    bus = unit("electric_car", carrier="hydrogen", size=5, daily_kwh=24, hours="0-24")
    result = solved({"bus": bus}, carriers={"hydrogen": {"import_price": 7}})
    assert result.baseline.accounts.cost == approx(24 * 7) and result.front["npv"][0] == 0


def test_an_island_has_the_baseline_of_its_own_generator():
    units = {"diesel": old(engine(), 10), "stream": unit("source", yields=0.5, capital_cost=4)}
    assert solved(units, electricity=10, grid=None).front["npv"][0] == approx(480 - 80)


def test_the_reason_for_no_baseline_is_a_warning():
    units = {"old": old(unit("heat_pump", cop=3), 6), "new": unit("heat_pump", cop=3)}
    result = solved(units, heat=10)
    assert result.baseline is None and "npv" not in result.front
    assert any("no gain is given" in text and "[baseline.heat]" in text for text in result.warnings)


def test_a_limit_on_imports_is_kept_if_it_can_be():
    grid, chp = {"import_price": 1, "max_import_kw": 6}, old(engine(), 5)
    assert usual({"chp": chp}, electricity=10, grid=grid).accounts.cost == approx(24 * (6 + 8))
    result = solved({"chp": chp, "more": engine()}, electricity=20, grid=grid)
    assert result.baseline.accounts.cost == approx(24 * 20)
    assert any("up to 20 kW of electricity, above the limit" in text for text in result.warnings)


OUTAGE = {"electricity": [10, 4], "outage": {"hours": 12}, "grid": {"import_price": 1}}


def test_a_baseline_that_fails_the_outage_says_so():
    result = solved({"set": engine(capital_cost=5)}, **OUTAGE)
    assert result.front["npv"][0] == approx(-50) and result.baseline.rides_out_outage is False
    assert any("fails the outage" in t and "[baseline.electricity]" in t for t in result.warnings)


def test_a_standby_set_is_bought_for_the_outage_and_runs_only_then():
    standby = {"kind": "generator", "fuel": "gas", "electric_efficiency": 0.5, "capital_cost": 3}
    keys = OUTAGE | {"grid": GRID, "baseline": {"electricity": standby}}
    result = solved({"set": engine(capital_cost=5)}, **keys)
    assert result.baseline.sizes == approx({"standby_generator": 10})
    assert result.baseline.accounts.cost == approx(30 + 12 * 14 * 3)
    assert not [text for text in result.warnings if "outage" in text]


def test_an_existing_battery_holds_its_reserve_in_the_baseline_too():
    """Of its 180 kWh, 120 are kept back, and 60 move from a price of 3 to one of 1."""
    keys = {"outage": {"hours": 12, "unannounced": True}, "grid": {"import_price": [1, 3]}}
    plant = usual({"battery": old(unit("battery"), 180)}, electricity=10, **keys)
    assert plant.rides_out_outage and plant.accounts.cost == approx(480 - 60 * 2)


def test_a_missing_spare_unit_is_named():
    units = {"old": old(boiler(), 10), "offer": boiler(capital_cost=1)}
    result = solved(units, heat=10, redundancy=["heat"])
    assert result.front["npv"][0] == approx(-10)
    assert any("no spare unit for heat" in own.fact for own in result.findings)


@pytest.mark.parametrize(
    ("curve", "at_half"),
    [({"polynomial": [0, 2, -1]}, 0.75), ({"no_load": 0.25, "slope": 1.5}, 0.5)],
)
def test_a_curve_that_is_held_flat_is_the_same_to_a_global_solver(curve, at_half):
    case = small_case({"b": boiler(efficiency=curve, min_load=0.5)}, heat=[2, 5, 10], grid=GRID)
    horizon = build_horizon(case)
    full = 1 if "polynomial" in curve else 1 / 1.75
    by_hand = 8 * (7 / at_half + 10 / full)
    assert baseline(case, horizon).accounts.cost == approx(by_hand)
    makeup = makeup_of(case, horizon)
    bound, _ = solve_directly(makeup.case(case), makeup.days(case, horizon), Goal(), 1e-6, 20)
    assert bound == approx(by_hand, rel=1e-4)


def random_site(seed):
    """Existing units of many kinds, which can meet the demand."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return round(float(rng.uniform(low, high)), 2)

    def aged(table, size):
        life = {"lifetime_years": 12, "age_years": between(0, 12), "capital_cost": between(5, 50)}
        return old(table, size, maintenance_per_size=between(0, 2), **life)

    curve = {"load": [0.4, 1], "value": [between(0.25, 0.35), between(0.35, 0.45)]}
    extras = {
        "chp": aged(engine(electric_efficiency=curve, heat_efficiency=0.4, min_load=0.4), 6),
        "pump": aged(unit("heat_pump", cop=between(2, 4), max_count=2), 2),
        "absorber": aged(unit("absorption_chiller", cop=0.7), 4),
        "stream": aged(unit("source", yields=[0, between(0, 1)], bonus={"price": 0.1}), 8),
        "battery": aged(unit("battery", charge_efficiency=0.9, power_cost=1, power=3), 20),
        "tank": aged(unit("heat_storage", loss_per_hour=0.01), 30),
        "car": old(unit("electric_car", daily_kwh=12, hours="12-24", flexible=True), 3),
    }
    units = {name: own for name, own in extras.items() if rng.random() < 0.6}
    units |= {f"boiler {n}": aged(boiler(efficiency=between(0.7, 0.95)), 6) for n in range(2)}
    units |= {
        f"chiller {n}": aged(unit("electric_chiller", cop=between(3, 6)), 6) for n in range(2)
    }
    loads = {c: [between(1, 11) for _ in range(4)] for c in ("electricity", "heat", "cooling")}
    grid = {
        "import_price": [between(1, 5) for _ in range(4)],
        "export_price": 0.5,
        "demand_charge": 9,
    }
    finance = {"years": 15, "inflation": 0.02, "tax_rate": 0.25, "credit_share": 0.3}
    finance |= {"size_on": ["annual_cost", "cash_flows"][seed % 2]}
    return units, loads | {"grid": grid, "finance": finance}, rng


@pytest.mark.parametrize("seed", range(8))
def test_with_nothing_on_offer_the_npv_is_0(seed):
    units, keys, _ = random_site(seed)
    result = solved(units, **keys)
    assert result.front["npv"][0] == 0 and result.front["investment"][0] == 0
    # Solved by itself, and not taken from the front, it is the same plant within the gap.
    apart = solve_baseline(result.case, result.horizon, Settings())
    assert apart.accounts.cost == approx(result.solutions[0].cost, rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_order_of_the_units_changes_nothing(seed):
    units, keys, rng = random_site(seed)
    del units["boiler 1"]  # so that most sites lack some heat
    units |= {f"offer {n}": boiler(efficiency=0.8 + n / 10, capital_cost=9 + n) for n in range(2)}
    shuffled = {name: units[name] for name in rng.permutation(list(units)).tolist()}
    one, other = usual(units, **keys), usual(shuffled, **keys)
    assert one.sizes == other.sizes and one.accounts.cost == other.accounts.cost
