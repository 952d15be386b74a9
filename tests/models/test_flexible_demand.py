"""A share of a demand that may move by some hours, by hand and against a plain transport model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from trigen.cases import InputError, build_horizon
from trigen.postprocess.audit import audit
from trigen.postprocess.money.baseline import baseline
from trigen.solvers import Goal
from trigen.solvers.by_days.solver import DecomposedSolver

from plants import TIGHT, boiler, breaches, cheapest, fuel_cell, small_case, unit

DEAR_AFTERNOON = {"import_price": [1, 1, 3, 1]}


def flexible(**keys):
    return unit("flexible_demand", **{"size": 100, "share": 0.5, "shift_hours": 2} | keys)


def afternoon(steps=24, **keys):
    """10 kW all day cost 360, of which 180 fall between 12:00 and 18:00."""
    return small_case({"flex": flexible(**keys)}, electricity=[10] * steps, grid=DEAR_AFTERNOON)


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ({}, 360 - 4 * 5 * 2),  # the middle two of the six hours are out of reach
        ({"shift_hours": 3}, 360 - 6 * 5 * 2),
        ({"size": 2}, 360 - 4 * 2 * 2),
        ({"maintenance_cost": 0.5}, 360 - 4 * 5 * 1.5),
        ({"maintenance_cost": 2.1}, 360),
        ({"steps": 96, "shift_hours": 0.75}, 360 - 1.5 * 5 * 2),
    ],
)
def test_demand_leaves_the_dear_hours_as_far_as_it_may(keys, cost):
    assert cheapest(afternoon(**keys)).cost == pytest.approx(cost)


def test_the_baseline_moves_nothing():
    case = afternoon()
    assert baseline(case, build_horizon(case)).accounts.cost == pytest.approx(360)


def test_hours_that_are_no_whole_steps_are_rounded_down_with_a_warning():
    case = afternoon(steps=4, shift_hours=5)
    assert cheapest(case).cost == pytest.approx(360)
    assert any("by up to 0 hours, not 5" in note for note in build_horizon(case).notes)


def transport_cost(demand, prices, share, reach, size, per_kwh):
    """Hours in a circle, with a variable for each pair of them."""
    hours = np.arange(len(demand))
    source, target = np.nonzero(
        np.isin((hours[:, None] - hours + reach) % len(hours), range(2 * reach + 1))
    )
    rows = np.vstack([source == hours[:, None], target == hours[:, None]])
    limits = [*share * demand, *[size] * len(hours)]
    return demand @ prices + linprog(prices[target] - prices[source] + per_kwh, rows, limits).fun


@pytest.mark.parametrize("seed", range(6))
def test_it_costs_what_moving_each_kwh_by_itself_does(seed):
    random = np.random.default_rng(seed)
    demand, prices = random.uniform(0, 10, (2, 24)), random.uniform(1, 3, 24)
    reach, size, is_linked = int(random.integers(1, 9)), random.uniform(1, 6), bool(seed % 2)
    case = small_case(
        {"flex": flexible(share=0.6, shift_hours=reach, size=size, maintenance_cost=0.2)},
        days=[{"weight": 1, "electricity": day.tolist()} for day in demand],
        grid={"import_price": prices.tolist()},
        time={"link_days": is_linked},
    )
    runs = [(demand.ravel(), np.tile(prices, 2))] if is_linked else [(d, prices) for d in demand]
    expected = sum(transport_cost(*run, 0.6, reach, size, 0.2) for run in runs)
    assert cheapest(case).cost == pytest.approx(expected)


def test_days_that_recur_in_a_calendar_owe_the_same_at_midnight():
    """Each evening's 6 h at 3 hold 30 or 60 kWh that could wait for the night; 30 do."""
    days = [{"weight": 2, "electricity": [0, 0, 0, kw]} for kw in (10, 20)]
    keys = {"days": days, "grid": {"import_price": [1, 3, 3, 3]}, "time": {"link_days": True}}
    case = small_case({"flex": flexible(shift_hours=6)}, **keys)
    assert cheapest(case).cost == pytest.approx(2 * 3 * (60 + 120) - 4 * 30 * 2)


def test_it_shaves_a_charged_peak():
    """Of 30 kW in one hour, 16 go to the four hours around it, and all five have 14."""
    grid = {"import_price": 0, "demand_charge": 1}
    load = [10] * 12 + [30] + [10] * 11
    case = small_case({"flex": flexible(share=1, size=4)}, electricity=load, grid=grid)
    assert cheapest(case).cost == pytest.approx(12 * 14)


