"""Fixing a plant's sizes, or varying a figure, keeps the days that it was sized on."""

import numpy as np
import pytest
from pytest import approx

from trigen import NoFeasiblePlant, load_case, run_case
from trigen.cases import build_horizon, build_year
from trigen.cases.days.assembly import varied_horizon

from plants import boiler, unit
from year_cases import HOURS, year_case

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
# 1 kW of heat, but 13 kW on one morning and on one evening, weeks apart.
SPELLS = [(HOURS.dayofyear == day) & (HOURS.hour // 12 == half) for day, half in ((9, 0), (40, 1))]
HEAT = 1 + 12 * np.any(SPELLS, axis=0)


def days_of(horizon):
    return horizon.labels, horizon.stand_ins, horizon.calendar, horizon.weights.tolist()


@pytest.mark.parametrize(
    "offer",
    [
        'units.tank = { catalogue = "heat-store-1000" }',
        'units.tank = { kind = "heat_storage", max_size = 1e5, capital_cost = 9 }',
        'units.tank = { kind = "heat_storage", max_size = 900, capital_cost = 9 }',
    ],
)
def test_fixed_sizes_keep_the_days(tmp_path, offer):
    path = tmp_path / "site.toml"
    path.write_text(f'base = "beijing-hotel"\ntime.typical_days = 3\n{offer}')
    sizes = {"tank": 800, "sofc": 0, "pv": 10, "collector": 400, "heat_tank": 0}
    free, fixed = (
        load_case(path),
        load_case(path, [f"units.{n}.size={s}" for n, s in sizes.items()]),
    )
    year = build_year(free)
    expected = days_of(build_horizon(free, year))
    assert days_of(build_horizon(fixed, year)) == expected
    assert days_of(build_horizon(free.with_sizes(dict.fromkeys(free.units, 10)), year)) == expected


def tank_case(folder, kwh):
    units = {"boiler": boiler(size=8), "tank": unit("heat_storage", size=kwh)}
    time = {"typical_days": 2, "step_minutes": 720}
    return year_case(folder, units, {"heat": HEAT + 2 * (HEAT == 1)}, time=time)


def test_a_plant_that_meets_the_year_is_not_called_infeasible(tmp_path):
    """The design day joins the two spells, and needs 13 kW. In each, the tank gives 5 kW × 12 h."""
    result = run_case(tank_case(tmp_path, 61), tmp_path / "out", objective="cost", jobs=1)
    assert result.solutions[0].cost == approx(3 * 8760 + 10 * 24, rel=1e-3)
    assert any("ask more of a store" in note for note in result.horizon.notes)


def test_one_that_does_not_is_short_on_a_real_day(tmp_path):
    with pytest.raises(NoFeasiblePlant, match=r"heat is short by .* \(2018-0"):
        run_case(tank_case(tmp_path, 50), tmp_path / "out", objective="cost", jobs=1)


def test_a_variant_has_the_same_days_with_its_own_figures():
    case = load_case("beijing-hotel", ["time.typical_days=5"])
    horizon = build_horizon(case, year := build_year(case))
    mwh = case.demand.annual_mwh["cooling"] / 2
    keys = ["time.typical_days=5", f"demand.annual_mwh.cooling={mwh}"]
    variant = load_case("beijing-hotel", keys)
    varied = varied_horizon(variant, build_year(variant), horizon, year)
    assert days_of(varied) == days_of(horizon) != days_of(build_horizon(variant))
    counted = horizon.weights > 0
    assert np.array_equal(varied.demand("heat")[counted], horizon.demand("heat")[counted])
    assert varied.annual(varied.demand("cooling")) == approx(1000 * mwh)
