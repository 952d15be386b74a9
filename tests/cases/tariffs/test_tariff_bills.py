"""The bill of a building with no plant, against hand arithmetic."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen.cases import Case, InputError, build_horizon, build_year, parse_case
from trigen.postprocess.money.baseline import baseline

# Counted on a calendar. 2023 starts on a Sunday and 2024, a leap year, on a Monday.
DAYS = {2023: 365, 2024: 366}
WEEKDAYS = {2023: 260, 2024: 262}
NOV_TO_FEB = {2023: 120, 2024: 121}
JULY_WEEKDAYS = {2023: 21, 2024: 23}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """100 kW, and 200 kW from 8 to 18: 3400 kWh a day. The spiky load adds two peaks a month:
    (300 + month) kW at noon on the first Wednesday and 500 kW at 3:00 on the first Sunday."""
    folder = tmp_path_factory.mktemp("bills")

    @cache
    def write(year, kind):
        time = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
        values = np.where((time.hour >= 8) & (time.hour < 18), 200.0, 100.0)
        if kind == "spiky":
            noon = (time.day <= 7) & (time.weekday == 2) & (time.hour == 12)
            values[noon] = 300 + time.month[noon]
            values[(time.day <= 7) & (time.weekday == 6) & (time.hour == 3)] = 500
        elif kind == "rate":
            values = (time.dayofyear + time.hour) / 1000
        column = "rate" if kind == "rate" else "electricity"
        path = folder / f"{kind}{year}.csv"
        pd.DataFrame({"time": time, column: values}).to_csv(path, index=False)
        return str(path)

    return write


@cache
def year_of(file, grid):
    """Read once for the three reductions."""
    return build_year(Case(demand={"file": file}, grid=grid))


@pytest.fixture(params=[(y, n) for y in DAYS for n in ("all", 12, "seasons")], ids=str)
def site(request, files):
    year, typical_days = request.param

    def accounts(load="plain", **grid):
        demand, time = {"file": files(year, load)}, {"typical_days": typical_days}
        case = parse_case({"demand": demand, "time": time, "grid": grid})
        return baseline(case, build_horizon(case, year_of(demand["file"], case.grid))).accounts

    return year, accounts


def test_prices_across_the_day_and_standing_charges(site):
    year, accounts = site
    bill = accounts(import_price=[1, 3], standing_charge_per_month=50, standing_charge_per_day=2)
    assert bill.cost == approx((1600 * 1 + 1800 * 3 + 2) * DAYS[year] + 12 * 50, 1e-12)


def test_periods_by_hour_weekday_month_and_holiday(site):
    year, accounts = site
    periods = [
        {"price": 5, "hours": "8-18", "weekdays": "mon-fri", "months": "July"},
        {"price": 2, "hours": "8-18", "weekdays": "mon-fri"},
        {"price": 3, "hours": "22-6", "months": "nov-feb"},
        {"price": 1},
    ]
    # Both holidays fall on a weekday in both years.
    bill = accounts(import_price=periods, holidays=["12-25", date(year, 7, 4)])
    over_base = 2000 * (WEEKDAYS[year] - 2) + 3 * 2000 * (JULY_WEEKDAYS[year] - 1)
    assert bill.cost == approx(3400 * DAYS[year] + over_base + 2 * 800 * NOV_TO_FEB[year], 1e-12)


def test_demand_charges_add_up(site):
    _, accounts = site
    assert accounts("spiky", demand_charge=10).cost == approx(10 * 12 * 500, 1e-12)
    charges = [
        {"price": 10},
        {"price": 7, "hours": "8-18", "weekdays": "mon-fri", "months": "6-9"},
        {"price": 2, "hours": "18-22", "weekdays": "weekend", "months": ["dec", 1]},
    ]
    expected = 10 * 12 * 500 + 7 * (306 + 307 + 308 + 309) + 2 * 2 * 100
    assert accounts("spiky", demand_charge=charges).cost == approx(expected, 1e-12)


def test_hourly_prices_and_emission_factors(site, files):
    year, accounts = site
    rate = {"file": files(year, "rate"), "column": "rate"}
    bill = accounts(import_price=rate, emission_factor=rate)
    # Each day: 3400 kWh × its number, and 100 × (0 + ... + 23) + 100 × (8 + ... + 17) for hours.
    days = DAYS[year]
    expected = (3400 * days * (days + 1) / 2 + 40_100 * days) / 1000
    assert (bill.cost, bill.emissions_kg) == approx((expected, expected), 1e-12)


def test_emission_factors_by_period(site):
    year, accounts = site
    bill = accounts(emission_factor=[{"value": 0.5, "weekdays": "weekdays"}, {"value": 0.25}])
    assert bill.emissions_kg == approx(3400 * 0.25 * (DAYS[year] + WEEKDAYS[year]), 1e-12)


def test_a_span_past_midnight_stays_on_its_own_weekday(files):
    periods = [{"price": 1, "hours": "23-2", "weekdays": "fri"}, {"price": 0}]
    grid = {"import_price": periods, "holidays": "2023-12-25"}
    year = build_year(parse_case({"demand": {"file": files(2024, "plain")}, "grid": grid}))
    friday, saturday = year.series["grid.import_price"][4:6]
    assert np.flatnonzero(friday).tolist() == [0, 1, 23] and not saturday.any()
    assert any("2023-12-25" in note and "no effect" in note for note in year.notes)


def test_typed_days_with_weekdays_and_months():
    days = [
        {"weight": 88, "electricity": [10, 30], "weekday": "mon-fri", "months": "jun-sep"},
        {"weight": 34, "electricity": 40, "weekday": "weekend", "months": "jun-sep"},
        {"weight": 243, "electricity": 20, "months": "oct-may"},
    ]
    summer = {"weekdays": "mon-fri", "months": "jun-sep"}
    grid = {
        "import_price": [{"price": 2, **summer}, {"price": 1}],
        "demand_charge": [{"price": 5}, {"price": 3, "hours": "6-9", **summer}],
    }
    case = parse_case({"days": days, "grid": grid})
    energy = 88 * 480 * 2 + 34 * 960 + 243 * 480
    peaks = 5 * (4 * 40 + 8 * 20) + 3 * 4 * 10
    assert baseline(case, build_horizon(case)).accounts.cost == approx(energy + peaks, 1e-12)


WEEKEND = [{"price": 1, "weekdays": "weekend"}, {"price": 2}]
SUMMER_GAP = [
    {"price": 1, "weekdays": "mon-fri"},
    {"price": 1, "months": "oct-may"},
    {"price": 1, "hours": "7-24"},
]


@pytest.mark.parametrize(
    ("grid", "day", "message"),
    [
        ({"import_price": SUMMER_GAP}, {}, "no period covers 0:00-7:00 on sat-sun in jun-sep"),
        ({"emission_factor": [{"value": 1, "months": "2-12"}]}, {}, "covers 0:00-24:00 in jan"),
        ({"emission_factor": [1, -1]}, {}, r"emission_factor\[2\]: must be greater"),
        ({"import_price": [{"price": 1, "weekdays": "mo"}]}, {}, "'mo' is not a weekday"),
        (
            {"import_price": [{"price": 1, "months": [1, 13]}]},
            {},
            r"months\[2\]: 13 is not a month",
        ),
        ({"import_price": [{"price": 1, "months": True}]}, {}, "is not a month"),
        ({"import_price": [{"price": 1, "months": []}]}, {}, "months: must not be empty"),
        ({"demand_charge": [{"price": 1, "month": 1}]}, {}, 'did you mean "months"'),
        ({"holidays": ["2023-02-29"]}, {}, r"holidays\[1\]: '2023-02-29' is not a date"),
        ({"import_price": {"file": "a.csv", "colum": "x"}}, {}, 'price.colum: .* mean "column"'),
        ({"import_price": {"file": "a.csv"}}, {}, "import_price: a file needs dates"),
        ({"import_price": WEEKEND}, {}, r"days\[1\].weekday: is required"),
        ({"import_price": WEEKEND}, {"weekday": "fri-sat"}, "weekday: spans different tariffs"),
        ({"demand_charge": [{"price": 1, "months": 7}]}, {}, r"days\[1\].months: is required"),
    ],
)
def test_mistakes_are_named(grid, day, message):
    with pytest.raises(InputError, match=message):
        parse_case({"days": [{"weight": 365, "electricity": 1, **day}], "grid": grid})