def test_it_makes_a_boiler_smaller_and_is_no_source_for_export():
    units = {"flex": flexible(carrier="heat", shift_hours=6), "boiler": boiler(capital_cost=1)}
    assert cheapest(small_case(units, heat=[0, 40, 0, 0])).sizes["boiler"] == pytest.approx(20)
    grid = {"import_price": 1, "export_price": [0, 0, 5, 0]}
    case = small_case({"flex": flexible(share=1)}, electricity=[10] * 24, grid=grid)
    assert cheapest(case).cost == pytest.approx(240)


@pytest.mark.parametrize(("hours", "kwh"), [(4, 40 - 2 * 5), (24, 240)])
def test_an_outage_puts_off_only_what_the_grid_is_back_for(hours, kwh):
    """The last two hours can wait. A run of days that ends with the outage has no later step."""
    units = {"flex": flexible(), "battery": unit("battery", capital_cost=1)}
    keys = {"grid": {"import_price": 1}, "outage": {"hours": hours}}
    plant = cheapest(small_case(units, electricity=[10] * 24, **keys))
    assert plant.sizes["battery"] == pytest.approx(kwh)


@pytest.mark.parametrize(("money", "power"), [(1e6, 1), (1, 1e5), (1e-3, 1e-2)])
def test_other_units_of_money_and_power_give_the_same_plan(money, power):
    price = money / power
    case = small_case(
        {"flex": flexible(size=2 * power, maintenance_cost=0.5 * price)},
        electricity=[10 * power] * 24,
        grid={"import_price": [price, price, 3 * price, price]},
    )
    assert cheapest(case).cost == pytest.approx(money * (360 - 4 * 2 * 1.5))


@pytest.mark.parametrize("is_linked", [False, True])
def test_days_solved_apart_agree_with_one_model(is_linked):
    units = {
        "flex": flexible(size=4, shift_hours=6, maintenance_cost=0.05),
        "car": unit(
            "electric_car", size=5, daily_kwh=20, hours="18-6", weekdays="mon-fri", flexible=True
        ),
        "cell": fuel_cell(min_load=0.6, capital_cost=5, max_size=30),
    }
    loads = np.random.default_rng(0).uniform(2, 20, (3, 8)).tolist()
    days = [
        {"weight": 1, "weekday": weekday, "electricity": load}
        for weekday, load in zip(("mon", "sat", "tue"), loads, strict=True)
    ]
    keys = {"grid": {"import_price": [1, 4, 5, 3]}, "time": {"link_days": is_linked}}
    horizon = build_horizon(case := small_case(units, days=days, **keys))
    point = DecomposedSolver(case, horizon, replace(TIGHT, gap=1e-3)).solve(Goal())
    assert not audit(case, horizon, point.solution)
    cost = cheapest(case).cost
    assert point.bound <= cost * (1 + 1e-6) and point.solution.cost == pytest.approx(cost, 1e-3)


@pytest.mark.parametrize(
    ("source", "target", "kw", "rules"),
    [
        (12, 14, 5, set()),
        (23, 1, 5, set()),
        (12, 15, 5, {"shift_hours"}),
        (1, 22, 5, {"shift_hours"}),
        (12, 13, 5.5, {"shift_share"}),
        (12, 13, 7, {"shift_share", "capacity"}),
        (12, None, 5, {"shift_balance", "shift_hours"}),
    ],
)
def test_the_audit_follows_each_move(source, target, kw, rules):
    case = afternoon(size=6)
    moved, arrived = (kw * (np.arange(24) == hour) for hour in (source, target))
    owed = np.cumsum(moved - arrived)
    columns = {
        "flex.moved_kw": moved,
        "flex.owed_kwh": owed - np.median(owed),
        "flex.electricity": moved - arrived,
        "grid.electricity": 10 - moved + arrived,
    }
    assert breaches(case, cheapest(case), columns=columns) == rules


@pytest.mark.parametrize(
    ("units", "keys", "message"),
    [
        ({"a": flexible(), "b": flexible(share=0.6)}, {}, "units.b.share: .* more than 1"),
        ({"a": flexible(existing=True)}, {}, "units.a: cannot be existing"),
        ({"a": flexible(shift_hours=25)}, {}, "units.a.shift_hours"),
        (
            {"a": flexible()},
            {"outage": {"hours": 2, "unannounced": True}},
            "units.a: .*unannounced",
        ),
    ],
)
def test_what_cannot_work_is_refused(units, keys, message):
    with pytest.raises(InputError, match=message):
        small_case(units, electricity=1, grid={}, **keys)
