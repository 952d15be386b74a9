"""Each form of charge, worked by hand in a case where it changes the best plant."""

import numpy as np
import pytest
from dated_sites import site_file
from pytest import approx

from trigen.cases import build_horizon, load_case
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days import DecomposedSolver

from plants import cheapest, fuel_cell, small_case, unit

JANUARY = {"weight": 1, "months": "jan"}


def tiers(first, limit, rest):
    return [{"price": first, "up_to": limit}, {"price": rest}]


def best(grid, capital, load=100, days=None, **keys):
    """The size of a fuel cell whose kWh costs 2, and the cost. By default, for a day in January."""
    units = {"cell": fuel_cell(capital_cost=capital, **keys)}
    plant = cheapest(small_case(units, grid=grid, days=days or [JANUARY | {"electricity": load}]))
    return plant.sizes["cell"], plant.cost


def test_the_first_50_kw_are_free():
    grid = {"demand_charge": [{"tiers": tiers(0, 50, 12)}]}
    case = small_case(days=[{"weight": 365, "electricity": 114.155}], grid=grid)
    assert cheapest(case).cost == approx(9238.32)  # 12 × 12 × 64.155
    case = small_case(days=[{"weight": 365, "electricity": 1e6 / 8760}], grid=grid)
    assert round(cheapest(case).cost, 2) == 9238.36  # 114.155 is this load, rounded


def test_a_rising_energy_tier_is_all_that_the_cell_replaces():
    # A kW of cell costs 12 + 48 a day, against 24 in the first tier and 96 in the second.
    assert best({"import_price": 1}, 12) == approx((0, 2400))
    grid = {"energy_charge": [{"tiers": tiers(1, 1440, 4)}]}
    assert best(grid, 12) == approx((40, 1440 + 40 * 60))


def test_a_falling_energy_tier_makes_it_all_or_nothing():
    # The cell's kWh costs 2.5. The grid's 2,400 cost 4 up to the limit, and then 1.
    assert best({"energy_charge": [{"tiers": tiers(4, 1000, 1)}]}, 12) == approx((0, 5400))
    assert best({"energy_charge": [{"tiers": tiers(4, 1400, 1)}]}, 12) == approx((100, 6000))


def test_a_limit_by_the_day_grows_with_the_month():
    grid = {"energy_charge": [{"tiers": tiers(1, 1440, 4), "up_to_per": "day"}]}
    days = [{"weight": 10, "months": "jan", "electricity": 100}]
    assert best(grid, 120, days=days) == approx((40, 10 * (1440 + 40 * 60)))


def test_rising_and_falling_tiers_of_demand():
    # Energy costs 2 either way, so a kW of cell, at 10, only competes with the demand charge.
    def charged(*own):
        return best({"import_price": 2, "demand_charge": [{"tiers": tiers(*own)}]}, 10)

    assert charged(5, 70, 20) == approx((30, 4800 + 70 * 5 + 30 * 10))
    assert charged(20, 30, 5) == approx((0, 4800 + 30 * 20 + 70 * 5))
    assert charged(20, 40, 5) == approx((100, 4800 + 100 * 10))


def test_blocks_per_kw_make_a_peak_dear():
    # 1,320 kWh, with a peak of 100 kW for an hour or so: 2.4 h at 100 kW and 21.6 h at 50 kW.
    load, flat = [100] + [50] * 9, {"import_price": 1}
    assert best(flat, 5, load, max_size=50) == approx((0, 1320))
    # The first 10 kWh for each kW cost 2. A kW less saves 10, for 5 + 2.4 × (2 - 1).
    grid = {"energy_charge": [{"tiers": tiers(2, 10, 1), "up_to_per": "kw"}]}
    assert best(grid, 5, load, max_size=50) == approx((50, 50 * 5 + 120 * 2 + 500 * 2 + 700))


@pytest.mark.parametrize(
    ("ratchet", "size", "charges"),
    [
        (None, 0, 1000 + 200 + 200),
        # January's kW now costs 10 + 2 × 8, until 80% of it is down to the others' 20 kW...
        ({"share": 0.8}, 75, 250 + 200 + 200),
        # ... or 10 + 8 if only February looks back to it, and 10 if only March is remembered.
        ({"share": 0.8, "lookback_months": 1}, 0, 1000 + 800 + 200),
        ({"share": 0.8, "months": "mar"}, 0, 1000 + 200 + 200),
        ({"share": 0.8, "min_kw": 40}, 50, 500 + 400 + 400),
    ],
)
def test_a_ratchet_makes_one_month_s_peak_worth_shaving(ratchet, size, charges):
    days = [
        {"weight": 1, "months": month, "electricity": [kw] + [0] * 23}
        for month, kw in (("jan", 100), ("feb", 20), ("mar", 20))
    ]
    # The cell is out of use in the other months if its kWh loses more than a kW saves there.
    grid = {"import_price": [{"price": 2, "months": "jan"}, {"price": -9}]}
    grid["demand_charge"] = [{"price": 10, "ratchet": ratchet}]
    assert best(grid, 20, days=days) == approx((size, 200 - 360 + charges + 20 * size))


