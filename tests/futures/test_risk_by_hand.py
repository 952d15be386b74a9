"""One plant for two futures, under each measure of risk."""

from dataclasses import replace

import pytest
from pytest import approx
from staged_plants import START, staged

from trigen.cases import build_horizon
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, NoFeasiblePlant, solve_front

from future_plants import best_for_all, gamble
from plants import TIGHT, boiler, cheapest, engine, small_case, unit


def costs(plant):
    return [future.cost for future in plant.futures]


def rules_broken(case, plant):
    return {fault.rule for fault in audit(case, build_horizon(case), plant)}


def test_the_expected_cost_builds_only_what_pays_on_average():
    assert best_for_all(gamble()).sizes["engine"] == 0  # 0.2 × -36 + 0.8 × 12 is above 0
    likelier = {
        "cheap": {"fuels": {"gas": {"price": 0.5}}},
        "dear": {"fuels": {"gas": {"price": 2}}},
    }
    plant = best_for_all(gamble(futures=likelier))
    assert (plant.sizes["engine"], plant.cost, plant.risk) == approx((10, 600, 600))
    assert costs(plant) == approx([360, 840])


def test_the_greatest_regret_is_least_where_the_two_regrets_meet():
    """The best costs are 360 and 720, so the regrets are 360 - 36 s and 12 s."""
    plant = best_for_all(gamble(risk={"minimise": "regret"}))
    assert (plant.sizes["engine"], plant.risk) == approx((7.5, 90))
    assert (*costs(plant), plant.cost) == approx((450, 810, 0.2 * 450 + 0.8 * 810))


def spike(**risk):
    """With a chance of 1 in 10 the grid costs 6, and otherwise 1. A kW of engine costs 20 and
    gives a kWh for 2. So s kW cost 1440 - 76 s or 240 + 20 s, which do not meet below 10 kW."""
    futures = {"spike": {"probability": 0.1, "grid": {"import_price": 6}}, "calm": {}}
    units = {"engine": engine(capital_cost=20)}
    return small_case(units, electricity=10, grid={"import_price": 1}, futures=futures, risk=risk)


@pytest.mark.parametrize(
    ("risk", "size", "value"),
    [
        ({}, 0, 360),
        ({"minimise": "worst"}, 10, 680),
        # The expected cost rises by 10.4 a kW, and the worst tenth falls by 76.
        ({"minimise": "cvar", "tail": 0.1, "tail_weight": 0.1}, 0, 0.9 * 360 + 0.1 * 1440),
        ({"minimise": "cvar", "tail": 0.1, "tail_weight": 0.5}, 10, 0.5 * 464 + 0.5 * 680),
        # The worst quarter is 0.4 of the spike and 0.6 of the calm, and falls by 18.4 a kW.
        ({"minimise": "cvar", "tail": 0.25, "tail_weight": 0.3}, 0, 0.7 * 360 + 0.3 * 720),
        ({"minimise": "cvar", "tail": 0.25, "tail_weight": 1}, 10, 0.4 * 680 + 0.6 * 440),
        ({"minimise": "cvar", "tail": 1, "tail_weight": 1}, 0, 360),
    ],
)
def test_each_measure_insures_when_its_premium_pays(risk, size, value):
    plant = best_for_all(spike(**risk))
    assert (plant.sizes["engine"], plant.risk) == approx((size, value))
    assert costs(plant) == approx([1440 - 76 * size, 240 + 20 * size])  # each is run at its best


@pytest.mark.parametrize("minimise", ["expected", "worst", "cvar", "regret"])
def test_one_future_gives_the_plain_answer(minimise):
    units = {"engine": engine(capital_cost=12, min_load=0.5)}
    keys = {"electricity": [4, 10], "grid": {"import_price": 3}}
    plain = cheapest(small_case(units, **keys))
    plant = best_for_all(
        small_case(units, futures={"only": {}}, risk={"minimise": minimise}, **keys)
    )
    assert (plant.cost, plant.sizes) == (approx(plain.cost), approx(plain.sizes))
    assert plant.risk == approx(0 if minimise == "regret" else plain.cost, abs=1e-3)


def test_the_plant_meets_the_demand_of_the_least_likely_future():
    futures = {"cold": {"probability": 0.01, "demand": {"heat": {"scale": 3}}}, "mild": {}}
    plant = best_for_all(small_case({"boiler": boiler(capital_cost=5)}, heat=10, futures=futures))
    assert (plant.sizes["boiler"], *costs(plant)) == approx((30, 150 + 720, 150 + 240))


def test_a_cap_is_on_the_expected_co2_and_is_met_where_that_is_cheapest():
    """Heat from gas costs 1 and emits 1. From the clean grid it costs 2, or else 5."""
    units = {"boiler": boiler(), "heater": unit("electric_boiler", efficiency=1)}
    grid = {"import_price": 2, "emission_factor": 0}
    futures = {"usual": {}, "dear": {"grid": {"import_price": 5}}}
    case = small_case(units, heat=10, grid=grid, futures=futures)
    plant = best_for_all(case, Goal(cap=120))
    assert (*costs(plant), plant.emissions_kg) == approx((480, 240, 120))
    worst = small_case(units, heat=10, grid=grid, futures=futures, risk={"minimise": "worst"})
    assert costs(best_for_all(worst, Goal(cap=120))) == approx([432, 432])  # 192 and 48 kWh


