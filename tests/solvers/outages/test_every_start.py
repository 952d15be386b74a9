"""The check of every start, and the hours survived, for plants of fixed sizes."""

import numpy as np
import pytest

from trigen.cases import build_horizon
from trigen.cases.days.assembly import real_days
from trigen.cases.days.outage import Starts
from trigen.solvers.outages.check import check_starts
from trigen.solvers.outages.plant import FixedPlant
from trigen.solvers.outages.simulation import simulate
from trigen.solvers.outages.trials import try_starts

from plants import boiler, fuel_cell, small_case, unit


def fixed(units, outage, reserves=None, **keys):
    case = small_case(units, grid={"import_price": 1}, outage=outage, **keys)
    starts = Starts.of(case, build_horizon(case), real_days(case, None))
    sizes = {name: own.size for name, own in case.units.items()}
    return FixedPlant(case, starts, sizes, reserves or {})


def hours_lasted(plant, most=48):
    return simulate(plant, np.arange(plant.starts.count), most).steps.tolist()


@pytest.mark.parametrize(
    ("keys", "outage", "reserves", "hours"),
    [
        ({}, {}, {}, 10),
        ({"discharge_efficiency": 0.8}, {}, {}, 8),
        ({"min_level": 0.3, "max_level": 0.9}, {}, {}, 6),
        ({"min_level": 0.3, "max_level": 0.9}, {"use_min_level": True}, {}, 9),
        ({"power_ratio": 0.09}, {}, {}, 0),
        ({"loss_per_hour": 0.5}, {}, {}, 2),  # 100 → 50 − 10 → 20 − 10 → 5
        ({}, {"load_share": 0.5}, {}, 20),
        ({}, {"unannounced": True}, {"battery": 35}, 3),
    ],
)
def test_a_battery_of_100_kwh_carries_10_kw(keys, outage, reserves, hours):
    units = {"battery": unit("battery", size=100, **keys)}
    plant = fixed(units, {"hours": 1} | outage, reserves, electricity=[10] * 24)
    assert hours_lasted(plant) == [hours] * 24


def test_the_sun_refills_a_battery_for_the_next_night():
    units = {"pv": unit("pv", size=30), "battery": unit("battery", size=100)}
    keys = {"electricity": [10] * 24, "irradiance": [0, 1000, 1000, 0]}
    lasted = hours_lasted(fixed(units, {"hours": 1, "count_solar": True}, **keys))
    # The battery gives out at 04:00 if it has to carry the whole night from 18:00.
    assert [lasted[hour] for hour in (0, 12, 18, 19, 20)] == [28, 16, 10, 10, 32]


def test_only_foresight_gets_this_plant_through_and_the_model_has_it():
    """60 and 90 kW of heat, then 10 kW of electricity. The tank must keep 30 kWh for the peak,
    and the battery 10 kWh for the end, but the rules spend one store before the other.
    """
    units = {
        "pump": unit("heat_pump", size=60, cop=3),
        "battery": unit("battery", size=40),
        "tank": unit("heat_storage", size=60),
    }
    plant = fixed(units, {"hours": 3}, heat=[60, 90] + [0] * 22, electricity=[0, 0, 10] + [0] * 21)
    assert hours_lasted(plant)[0] == 2
    verdict = check_starts(plant)
    assert verdict.is_safe.all() and not verdict.failed


def test_the_worst_failing_start_comes_first():
    load = [0] * 8 + [12, 12] + [0] * 8 + [15, 15] + [0] * 4
    plant = fixed({"battery": unit("battery", size=20)}, {"hours": 2}, electricity=load)
    verdict = check_starts(plant)
    assert verdict.failed == [18, 8] == np.flatnonzero(~verdict.is_safe).tolist()[::-1]
    assert [trial.short_kwh for trial in try_starts(plant, [18, 8])] == pytest.approx([10, 4])


def test_a_minimum_load_with_nowhere_to_go_fails():
    load = [80] * 12 + [30] + [80] * 11
    plant = fixed({"cell": fuel_cell(size=100, min_load=0.5)}, {"hours": 2}, electricity=load)
    assert sorted(check_starts(plant).failed) == [11, 12]


def random_plant(seed):
    random = np.random.default_rng(seed)

    def some(share, **keys):
        return {key: value for key, value in keys.items() if random.random() < share}

    def size(most):
        return float(random.uniform(0.2, 1) * most)

    def store(kind):
        losses = {"charge_efficiency": 0.8, "discharge_efficiency": 0.9, "loss_per_hour": 0.01}
        return unit(kind, size=size(400), **some(0.5, **losses, min_level=0.2, power_ratio=0.1))

    rules = {"min_up_hours": 7, "min_down_hours": 6, "max_starts_per_day": 1}
    curve = {"load": [0, 0.6, 1], "value": [0.3, 0.5, 0.45]}
    cell = some(0.4, **rules, ramp_per_hour=0.08, vent_heat=False, electric_efficiency=curve)
    car = {"daily_kwh": 40, "hours": "18-6", "flexible": bool(seed % 2)}
    units = {
        "cell": fuel_cell(size=size(120), min_load=0.4, heat_efficiency=0.3, **cell),
        "pump": unit("heat_pump", size=size(90), cop=3, **some(0.3, min_load=0.3)),
        "chiller": unit("electric_chiller", size=size(60), cop=4),
    } | some(
        0.6,
        boiler=boiler(size=size(60)),
        absorber=unit("absorption_chiller", size=size(40), cop=0.7),
        pv=unit("pv", size=size(50)),
        battery=store("battery"),
        tank=store("heat_storage"),
        cold=store("cold_storage"),
        car=unit("electric_car", size=7, **car),
    )
    peaks = {"electricity": 60, "heat": 60, "cooling": 25, "irradiance": 900}
    series = {name: random.uniform(0, peak, 8).tolist() for name, peak in peaks.items()}
    return fixed(units, {"hours": 15, "count_solar": True}, **series)


def test_no_start_that_a_rule_calls_safe_is_refuted_by_the_model():
    by_rule, by_model = [], []
    for plant in map(random_plant, range(14)):
        by_rule += [steps >= plant.starts.length for steps in hours_lasted(plant, 5)]
        by_model += [trial.is_safe for trial in try_starts(plant, range(plant.starts.count))]
    assert all(np.array(by_model)[by_rule])
    assert sum(by_rule) > 20 and sum(by_model) < len(by_model) - 20
