"""What clustering and coarsening promise to keep, on seeded random years."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen.cases import Horizon, InputError, parse_case
from trigen.cases.days.reduction import reduce_year
from trigen.cases.schema import CARRIERS
from trigen.cases.tariffs.rates import year_tariff_series

TARIFF = {
    "import_price": [
        {"price": 3, "hours": "8-20", "weekdays": "mon-fri", "months": "may-sep"},
        {"price": 2, "hours": "8-20", "weekdays": "mon-fri"},
        {"price": 1},
    ],
    "demand_charge": [{"price": 5}, {"price": 9, "hours": "12-18", "weekdays": "mon-fri"}],
}


def case_of(grid=None, units=None, **time):
    tables = {"demand": {"file": "unread.csv"}, "weather": {"file": "unread.epw"}}
    return parse_case(tables | {"time": time, "grid": grid or {}, "units": units or {}})


def year_of(case, series):
    days, steps = next(iter(series.values())).shape
    dates = pd.date_range("2024-01-01", periods=days)
    zeros = {f"demand.{carrier}": np.zeros((days, steps)) for carrier in CARRIERS}
    series = zeros | year_tariff_series(case, list(dates.date), steps)[0] | series
    labels = tuple(dates.strftime("%Y-%m-%d"))
    return Horizon(series, np.ones(days), labels, np.eye(12, dtype=bool)[dates.month - 1])


def random_year(case, days, steps):
    random = np.random.default_rng([days, steps])
    season = 2 + np.cos(np.arange(days) / 58)[:, None]
    names = [*(f"demand.{carrier}" for carrier in CARRIERS), "yield.pv", "input_factor.pump"]
    return year_of(case, {name: season * random.gamma(9, 5, (days, steps)) for name in names})


def monthly_charges(horizon, number):
    charges = horizon.series[f"grid.demand_rate.{number}"] * horizon.demand("electricity")
    return [charges[days].max(initial=0) for days in horizon.months.T]


def energy_bill(horizon):
    return horizon.annual(horizon.series["grid.import_price"] * horizon.demand("electricity"))


@pytest.mark.parametrize("count", [1, 12, 360, "seasons", "all"])
@pytest.mark.parametrize(("days", "steps"), [(366, 24), (366, 96), (45, 288), (2, 48), (1, 24)])
def test_energy_peaks_and_the_bill_are_kept(count, days, steps):
    case = case_of(TARIFF, typical_days=count)
    year = random_year(case, days, steps)
    reduced = reduce_year(case, year)
    assert reduced.weights.sum() == days and len(set(reduced.labels)) == reduced.days
    assert (reduced.months.any(axis=0) == year.months.any(axis=0)).all()
    for name in (*(f"demand.{carrier}" for carrier in CARRIERS), "yield.pv", "input_factor.pump"):
        assert reduced.annual(reduced.series[name]) == approx(year.annual(year.series[name]), 1e-12)
        assert reduced.series[name].min() >= 0
    for carrier in CARRIERS:
        assert reduced.demand(carrier).max() == year.demand(carrier).max()
    assert energy_bill(reduced) == approx(energy_bill(year), 1e-12)
    for number in (0, 1):
        assert monthly_charges(reduced, number) == approx(monthly_charges(year, number), 1e-12)


@pytest.mark.parametrize("count", [2, 12, "seasons"])
def test_each_day_has_a_stand_in_with_its_tariff(count):
    case = case_of(TARIFF, typical_days=count)
    year = random_year(case, 366, 24)
    reduced = reduce_year(case, year)
    assert np.bincount(reduced.stand_ins).tolist() == reduced.weights.tolist()
    for name in ("grid.import_price", "grid.demand_rate.1"):
        assert (reduced.series[name][list(reduced.stand_ins)] == year.series[name]).all()
    clusters = sum(label.startswith("typical") for label in reduced.labels)
    assert clusters == {2: 3, 12: 12, "seasons": 0}[count]
    assert any("3 kinds of day" in note for note in reduced.notes) == (count == 2)
    assert reduce_year(case, year).stand_ins == reduced.stand_ins


def test_clusters_find_the_kinds_of_day():
    case = case_of(typical_days=3)
    kinds = np.arange(90) % 3
    noise = np.random.default_rng(0).random((90, 24))
    reduced = reduce_year(case, year_of(case, {"demand.heat": 100 * kinds[:, None] + noise}))
    assert reduced.weights.tolist() == [30, 30, 29, 1]
    assert reduced.demand("heat").mean(axis=1) == approx([0.5, 100.5, 200.5, 200.5], abs=0.2)


def test_a_cluster_keeps_the_spread_that_a_mean_would_lose():
    # Each day has 12 hours at 10 kW and 12 at 30 kW, at other times. The mean is a flat 20 kW.
    load = np.array([np.roll(np.repeat([10.0, 30.0], 12), day) for day in range(25)])
    case = case_of(typical_days=1)
    typical = reduce_year(case, year_of(case, {"demand.electricity": load})).demand("electricity")
    assert sorted(typical[0]) == [10] * 12 + [30] * 12


def test_long_and_dull_days_are_kept_only_for_units_that_feel_them():
    heat, sun = np.full((30, 24), 10.0), np.ones((30, 24))
    heat[3, 12], heat[9, 6:18], heat[20, 6:18], sun[20] = 100, 90, 88, 0
    tank = {"tank": {"kind": "heat_storage", "max_size": 100}}
    tubes = {"tubes": {"kind": "solar_thermal", "max_size": 5}}
    for units, expected in (({}, [3]), (tank, [3, 9]), (tank | tubes, [3, 9, 20])):
        case = case_of(units=units, typical_days=1, design_days=False)
        reduced = reduce_year(case, year_of(case, {"demand.heat": heat, "yield.tubes": sun}))
        assert sorted(reduced.demand("heat")[1:].tolist()) == sorted(heat[expected].tolist())

    case = case_of(units=tank | tubes, typical_days=1)
    reduced = reduce_year(case, year_of(case, {"demand.heat": heat, "yield.tubes": sun}))
    assert reduced.weights.tolist() == [29, 1, 0] and not reduced.months[2].any()
    assert reduced.demand("heat")[2].tolist() == [10] * 6 + [90] * 6 + [100] + [90] * 5 + [10] * 6
    assert not reduced.series["yield.tubes"][2].any()


@pytest.mark.parametrize("count", [4, "seasons"])
def test_extra_days_stay_as_they_are(count):
    case = case_of(typical_days=count, extra_days=["2024-02-29"])
    year = random_year(case, 90, 24)
    reduced = reduce_year(case, year)
    day = reduced.stand_ins[59]
    assert reduced.weights[day] == 1 and "2024-02-29" in reduced.labels[day]
    assert all((reduced.series[name][day] == rows[59]).all() for name, rows in year.series.items())
    with pytest.raises(InputError, match="extra_days: 2024-02-29 is not in the year"):
        reduce_year(case, random_year(case, 30, 24))


def test_a_quarter_hour_peak_fills_its_hour_and_other_days_give_the_energy_back():
    load = np.full((11, 96), 100.0)
    load[5, 49] = 500
    case = case_of(typical_days="all")
    year = year_of(case, {"demand.electricity": load})
    hourly = reduce_year(case, year).demand("electricity")
    # The hour's mean is 200 kW, so 300 kWh are owed: 30 by each of the ten other days.
    assert hourly[:, 12] == approx([70] * 5 + [500] + [70] * 5)
    assert (np.delete(hourly, 12, axis=1) == 100).all()
    assert reduce_year(case_of(typical_days="all", step_minutes=5), year) is year

    spike = replace(year, series=year.series | {"demand.electricity": load - 100})
    reduced = reduce_year(case, spike)
    assert reduced.steps_per_day == 96 and "cannot keep both" in reduced.notes[0]


def test_a_step_that_blurs_the_tariff_is_reported():
    grid = {"import_price": [{"price": 2, "hours": "8:30-12"}, {"price": 1}]}
    case = case_of(grid, typical_days="all")
    year = random_year(case, 30, 96)
    assert "step_minutes = 30" in reduce_year(case, year).notes[0]
    finer = reduce_year(case_of(grid, typical_days="all", step_minutes=30), year)
    assert finer.notes == () and energy_bill(finer) == approx(energy_bill(year), 1e-12)


@pytest.mark.parametrize(
    "time",
    [
        {"typical_days": 0},
        {"typical_days": True},
        {"typical_days": 2.5},
        {"typical_days": "season"},
        {"step_minutes": 7},
        {"step_minutes": 0},
        {"extra_days": ["5 January"]},
    ],
)
def test_bad_keys_are_named(time):
    with pytest.raises(InputError, match=f"time.{next(iter(time))}"):
        case_of(**time)