def test_minimum_bills_stop_the_cell_where_the_bill_can_fall_no_further():
    # A kW of cell saves 96 for 60.
    grid = {"import_price": 4, "standing_charge_per_month": 80}
    assert best(grid, 12) == approx((100, 6080))
    assert best(grid | {"minimum_bill_per_month": 2000}, 12) == approx((80, 2000 + 80 * 60))
    days = [{"weight": 1, "months": m, "electricity": kw} for m, kw in (("jan", 100), ("feb", 10))]
    # Of 2,640 kWh the minimum covers 1,200. The other 1,440 take 50 kW in January and 10 after.
    yearly = best({"import_price": 4, "minimum_bill_per_year": 4800}, 12, days=days)
    assert yearly == approx((50, 4800 + 50 * 12 + 1440 * 2))


def test_a_standby_charge_is_on_the_installed_kw_of_generators():
    grid = {"import_price": 4}
    assert best(grid | {"standby_charge": 30}, 12) == approx((100, 100 * 90))
    assert best(grid | {"standby_charge": 40}, 12) == approx((0, 9600))
    twins = {name: fuel_cell(capital_cost=12) for name in "ab"}
    grid |= {"standby_charge": 40, "standby_units": ["a"]}
    case = small_case(twins, grid=grid, days=[JANUARY | {"electricity": 100}])
    plant = DecomposedSolver(case, build_horizon(case), Settings()).solve(Goal()).solution
    assert plant.sizes == approx({"a": 0, "b": 100}, abs=0.2)


def test_a_longer_interval_evens_out_a_short_peak():
    # A quarter of an hour at 100 kW is a mean of 25 kW over its hour.
    load, grid = [100] + [0] * 95, {"import_price": 2, "demand_charge": 20}
    assert best(grid, 10, load) == approx((100, 50 + 1000))
    assert best(grid | {"demand_interval_minutes": 60}, 10, load) == approx((0, 50 + 500))


def test_net_metering_sizes_panels_to_the_year_s_kwh():
    # A kW of panels makes 12 kWh by day for 6. The load is 10 kW, and a kWh costs 1.
    def panels(**grid):
        pv = unit("source", yields=[0, 1], capital_cost=6)
        days = [JANUARY | {"electricity": 10}]
        plant = cheapest(small_case({"pv": pv}, days=days, grid={"import_price": 1} | grid))
        return plant.sizes["pv"], plant.cost

    assert panels(export_price=0.25) == approx((10, 60 + 120))
    assert panels(export_price=0.25, net_metering=True) == approx((20, 120))


def test_the_kwh_beyond_the_cap_are_those_that_lose_least():
    # 80 kWh bought at 1, and 80 sold at each of 2 and 3. Those at 2 get only 0.5.
    pv = unit("source", yields=[0, 1, 1], size=20)
    grid = {"import_price": [1, 2, 3], "export_price": 0.5, "net_metering": True}
    case = small_case({"pv": pv}, days=[JANUARY | {"electricity": 10}], grid=grid)
    assert cheapest(case).cost == approx(80 - 240 - 40)


CELL = """
[units.cell]
kind = "fuel_cell"
fuel = "gas"
electric_efficiency = 0.5
max_size = 1000
capital_cost = 10
"""


def best_on_file(folder, grid):
    rows = [[10, 10, 40, 10], [10, 10, 60, 10]]
    case = load_case(site_file(folder, f"[grid]\n{grid}\n{CELL}", electricity=rows))
    plant = (
        PointSolver(case, horizon := build_horizon(case), Settings(gap=1e-6)).solve(Goal()).solution
    )
    assert not audit(case, horizon, plant)
    return plant.sizes["cell"], plant.cost


def test_a_coincident_peak_is_on_the_mean_of_its_hours(tmp_path):
    # 960 kWh at 2 either way. Up to 40 kW a kW saves 16, and beyond only 8.
    peak = 'coincident_peak = [{ price = 16, times = ["2023-01-02 13:00", "01-03 14:00"] }]'
    assert best_on_file(tmp_path, "import_price = 2") == approx((0, 1920))
    assert best_on_file(tmp_path, f"import_price = 2\n{peak}") == approx((40, 1920 + 400 + 160))


def test_a_levy_and_a_factor_on_a_spot_price(tmp_path):
    hours = np.datetime64("2023-01-02T00:00") + np.arange(48) * np.timedelta64(1, "h")
    (tmp_path / "spot.csv").write_text("time,EUR/kWh\n" + "".join(f"{h},1\n" for h in hours))
    assert best_on_file(tmp_path, 'import_price.file = "spot.csv"') == approx((0, 960))
    # At 2.5, the first 10 kW save 48 × 0.5 each, and the others at most 12 × 0.5.
    price = 'import_price = { file = "spot.csv", factor = 1.5, levy = 1 }'
    assert best_on_file(tmp_path, price) == approx((10, 100 + 480 * 2 + 480 * 2.5))
