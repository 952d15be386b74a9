"""Meters and bills that cover some months, and meters that are read once a day."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError, build_year, parse_case
from trigen.cases.messages import warnings_in
from trigen.cases.weather.climate import climate_year

from meter_files import rows

YEAR = [date(2023, 1, 1) + timedelta(n) for n in range(365)]
WARMTH = climate_year("copenhagen").temperature.mean(axis=1)
AT_WORK = np.array([day.weekday() < 5 for day in YEAR])
# Hot water, and 4 kW for each kelvin below 15 °C; half as much at weekends, and most by day.
HEAT = np.outer((10 + 4 * np.maximum(15 - WARMTH, 0)) * (1 + AT_WORK), [0.5] * 8 + [1.25] * 16)


@pytest.fixture
def year_of(tmp_path):
    def year(lines, key="file", carrier="heat", has_weather=True, **demand):
        (path := tmp_path / "a.csv").write_text("\n".join(lines))
        weather = {"weather": {"climate": "copenhagen"}} if has_weather else {}
        demand = {carrier: {key: str(path)}, "part_year": "complete"} | demand
        return build_year(parse_case({"demand": demand} | weather))

    return year


def hours(load, days, carrier="heat"):
    lines = rows(load.ravel().tolist())
    return [f"time,{carrier}", *(line for day in days for line in lines[24 * day : 24 * day + 24])]


@pytest.mark.parametrize("days", [range(59, 243), [*range(100), *range(220, 365)]])
def test_the_measured_days_stay_and_the_others_follow_the_weather(year_of, days):
    year = year_of(hours(HEAT, days))
    load = year.demand("heat")
    assert load[[year.labels.index(str(YEAR[day])) for day in days]] == approx(HEAT[list(days)])
    assert load.sum() == approx(HEAT.sum(), rel=0.05)
    at_work = np.array([date.fromisoformat(day).weekday() < 5 for day in year.labels])
    assert load[at_work].mean() == approx(2 * load[~at_work].mean(), rel=0.1)
    assert load[:, 12] == approx(2.5 * load[:, 0])
    assert any("estimated from the weather" in said for said in warnings_in(year.notes))


def test_a_load_that_ignores_the_weather_stays_level(year_of):
    year = year_of(hours(np.full((365, 24), 50), range(120), "electricity"), carrier="electricity")
    assert year.demand("electricity").mean() == approx(50, rel=0.02)


def test_the_released_values_do_what_they_did(year_of):
    lines = hours(HEAT, range(151, 193))
    repeated = year_of(lines, part_year="repeat")
    assert repeated.demand("heat").max() == HEAT[151:193].max()
    assert any("one season stands for the others" in s for s in warnings_in(repeated.notes))
    assert year_of(lines, part_year="keep").days == 42
    with pytest.raises(InputError, match='part_year = "complete" or "repeat" or "keep"'):
        year_of(lines, part_year="refuse")


def test_it_needs_four_weeks_and_weather(year_of):
    with pytest.raises(InputError, match='part_year = "repeat" or "keep"'):
        year_of(hours(HEAT, range(27)))
    with pytest.raises(InputError, match=r"give \[weather\]"):
        year_of(hours(HEAT, range(60)), has_weather=False)


def test_half_a_year_of_bills(year_of):
    months = np.array([day.month for day in YEAR])
    lines = ["Month,kWh", *(f"2023-{m:02},{HEAT[months == m].sum():.0f}" for m in range(1, 7))]
    year = year_of(lines, "bills", building="office")
    assert year.demand("heat")[:181].sum() == approx(HEAT[:181].sum(), rel=1e-4)
    assert year.demand("heat").sum() == approx(HEAT.sum(), rel=0.05)


KWH = HEAT.sum(axis=1).round()
DAILY = {
    "a row a day": [
        "Date;Énergie (kWh)",
        *(f"{d:%d/%m/%Y};{e}" for d, e in zip(YEAR, KWH, strict=True)),
    ],
    "with offsets": [
        "Datum,Verbruik (kWh)",
        *(f"{d}T00:00+0{1 + (85 <= n < 302)}:00,{KWH[n]}" for n, d in enumerate(YEAR)),
    ],
    "a running total": [
        "Datum,Zählerstand (kWh)",
        *rows(np.cumsum([9, *KWH]), step=1440, form="%F"),
    ],
    "every six hours": ["Start,Heat (kWh)", *rows(np.repeat(KWH / 4, 4), step=360)],
}


@pytest.mark.parametrize("form", DAILY)
def test_daily_readings_keep_each_days_energy(year_of, form):
    level = year_of(DAILY[form])
    assert level.demand("heat") == approx(np.repeat(KWH[:, None] / 24, 24, axis=1))
    assert any("demand.fill_unmetered = true" in said for said in warnings_in(level.notes))
    shaped = year_of(DAILY[form], building="office", fill_unmetered=True).demand("heat")
    assert shaped.sum(axis=1) == approx(KWH) and shaped.max() > 1.1 * KWH.max() / 24
