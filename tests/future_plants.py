"""Cases with futures for tests."""

from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.front import answer_goal
from trigen.solvers.futures.references import with_references

from plants import TIGHT, engine, small_case


def gamble(**keys):
    """10 kW cost 720 a day from the grid. A kW of engine costs 12, and saves 48 a day on cheap
    gas (a chance of 1 in 5) and nothing on dear gas. So s kW cost 720 - 36 s or 720 + 12 s."""
    futures = {
        "cheap": {"probability": 0.2, "fuels": {"gas": {"price": 0.5}}},
        "dear": {"fuels": {"gas": {"price": 2}}},
    }
    usual = {"electricity": 10, "grid": {"import_price": 3}, "futures": futures}
    return small_case({"engine": engine(capital_cost=12)}, **usual | keys)


def best_for_all(case, goal=None):
    """The answer of both methods, audited."""
    horizon, goal, plants = build_horizon(case), goal or Goal(), []
    case = with_references(case, horizon, TIGHT)
    for method, settings in ((PointSolver, TIGHT), (DecomposedSolver, Settings(1e-5))):
        point = answer_goal(method(case, horizon, settings), case, horizon, settings, goal)
        assert point.status == "optimal", point
        assert not audit(case, horizon, point.solution, *goal.limits)
        plants.append(point.solution)
    whole, apart = (plant.value(goal.objective) for plant in plants)
    assert apart == approx(whole, rel=2e-5, abs=1e-6)
    return plants[0]


# A kW all year is 1,200 kWh. A year of a kW of engine costs 60, and of boiler 10. The boiler must
# have the cold future's 20 kW. With e kW of engine, the three futures cost 7,400 - 300 e,
# 6,200 + 60 e and 6,200 - 60 e. By itself, each but the cold one needs 10 kW less of boiler.
THREE_FUTURES = """
name = "site"
recommend = "min_cost"
finance = { years = 10, interest_rate = 0 }
days = [{ weight = 50, electricity = 10, heat = 10 }]
fuels.gas = { price = 0.1, emission_factor = 1 }
grid = { import_price = 0.3, emission_factor = 1 }

[units]
boiler = { kind = "boiler", fuel = "gas", efficiency = 1, max_size = 50, capital_cost = 100 }

[units.engine]
kind = "engine"
fuel = "gas"
electric_efficiency = 0.5
max_size = 20
capital_cost = 600

[futures]
dear_power = { probability = 0.2, grid.import_price = 0.5 }
dear_gas = { probability = 0.5, fuels.gas.price = 0.2 }
cold = { demand.heat.scale = 2 }
"""
WITHOUT_FUTURES = THREE_FUTURES.partition("[futures]")[0]
