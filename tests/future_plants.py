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