@pytest.mark.parametrize("minimise", ["expected", "worst", "cvar"])
def test_a_fine_in_one_future_is_paid_only_there(minimise):
    """Above 100 kg, a kWh of gas costs 4, so the other 140 kWh come from the grid at 2."""
    units = {"boiler": boiler(), "heater": unit("electric_boiler", efficiency=1)}
    futures = {"law": {"emission_limit": {"tonnes": 0.1, "fine_per_tonne": 3000}}, "none": {}}
    keys = {"grid": {"import_price": 2, "emission_factor": 0}, "risk": {"minimise": minimise}}
    assert costs(best_for_all(small_case(units, heat=10, futures=futures, **keys))) == approx(
        [100 + 280, 240]
    )


def test_a_price_of_building_may_differ_and_its_power_law_is_exact_in_the_worst_future():
    futures = {"quoted": {}, "overrun": {"units": {"engine": {"capital_cost": 60}}}}
    units = {"engine": engine(capital_cost=30, capital_exponent=0.5)}
    keys = {"electricity": 9, "grid": {"import_price": 3}, "risk": {"minimise": "worst"}}
    plant = best_for_all(small_case(units, futures=futures, **keys))
    assert costs(plant) == approx([432 + 90, 432 + 180])


def test_a_unit_that_is_dear_to_keep_in_only_one_future_may_still_be_retired():
    old = boiler(size=10, existing=True, may_retire=True)
    futures = {"sound": {}, "worn": {"units": {"old": {"maintenance_per_size": 8}}}}
    units = {"old": old, "new": boiler(capital_cost=3)}
    plant = best_for_all(small_case(units, heat=10, futures=futures))
    assert (plant.sizes, plant.cost) == (approx({"old": 0, "new": 10}), approx(270))
    plan = best_for_all(staged(units, {5: {}}, heat=10, futures=futures))
    assert (plan.sizes["old"], 10 * plan.cost) == approx((0, 2400 + 30))


def build_or_wait(**risk):
    """From year 5 of 10, the grid costs 5 in place of 1, or it stays. Then a kW of engine, for
    100 and with a life of 5 years, saves 72 a year."""
    futures = {"rise": {"stages": {str(START + 5): {"grid": {"import_price": 5}}}}, "flat": {}}
    units = {"engine": engine(capital_cost=100, lifetime_years=5)}
    return staged(units, {}, electricity=10, grid={"import_price": 1}, futures=futures, risk=risk)


def test_waiting_builds_only_in_the_future_that_needs_it():
    now, later = best_for_all(build_or_wait()), best_for_all(build_or_wait(known_from=START + 5))
    assert [10 * cost for cost in costs(now)] == approx([1200 + 2400 + 1000, 2400 + 1000])
    assert [10 * cost for cost in costs(later)] == approx([1200 + 2400 + 1000, 2400])
    assert "one_plant" in rules_broken(build_or_wait(), later)


def test_a_future_that_is_not_the_worst_still_builds_what_suits_it():
    plan = best_for_all(build_or_wait(known_from=START + 5, minimise="worst"))
    assert [10 * cost for cost in costs(plan)] == approx([4600, 2400])


def test_what_was_bought_for_all_may_be_retired_in_one():
    """Until year 5 the engine saves 72 a year for an upkeep of 10. Later, only on a dear grid."""
    futures = {"dear": {}, "falls": {"stages": {str(START + 5): {"grid": {"import_price": 1}}}}}
    units = {"engine": engine(capital_cost=20, maintenance_per_size=10, min_size=2)}
    keys = {"electricity": 10, "grid": {"import_price": 5}, "risk": {"known_from": START + 5}}
    plan = best_for_all(staged(units, {}, futures=futures, **keys))
    assert [10 * cost for cost in costs(plan)] == approx([200 + 5800, 200 + 2900 + 1200])


def test_the_audit_refuses_a_plant_for_each_future_and_a_wrong_risk():
    case = spike(minimise="cvar")
    plant, other = best_for_all(case), best_for_all(spike())
    mixed = replace(plant, futures=(plant.futures[0], other.futures[1]))
    assert {"one_plant", "cost"} <= rules_broken(case, mixed)
    assert rules_broken(case, replace(plant, risk=plant.cost)) == {"risk"}
    assert rules_broken(case, replace(plant, futures=plant.futures[:1])) == {"futures"}


@pytest.mark.parametrize(
    ("futures", "words"),
    [
        ({"usual": {}, "cold": {"demand": {"heat": {"scale": 200}}}}, "future cold: no plant"),
        (
            {
                "cold": {"demand": {"heat": {"scale": 5}}},
                "poor": {"finance": {"capital_budget": 20}},
            },
            "future poor: it can be met by itself",
        ),
    ],
)
def test_an_infeasible_case_names_the_future(futures, words):
    case = small_case({"boiler": boiler(capital_cost=1)}, heat=10, futures=futures)
    with pytest.raises(NoFeasiblePlant, match=words):
        solve_front(case, build_horizon(case), TIGHT, 1)
