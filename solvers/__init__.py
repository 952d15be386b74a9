"""Finding answers: bound-and-repair, global solvers and the ε-constraint sweep."""

from .front import solve_front
from .point import PointSolver
from .solution import Goal, NoFeasiblePlant, Point, Settings, Solution
from .sweep import Front

__all__ = [
    "Front", "Goal", "NoFeasiblePlant", "Point", "PointSolver", "Settings", "Solution",
    "solve_front",
]  # fmt: skip
