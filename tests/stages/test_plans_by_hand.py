"""What a plan costs, worked out by hand. One day counts once: a kW all year is 24 kWh."""

import pytest
from pytest import approx
from staged_plants import best_plan, life_cost, staged

from trigen.solvers import Goal

from plants import boiler, engine, unit

FREE_GAS = {"gas": {"price": 0, "emission_factor": 1}}
DOUBLED = {"demand": {"heat": {"scale": 2}}}
CLEAN_GRID = {"import_price": 2, "emission_factor": 0}


def planned(units, stages, **keys):
    case = staged(units, stages, **{"heat": 1, "fuels": FREE_GAS} | keys)
    plan = best_plan(case)
    return life_cost(case, plan), plan


def test_a_late_unit_pays_only_for_the_life_that_it_uses():
    cost, plan = planned({"b": boiler(capital_cost=1000, lifetime_years=10)}, {8: DOUBLED})
    assert plan.vintages == approx({"b@2020-2030": 1, "b@2028-2030": 1})
    assert cost == approx(1000 + 200)


def test_salvage_is_at_the_price_that_was_paid():
    """At the later price, half a life would fetch 2,500, and the unit would be free."""
    dearer = {"units": {"b": {"capital_cost": 5000}}}
    cost, plan = planned({"b": boiler(capital_cost=1000, lifetime_years=20)}, {5: dearer})
    assert plan.vintages == approx({"b@2020-2030": 1})
    assert cost == approx(500)


def test_running_costs_fall_in_every_year_of_a_stage():
    gas = {"gas": {"price": 1, "emission_factor": 1}}
    stages = {3: {"fuels": {"gas": {"price": 2}}}}
    cost, plan = planned({"b": boiler()}, stages, fuels=gas, finance={"interest_rate": 0.1})
    assert cost == approx(sum(24 * (1 + (year > 3)) / 1.1**year for year in range(1, 11)))
    assert [year.cost for year in plan.years] == approx([24, 48])


def test_unequal_stages_and_true_lifetimes():
    """It wears out after 7 and 14 years, and 3 of the last 7 are left. No stage rounds that."""
    units = {"b": boiler(capital_cost=1000, lifetime_years=7, replacement_share=0.8)}
    cost, plan = planned(units, {1: {}, 2: {}, 12: {}}, years=18, finance={"interest_rate": 0.05})
    assert plan.vintages == approx({"b@2020-2038": 1})
    assert cost == approx(1000 + 800 / 1.05**7 + 800 / 1.05**14 - 800 * 3 / 7 / 1.05**18)


def test_fixed_costs_are_discounted_once():
    units = {"b": boiler(fixed_cost=300, maintenance_per_size=10, lifetime_years=5)}
    stages = {0: {"demand": {"heat": {"scale": 0}}}, 5: {"demand": {"heat": {"scale": 1}}}}
    grid = {"import_price": 1, "standing_charge_per_day": 7}
    cost, plan = planned(units, stages, grid=grid, finance={"interest_rate": 0.1})
    assert plan.vintages == approx({"b@2025-2030": 1})
    yearly = sum((7 + 10 * (year > 5)) / 1.1**year for year in range(1, 11))
    assert cost == approx(300 / 1.1**5 + yearly)


def test_the_known_answer_of_fine_on_our_convention():
    """FINE's 1,239 is of annuities. Paid whole and credited by the life that is left, the same
    two purchases cost a little more."""
    units = {"b": boiler(capital_cost=1000, lifetime_years=12)}
    cost, _ = planned(units, {5: {}, 10: {}}, years=15, finance={"interest_rate": 0.02})
    assert cost == approx(1000 + 1000 / 1.02**12 - 750 / 1.02**15)
    assert cost == approx(1239, rel=0.01)


def test_each_vintage_keeps_its_own_efficiency():
    """Replacing the first kW would save 24 × 5 = 120 of gas, and cost 500."""
    gas = {"gas": {"price": 1, "emission_factor": 1}}
    units = {"b": boiler(efficiency=0.5, capital_cost=1000)}
    cost, plan = planned(units, {5: DOUBLED | {"units": {"b": {"efficiency": 1}}}}, fuels=gas)
    assert plan.years[1].sizes == approx({"b": 1, "b@2025": 1})
    assert cost == approx(1000 + 500 + 5 * 48 + 5 * 72)
    assert plan.emissions_kg == approx(60)


def test_a_better_unit_takes_the_room_of_an_old_one():
    gas = {"gas": {"price": 100, "emission_factor": 1}}
    units = {"b": boiler(efficiency=0.5, capital_cost=1000, max_size=1)}
    cost, plan = planned(units, {5: {"units": {"b": {"efficiency": 1}}}}, fuels=gas)
    assert plan.vintages == approx({"b@2020-2025": 1, "b@2025-2030": 1})
    assert cost == approx(1000 + 500 + 100 * 5 * (48 + 24))


