from dataclasses import replace

import numpy as np
import pytest

from trigen.cases.schema import Finance
from trigen.postprocess.money.accounts import annual_accounts, recovery_factor

from hand_plant import HOURS, Plant, full_plant, lone_boiler


def accounts_of(plant):
    case, horizon, _ = plant.inputs()
    return annual_accounts(case, horizon, plant.sizes, plant.table)


def test_each_part_matches_hand_arithmetic():
    accounts = accounts_of(full_plant())
    assert accounts.costs == pytest.approx(
        {
            "capital": (100 * 1000 + 5000 + 40 * 50 + 50 * 500) / 10,
            "fuel": (450 + 60) * 0.05 * HOURS,
            "maintenance": (200 * 0.01 + 4 * 0.02) * HOURS,
            "starts": 3 * 365,
            "import": 120 * 0.1 * HOURS,
            "export": -20 * 0.05 * HOURS,
            "demand_charges": 12 * 100 * 2,
            "standing_charges": 0,
            "carbon": 0,
            "wear": 0,
        }
    )
    assert accounts.unit_costs["fc.1"] == pytest.approx(
        {"capital": 10_500, "fuel": 49_275, "maintenance": 4380, "starts": 1095, "wear": 0}
    )
    assert accounts.unit_costs["spare"]["capital"] == 0
    assert accounts.emissions == pytest.approx(
        {"fuel.gas": 223_380, "grid.import": 131_400, "grid.export": 0}
    )
    assert (accounts.cost, accounts.opex) == pytest.approx((101_185.2, 87_985.2))


@pytest.mark.parametrize(("rate", "factor"), [(0.06, 0.135868), (0, 0.1), (1e-18, 0.1)])
def test_recovery_factor_matches_interest_tables(rate, factor):
    assert recovery_factor(Finance(interest_rate=rate, years=10)) == pytest.approx(factor, abs=5e-7)


def test_starts_are_weighted_and_wrap_round_midnight():
    plant = lone_boiler([50, 0, 0, 50], [50] * 4, [50, 0, 50, 0], min_load=0.5, start_cost=1)
    for day, weight in zip(plant.data["days"], (300, 60, 5), strict=True):
        day["weight"] = weight
    assert accounts_of(plant).costs["starts"] == 300 + 2 * 5


def test_each_month_pays_for_the_highest_import_among_its_days():
    days = [{"weight": 364, "electricity": [10, 30]}, {"weight": 1, "electricity": [80, 0]}]
    plant = Plant(
        {"grid": {"demand_charge": 2}, "days": days}, {}, {"grid.electricity": [10, 30, 80, 0]}
    )
    case, horizon, _ = plant.inputs()
    months = np.array([np.arange(12) < 11, np.arange(12) == 6])
    accounts = annual_accounts(case, replace(horizon, months=months), {}, plant.table)
    assert accounts.cost == 2 * (10 * 30 + 80)
