import numpy as np
import pandas as pd
import pytest

from trigen.postprocess.audit import audit

from hand_plant import Plant, full_plant, lone_boiler


def rules(plant, cap=None):
    return {violation.rule for violation in audit(*plant.inputs(), cap)}


def test_a_plant_worked_out_by_hand_passes():
    assert audit(*full_plant().inputs(), emission_cap=354_780) == []


@pytest.mark.parametrize(
    ("path", "value", "rule", "amount"),
    [
        ("units/fc.1/min_load", 0.5001, "min_load", 0.01),
        ("units/fc.1/max_starts_per_day", 0, "starts", 1),
        ("units/fc.1/min_up_hours", 18.5, "min_up", None),
        ("units/fc.1/min_down_hours", 7, "min_down", None),
        ("units/fc.1/ramp_per_hour", 0.08, "ramp", 2),
        ("units/fc.1/vent_heat", False, "venting", 20),
        ("units/fc.1/heat_efficiency", 0.41, "heat_recovery", 2),
        ("units/fc.1/module_size", 30, "module_size", 10),
        ("units/fc.1/max_size", 75, "max_size", 25),
        ("units/chiller/min_size", 45, "min_size", 5),
        ("units/chiller/cop", 5, "curve", 2),
        ("units/absorber/cop", 0.4, "curve", 5),
        ("units/boiler/efficiency", {"load": [0.2, 1], "value": [0.5, 0.8]}, "curve", 6),
        ("units/boiler/size", 41, "fixed_size", 1),
        ("units/battery/at_least_size_of", "fc.1", "at_least_size_of", 50),
        ("units/battery/power_ratio", 0.1, "store_power", 5),
        ("units/battery/charge_efficiency", 0.9, "store_dynamics", 6),
        ("units/battery/discharge_efficiency", 1, "store_dynamics", 24),
        ("units/battery/loss_per_hour", 0.5, "store_dynamics", 48 - 48 / 64),
        ("units/pv/performance_ratio", 0.9, "solar_yield", 2),
        ("units/collector/optical_efficiency", 0.4, "solar_yield", 2),
        ("roof/area_m2", 269, "roof", 1),
        ("grid/max_import_kw", 99, "max_import", 1),
        ("grid/max_export_kw", 0, "max_export", 20),
        ("grid/no_export_hours", ["12-18"], "no_export", 20),
        ("grid/demand_charge", 3, "cost", 1200),
        ("grid/credit_exports", True, "emissions", 21_900),
    ],
)
def test_a_tighter_case_breaks_its_own_rule(path, value, rule, amount):
    plant = full_plant()
    *tables, key = path.split("/")
    table = plant.data
    for name in tables:
        table = table[name]
    table[key] = value
    violations = audit(*plant.inputs())
    # A higher min_load also moves the end of the curves.
    also = {"curve", "heat_recovery"} if rule == "min_load" else set()
    assert {violation.rule for violation in violations} - also == {rule}
    assert next(v.amount for v in violations if v.rule == rule) == pytest.approx(amount)


@pytest.mark.parametrize(
    ("column", "step", "value", "rule"),
    [
        ("day", 1, 1, "time"),
        ("hour", 1, 1, "time"),
        ("weight", 2, 364, "weight"),
        ("demand.heat", 3, 58, "demand"),
        ("grid.electricity", 1, 0.01, "balance"),
        ("collector.heat", 2, 9, "balance"),
        ("chiller.cooling", 1, 21, "balance"),
        ("chiller.cooling", 2, 41, "capacity"),
        ("spare.heat", 1, 1, "capacity"),
        ("boiler.heat", 1, -1, "sign"),
        ("pv.electricity", 3, -1, "sign"),
        ("fc.1.fuel", 1, 125.001, "curve"),
        ("fc.1.fuel", 0, 1, "curve"),
        ("pump.electricity", 0, 10, "curve"),
        ("fc.1.vented_heat", 1, -1, "venting"),
        ("fc.1.heat", 1, -1, "venting"),
        ("fc.1.on", 1, 0.9, "on_off"),
        ("fc.1.on", 1, 2, "on_off"),
        ("boiler.on", 0, 0, "on_off"),
        ("boiler.on", 1, 1, "on_off"),
        ("spare.on", 1, 1, "on_off"),
        ("fc.1.on", 0, 1, "min_load"),
        ("battery.stored_kwh", 2, 51, "store_level"),
        ("battery.stored_kwh", 1, -1, "store_level"),
        ("battery.electricity", 3, 11, "store_power"),
        ("fc.1.fuel", 2, np.nan, "not_a_number"),
        ("fc.1.fuel", 2, -np.inf, "not_a_number"),
        ("fc.1.fuel", 2, None, "not_a_number"),
        ("fc.1.on", 2, "yes", "not_a_number"),
        ("fc.1.fuel", 2, 1e308, "curve"),
    ],
)
def test_a_changed_cell_is_found_where_it_is(column, step, value, rule):
    plant = full_plant()
    plant.table = plant.table.astype(object)
    plant.table.loc[step, column] = value
    assert (rule, 0, 6 * step) in {(v.rule, v.day, v.hour) for v in audit(*plant.inputs())}


def test_no_column_can_change_unnoticed():
    plant = full_plant()
    inputs = plant.inputs()
    rng = np.random.default_rng(1)
    for column in range(plant.table.shape[1]):
        row, sign = rng.integers(len(plant.table)), rng.choice([-1, 1])
        original = plant.table.iat[row, column]
        plant.table.iat[row, column] = original + 0.002 * sign
        assert audit(*inputs), (row, plant.table.columns[column])
        plant.table.iat[row, column] = original


