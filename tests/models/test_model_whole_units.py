"""Like units, N+1, a store's own kW, tables of prices, budgets and hours. Each answer is worked out
by hand, by both methods, and each rule of the audit is shown a breach."""

import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon
from trigen.postprocess import run_under_rule
from trigen.solvers import Goal, NoFeasiblePlant, PointSolver, Settings, solve_front
from trigen.solvers.by_days import DecomposedSolver

from plants import assert_audited, boiler, breaches, engine, small_case, unit

GRID = {"import_price": 3}


@pytest.fixture(params=[PointSolver, DecomposedSolver])
def best(request):
    def solve(case, goal=None):
        solver = request.param(case, build_horizon(case), Settings(gap=1e-5, time_limit=60))
        assert_audited(case, point := solver.solve(goal or Goal()))
        assert point.status == "optimal"
        return point.solution

    return solve


def test_two_small_engines_beat_one_large_one_at_a_low_load(best):
    """The large one cannot give 3 kW, which are then bought: 12 more, to save 8 of capital."""
    units = {
        "small": engine(size=4, max_count=3, min_load=0.5, capital_cost=2),
        "large": engine(size=8, max_count=1, min_load=0.5, capital_cost=1),
    }
    case = small_case(units, electricity=[3, 8], grid=GRID, one_of=[["small", "large"]])
    plant = best(case)
    assert plant.sizes == approx({"small#1": 4, "small#2": 4, "small#3": 0, "large#1": 0})
    assert plant.cost == approx(16 + 12 * 2 * 11)
    assert breaches(case, plant, {"large#1": 8}) == {"one_of"}


def test_like_units_of_a_chosen_size_are_equal(best):
    """Unequal ones of 2 and 6 kW would serve both loads. One of 8 kW saves most of the equal."""
    chp = engine(max_size=10, max_count=2, min_load=0.9, capital_cost=1, fixed_cost=1)
    case = small_case({"chp": chp}, electricity=[2, 8], grid=GRID)
    plant = best(case)
    assert plant.cost == approx(9 + 12 * (6 + 16))
    assert "like_units" in breaches(case, plant, {"chp#2": 3})


def test_all_of_an_existing_count_are_there(best):
    case = small_case({"b": boiler(size=4, max_count=3, existing=True, capital_cost=9)}, heat=10)
    assert (sum(best(case).sizes.values()), best(case).cost) == approx((12, 240))


@pytest.mark.parametrize("sizes", [{"size": 4}, {"min_size": 4, "max_size": 6}])
def test_min_count_builds_units_that_do_not_pay(best, sizes):
    case = small_case({"b": boiler(max_count=3, min_count=2, capital_cost=1, **sizes)}, heat=3)
    plant = best(case)
    assert plant.cost == approx(2 * 4 + 24 * 3)
    assert "min_count" in breaches(case, plant, {"b#2": 0})


@pytest.mark.parametrize(("least", "kept"), [(0, 1), (2, 2)])
def test_like_units_retire_one_by_one(best, least, kept):
    keys = {"existing": True, "may_retire": True, "maintenance_per_size": 1, "min_count": least}
    case = small_case({"b": boiler(size=4, max_count=3, **keys)}, heat=3)
    assert best(case).cost == approx(kept * 4 + 24 * 3)


def test_redundancy_adds_a_unit(best):
    units = {"b": boiler(size=5, max_count=4, capital_cost=1)}
    case = small_case(units, heat=[10, 2], redundancy=["heat"])
    plant = best(case)
    assert plant.cost == approx(15 + 12 * 12)
    assert "redundancy" in breaches(case, plant, {"b#3": 0})


def test_redundancy_counts_grades_above_and_what_is_bought_but_no_store(best):
    """With either boiler out, the other and the 2 kW bought must give 10."""
    units = {
        "water": boiler(capital_cost=1),
        "steam": boiler(carrier="steam", capital_cost=1),
        "tank": unit("heat_storage"),
    }
    carriers = {"steam": {"cascades_to": "heat", "import_price": 9, "max_import_kw": 2}}
    plant = best(small_case(units, carriers=carriers, heat=[10, 0], redundancy=["heat"]))
    assert (plant.sizes["water"], plant.sizes["steam"]) == approx((8, 8))


@pytest.mark.parametrize(("export", "each"), [({}, 8), ({"export_price": 0}, 5)])
def test_a_generator_s_heat_is_firm_as_far_as_its_power_has_a_use(best, export, each):
    """It gives half a kW of heat for each kW: 2 at the demand of 4, or 5 flat out."""
    units = {"chp": engine(size=10, heat_efficiency=0.25), "b": boiler(max_count=2, capital_cost=1)}
    case = small_case(units, electricity=4, heat=10, grid=GRID | export, redundancy=["heat"])
    plant = best(case)
    assert (plant.sizes["b#1"], plant.sizes["b#2"]) == approx((each, each))
    assert "redundancy" in breaches(case, plant, {"b#1": each - 0.1, "b#2": each - 0.1})


