"""Units that are out for service, and what the others must then cover."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year
from trigen.postprocess.audit import audit
from trigen.postprocess.money.accounts import annual_accounts

from plants import boiler, engine, fuel_cell, small_case, unit
from year_cases import HOURS, cheapest_year, year_case

GRID = {"import_price": 3, "demand_charge": 10}
STOPS = [{"start": "03-14", "hours": 48}, {"start": "12-31 12:00", "hours": 24}]


def hours_out(case, name):
    return HOURS[build_year(case).series[f"available.{name}"].ravel() == 0]


@pytest.mark.parametrize("link_days", [False, True])
@pytest.mark.parametrize("days", ["seasons", 3, "all"])
def test_the_grid_covers_a_stop_and_charges_for_its_peak(tmp_path, days, link_days):
    # The load is 20 kW, but 30 kW from 12:00 on 15 March. The stops touch three months.
    kw = np.where((HOURS >= "2018-03-15 12:00") & (HOURS < "2018-03-16"), 30, 20)
    units = {"cell": fuel_cell(size=30, min_load=0.5, service=STOPS)}
    time = {"typical_days": days, "link_days": link_days, "step_minutes": 720}
    case = year_case(tmp_path, units, {"electricity": kw}, grid=GRID, time=time)
    plant = cheapest_year(case)
    costs = annual_accounts(case, build_horizon(case), plant.sizes, plant.dispatch).costs
    assert costs["import"] == approx(3 * (72 * 20 + 12 * 10))
    assert costs["demand_charges"] == approx(10 * (30 + 20 + 20))


@pytest.mark.parametrize("days", ["seasons", 2])
def test_a_spare_is_sized_for_the_highest_load_in_the_stop(tmp_path, days):
    kw = 50 + 40 * (HOURS.month == 1) + 7 * (HOURS == "2018-03-15 07:00")
    units = {"main": boiler(size=90, service=STOPS[:1]), "spare": boiler(capital_cost=1000)}
    case = year_case(tmp_path, units, {"heat": kw}, time={"typical_days": days})
    assert cheapest_year(case).sizes["spare"] == approx(57, rel=0.01)


def test_a_store_in_service_moves_nothing(tmp_path):
    # It would save 2 on each of 120 kWh a day.
    units = {"store": unit("battery", size=120, service=[{"start": "02-01", "hours": 240}])}
    keys = {"grid": {"import_price": [1, 3]}, "time": {"link_days": False}}
    case = year_case(tmp_path, units, {"electricity": 10}, **keys)
    assert cheapest_year(case).cost == approx(365 * 480 - 355 * 240, rel=1e-3)


def test_the_audit_catches_a_unit_that_runs_in_its_stop(tmp_path):
    units = {"cell": fuel_cell(size=30)}
    case = year_case(tmp_path, units, {"electricity": 20}, grid=GRID)
    plant, horizon = cheapest_year(case), build_horizon(case)
    stopped = {"available.cell": np.arange(24) > np.zeros((horizon.days, 1))}
    faults = audit(case, replace(horizon, series=horizon.series | stopped), plant)
    assert {(fault.rule, fault.hour) for fault in faults} == {("service", 0)}


def test_hours_are_placed_where_the_load_is_least_and_not_for_two_units_at_once(tmp_path):
    low = (HOURS >= "2018-08-06") & (HOURS < "2018-08-08")
    less = (HOURS >= "2018-05-01") & (HOURS < "2018-05-02")
    units = {"first": boiler(service=48), "second": boiler(service={"hours": 24})}
    case = year_case(tmp_path, units, {"heat": 50 - 30 * low - 10 * less})
    assert list(hours_out(case, "first")) == list(HOURS[low])
    assert list(hours_out(case, "second")) == list(HOURS[less])
    assert "units.first.service: 48 hours are placed from 2018-08-06" in build_year(case).notes


WINTER = np.isin(HOURS.month, (12, 1, 2))
CHP = engine(electric_efficiency=0.4, heat_efficiency=0.5, size=100, service=240)


def test_an_engine_stops_when_the_boiler_can_do_without_it(tmp_path):
    loads = {"electricity": 100 - 20 * WINTER, "heat": 50 + 100 * WINTER}
    units = {"chp": CHP, "boiler": boiler(size=100, existing=True)}
    case = year_case(tmp_path, units, loads, grid={"import_price": 5})
    assert not np.isin(hours_out(case, "chp").month, (12, 1, 2)).any()


def test_a_stop_is_placed_by_the_heat_that_is_lost_too(tmp_path):
    # An hour is worth 5 × 95 + 100 in winter, and 5 × 100 + 10 in summer, less 2.5 a kWh of power.
    loads = {"electricity": 100 - 5 * WINTER, "heat": 10 + 90 * WINTER}
    units = {"chp": CHP, "boiler": boiler(size=500, existing=True)}
    case = year_case(tmp_path, units, loads, grid={"import_price": 5})
    assert not np.isin(hours_out(case, "chp").month, (12, 1, 2)).any()


def test_a_stop_is_placed_by_the_price_of_the_fuel(tmp_path):
    prices = [1] * 8 + [1.9] + [1] * 3
    keys = {"grid": {"import_price": 5}, "fuels": {"gas": {"price": prices}}}
    case = year_case(tmp_path, {"chp": CHP}, {"electricity": 100}, **keys)
    assert set(hours_out(case, "chp").month) == {9}


def test_a_boiler_stops_when_no_chiller_depends_on_it(tmp_path):
    summer = np.isin(HOURS.month, (6, 7, 8))
    units = {
        "main": boiler(size=300, service=48),
        "spare": boiler(size=60, existing=True),
        "absorber": unit("absorption_chiller", cop=1, size=200),
    }
    loads = {"heat": 50 - 40 * summer, "cooling": 200 * summer}
    assert not np.isin(hours_out(year_case(tmp_path, units, loads), "main").month, (6, 7, 8)).any()


def test_a_calendar_for_like_units_adds_few_days_and_keeps_the_demand_charges(tmp_path):
    kw = 400 + np.random.default_rng(0).uniform(0, 20, 365).repeat(24)
    stops = [{"start": f"{month:02}-05", "hours": 24} for month in range(1, 13)]
    units = {"cell": fuel_cell(size=50, max_count=4, min_count=4, service=stops)}
    time = {"typical_days": 2, "step_minutes": 1440}
    case = year_case(tmp_path, units, {"electricity": kw}, grid=GRID, time=time)
    horizon, plant = build_horizon(case), cheapest_year(case)
    # For each month, its own peak and at most one in a stop; and one for each unit's other stops.
    assert horizon.days <= 2 + 12 + 12 + 4
    imports = kw - 200 + 50 * np.isin(HOURS.day, (5, 6, 7, 8))
    real = 10 * sum(imports[HOURS.month == month].max() for month in range(1, 13))
    costs = annual_accounts(case, horizon, plant.sizes, plant.dispatch).costs
    assert 0 <= real - costs["demand_charges"] <= 0.01 * 10 * 12 * 420
    assert costs["import"] == approx(3 * imports.sum())


def test_a_stop_on_a_day_that_the_year_lacks_is_named(tmp_path):
    units = {"b": boiler(service=[{"start": "02-29", "hours": 5}])}
    notes = build_horizon(year_case(tmp_path, units, {"heat": 5})).notes
    assert any("02-29 is not in the year" in note for note in notes)


@pytest.mark.parametrize(
    ("service", "cause"),
    [
        ([{"start": "14-03", "hours": 4}], "is not a month and day"),
        ([{"start": "03-14"}], "hours"),
        ([{"start": "03-14", "hours": 4}], r"needs the dates of a year"),
    ],
)
def test_a_stop_that_cannot_be_placed_is_refused(service, cause):
    with pytest.raises(InputError, match=rf"units\.b\.service.*{cause}"):
        small_case({"b": boiler(service=service)}, heat=5)
