"""What is said of a shortfall on days that weigh nothing, and on linked days."""

from dataclasses import replace

import numpy as np
import pytest

from trigen.cases import build_horizon
from trigen.solvers import NoFeasiblePlant, Settings, solve_front
from trigen.solvers.shortfall import explain_shortfall

from plants import boiler, fuel_cell, small_case, unit
from year_cases import year_case


def message(case):
    with pytest.raises(NoFeasiblePlant) as refusal:
        solve_front(case, build_horizon(case), objective="cost")
    return str(refusal.value)


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        (3, "hour 3 of the outage from day 1 18:00, where the demand is 30 kW; 15 kWh in 2 hours"),
        (30, "where the demand is 30 kW; 30 kWh in 4 hours"),
    ],
)
def test_a_shortfall_in_an_outage_has_its_start_hour_and_energy(hours, expected):
    load = [10] * 18 + [15, 25, 30] + [10] * 3
    units, grid = {"cell": fuel_cell(max_size=20)}, {"import_price": 1}
    said = message(small_case(units, electricity=load, grid=grid, outage={"hours": hours}))
    assert "electricity is short by 10 kW in hour " in said and f"{expected} of that outage" in said
    assert "a year" not in said and ", day 1" not in said


def test_a_shortfall_on_a_design_day_has_its_energy():
    days = [{"weight": 365, "heat": 5}, {"weight": 1, "name": "frost", "heat": [5, 5, 8, 5]}]
    case = small_case({"boiler": boiler(max_size=6)}, days=days)
    horizon = replace(build_horizon(case), weights=np.array([365.0, 0]))
    said = str(explain_shortfall(case, horizon, Settings()))
    assert "by 2 kW at 12:00 on day 1 (frost), where the demand is 8 kW; 12 kWh in 6 hours" in said


def test_a_small_shortfall_is_not_rounded_to_nothing():
    said = message(small_case({"boiler": boiler(size=6)}, heat=[6] * 95 + [6.1]))
    assert "0.025 kWh in 0.25 hours a year" in said


def test_a_calendar_counts_what_a_store_carries_between_days():
    """Ten days lack 24 kWh each, and the tank brings 100 kWh from the mild days before them."""
    units = {"boiler": boiler(size=5), "tank": unit("heat_storage", size=100)}
    days = [{"weight": 30, "heat": 1}, {"weight": 10, "name": "cold", "heat": 6}]
    said = message(small_case(units, days=days, time={"link_days": True}))
    assert "(cold)" in said and "140 kWh in" in said


@pytest.mark.parametrize(
    ("hours", "kw", "kwh"),
    [(1, 130, 20), (120, 11, 20)],  # a peak; and a spell that no one day shows
)
def test_a_linked_year_is_explained_by_its_worst_days(tmp_path, hours, kw, kwh):
    heat = np.full(8760, 5.0)
    heat[24 * 40 : 24 * 40 + hours] = kw
    units = {"boiler": boiler(size=10), "tank": unit("heat_storage", size=100)}
    time = {"typical_days": "all", "link_days": True}
    case = year_case(tmp_path, units, {"heat": heat}, time=time)
    said = str(explain_shortfall(case, build_horizon(case), Settings(), range(365)))
    assert "(2018-02-1" in said and f"at least, {kwh} kWh in" in said