@pytest.mark.parametrize(
    ("keys", "vintages", "total"),
    [
        ({}, {"old@2020-2024": 3, "new@2024-2030": 1}, 60),
        ({"may_retire": False}, {"old@2020-2030": 3}, 180),
    ],
)
def test_a_unit_that_dies_is_renewed_only_if_it_must_be(keys, vintages, total):
    priced = {"capital_cost": 100, "lifetime_years": 10}
    old = boiler(existing=True, size=3, age_years=6, **priced, **keys)
    cost, plan = planned({"old": old, "new": boiler(**priced)}, {4: {}})
    assert (plan.vintages, cost) == (approx(vintages), approx(total))


def test_a_renewal_has_the_price_of_its_own_day():
    old = boiler(existing=True, size=1, age_years=3, capital_cost=100, lifetime_years=10)
    cost, _ = planned({"old": old}, {5: {"units": {"old": {"capital_cost": 40}}}})
    assert cost == approx(40 * 3 / 10)


def test_a_unit_is_replaced_early_to_catch_a_low_price():
    """It would be renewed in 2028 for 1,000. In 2024 a new one costs 80, less 20 at the end."""
    units = {"b": boiler(capital_cost=1000, lifetime_years=8, max_size=1)}
    stages = {
        4: {"units": {"b": {"capital_cost": 80}}},
        5: {"units": {"b": {"capital_cost": 1000}}},
    }
    cost, plan = planned(units, stages)
    assert plan.vintages.keys() == {"b@2020-2024", "b@2024-2030"}
    assert cost == approx(1000 + 60)


def test_a_ban_stops_new_units_and_leaves_the_old():
    """The second kW is bought before the ban, rather than as a heater at 500."""
    units = {"b": boiler(capital_cost=100), "e": unit("electric_boiler", capital_cost=1000)}
    stages = {5: DOUBLED | {"units": {"b": {"max_size": 0}}}}
    cost, plan = planned(units, stages, grid={"import_price": 0})
    assert (plan.vintages, cost) == (approx({"b@2020-2030": 2}), approx(200))


def test_a_unit_that_a_stage_takes_out_is_gone():
    units = {"b": boiler(capital_cost=100), "e": unit("electric_boiler", capital_cost=1000)}
    cost, plan = planned(units, {5: {"units": {"b": False}}}, grid={"import_price": 0})
    assert plan.vintages.keys() == {"b@2020-2025", "e@2025-2030"}
    assert cost == approx(100 + 500)


def test_whole_units_are_added_one_by_one():
    units = {"b": boiler(size=0.8, max_count=4, capital_cost=1000)}
    cost, plan = planned(units, {5: DOUBLED})
    assert plan.vintages.keys() == {"b@2020-2030#1", "b@2020-2030#2", "b@2025-2030#1"}
    assert cost == approx(1600 + 400)


def test_like_units_that_come_later_have_the_same_size():
    """Two of 1.5 kW cost 1,500 + 750. Free to differ, 1 and 2 kW would cost 1,000 + 1,000."""
    units = {"b": boiler(max_size=2.5, max_count=2, capital_cost=1000)}
    cost, plan = planned(units, {5: {"demand": {"heat": {"scale": 3}}}})
    assert plan.vintages == approx({"b@2020-2030#1": 1.5, "b@2025-2030#1": 1.5})
    assert cost == approx(2250)


def test_an_economy_of_scale_buys_ahead():
    cost, plan = planned({"b": boiler(capital_cost=1000, capital_exponent=0.5)}, {5: DOUBLED})
    assert (plan.vintages, cost) == (approx({"b@2020-2030": 2}), approx(1000 * 2**0.5))


def test_a_fixed_size_that_grows_buys_the_difference():
    stages = {5: {"units": {"b": {"size": 5, "capital_cost": 10}}}}
    cost, plan = planned({"b": boiler(size=2, capital_cost=100)}, stages)
    assert plan.vintages == approx({"b@2020-2030": 2, "b@2025-2030": 3})
    assert cost == approx(200 + 15)


def test_each_stage_has_its_own_budget():
    """A kW of pump saves 24 a year for 50 a life. Only one can be paid for at a time."""
    gas = {"gas": {"price": 2, "emission_factor": 1}}
    units = {"b": boiler(), "p": unit("heat_pump", cop=2, capital_cost=50)}
    keys = {"heat": 3, "fuels": gas, "grid": CLEAN_GRID, "finance": {"capital_budget": 50}}
    _, plan = planned(units, {3: {}, 6: {"finance": {"capital_budget": 25}}}, **keys)
    assert [year.sizes["p"] for year in plan.years] == approx([1, 2, 2.5])


def test_one_of_holds_in_each_stage():
    sized = {"min_size": 1, "max_size": 1, "capital_cost": 10}
    units = {"b": boiler(**sized), "p": unit("heat_pump", cop=2, **sized)}
    stages = {5: {"fuels": {"gas": {"price": 9}}}}
    cost, plan = planned(units, stages, grid=CLEAN_GRID, one_of=[["b", "p"]])
    assert plan.vintages.keys() == {"b@2020-2025", "p@2025-2030"}
    assert cost == approx(10 + 5 + 5 * 24)


