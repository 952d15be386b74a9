import pytest

from trigen.solvers.by_days import solver


@pytest.fixture(autouse=True)
def decomposition_alone(monkeypatch):
    """The horizon in one piece would otherwise cover for it."""
    monkeypatch.setattr(solver, "_MOST_STEPS_IN_ONE_PIECE", 0)
    monkeypatch.setattr(solver, "MOST_STEPS_IN_ONE_LP", 0)
