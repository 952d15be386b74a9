"""Staged cases for tests. With no interest, a life's cost is the annual cost times its years."""

from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess.audit import audit
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days import DecomposedSolver

from plants import TIGHT, small_case

START = 2020


def staged(units, stages, years=10, finance=None, **keys):
    """As `small_case`. Stages are given by their years from the start."""
    finance = {"interest_rate": 0, "years": years, "start_year": START} | (finance or {})
    stages = {str(START + offset): change for offset, change in stages.items()}
    return small_case(units, finance=finance, stages=stages, **keys)


def best_plan(case, goal=None):
    """The answer of both methods, audited."""
    horizon, goal = build_horizon(case), goal or Goal()
    points = [
        PointSolver(case, horizon, TIGHT).solve(goal),
        DecomposedSolver(case, horizon, Settings(1e-5)).solve(goal, break_ties=False),
    ]
    for point in points:
        assert point.status == "optimal", point
        assert not audit(case, horizon, point.solution, *goal.limits)
    whole, apart = (point.solution.value(goal.objective) for point in points)
    assert apart == approx(whole, rel=2e-5, abs=1e-6)
    return points[0].solution


def life_cost(case, plan):
    """At today's value."""
    rate, years = case.finance.interest_rate, case.finance.years
    return plan.cost * ((1 - (1 + rate) ** -years) / rate if rate else years)