@pytest.mark.parametrize(
    ("fine", "pump", "total"), [(None, 0.75, 165), (3000, 0.75, 165), (1500, 0, 135)]
)
def test_a_limit_that_tightens(fine, pump, total):
    """From 24 kg a year to 6. A kg less costs 1 of electricity and 5/6 of pump."""
    units = {"b": boiler(), "p": unit("heat_pump", cop=2, capital_cost=200)}
    limit = {"tonnes": 0.024} | ({"fine_per_tonne": fine} if fine else {})
    stages = {5: {"emission_limit": {"tonnes": 0.006}}}
    cost, plan = planned(units, stages, grid=CLEAN_GRID, emission_limit=limit)
    assert plan.vintages.get("p@2025-2030", 0) == approx(pump)
    assert cost == approx(total)


def test_the_cap_of_the_front_is_on_the_whole_life():
    """Later money is worth less, so all of the 60 kg are avoided in the second half."""
    units = {"b": boiler(), "p": unit("heat_pump", cop=2)}
    case = staged(
        units, {5: {}}, heat=1, fuels=FREE_GAS, grid=CLEAN_GRID, finance={"interest_rate": 0.1}
    )
    plan = best_plan(case, Goal(cap=18))
    assert [year.emissions_kg for year in plan.years] == approx([24, 12])
    assert life_cost(case, plan) == approx(sum(12 / 1.1**year for year in range(6, 11)))


def test_tax_credit_and_loan_follow_the_date_of_the_purchase():
    finance = {
        "size_on": "cash_flows", "interest_rate": 0.1, "inflation": 0.02, "tax_rate": 0.25,
        "depreciation_years": 2, "salvage_tax_rate": 0,
    }  # fmt: skip
    terms = {"credit_share": 0.3, "loan_share": 0.5, "loan_rate": 0, "loan_years": 2}
    stages = {
        0: {"demand": {"heat": {"scale": 0}}},
        6: {"demand": {"heat": {"scale": 1}}, "finance": terms},
    }
    cost, plan = planned(
        {"b": boiler(capital_cost=1000, lifetime_years=4)}, stages, finance=finance
    )
    price = 1000 * 1.02**6
    paid = {6: price * (1 - 0.3 - 0.5), 7: price * (0.25 - 0.125), 8: price * (0.25 - 0.125)}
    assert plan.vintages == approx({"b@2026-2030": 1})
    assert cost == approx(sum(money / 1.1**year for year, money in paid.items()))


def test_prices_rise_from_the_start_of_the_project():
    finance = {"size_on": "cash_flows", "fuel_escalation": 0.1}
    gas = {"gas": {"price": 1, "emission_factor": 1}}
    cost, _ = planned(
        {"b": boiler()}, {4: {"fuels": {"gas": {"price": 3}}}}, fuels=gas, finance=finance
    )
    assert cost == approx(sum(24 * (3 if year >= 4 else 1) * 1.1**year for year in range(10)))


def test_a_bonus_lasts_its_years_from_each_purchase():
    """It pays 3 a kWh in 2022 to 2024, against 2 of gas; after that the engine is idle."""
    gas = {"gas": {"price": 1, "emission_factor": 1}}
    offer = engine(max_size=1, bonus={"price": 3, "years": 3}, capital_cost=40)
    stages = {2: {"units": {"e": offer}}, 5: {"units": {"e": {"max_size": 0}}}}
    cost, _ = planned({}, stages, heat=0, electricity=1, fuels=gas, grid={"import_price": 1})
    assert cost == approx(24 * 7 - 24 * 3 + 32)


def test_each_vintage_of_panels_ages_from_its_own_day():
    panels = unit("source", yields=1, size=1, yield_loss_per_year=0.1)
    stages = {2: {"units": {"s": {"size": 2}}}}
    cost, _ = planned(
        {"s": panels}, stages, years=4, heat=0, electricity=5, grid={"import_price": 1}
    )
    assert cost == approx(24 * (20 - (1 + 0.9 + 0.81 + 0.729) - (1 + 0.9)))


def test_n_plus_one_holds_in_every_stage():
    units = {"b": boiler(size=1, max_count=4, capital_cost=100)}
    _, plan = planned(units, {5: DOUBLED}, redundancy=["heat"])
    assert [sum(year.sizes.values()) for year in plan.years] == approx([2, 3])


def test_an_outage_that_a_stage_asks_for():
    stages = {5: {"outage": {"hours": 4}}}
    units = {"cells": unit("battery", capital_cost=10, power_cost=100)}
    cost, plan = planned(units, stages, heat=0, electricity=2, grid={"import_price": 0})
    assert plan.vintages == approx({"cells@2025-2030": 8, "cells#kW@2025-2030": 2})
    assert cost == approx((80 + 200) / 2)


def test_each_stage_has_its_own_bill():
    stages = {5: {"grid": {"demand_charge": [{"price": 10}]}}}
    units = {"cells": unit("battery", capital_cost=1)}
    cost, plan = planned(units, stages, heat=0, electricity=[0, 2], grid={"import_price": 0})
    assert plan.vintages == approx({"cells@2025-2030": 12})
    assert cost == approx(6 + 5 * 12 * 10)
