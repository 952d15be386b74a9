"""Units that are out for service, and what the others must then cover."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year
from trigen.postprocess.audit import audit
from trigen.postprocess.money.accounts import annual_accounts

from plants import boiler, fuel_cell, small_case, unit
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