def test_redundancy_that_cannot_be_had_is_named():
    case = small_case({"b": boiler()}, heat=10, redundancy=["heat"])
    with pytest.raises(NoFeasiblePlant, match="For redundancy"):
        solve_front(case, build_horizon(case), objective="cost")


def test_a_battery_s_kw_are_sized_apart(best):
    """It moves 6 h × 10 kW out of the dear step, and takes them in at up to 10 kW."""
    battery = unit("battery", capital_cost=1, power_cost=2)
    case = small_case({"b": battery}, electricity=10, grid={"import_price": [1, 1, 1, 5]})
    plant = best(case)
    assert plant.sizes == approx({"b": 60, "b#kW": 10})
    assert plant.cost == approx(60 + 20 + 240)
    assert breaches(case, plant, {"b#kW": 9}) == {"store_power"}


@pytest.mark.parametrize(("heat", "price"), [(5, 50), (15, 110), (25, 200), (40, 373.333333)])
def test_a_table_of_prices_is_linear_in_the_whole_price(best, heat, price):
    """Whole units of 10, 20 and 30 kW cost 100, 120 and 280: concave, and then convex."""
    table = {"size": [10, 20, 30], "value": [10, 6, 28 / 3]}
    case = small_case({"b": boiler(capital_cost=table)}, heat=heat)
    assert best(case).cost == approx(price + 24 * heat)


@pytest.mark.parametrize(
    ("keys", "size"),
    [
        ({"capital_cost": 2}, 4),
        ({"capital_cost": 3, "capital_exponent": 0.5}, 64 / 9),
        ({"capital_cost": 1, "fixed_cost": 5}, 3),
    ],
)
@pytest.mark.parametrize("objective", ["cost", "emissions"])
def test_a_budget_holds_at_the_true_price(best, keys, size, objective):
    finance = {"interest_rate": 0, "years": 1, "capital_budget": 8}
    units = {"chp": engine(**keys), "old": boiler(size=9, existing=True, capital_cost=50)}
    case = small_case(units, electricity=10, grid=GRID | {"emission_factor": 3}, finance=finance)
    plant = best(case, Goal(objective))
    assert plant.sizes["chp"] == approx(size, rel=1e-3)
    assert breaches(case, plant, {"chp": size + 0.1}) == {"capital_budget"}


def test_limited_hours_go_to_the_dearest_steps_of_any_day(best):
    """Each step is 6 h on two days. So 40 hours hold three steps: those that save 7, 4 and 3."""
    days = [{"weight": 2, "electricity": kw} for kw in ([1, 1, 1, 1], [0.5, 1, 1, 0.5])]
    chp = engine(size=1, min_load=1, max_run_hours=40)
    case = small_case({"chp": chp}, days=days, grid={"import_price": [9, 3, 5, 6]})
    plant = best(case)
    assert plant.cost == approx(12 * (23 + 15.5 - 7 - 4 - 3))
    more = plant.dispatch.copy()
    more.loc[1, ["chp.on", "chp.electricity", "chp.fuel", "grid.electricity"]] = 1, 1, 2, 0
    assert breaches(case, plant, columns=dict(more)) == {"run_hours"}


def test_least_primary_energy_keeps_a_cap_on_co2(best):
    """A kWh takes 2 of primary energy and emits 2 from the engine, and 2.5 and 0 from the grid."""
    case = small_case({"chp": engine()}, electricity=10, grid=GRID)
    plant = best(case, Goal.within("primary_energy", {"emissions": 100}))
    assert (plant.emissions_kg, plant.primary_energy_kwh) == approx((100, 100 + 190 * 2.5), 1e-4)


def test_a_unit_that_recovers_electricity_still_draws_its_own(best):
    """10 kW of heat burn 20 of gas, which give 4 kW of electricity, of which it uses 1."""
    keys = {"carrier": "heat", "heat_carrier": "electricity", "heat_efficiency": 0.2}
    units = {"orc": engine(size=10, auxiliary_electricity=0.1, **keys)}
    case = small_case(units, heat=10, electricity=5, grid=GRID)
    assert (plant := best(case)).cost == approx(24 * (20 + 2 * 3))
    gross = {"orc.electricity": 4, "grid.electricity": 1}
    assert "heat_recovery" in breaches(case, plant, columns=gross)
    run = run_under_rule(case, build_horizon(case), {}, "follow_heat")
    assert not run.violations and run.accounts.cost == approx(plant.cost)


def test_like_units_count_towards_the_limit():
    with pytest.raises(InputError, match="units: are 204 with those of each max_count"):
        small_case({f"b{n}": boiler(max_count=12) for n in range(17)}, heat=1)