def test_solver_noise_passes():
    plant = full_plant()
    plant.table *= 1 + np.random.default_rng(2).uniform(-1e-8, 1e-8, plant.table.shape)
    assert rules(plant) == set()


def test_an_oversized_unit_does_not_widen_the_tolerance():
    plant = full_plant()
    plant.units["battery"]["max_size"] = plant.sizes["battery"] = 2e9
    plant.table["battery.stored_kwh"] += 1e9
    assert rules(plant) == set()
    plant.table.loc[1, "battery.stored_kwh"] += 0.01
    assert rules(plant) == {"store_dynamics"}


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda table: table.iloc[:3], "rows"),
        (lambda table: table.drop(columns="fc.1.vented_heat"), "missing_column"),
        (lambda table: table.assign(**{"ghost.heat": 0}), "extra_column"),
        (lambda table: pd.concat([table, table[["pump.on"]]], axis=1), "extra_column"),
    ],
)
def test_a_table_of_the_wrong_shape(change, rule):
    plant = full_plant()
    plant.table = change(plant.table)
    assert rules(plant) == {rule}


@pytest.mark.parametrize(
    ("name", "size", "rule"),
    [
        ("ghost", 1, "extra_size"),
        ("pv", np.nan, "not_a_number"),
        ("pv", "50", "not_a_number"),
        ("spare", -1, "sign"),
    ],
)
def test_a_bad_size(name, size, rule):
    plant = full_plant()
    plant.sizes[name] = size
    assert rule in rules(plant)


def test_a_missing_size():
    plant = full_plant()
    del plant.sizes["pv"]
    assert rules(plant) == {"missing_size"}


@pytest.mark.parametrize("factor", [1.00001, 0.99999, np.nan, np.inf])
@pytest.mark.parametrize("total", ["cost", "emissions"])
def test_a_wrong_total(total, factor):
    plant = full_plant()
    setattr(plant, total, getattr(plant, total) * factor)
    assert rules(plant) == {total}


@pytest.mark.parametrize("cap", [354_779, 0])
def test_the_emission_cap(cap):
    assert rules(full_plant(), cap) == {"emission_cap"}


def test_charging_while_discharging_is_exposed():
    plant = full_plant()
    # 5 kW in and 2 kW out leave the content as it was and burn 3 kW.
    plant.table.loc[1, ["battery.electricity", "grid.electricity"]] = -3, 3
    assert rules(plant) - {"cost", "emissions"} == {"store_dynamics"}


def test_a_leaking_store_over_long_steps():
    # Half is lost each hour, so 1/64 is left after a step: 384 kWh falls to 6, which gives 1 kW.
    case = {
        "grid": {},
        "days": [{"weight": 365, "electricity": [1, 0, 0, 0]}],
        "units": {"store": {"kind": "battery", "size": 400, "loss_per_hour": 0.5}},
    }
    columns = {
        "grid.electricity": [0, 0, 0, 64],
        "store.electricity": [1, 0, 0, -64],
        "store.stored_kwh": [0, 0, 0, 384],
    }
    assert rules(Plant(case, {"store": 400}, columns)) == set()


@pytest.mark.parametrize(
    ("days", "keys", "expected"),
    [
        ([[50, 0, 0, 50]], {"min_up_hours": 12, "max_starts_per_day": 1}, set()),
        ([[50, 0, 0, 50]], {"min_up_hours": 13}, {"min_up"}),
        ([[0, 50, 50, 0]], {"min_down_hours": 12}, set()),
        ([[0, 50, 50, 0]], {"min_down_hours": 13}, {"min_down"}),
        ([[50, 0, 50, 0]], {"max_starts_per_day": 1}, {"starts"}),
        ([[50, 50, 50, 0]], {"min_up_hours": 24}, {"min_up"}),
        ([[50] * 4, [0] * 4], {"max_starts_per_day": 0, "min_up_hours": 24}, set()),
        ([[50] * 4, [90] * 4], {"ramp_per_hour": 0.01}, set()),
        ([[50, 56, 62, 68]], {"ramp_per_hour": 0.01}, {"ramp"}),
        ([[0, 50, 56, 50]], {"ramp_per_hour": 0.01}, set()),
        ([[0, 51, 56, 50]], {"ramp_per_hour": 0.01}, {"ramp"}),
        ([[0, 50, 56, 51]], {"ramp_per_hour": 0.01}, {"ramp"}),
        ([[50] * 3 + [0] * 45], {"min_up_hours": 1.5}, set()),
        ([[50] * 2 + [0] * 46], {"min_up_hours": 1.5}, {"min_up"}),
    ],
)
def test_each_day_is_its_own_cycle_and_durations_are_hours(days, keys, expected):
    assert rules(lone_boiler(*days, min_load=0.5, **keys)) == expected


def test_switching_rules_without_a_minimum_load_keep_the_unit_on():
    plant = lone_boiler([50, 0, 50, 0], max_starts_per_day=2)
    assert rules(plant) == {"on_off"}
    plant.table["boiler.on"] = 1
    assert rules(plant) == set()


def test_many_breaches_give_the_worst_three_and_a_count():
    plant = lone_boiler([100] * 48, [101 + step for step in range(48)])
    violations = audit(*plant.inputs())
    assert [(v.amount, v.count) for v in violations] == [(48, 48), (47, 48), (46, 48)]
    assert str(violations[0]) == (
        "capacity (unit 'boiler', day 1, 23:30): output is 48 kW above the size [1 of 48]"
    )
