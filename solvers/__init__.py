"""Finding answers: bound-and-repair, global solvers and the ε-constraint sweep."""

from .front import solve_front
from .point import PointSolver
from .shortfall import NoFeasiblePlant
from .solution import Goal, Point, Settings, Solution
from .sweep import Front

__all__ = [
    "Front", "Goal", "NoFeasiblePlant", "Point", "PointSolver", "Settings", "Solution",
    "solve_front",
]  # fmt: skip
