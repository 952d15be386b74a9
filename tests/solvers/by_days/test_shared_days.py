"""The days of a large problem are shared among processes, and a lost one loses nothing."""

import pickle
import time
from contextlib import closing

import numpy as np
import psutil
import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.solvers import Goal, Settings
from trigen.solvers.blocks.sharing import passes
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.deadline import Deadline
from trigen.solvers.processes.deputies import Deputies, using_deputies
from trigen.solvers.progress.events import listening

from plants import small_case, unit

KW = 100 + np.arange(52) / 100
# Half of the way: 50 kW of panels, each of which saves 624 kg.
GOAL, COST = Goal(cap=24 * KW.sum() - 50 * 624), 3.6 * KW.sum() + 50 * 106.4


@pytest.fixture
def deputies():
    """Two of them, with the processes that they run in."""
    before = set(psutil.Process().children())
    with closing(Deputies(2)) as team:
        team.at_most(2)
        yield team, sorted(set(psutil.Process().children()) - before, key=lambda own: own.pid)


def solver_with(team):
    """A kW of panels costs 200, and gives 12 kWh on each of 52 days, at 0.1 or 0.2."""
    days = [{"weight": 1, "electricity": [kw] * 24, "irradiance": [0, 1000]} for kw in KW]
    case = small_case(
        {"pv": unit("pv", capital_cost=200, performance_ratio=1, max_size=100)},
        days=days,
        grid={"import_price": 0.1, "emission_factor": 1},
        futures={"usual": {}, "dear": {"grid": {"import_price": 0.2}}},
    )
    with using_deputies(team):
        return DecomposedSolver(case, build_horizon(case), Settings(1e-4))


def test_shared_days_give_the_same_plant_to_the_last_digit(deputies):
    sharing = solver_with(deputies[0])
    shared, alone = sharing.solve(GOAL), solver_with(None).solve(GOAL)
    assert shared.status == "optimal" and shared.solution.cost == approx(COST, rel=1e-4)
    assert (shared.bound, shared.solution.cost) == (alone.bound, alone.solution.cost)
    for ours, theirs in zip(shared.solution.runs, alone.solution.runs, strict=True):
        assert ours.dispatch.equals(theirs.dispatch)
    solved_here = sum("_program" in vars(block) for block in sharing.blocks)
    assert solved_here == approx(104 / 3, abs=4)


@pytest.mark.parametrize(("blow", "words"), [("kill", "crashed"), ("suspend", "fell silent")])
def test_a_lost_process_loses_nothing(deputies, monkeypatch, blow, words):
    (team, processes), news = deputies, []
    solver = solver_with(team)
    assert solver.solve(Goal()).solution.cost == approx(3.6 * KW.sum())
    monkeypatch.setattr(passes, "_LEAST_PATIENCE", 3)
    getattr(processes[0], blow)()
    with listening(news.append):
        point = solver.solve(GOAL)
    assert point.status == "optimal" and point.solution.cost == approx(COST, rel=1e-4)
    assert any(words in item.text for item in news if item.stage == "error")
    assert not processes[0].is_running()


def test_a_deadline_travels_as_the_time_that_is_left(monkeypatch):
    sent = pickle.dumps(Deadline(1000))
    monkeypatch.setattr(time, "monotonic", lambda: -5e6)
    assert pickle.loads(sent).seconds_left() == approx(1000, rel=0.1)
