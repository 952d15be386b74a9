"""Typed days, tariffs, solar yields and the reduction to seasons."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen.cases import Horizon, build_horizon, build_year, load_case, parse_case
from trigen.cases.days.reduction import reduce_year
from trigen.cases.schema import CARRIERS, Case, Grid
from trigen.cases.tariffs.profiles import DayKind
from trigen.cases.tariffs.rates import grid_series
from trigen.cases.weather.solar import Site, air_mass, cos_zenith


def typed(day, **tables):
    return build_horizon(parse_case({"days": [{"weight": 365, **day}], **tables}))


def test_lists_meet_at_their_least_common_multiple():
    horizon = typed({"electricity": [1, 2], "heat": 5}, grid={"import_price": [7, 8, 9]})
    assert horizon.demand("electricity").tolist() == [[1, 1, 1, 2, 2, 2]]
    assert horizon.series["grid.import_price"].tolist() == [[7, 7, 8, 8, 9, 9]]
    assert horizon.annual(horizon.demand("heat")) == 5 * 8760
    assert not horizon.demand("cooling").any() and not horizon.series["grid.export_allowed"].any()
    assert horizon.months.all() and horizon.notes == ()


def test_typed_days_are_refined_to_the_tariff():
    periods = [{"price": 1, "hours": "18-6"}, {"price": 2}]
    grid = {"import_price": periods, "export_price": 0.5, "no_export_hours": "0-3"}
    series = typed(
        {"electricity": 1}, grid=grid, baseline={"grid": {"import_price": [3, 4]}}
    ).series
    assert series["grid.import_price"].tolist() == [[1, 1, 2, 2, 2, 2, 1, 1]]
    assert series["grid.export_allowed"].tolist() == [[0, 1, 1, 1, 1, 1, 1, 1]]
    assert series["baseline.grid.import_price"].tolist() == [[3, 3, 3, 3, 4, 4, 4, 4]]


def test_a_boundary_inside_an_hour_is_weighted_by_time():
    grid = Grid(
        import_price=[{"price": 4, "hours": "8:45-10"}, {"price": 0}],
        export_price=[1, 2, 3, 4, 5],
        no_export_hours="8:59-9",
    )
    series = grid_series(grid, [DayKind(0, 0)] * 2, 24)
    assert series["import_price"][1, 7:11].tolist() == [0, 1, 4, 0]
    assert series["export_price"][1, 4] == approx(0.8 * 1 + 0.2 * 2)  # the step is at 4:48
    assert np.flatnonzero(series["export_allowed"][1] == 0).tolist() == [8]


def test_warnings():
    unit = {"kind": "heat_pump", "cop": 3, "size": 1, "min_up_hours": 2}
    idle, weights, zero = typed({"weight": 300}, units={"hp": unit}).notes
    assert "units.hp" in idle and "min_load is 0" in idle
    assert "total 300 days" in weights and "demand is zero" in zero
    assert typed({"weight": 366, "heat": 1}, units={"hp": unit | {"min_load": 0.2}}).notes == ()


def test_solar_yields_by_hand():
    durisch = {"durisch": [0.2820, 0.3967, -0.4473, -0.093, 0.1601]}
    units = {
        "plain": {"kind": "pv", "performance_ratio": 0.8},
        "pv": {"kind": "pv", "efficiency": durisch},
        "tubes": {"kind": "solar_thermal"},
    }
    day = {"heat": 1, "irradiance": [0, 50, 500, 1000], "temperature": [25, 25, 10, 25]}
    series = typed(day, units=units, roof={"area_m2": 1}).series
    assert series["yield.plain"][0] == approx([0, 0.04, 0.4, 0.8])
    # 0.5 × (0.5^0.3967 − 0.22365) / 0.5527 × (1 − 0.0372 + 0.1601) / 1.0671
    assert series["yield.pv"][0, [0, 2, 3]] == approx([0, 0.5102, 1], abs=1e-4)
    # 365 − 63 − 10 W and 730 − 44.1 − 4.9 W; at 50 W/m² the losses win.
    assert series["yield.tubes"][0] == approx([0, 0, 0.292, 0.681])


@pytest.mark.parametrize("site", [Site(39.8, 116.47, 8), Site(-33.4, -70.7, -4)])
def test_solar_geometry_agrees_with_pvlib(site):
    from pvlib import atmosphere, solarposition

    times = pd.date_range("2017-01-01 00:30", periods=8760, freq="h", tz="UTC")
    times -= pd.Timedelta(hours=site.utc_offset)
    zenith = solarposition.get_solarposition(times, *site[:2])["zenith"].to_numpy()
    cosine = cos_zenith(site).ravel()
    assert np.abs(np.degrees(np.arccos(cosine)) - zenith).max() < 0.5
    high = zenith < 75
    expected = atmosphere.get_relative_airmass(zenith[high])
    np.testing.assert_allclose(air_mass(cosine)[high], expected, rtol=0.03)


def year_of(days, start="2023-01-01", **loads):
    dates = pd.date_range(start, periods=days)
    series = {f"demand.{c}": loads.get(c, np.zeros((days, 24))) for c in CARRIERS}
    labels = tuple(dates.strftime("%Y-%m-%d"))
    return Horizon(series, np.ones(days), labels, np.eye(12, dtype=bool)[dates.month - 1])


@pytest.mark.parametrize("days", [1, 2, 3, 10, 45, 100, 365, 366, 500])
def test_seasons_keep_energy_peaks_and_days(days):
    random = np.random.default_rng(days)
    year = year_of(days, "2024-05-20", **{c: random.gamma(2, 50, (days, 24)) for c in CARRIERS})
    reduced = reduce_year(Case(), year)
    assert reduced.weights.sum() == days and reduced.weights.min() >= 1 and reduced.days <= 6
    assert (reduced.months.any(axis=0) == year.months.any(axis=0)).all()
    for carrier in CARRIERS:
        assert reduced.annual(reduced.demand(carrier)) == approx(year.demand(carrier).sum(), 1e-12)
        assert reduced.demand(carrier).max() == year.demand(carrier).max()


def test_a_southern_winter_is_in_july_and_a_shared_peak_day_comes_once():
    heat = np.tile(200 - np.abs(np.arange(365.0) - 181)[:, None], 24)
    reduced = reduce_year(Case(), year_of(365, heat=heat, electricity=np.ones((365, 24))))
    assert reduced.labels[3:] == ("electricity and heat peak (2023-07-01)",)
    assert reduced.labels[0] == "winter"
    assert (np.flatnonzero(reduced.months[0]) + 1).tolist() == [5, 6, 7, 8]
    assert reduced.weights[0] == 31 + 30 + 31 + 31 - 1


def test_yields_are_averaged_from_the_hourly_year():
    case = load_case("xiamen-hotel")
    year, reduced = build_year(case), build_horizon(case)
    for name in ("yield.pv", "yield.collector"):
        assert reduced.annual(reduced.series[name]) == approx(year.series[name].sum(), 1e-12)
    assert (reduced.series["grid.import_price"] == year.series["grid.import_price"][0]).all()
    assert build_horizon(load_case("xiamen-hotel", ["time.typical_days=all"]), year) is year
